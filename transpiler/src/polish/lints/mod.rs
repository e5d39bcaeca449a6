//! Allows a lint on the item where the script's own logic trips it: to say something else would be
//! to change the script.
//!
//! ```text
//! before: const P: f64 = 3.1416;
//! after:  #[allow(clippy::approx_constant)] const P: f64 = 3.1416;
//! ```

mod arithmetic;
mod calls;
mod control;
mod items;
mod logic;
mod texts;

use super::forms::{macro_arguments, macro_name};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, Ident, ImplItem, Item, parse_quote};

pub fn allow_where_needed(file: &mut syn::File) {
    let constants = file.items.iter().filter_map(|item| match item {
        Item::Const(constant) => Some((constant.ident.clone(), (*constant.expr).clone())),
        _ => None,
    });
    Allow {
        constants: constants.collect(),
    }
    .visit_file_mut(file);
}

struct Allow {
    constants: FxHashMap<Ident, Expr>,
}

impl VisitMut for Allow {
    fn visit_item_mut(&mut self, item: &mut Item) {
        visit_mut::visit_item_mut(self, item);
        let mut lints = Lints {
            constants: &self.constants,
            found: BTreeSet::new(),
        };
        let attributes = match item {
            Item::Fn(function) => {
                lints.function(&function.sig, &function.block);
                &mut function.attrs
            }
            Item::Const(constant) => {
                lints.visit_item_const(constant);
                &mut constant.attrs
            }
            Item::Static(variable) => {
                lints.visit_item_static(variable);
                &mut variable.attrs
            }
            Item::Struct(model) => {
                lints.visit_item_struct(model);
                &mut model.attrs
            }
            Item::Enum(choices) => {
                lints.visit_item_enum(choices);
                items::variants(&mut lints, choices);
                &mut choices.attrs
            }
            Item::Impl(block) => {
                let owner = &block.self_ty;
                let is_inherent = block.trait_.is_none();
                let tells_emptiness = block
                    .items
                    .iter()
                    .any(|member| matches!(member, ImplItem::Fn(method) if method.sig.ident == "is_empty"));
                for member in &mut block.items {
                    if let ImplItem::Fn(method) = member {
                        lints.function(&method.sig, &method.block);
                        if is_inherent {
                            items::method(&mut lints, owner, method);
                            lints.note(
                                "clippy::len_without_is_empty",
                                method.sig.ident == "len" && !tells_emptiness,
                            );
                        }
                        lints.allow(&mut method.attrs);
                    }
                }
                return;
            }
            _ => return,
        };
        lints.allow(attributes);
    }
}

/// The lints that one item trips.
struct Lints<'a> {
    constants: &'a FxHashMap<Ident, Expr>,
    found: BTreeSet<&'static str>,
}

impl Lints<'_> {
    fn note(&mut self, lint: &'static str, trips: bool) {
        if trips {
            self.found.insert(lint);
        }
    }

    /// The value of a name for a constant, or else the expression itself.
    fn resolved<'a>(&'a self, expr: &'a Expr) -> &'a Expr {
        super::forms::as_name(expr)
            .and_then(|name| self.constants.get(name))
            .unwrap_or(expr)
    }

    fn function(&mut self, signature: &syn::Signature, body: &Block) {
        items::function(self, signature, body);
        self.visit_signature(signature);
        self.visit_block(body);
    }

    fn allow(&mut self, attributes: &mut Vec<Attribute>) {
        let found = std::mem::take(&mut self.found);
        let paths: Vec<syn::Path> = found
            .iter()
            .filter_map(|lint| syn::parse_str(lint).ok())
            .collect();
        if !paths.is_empty() {
            attributes.push(parse_quote!(#[allow(#(#paths),*)]));
        }
    }
}

impl Visit<'_> for Lints<'_> {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_expr(&mut self, expr: &Expr) {
        arithmetic::check(self, expr);
        calls::check(self, expr);
        logic::check(self, expr);
        texts::check(self, expr);
        control::check(self, expr);
        visit::visit_expr(self, expr);
    }

    fn visit_block(&mut self, block: &Block) {
        control::sequence(self, block);
        visit::visit_block(self, block);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        for argument in macro_arguments(call).iter().flatten() {
            // The text is taken before a later argument can change the value.
            let is_text = matches!(argument, Expr::MethodCall(call) if call.method == "to_string");
            self.note(
                "clippy::to_string_in_format_args",
                is_text && macro_name(call) != "vec",
            );
            self.visit_expr(argument);
        }
    }

    fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
        items::binding(self, &binding.ident);
    }

    fn visit_type(&mut self, ty: &syn::Type) {
        self.note("clippy::type_complexity", items::is_complex(ty));
    }
}
