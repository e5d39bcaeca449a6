//! `if`, `match` and `let … else`.

use proc_macro2::TokenStream;
use quote::quote;

use super::Expectation;
use super::code::{Code, Level};
use crate::emit::Emitter;
use crate::ir::{self, Literal, Type};
use crate::ownership::program::{Arm, Block, Case, Expr, ExprKind, Form, Stmt, StmtKind, Use};

/// What patterns are matched against.
struct Subject<'e> {
    code: Code,
    ty: &'e Type,
    /// It is an `Option<&T>`, and only numbers are copied out of it.
    peels: bool,
}

impl Emitter<'_> {
    pub(super) fn choose(
        &mut self,
        condition: &Expr,
        then: &Block,
        otherwise: Option<&Block>,
        expectation: Expectation,
    ) -> Code {
        let condition = self.condition(condition);
        let first = self.block(then, expectation);
        let expectation = expectation.after(then);
        let rest = otherwise.map(|otherwise| match chained(otherwise) {
            Some(next) => self.value(next, expectation).at(Level::Loose),
            None => self.block(otherwise, expectation),
        });
        let rest = rest.map(|rest| quote!(else #rest));
        Code::new(quote!(if #condition #first #rest), Level::Loose)
    }

    pub(super) fn condition(&mut self, condition: &Expr) -> TokenStream {
        let level = if matches!(condition.kind, ExprKind::And(..)) {
            Level::And
        } else {
            Level::Loose
        };
        self.conjunct(condition, level)
    }

    fn conjunct(&mut self, condition: &Expr, level: Level) -> TokenStream {
        match &condition.kind {
            ExprKind::And(left, right) => {
                let left = self.conjunct(left, level);
                let right = self.conjunct(right, level);
                quote!(#left && #right)
            }
            ExprKind::Bind(subject, case) => {
                let subject = self.subject(subject, true);
                let pattern = self.case(&subject, case);
                let code = subject.code.before_block(level);
                quote!(let #pattern = #code)
            }
            _ => self.typed(condition).before_block(level),
        }
    }

    pub(super) fn switch(
        &mut self,
        subject: &Expr,
        cases: &[(Vec<ir::Pattern>, Block)],
        mut expectation: Expectation,
    ) -> Code {
        let subject = self.string(subject).before_block(Level::Loose);
        let mut arms = Vec::new();
        for (patterns, body) in cases {
            let patterns: Vec<TokenStream> = patterns
                .iter()
                .map(|pattern| self.value_pattern(pattern))
                .collect();
            let pattern = if patterns.is_empty() {
                quote!(_)
            } else {
                quote!(#(#patterns)|*)
            };
            let block = self.block(body, expectation);
            expectation = expectation.after(body);
            arms.push(quote!(#pattern => #block));
        }
        Code::new(quote!(match #subject { #(#arms)* }), Level::Loose)
    }

    fn value_pattern(&mut self, pattern: &ir::Pattern) -> TokenStream {
        match pattern {
            ir::Pattern::Value(Literal::Str(text)) => quote!(#text),
            ir::Pattern::Value(literal) => {
                self.literal(literal, Expectation::Typed).at(Level::Loose)
            }
            ir::Pattern::Range {
                start,
                end,
                inclusive,
            } => {
                let start = self.literal(&Literal::Int(*start), Expectation::Typed);
                let end = self.literal(&Literal::Int(*end), Expectation::Typed);
                if *inclusive {
                    quote!(#start..=#end)
                } else {
                    quote!(#start..#end)
                }
            }
        }
    }

    pub(super) fn arms(
        &mut self,
        subject: &Expr,
        arms: &[Arm],
        mut expectation: Expectation,
    ) -> Code {
        let subject = self.subject(subject, arms.iter().any(|arm| arm.case.binding().is_some()));
        let mut written = Vec::new();
        for (position, Arm { case, body }) in arms.iter().enumerate() {
            let is_rest = position + 1 == arms.len()
                && case.binding().is_none()
                && case.members.members().len() > 2;
            let pattern = if is_rest {
                quote!(_)
            } else {
                self.case(&subject, case)
            };
            let block = self.block(body, expectation);
            expectation = expectation.after(body);
            written.push(quote!(#pattern => #block));
        }
        let code = subject.code.before_block(Level::Loose);
        Code::new(quote!(match #code { #(#written)* }), Level::Loose)
    }

    pub(super) fn let_else(&mut self, subject: &Expr, case: &Case, otherwise: &Arm) -> TokenStream {
        let subject = self.subject(
            subject,
            case.binding().or(otherwise.case.binding()).is_some(),
        );
        let other = self.case(&subject, &otherwise.case);
        let leave = self.block(&otherwise.body, Expectation::Typed);
        let code = &subject.code;
        match (case.binding(), otherwise.case.binding()) {
            (binding, None) => {
                let ends_in_brace = quote!(#code).to_string().ends_with('}');
                let code = if ends_in_brace {
                    quote!((#code))
                } else {
                    code.at(Level::Comparison)
                };
                let pattern = self.case(&subject, case);
                let has_choices = case.members.members().len() > 1 && binding.is_none();
                let pattern = if has_choices {
                    quote!((#pattern))
                } else {
                    pattern
                };
                quote!(let #pattern = #code else #leave;)
            }
            (None, Some(_)) => {
                let code = code.before_block(Level::Loose);
                quote!(if let #other = #code #leave)
            }
            (Some(binding), Some(_)) => {
                let code = code.before_block(Level::Loose);
                let declared = self.bind(binding);
                let name = self.variable(binding.variable).at(Level::Loose);
                let pattern = self.member_pattern(subject.ty, &case.members, &name, subject.peels);
                quote!(let #declared = match #code { #pattern => #name, #other => #leave };)
            }
        }
    }

    fn subject<'e>(&mut self, subject: &'e Expr, binds: bool) -> Subject<'e> {
        let is_inspected = matches!(subject.kind, ExprKind::Use(Use::Inspect, _));
        let code = if is_inspected {
            self.open(subject)
        } else {
            self.reference(subject)
        };
        Subject {
            code,
            ty: &subject.ty,
            peels: binds && is_inspected && subject.repr.form == Form::OptionRef,
        }
    }

    /// The pattern of a case, whose binding is declared from here on.
    fn case(&mut self, subject: &Subject, case: &Case) -> TokenStream {
        let binder = self.pattern(&case.pattern);
        self.member_pattern(subject.ty, &case.members, &binder, subject.peels)
    }
}

/// The `if` that is all there is to an `else`.
fn chained(otherwise: &Block) -> Option<&Expr> {
    let only = match (&otherwise.stmts[..], &otherwise.tail) {
        ([], Some(tail)) => &**tail,
        (
            [
                Stmt {
                    kind: StmtKind::Discard(only),
                    notes,
                    ..
                },
            ],
            None,
        ) if notes.above.is_empty() && notes.beside.is_none() => only,
        _ => return None,
    };
    matches!(only.kind, ExprKind::If(..)).then_some(only)
}
