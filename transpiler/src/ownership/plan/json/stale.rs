//! Warns where one of the script's own values is read out of parsed JSON as a copy, and is changed
//! in the JSON while that copy is in use.

use rustc_hash::FxHashSet;

use super::reach::{Action, Object, Reach};
use crate::builtins::Builtin;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprId, ExprKind, Program, Stmt, StmtKind, Visit, walk_expr, walk_stmt};
use crate::ownership::plan::classes::has_identity;
use crate::span::Span;

/// `literals` are the array and map literals that become JSON, and their conversions.
pub fn warnings(program: &Program, reach: &Reach, literals: &FxHashSet<ExprId>) -> Vec<Diagnostic> {
    let mut search = Search {
        program,
        reach,
        literals,
        warnings: Vec::new(),
    };
    for function in &program.functions {
        search.block(&function.body);
    }
    search.warnings
}

struct Search<'a> {
    program: &'a Program,
    reach: &'a Reach<'a>,
    literals: &'a FxHashSet<ExprId>,
    warnings: Vec<Diagnostic>,
}

impl Search<'_> {
    /// The first change of the script's own value in `json`, among the places that count.
    fn change_of(&self, json: &Expr, counts: impl Fn(Span) -> bool) -> Option<Span> {
        let mut own = self.reach.value(json);
        own.retain(|object| match object {
            Object::Parsed(source, _) | Object::Made(source) => self.literals.contains(source),
            Object::Own(_) | Object::Inside(..) => true,
            Object::Copy(_) => false,
        });
        let changes = self.reach.uses.iter().filter(|(objects, action, place)| {
            matches!(action, Action::Change(..)) && counts(*place) && !objects.is_disjoint(&own)
        });
        changes.map(|(.., place)| *place).min()
    }
}

impl Visit for Search<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        walk_stmt(self, stmt);
        let StmtKind::Let(variable, Some(value)) = &stmt.kind else {
            return;
        };
        let declared = self.program[*variable].ty.core();
        let is_later = |place: Span| place.file == stmt.span.file && place.start >= stmt.span.end;
        let mut change = None;
        value.each(|part| {
            if let ExprKind::Builtin(Builtin::FromJson, operands) = &part.kind
                && has_identity(&declared)
                && part.ty.core() == declared
            {
                change = change.or(self.change_of(&operands[0], is_later));
            }
        });
        self.warnings.extend(change.map(|change| {
            Diagnostic::warning(value.span, "in parsed JSON, a value comes back as a copy")
                .label("this is kept as JSON, and is converted to the declared type here")
                .related(change, "the copy will not see this change")
                .help("leave out the variable's type, so that it names the same value")
        }));
    }

    fn expr(&mut self, expr: &Expr) {
        walk_expr(self, expr);
        let ExprKind::Builtin(_, operands) = &expr.kind else {
            return;
        };
        let [receiver, .., callback] = operands.as_slice() else {
            return;
        };
        let ExprKind::Builtin(Builtin::JsonElements, json) = &receiver.kind else {
            return;
        };
        let ExprKind::Closure(callback) = callback.kind else {
            return;
        };
        let body = self.program[callback].span;
        let is_inside =
            |place: Span| place.file == body.file && (body.start..body.end).contains(&place.start);
        self.warnings
            .extend(self.change_of(&json[0], is_inside).map(|change| {
                Diagnostic::warning(
                    receiver.span,
                    "in parsed JSON, a method walks a copy of its array",
                )
                .label("this is kept as JSON, so the callback gets the elements that it has now")
                .related(change, "the walk will not see this change")
                .help("use a `for` loop")
            }));
    }
}
