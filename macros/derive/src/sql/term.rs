//! Builds the two forms of each part of a query.

use super::Context;
use crate::names;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

pub struct Term {
    /// A constant of the runtime's `Node`.
    pub tree: TokenStream,
    /// An expression whose Rust type is the part's kind.
    pub check: TokenStream,
}

impl Context<'_> {
    pub fn column(&self, path: &[String]) -> Term {
        let Context {
            support,
            model,
            span,
            ..
        } = self;
        let row = quote_spanned!(*span=> #support::check::row::<#model>());
        let check = path.iter().fold(row, |owner, name| {
            let columns = self.check("columns", [owner]);
            let column = names::column(name, *span);
            quote_spanned!(*span=> #columns.#column)
        });
        Term {
            tree: quote!(#support::Node::Column(&[#(#path),*])),
            check,
        }
    }

    pub fn parameter(&self, position: usize) -> Term {
        let support = &self.support;
        Term {
            tree: quote!(#support::Node::Parameter(#position)),
            check: self.parameters[position].to_token_stream(),
        }
    }

    pub fn null(&self) -> Term {
        let support = &self.support;
        Term {
            tree: quote!(#support::Node::Null),
            check: self.of_kind("Null"),
        }
    }

    pub fn literal(&self, kind: &str, value: impl ToTokens) -> Term {
        let support = &self.support;
        let variant = Ident::new(kind, self.span);
        Term {
            tree: quote!(#support::Node::#variant(#value)),
            check: self.of_kind(if kind == "Text" { "Str" } else { kind }),
        }
    }

    pub fn unary(&self, operator: &str, Term { tree, check }: Term) -> Term {
        let support = &self.support;
        let variant = Ident::new(operator, self.span);
        let rule = match operator {
            "Not" => "condition",
            "Negate" => "negate",
            _ => "test",
        };
        Term {
            tree: quote!(#support::Node::#variant(&#tree)),
            check: self.check(rule, [check]),
        }
    }

    pub fn binary(&self, operator: &str, left: Term, right: Term) -> Term {
        let support = &self.support;
        let variant = Ident::new(operator, self.span);
        let rule = match operator {
            "And" | "Or" => "logic",
            "Equal" => "equal",
            "Less" | "LessOrEqual" | "Greater" | "GreaterOrEqual" => "order",
            "Add" | "Subtract" | "Multiply" | "Divide" => "arithmetic",
            "Join" => "join",
            "In" => "element",
            _ => "text_test",
        };
        let left_tree = left.tree;
        let right_tree = right.tree;
        Term {
            tree: quote!(#support::Node::Binary(#support::Operator::#variant, &#left_tree, &#right_tree)),
            check: self.check(rule, [left.check, right.check]),
        }
    }

    /// A call of one of the runtime's typing rules.
    pub fn check<const N: usize>(&self, rule: &str, operands: [TokenStream; N]) -> TokenStream {
        let support = &self.support;
        let rule = Ident::new(rule, self.span);
        quote_spanned!(self.span=> #support::check::#rule(#(#operands),*))
    }

    fn of_kind(&self, kind: &str) -> TokenStream {
        let support = &self.support;
        let kind = Ident::new(kind, self.span);
        quote_spanned!(self.span=> #support::check::literal::<#support::check::#kind>())
    }
}
