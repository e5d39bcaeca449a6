//! Lets a block's extern function be a closure of the host's, which only a parameter can carry in.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::visit::{self, Visit};
use syn::{ItemFn, Signature, parse_quote};

use crate::externs::parameter_types;

/// Makes the extern a parameter of `script`, unless code that may outlive that call uses it. Says
/// whether it did.
pub fn make_parameter(signature: &Signature, script: &mut ItemFn, other_items: &syn::File) -> bool {
    let name = &signature.ident;
    let mut lasting = Lasting(other_items.to_token_stream());
    lasting.visit_block(&script.block);
    if redirect(lasting.0, name).is_some() {
        return false;
    }
    let parameter = parameter(name);
    let output = &signature.output;
    let types = parameter_types(signature);
    script
        .sig
        .inputs
        .push(parse_quote!(#parameter: impl Fn(#(#types),*) #output));
    if let Some(body) = redirect(script.block.to_token_stream(), name) {
        *script.block = parse_quote!(#body);
    }
    true
}

fn parameter(name: &Ident) -> Ident {
    format_ident!("__{name}")
}

/// Collects the code that cannot borrow from the function around it.
struct Lasting(TokenStream);

impl Visit<'_> for Lasting {
    fn visit_item(&mut self, item: &syn::Item) {
        item.to_tokens(&mut self.0);
    }

    fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
        match closure.capture {
            Some(_) => closure.to_tokens(&mut self.0),
            None => visit::visit_expr_closure(self, closure),
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        if call.tokens.to_string().contains("move") {
            call.to_tokens(&mut self.0);
        }
    }
}

/// The tokens with the parameter in place of each `externs::name`, or nothing if they have none.
fn redirect(tokens: TokenStream, name: &Ident) -> Option<TokenStream> {
    let path = quote!(externs::#name).to_string();
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut rest = &tokens[..];
    let mut rewritten = TokenStream::new();
    let mut found = false;
    while let Some(first) = rest.first() {
        let is_path = matches!(first, TokenTree::Ident(first) if first == "externs")
            && rest
                .get(..4)
                .is_some_and(|words| quote!(#(#words)*).to_string() == path);
        if is_path {
            parameter(name).to_tokens(&mut rewritten);
            found = true;
        } else if let TokenTree::Group(group) = first
            && let Some(inner) = redirect(group.stream(), name)
        {
            Group::new(group.delimiter(), inner).to_tokens(&mut rewritten);
            found = true;
        } else {
            first.to_tokens(&mut rewritten);
        }
        rest = &rest[if is_path { 4 } else { 1 }..];
    }
    found.then_some(rewritten)
}
