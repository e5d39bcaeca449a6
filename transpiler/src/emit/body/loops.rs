//! `while` and `for`.

use proc_macro2::TokenStream;
use quote::quote;

use super::Expectation;
use super::code::Level;
use crate::emit::Emitter;
use crate::ownership::program::{Block, Expr, Pattern, Stmt};

impl Emitter<'_> {
    pub(super) fn repeat(
        &mut self,
        condition: Option<&Expr>,
        body: &Block,
        step: &[Stmt],
    ) -> TokenStream {
        let condition = condition.map(|condition| self.condition(condition));
        let head = condition.map_or_else(|| quote!(loop), |condition| quote!(while #condition));
        let body = self.stmts(&body.stmts);
        let step = self.stmts(step);
        quote!(#head { #body #step })
    }

    pub(super) fn for_each(
        &mut self,
        pattern: &Pattern,
        source: &Expr,
        body: &Block,
    ) -> TokenStream {
        let items = self.iterable(source).before_block(Level::Loose);
        let pattern = self.pattern(pattern);
        let body = self.block(body, Expectation::Typed);
        quote!(for #pattern in #items #body)
    }
}
