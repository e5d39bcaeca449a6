//! Turns the emitter's literal Rust into what a person would write and clippy accepts.
//!
//! It sees syntax and no types, so it makes only rewrites that hold whatever the types are. Where
//! clippy would object to what the script itself says, that one lint is allowed on that one item.

mod branches;
mod chains;
mod conditions;
mod defaults;
mod forms;
mod imports;
mod lints;
mod operands;
mod options;
mod statements;
mod tails;
mod values;

use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ImplItemFn, ItemFn, Macro, Signature};

pub fn polish(file: &mut syn::File) {
    let vector = forms::standard_name(&file.items, syn::parse_quote!(std::vec::Vec));
    Polish {
        values: values::Values::default(),
        vector,
    }
    .visit_file_mut(file);
    defaults::add(&mut file.items);
    imports::remove_unused(&mut file.items);
    lints::allow_where_needed(file);
}

struct Polish {
    vector: syn::Path,
    values: values::Values,
}

impl Polish {
    fn function(&mut self, signature: &Signature, body: &mut Block) {
        let outer = std::mem::replace(&mut self.values, values::Values::of(signature, body));
        self.visit_block_mut(body);
        // What a `return` hid may now be seen to be a plain value.
        if tails::in_block(body) {
            self.visit_block_mut(body);
        }
        self.values = outer;
    }
}

impl VisitMut for Polish {
    fn visit_item_fn_mut(&mut self, item: &mut ItemFn) {
        self.function(&item.sig, &mut item.block);
    }

    fn visit_impl_item_fn_mut(&mut self, item: &mut ImplItemFn) {
        self.function(&item.sig, &mut item.block);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        statements::tidy(block, &self.values, &self.vector);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Expr::Closure(closure) = expr {
            tails::in_expr(&mut closure.body);
        }
        visit_mut::visit_expr_mut(self, expr);
        while let Some(better) = operands::rewrite(expr)
            .or_else(|| conditions::rewrite(expr))
            .or_else(|| branches::rewrite(expr))
            .or_else(|| chains::rewrite(expr))
            .or_else(|| options::rewrite(expr, &self.values))
        {
            *expr = better;
        }
        conditions::group(expr);
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if let Some(mut arguments) = forms::macro_arguments(call) {
            arguments
                .iter_mut()
                .for_each(|argument| self.visit_expr_mut(argument));
            if ["println", "eprintln", "format", "format_args"]
                .contains(&forms::macro_name(call).as_str())
            {
                arguments.iter_mut().for_each(chains::print_directly);
            }
            call.tokens = quote::ToTokens::into_token_stream(arguments);
        }
    }
}

#[cfg(test)]
mod tests;
