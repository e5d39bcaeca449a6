//! Values that are not what other languages give there: those of `||`, of `sort`, and an `Error` as
//! a condition.
//!
//! No message here names a type, so a function with several specialisations gets each of them once.

use crate::builtins::Builtin;
use crate::check::node::Typed;
use crate::check::types::Ty;
use crate::check::{Checked, Checker, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind};
use crate::resolve::Goal;
use crate::span::Span;
use crate::syntax::{self, Operator};

/// What a built-in without a result does instead.
#[derive(Clone, Copy)]
enum Action {
    Reorder,
    Add,
    Remove,
    Visit,
    Save,
    DeleteRows,
    Other,
}

impl Action {
    fn of(expr: &Expr) -> Option<Action> {
        let which = match &expr.kind {
            ExprKind::Builtin(which, _) if expr.ty() == Ty::NULL => *which,
            ExprKind::Query(_) => return Some(Action::DeleteRows),
            _ => return None,
        };
        Some(match which {
            Builtin::Sort | Builtin::SortBy | Builtin::Reverse => Action::Reorder,
            Builtin::JsonSort | Builtin::JsonReverse | Builtin::JsonRefill => Action::Reorder,
            Builtin::Push | Builtin::Insert | Builtin::JsonPush | Builtin::JsonInsert => {
                Action::Add
            }
            Builtin::Remove | Builtin::RemoveKey | Builtin::JsonRemove => Action::Remove,
            Builtin::Each => Action::Visit,
            Builtin::Save | Builtin::SaveAll | Builtin::SaveTogether => Action::Save,
            Builtin::Delete => Action::DeleteRows,
            // It gives a value of the script's, which happens to be null.
            _ if which.row().passes_on() || which == Builtin::FromJson => return None,
            _ => Action::Other,
        })
    }

    fn help(self) -> &'static str {
        match self {
            Action::Reorder => {
                "it reorders the array itself: call it on a line of its own, then use the array; `items[0..]` makes a copy"
            }
            Action::Add => {
                "it changes the array itself: call it on a line of its own; `items + [x]` makes a new array"
            }
            Action::Remove => {
                "read the element first, as in `var next = items[0]`, and remove it on the next line"
            }
            Action::Visit => "to collect the function's results, use `map`",
            Action::Save => {
                "call it on a line of its own, then go on with the instance that you saved"
            }
            Action::DeleteRows => {
                "to learn how many rows went, write `db.find(Model) { … } delete`"
            }
            Action::Other => "call it on a line of its own",
        }
    }
}

impl Checker<'_> {
    /// Looks at a value that is about to be used as a condition.
    pub fn doubt_test(&mut self, value: &Expr, span: Span) {
        self.frame.last_tested = Some((span, value.ty()));
        let absent = self.types.or(Ty::NULL, Ty::ERROR);
        // `if error { … }` is right for an `Error?`, but a built-in's call reads as a test for
        // success.
        let has_success = self.types.without(value.ty(), absent) != Ty::NEVER
            || matches!(value.kind, ExprKind::Builtin(which, _) if which != Builtin::Find)
                && value.ty() != Ty::ERROR;
        if !self.types.has(value.ty(), Ty::ERROR)
            || !has_success
            || self.is_error_tested_apart(value)
        {
            return;
        }
        let message = format!(
            "{} may be an `Error`, which counts as true",
            self.excerpt(value)
        );
        let help =
            "test it with `is Error`, pass that on with `try`, or give it a default with `??`";
        self.frame
            .diagnostics
            .push(Diagnostic::warning(value.span, message).help(help));
    }

    /// Whether this test is only for null or emptiness, and another one is for the `Error`.
    fn is_error_tested_apart(&mut self, value: &Expr) -> bool {
        let usage = &self.names.usage;
        let is_classified = self
            .names
            .declaration(value.span)
            .is_some_and(|id| usage.of_variable(id).classified);
        usage.is_classified_next(value.span)
            || is_classified && self.types.has(value.ty(), Ty::NULL)
    }

    /// Looks at a condition that has just been checked for its value.
    pub fn doubt_logic(&mut self, expr: &syntax::Expr, want: Want) {
        let syntax::ExprKind::Binary(operator @ (Operator::And | Operator::Or), left, right) =
            &expr.kind
        else {
            return;
        };
        let last = last_operand(right);
        let Some((_, ty)) = self
            .frame
            .last_tested
            .filter(|(span, _)| *span == last.span)
        else {
            return;
        };
        let may_be_boolean = self.types.has(ty, Ty::BOOL) || self.types.has(ty, Ty::JSON);
        let wants_boolean =
            matches!(want, Want::Declared(wanted) if self.types.has(wanted, Ty::BOOL));
        if may_be_boolean || wants_boolean || !self.names.usage.of_expression(expr.span).1.read {
            return;
        }
        let (symbol, help) = match operator {
            Operator::Or => (
                "||",
                "for a default in place of null, write `??`; or choose with `if a { a } else { b }`",
            ),
            _ if self.is_part_of(last, left) => ("&&", "to read from what may be null, write `?.`"),
            _ if is_literal(last) => (
                "&&",
                "to choose a value, write `if condition { a } else { b }`",
            ),
            // `name && email` reads as "has both".
            _ => return,
        };
        let message = format!("`{symbol}` gives `true` or `false`, and never one of its operands");
        let warning = Diagnostic::warning(expr.span, message).help(help);
        self.frame
            .diagnostics
            .push(warning.help("if a boolean is meant, write `boolean(…)` around it"));
    }

    /// As `user.name` is of `user`.
    fn is_part_of(&self, part: &syntax::Expr, whole: &syntax::Expr) -> bool {
        let rest = self
            .sources
            .text(part.span)
            .strip_prefix(self.sources.text(last_operand(whole).span));
        rest.is_some_and(|rest| rest.starts_with(['.', '[']))
    }

    /// Looks at the value of a call, which may be that of a built-in that gives nothing.
    pub fn doubt_result(&mut self, value: Expr, callee: &syntax::Expr, span: Span) -> Checked {
        let (goal, uses) = self.names.usage.of_expression(span);
        let (syntax::ExprKind::Member { name, .. } | syntax::ExprKind::Name(name)) = &callee.kind
        else {
            return Ok(value);
        };
        if value.ty() != Ty::NULL || goal == Goal::Nowhere {
            return Ok(value);
        }
        let mut found = None;
        value.each(|part| found = found.or_else(|| Action::of(part).filter(|_| part.span == span)));
        let Some(action) = found else {
            return Ok(value);
        };
        let message = format!("`{}` gives nothing, so this is null", name.text);
        if goal == Goal::Opened {
            return self.fail(Diagnostic::error(span, message).help(action.help()));
        }
        let is_only_read = uses.read && !uses.tested && !uses.classified;
        let is_mistake = match (action, goal) {
            // A function may well end in one of these, and have a result only where it fails.
            (Action::Save | Action::Other, Goal::Returned) => false,
            // `save` may give an `Error` as soon as the model has a `@unique` field.
            (Action::Save, _) | (_, Goal::Returned) => is_only_read,
            _ => !uses.classified,
        };
        if is_mistake {
            self.frame
                .diagnostics
                .push(Diagnostic::warning(span, message).help(action.help()));
        }
        Ok(value)
    }
}

fn last_operand(expr: &syntax::Expr) -> &syntax::Expr {
    match &expr.kind {
        syntax::ExprKind::Binary(Operator::And | Operator::Or, _, right) => last_operand(right),
        _ => expr,
    }
}

fn is_literal(expr: &syntax::Expr) -> bool {
    use syntax::ExprKind::{Array, Float, Int, Interpolation, Map, Str};
    matches!(
        expr.kind,
        Int(_) | Float(_) | Str(_) | Interpolation(_) | Array(_) | Map(_)
    )
}
