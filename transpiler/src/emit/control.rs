//! `if` and `match`.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Level};
use super::exprs::Context;
use super::places::Purpose;
use crate::ir::{Arm, Block, Expr, ExprKind, Literal, Pattern, Stmt, StmtKind, Type, VariableId};

impl Emitter<'_> {
    pub(super) fn choose(
        &mut self,
        condition: &Expr,
        then: &Block,
        otherwise: Option<&Block>,
        context: Context,
    ) -> Code {
        let (condition, bindings) = self.condition(condition);
        let first = self.bound_block(&bindings, then, context);
        let context = if then.tail.is_some() { Context::Typed } else { context };
        let rest = otherwise.map(|otherwise| match chained(otherwise) {
            Some(next) => self.evaluate(next, context).at(Level::Loose),
            None => self.block(otherwise, context),
        });
        let rest = rest.map(|rest| quote!(else #rest));
        Code::new(quote!(if #condition #first #rest), Level::Loose)
    }

    /// Gives the variables that it binds too.
    pub(super) fn condition(&mut self, condition: &Expr) -> (TokenStream, Vec<VariableId>) {
        let mut bindings = Vec::new();
        let level = if matches!(condition.kind, ExprKind::And(..)) { Level::And } else { Level::Loose };
        (self.link(condition, level, &mut bindings), bindings)
    }

    fn link(&mut self, condition: &Expr, level: Level, bindings: &mut Vec<VariableId>) -> TokenStream {
        match &condition.kind {
            ExprKind::And(left, right) => {
                let (left, right) = (self.link(left, level, bindings), self.link(right, level, bindings));
                quote!(#left && #right)
            }
            ExprKind::Is(subject, case) if case.binding.is_some() => {
                let subject = self.subject(subject, case.binding.as_slice());
                let (code, pattern) = (subject.code.before_block(level.min(Level::And)), self.case(&subject, case));
                bindings.extend(case.binding);
                quote!(let #pattern = #code)
            }
            _ => self.typed(condition).before_block(level),
        }
    }

    pub(super) fn switch(
        &mut self,
        subject: &Expr,
        cases: &[(Vec<Pattern>, Block)],
        default: Option<&Block>,
        mut context: Context,
    ) -> Code {
        let code = if subject.ty == Type::Str {
            let code = self.locate(subject, Purpose::Read);
            self.as_str(code)
        } else {
            self.value(subject)
        };
        let mut arms = Vec::new();
        let patterned = cases.iter().map(|(patterns, body)| (Some(patterns), body));
        for (patterns, body) in patterned.chain(default.map(|body| (None, body))) {
            let patterns: Vec<TokenStream> = match patterns {
                Some(patterns) => patterns.iter().map(|pattern| self.value_pattern(pattern)).collect(),
                None => vec![quote!(_)],
            };
            let block = self.block(body, context);
            context = if body.tail.is_some() { Context::Typed } else { context };
            arms.push(quote!(#(#patterns)|* => #block));
        }
        let code = code.before_block(Level::Loose);
        Code::new(quote!(match #code { #(#arms)* }), Level::Loose)
    }

    fn value_pattern(&mut self, pattern: &Pattern) -> TokenStream {
        match pattern {
            Pattern::Value(Literal::Str(text)) => quote!(#text),
            Pattern::Value(literal) => self.literal(literal, Context::Typed).at(Level::Loose),
            Pattern::Range { start, end, inclusive } => {
                let [start, end] = [start, end].map(|bound| self.literal(&Literal::Int(*bound), Context::Typed));
                if *inclusive { quote!(#start..=#end) } else { quote!(#start..#end) }
            }
        }
    }

    pub(super) fn arms(&mut self, subject: &Expr, arms: &[Arm], mut context: Context) -> Code {
        let bindings: Vec<VariableId> = arms.iter().filter_map(|arm| arm.case.binding).collect();
        let subject = self.subject(subject, &bindings);
        let mut written = Vec::new();
        for (position, arm) in arms.iter().enumerate() {
            let is_rest =
                position + 1 == arms.len() && arm.case.binding.is_none() && arm.case.members.members().len() > 2;
            let pattern = if is_rest { quote!(_) } else { self.case(&subject, &arm.case) };
            let block = self.bound_block(arm.case.binding.as_slice(), &arm.body, context);
            context = if arm.body.tail.is_some() { Context::Typed } else { context };
            written.push(quote!(#pattern => #block));
        }
        let code = subject.code.before_block(Level::Loose);
        Code::new(quote!(match #code { #(#written)* }), Level::Loose)
    }
}

/// The `if` that is all there is to an `else`.
fn chained(otherwise: &Block) -> Option<&Expr> {
    let only = match (&otherwise.stmts[..], &otherwise.tail) {
        ([], Some(tail)) => &**tail,
        ([Stmt { kind: StmtKind::Expr(only), notes, .. }], None)
            if notes.above.is_empty() && notes.beside.is_none() =>
        {
            only
        }
        _ => return None,
    };
    matches!(only.kind, ExprKind::If(..)).then_some(only)
}
