//! Assignments, plain and compound.
//!
//! ```text
//! total += 0.5    makes `total` a float, also where it is declared
//! ```

use crate::builtins::Builtin;
use crate::check::facts::Change;
use crate::check::node::{self, Typed, builtin, null, preceded, sequence, statement, text};
use crate::check::types::{Kind, Slot, Ty};
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Arithmetic, Expr, ExprKind, ModelId, Stmt, StmtKind, VariableId};
use crate::span::Span;
use crate::syntax;

/// A target whose parts have been checked.
#[derive(Clone)]
enum Assignee {
    Variable(VariableId),
    Field(Expr, ModelId, usize),
    /// An array or a map, the index or key, and the slot of the contents.
    Element(Expr, Expr, Slot),
    Json(Expr, Expr),
}

impl Assignee {
    fn written_key(&self) -> Option<&str> {
        if let Assignee::Element(_, key, _) = self {
            node::written_key(key)
        } else {
            None
        }
    }
}

#[derive(Clone, Copy)]
struct Assignment<'a> {
    target: &'a syntax::Expr,
    operator: Option<Arithmetic>,
    value: &'a syntax::Expr,
    span: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn assignment(
        &mut self,
        target: &'a syntax::Expr,
        operator: Option<Arithmetic>,
        value: &'a syntax::Expr,
        span: Span,
    ) -> Checked {
        let assignment = Assignment {
            target,
            operator,
            value,
            span,
        };
        match &target.kind {
            syntax::ExprKind::Name(name) => {
                let Ok(variable) = self.variable_named(name) else {
                    return self.expr(value, Want::Value).and(Err(Halt::Failed));
                };
                self.variable(variable, target.span)?;
                self.assign(Assignee::Variable(variable), assignment)
            }
            syntax::ExprKind::Member { base, .. } if self.is_file_module(base) => Err(Halt::Failed),
            syntax::ExprKind::Member { base, .. } if self.meaning(base)?.is_some() => self.refuse(
                target.span,
                format!("cannot assign to `{}`", self.sources.text(target.span)),
            ),
            syntax::ExprKind::Member {
                base,
                name,
                optional,
            } => {
                let assign_member = |checker: &mut Self, base| {
                    checker.each_suitable(
                        base,
                        |checker, member| checker.has_field(member, &name.text),
                        |checker, base| {
                            let place = checker.member_place(base, name)?;
                            checker.assign(place, assignment)
                        },
                    )
                };
                if *optional {
                    return self.unless_null(base, Want::Nothing, span, assign_member);
                }
                let base = self.expr(base, Want::Value)?;
                assign_member(self, base)
            }
            syntax::ExprKind::Index(_, index)
                if matches!(index.kind, syntax::ExprKind::Range { .. }) =>
            {
                self.refuse(
                    target.span,
                    "a slice is a new array, so it cannot be assigned to",
                )
            }
            syntax::ExprKind::Index(base, index) => {
                let base = self.expr(base, Want::Value)?;
                let is_changeable =
                    |checker: &mut Self, member| member != Ty::STR && checker.has_elements(member);
                self.each_suitable(base, is_changeable, |checker, base| {
                    if base.ty() == Ty::STR {
                        let error = Diagnostic::error(target.span, "a string cannot be changed");
                        return checker.fail(error.help("build a new one from slices of it"));
                    }
                    let key = checker
                        .expr(index, Want::Value)
                        .map_err(|halt| halt.after_values([base.clone()]))?;
                    let place = checker.element_place(base, key)?;
                    checker.assign(place, assignment)
                })
            }
            _ => Err(Halt::Failed),
        }
    }

    fn member_place(&mut self, base: Expr, name: &syntax::Name) -> Checked<Assignee> {
        match self.types.kind(base.ty()) {
            Kind::Map(..) | Kind::Json => self.element_place(base, text(&name.text, name.span)),
            Kind::Model(model) if let Some(position) = self.field_position(model, name) => {
                Ok(Assignee::Field(base, model, position))
            }
            _ if self.has_field(base.ty(), &name.text) => {
                self.refuse(name.span, format!("`{}` cannot be assigned to", name.text))
            }
            _ => {
                let error = self.unknown_member(base.ty(), name, false);
                self.fail(error)
            }
        }
    }

    fn element_place(&mut self, base: Expr, key: Expr) -> Checked<Assignee> {
        Ok(match self.types.kind(base.ty()) {
            Kind::Array(element) => Assignee::Element(base, self.convert(key, Ty::INT)?, element),
            Kind::Map(keys, values) => Assignee::Element(base, self.stored_key(key, keys)?, values),
            Kind::Json => Assignee::Json(base, self.json_key(key)?),
            _ => return self.not_indexable(&base),
        })
    }

    fn assign(&mut self, mut place: Assignee, assignment: Assignment<'a>) -> Checked {
        let Assignment {
            target,
            operator,
            value,
            span,
        } = assignment;
        let parts = |place: &Assignee| match place.clone() {
            Assignee::Variable(_) => Vec::new(),
            Assignee::Field(base, ..) => vec![base],
            Assignee::Element(base, key, _) | Assignee::Json(base, key) => vec![base, key],
        };
        let slot = self.place_slot(&place)?;
        let Some(operator) = operator else {
            let want = match place {
                Assignee::Variable(variable) if self.types.is_open(slot) => {
                    let flag = self.null_test_flag(variable);
                    if self.types.is_raised(flag) {
                        Want::Nullable
                    } else {
                        Want::Value
                    }
                }
                _ => self.want_for(slot),
            };
            let value = match &place {
                Assignee::Element(map, ..) if self.is_headers(map) => self.header_values(value),
                Assignee::Field(_, model, position) if self.is_headers_field(*model, *position) => {
                    self.all_headers(value)
                }
                _ => self.expr(value, want),
            };
            let value = value.map_err(|halt| halt.after_values(parts(&place)))?;
            return self.store(place, slot, value, target.span, span);
        };
        let old = self.old_value(&place, target)?;
        let operand = self
            .expr(value, Want::Value)
            .map_err(|halt| halt.after_values([old.clone()]))?;
        let known_diagnostics = self.frame.diagnostics.len();
        let known_uses = self.frame.uses.len();
        let result = self.arithmetic(operator, old.clone(), operand.clone(), span)?;
        self.types
            .flow_under(slot, place.written_key(), result.ty());
        let holds = self.types.read(slot);
        let result_type = result.ty();
        if let ExprKind::Arithmetic(_, left, right) = result.kind
            && left.ty() == result_type
            && is_updatable(&left)
            && self.types.has(holds, result_type)
        {
            let update = StmtKind::Update {
                target: *left,
                op: operator,
                value: *right,
            };
            return Ok(sequence(vec![Stmt::new(update, span)], null(span)));
        }
        // The target's parts are needed twice now, so the operation is built again on what holds
        // them.
        self.frame.uses.truncate(known_uses);
        let mut stmts = Vec::new();
        match &mut place {
            Assignee::Variable(_) => {}
            Assignee::Field(base, ..) => {
                *base = self.repeatable("target", base.clone(), &mut stmts)
            }
            Assignee::Element(base, key, _) | Assignee::Json(base, key) => {
                let is_disturbed = node::may_change_state(key);
                *base = if is_disturbed {
                    self.bind("target", base.clone(), &mut stmts)
                } else {
                    self.repeatable("target", base.clone(), &mut stmts)
                };
                *key = self.repeatable("key", key.clone(), &mut stmts);
            }
        }
        let old = if stmts.is_empty() {
            old
        } else {
            self.old_value(&place, target)?
        };
        let warnings = self.frame.diagnostics.split_off(known_diagnostics);
        let result = self.arithmetic(operator, old, operand, span)?;
        self.frame.diagnostics.truncate(known_diagnostics);
        self.frame.diagnostics.extend(warnings);
        preceded(stmts, self.store(place, slot, result, target.span, span))
    }

    fn place_slot(&mut self, place: &Assignee) -> Checked<Slot> {
        let ty = match place {
            Assignee::Variable(variable) if self.variables[*variable].hides_null => {
                let stored = self.types.read(self.slot_of(*variable));
                self.types.without(stored, Ty::NULL)
            }
            Assignee::Variable(variable) => return Ok(self.slot_of(*variable)),
            Assignee::Element(.., contents) => return Ok(*contents),
            Assignee::Field(_, model, position) => self.field_type(*model, *position)?,
            Assignee::Json(..) => Ty::JSON,
        };
        Ok(self.types.fixed(ty))
    }

    fn old_value(&mut self, place: &Assignee, target: &'a syntax::Expr) -> Checked {
        match place.clone() {
            Assignee::Variable(_) => self.expr(target, Want::Value),
            Assignee::Field(base, model, position) => {
                self.field(base, model, position, target.span)
            }
            Assignee::Element(base, key, _) | Assignee::Json(base, key) => {
                self.element(base, key, false, target.span)
            }
        }
    }

    fn store(
        &mut self,
        place: Assignee,
        slot: Slot,
        value: Expr,
        target_span: Span,
        span: Span,
    ) -> Checked {
        if let Assignee::Variable(variable) = place {
            self.frame
                .flow
                .unassigned
                .retain(|&unassigned| unassigned != variable);
        }
        self.types.flow_under(slot, place.written_key(), value.ty());
        self.pass_spare_members(&value, slot);
        let holds = self.types.read(slot);
        let mut value = self.convert(value, holds)?;
        let (kind, change) = match place {
            Assignee::Variable(variable) => {
                let stored = self.types.read(self.slot_of(variable));
                value = self.widen(value, stored);
                (
                    ExprKind::Variable(variable),
                    Some(Change::Variable(variable)),
                )
            }
            Assignee::Field(base, model, position) => (
                ExprKind::Field(Box::new(base), position),
                Some(Change::Field(model, position)),
            ),
            Assignee::Element(base, key, _) => {
                (ExprKind::Index(Box::new(base), Box::new(key)), None)
            }
            Assignee::Json(base, key) => {
                let set = builtin(
                    Builtin::JsonSet,
                    vec![base, key, value],
                    Ty::NULL,
                    target_span,
                );
                return Ok(sequence(vec![statement(set)], null(span)));
            }
        };
        let target = node::node(kind, value.ty(), target_span);
        let bears_facts = matches!(
            self.types.kind(value.ty()),
            Kind::Union(_) | Kind::Model(_) | Kind::Json
        );
        if let Some(change) = change.filter(|_| bears_facts) {
            self.record(change, true);
            self.note_assigned(self.path_of(&target), change, &value);
        }
        Ok(sequence(
            vec![Stmt::new(StmtKind::Assign { target, value }, span)],
            null(span),
        ))
    }
}

fn is_updatable(target: &Expr) -> bool {
    let is_place = |expr: &Expr| {
        matches!(
            expr.kind,
            ExprKind::Variable(_) | ExprKind::Field(..) | ExprKind::Index(..)
        )
    };
    match &target.kind {
        ExprKind::Narrow(inner) => is_place(inner) || matches!(inner.kind, ExprKind::Lookup(..)),
        _ => is_place(target),
    }
}
