//! The methods of arrays that need more than their signatures, and the arrays that built-ins make.

use crate::builtins::{self, Builtin, Loop, Pass, Typing};
use crate::check::arguments::{Argument, Call};
use crate::check::convert::Callback;
use crate::check::node::{
    self, Typed, boolean, builtin, effects, integer, preceded, sequence, statement, statements,
};
use crate::check::types::{Kind, Ty};
use crate::check::units::{Gives, OccurrenceRole};
use crate::check::{Checked, Checker, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Arithmetic, Expr, ExprKind, Iterable, Stmt, StmtKind, VariableKind};
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    pub(super) fn pop(&mut self, which: Builtin, array: Expr, call: Call<'a, '_>) -> Checked {
        let is_json = array.ty() == Ty::JSON;
        if self.expects_null(call.want) {
            let or_null = if is_json {
                Builtin::JsonPopOrNull
            } else {
                Builtin::PopOrNull
            };
            return self.call_by_signature(or_null, Some(array), call);
        }
        let element = if is_json {
            Ty::JSON
        } else {
            self.element_type(array.ty())
        };
        self.taken(ExprKind::Builtin(which, vec![array]), element, call.span)
    }

    pub(super) fn sort(&mut self, which: Builtin, array: Expr, call: Call<'a, '_>) -> Checked {
        let element = self.element_type(array.ty());
        let span = call.span;
        if element == Ty::NEVER {
            return Ok(sequence(effects(array), node::null(span)));
        }
        if which.row().takes(Pass::Call) || self.is_sort_key(element) {
            return self.call_by_signature(which, Some(array), call);
        }
        let callback = Callback {
            params: &[element],
            result: self.slot(span, OccurrenceRole::Key),
            gives: Gives::SortKey,
        };
        let key = self.conversion(callback, span);
        Ok(builtin(Builtin::SortBy, vec![array, key], Ty::NULL, span))
    }

    /// What a method gives for an array that nothing fills, where its callback's parameter would
    /// have no type.
    pub(super) fn result_without_elements(
        &mut self,
        which: Builtin,
        array: &Expr,
        call: Call<'a, '_>,
    ) -> Option<Checked> {
        let row = which.row();
        let has_written_callback = matches!(
            call.arguments.last(),
            Some(Argument::Written(syntax::Expr {
                kind: syntax::ExprKind::Function(_) | syntax::ExprKind::Name(_),
                ..
            }))
        );
        // Reading the elements' type also has the unit checked again when that grows, so its
        // messages name the last.
        let is_unfilled = matches!(row.params[0].ty, builtins::Ty::Array(_))
            && self.element_type(array.ty()) == Ty::NEVER;
        if !is_unfilled || !row.takes(Pass::Call) || !has_written_callback {
            return None;
        }
        Some(Ok(match row.result {
            _ if row.typing == Typing::Reduce => {
                return Some(self.argument(&call.arguments[0], Want::Value));
            }
            _ if let Some(Loop::Until(decisive)) = row.as_loop => boolean(!decisive, call.span),
            builtins::Ty::Array(_) => {
                let element = self.slot(call.span, OccurrenceRole::Element);
                node::node(
                    ExprKind::Array(Vec::new()),
                    self.types.intern(Kind::Array(element)),
                    call.span,
                )
            }
            builtins::Ty::Null | builtins::Ty::Optional(_) if row.typing != Typing::Sort => {
                node::null(call.span)
            }
            _ => return None,
        }))
    }

    pub(super) fn reduce(&mut self, array: Expr, call: Call<'a, '_>) -> Checked {
        let element = self.element_type(array.ty());
        let slot = self.slot(call.span, OccurrenceRole::Element);
        let start = self
            .argument(&call.arguments[0], Want::Value)
            .map_err(|halt| halt.after_values([array.clone()]))?;
        if let Argument::Written(syntax::Expr {
            kind: syntax::ExprKind::Function(function),
            ..
        }) = call.arguments[1]
            && let Some(declared) = function
                .params
                .first()
                .and_then(|param| param.annotation.as_ref())
            && self.is_complete(declared)
        {
            let declared = self.annotation(declared, self.frame.unit)?;
            self.types.dictate(slot, declared);
        }
        let start = self.convert_into(start, slot)?;
        let ty = start.ty();
        let callback = Callback {
            params: &[ty, element],
            result: slot,
            gives: Gives::Value,
        };
        self.with_callback(
            vec![array, start],
            &call.arguments[1],
            callback,
            |checker, operands| {
                Ok(builtin(
                    Builtin::Reduce,
                    operands,
                    checker.types.read(slot),
                    call.span,
                ))
            },
        )
    }

    /// `contains` and `indexOf`, which may be asked for a value that the array cannot hold.
    pub(super) fn search(&mut self, which: Builtin, array: Expr, call: Call<'a, '_>) -> Checked {
        let element = self.element_type(array.ty());
        let span = call.span;
        let sought = self
            .argument(&call.arguments[0], Want::Value)
            .map_err(|halt| halt.after_values([array.clone()]))?;
        let ty = if which == Builtin::Contains {
            Ty::BOOL
        } else {
            self.types.or(Ty::INT, Ty::ERROR)
        };
        [element, sought.ty()]
            .into_iter()
            .for_each(|ty| self.note_compared(ty));
        let numbers = self.types.or(Ty::INT, Ty::FLOAT);
        let asks_other_number =
            self.types.has(element, Ty::INT) && self.types.has(sought.ty(), Ty::FLOAT);
        let is_mixed = self.types.includes(element, numbers)
            && self.types.common(sought.ty(), numbers) != Ty::NEVER;
        if element != Ty::JSON
            && element != Ty::NEVER
            && (sought.ty() == Ty::JSON || asks_other_number || is_mixed)
        {
            let which = if which == Builtin::Contains {
                Builtin::JsonContains
            } else {
                Builtin::JsonIndexOf
            };
            return Ok(builtin(
                which,
                vec![self.as_json(array), self.as_json(sought)],
                ty,
                span,
            ));
        }
        let mut possible = self.types.members(sought.ty());
        possible.retain(|&member| self.distance(member, element).is_some());
        let possible = self.types.listed(possible);
        let impossible = self.types.without(sought.ty(), possible);
        if possible == Ty::NEVER && element != Ty::NEVER && sought.ty() != Ty::NULL {
            let warning = Diagnostic::warning(
                sought.span,
                "this is never found, because it is of another type",
            );
            let label = format!(
                "{} never holds {}",
                self.quoted(array.ty()),
                self.quoted(impossible)
            );
            let help = self.conversion_help(impossible, element);
            self.frame.diagnostics.push(warning.label(label).help(help));
        }
        let mut stmts = Vec::new();
        let array = if impossible == Ty::NEVER {
            array
        } else {
            self.repeatable("items", array, &mut stmts)
        };
        let groups: Vec<Ty> = [possible, impossible]
            .into_iter()
            .filter(|&group| group != Ty::NEVER)
            .collect();
        let found = self.split(sought, &groups, |checker, sought| {
            if !checker.types.same(sought.ty(), impossible) {
                return Ok(builtin(
                    which,
                    vec![array.clone(), checker.convert(sought, element)?],
                    ty,
                    span,
                ));
            }
            Ok(match which {
                Builtin::Contains => sequence(effects(sought), boolean(false, span)),
                _ => checker.widen(
                    builtin(Builtin::NotFound, vec![sought], Ty::ERROR, span),
                    ty,
                ),
            })
        });
        preceded(stmts, found)
    }

    /// Elements that are not all of one kind of number are added in a loop.
    pub(super) fn sum(&mut self, array: Expr, span: Span) -> Checked {
        let element = self.element_type(array.ty());
        if element.is_number() {
            return Ok(builtin(Builtin::Sum, vec![array], element, span));
        }
        if element == Ty::NEVER {
            return Ok(sequence(effects(array), integer(0, span)));
        }
        let numbers = self.types.filter(element, |member, _| {
            member.is_number() || member == Ty::JSON
        });
        if numbers == Ty::NEVER {
            let message = format!(
                "`sum` adds numbers, but this is {}",
                self.quoted(array.ty())
            );
            return self.refuse(array.span, message);
        }
        let total = self.occurrence_variable(
            self.occurrence(span, OccurrenceRole::Value),
            "total",
            VariableKind::Temporary,
            numbers,
        );
        self.program[total].constant = false;
        let item = self.temporary("item", element, array.span);
        let target = node::node(ExprKind::Variable(total), numbers, span);
        let addend = node::node(ExprKind::Variable(item), element, array.span);
        let sum = self.arithmetic(Arithmetic::Add, target.clone(), addend, span)?;
        let add = Stmt::new(
            StmtKind::Assign {
                target: target.clone(),
                value: self.convert(sum, numbers)?,
            },
            span,
        );
        let start = StmtKind::Let(total, Some(self.convert(integer(0, span), numbers)?));
        let each = StmtKind::For {
            key: None,
            item,
            source: Iterable::Each(array),
            body: statements(vec![add]),
        };
        Ok(sequence(
            vec![Stmt::new(start, span), Stmt::new(each, span)],
            target,
        ))
    }

    /// A method of arrays works on a new array of the same elements, which are put back if it
    /// changes that.
    pub(super) fn json_array_method(
        &mut self,
        overloads: &[Builtin],
        json: Expr,
        call: Call<'a, '_>,
    ) -> Checked {
        if !overloads[0].row().takes(Pass::Change) {
            let elements = self.json_elements(json);
            return self.call_builtin(overloads, Some(elements), call);
        }
        let mut stmts = Vec::new();
        let json = self.repeatable("list", json, &mut stmts);
        let elements = self.json_elements(json.clone());
        let elements = self.bind("sorted", elements, &mut stmts);
        stmts.push(statement(self.call_builtin(
            overloads,
            Some(elements.clone()),
            call,
        )?));
        Ok(sequence(
            stmts,
            builtin(
                Builtin::JsonRefill,
                vec![json, elements],
                Ty::NULL,
                call.span,
            ),
        ))
    }

    /// What a value is sorted by.
    pub fn sort_key(&mut self, value: Expr) -> Checked {
        let is_sortable = |checker: &mut Self, member| match checker.types.kind(member) {
            Kind::Array(_) => {
                let element = checker.element_type(member);
                checker.is_sort_key(element)
            }
            Kind::Enum(_) => true,
            _ => checker.is_sort_key(member),
        };
        let mut sortable = self.types.members(value.ty());
        sortable.retain(|&member| is_sortable(self, member));
        let ty = match sortable[..] {
            [only] => only,
            _ if sortable.contains(&Ty::FLOAT) => Ty::FLOAT,
            [] => {
                let error = Diagnostic::error(
                    value.span,
                    format!("{} has no order to sort by", self.quoted(value.ty())),
                );
                return self.fail(
                    error.help("use `sortBy` with a function that gives a number or a string"),
                );
            }
            _ => Ty::JSON,
        };
        let key = self.convert(value, ty)?;
        Ok(match self.types.kind(ty) {
            Kind::Enum(id) => {
                let span = key.span;
                builtin(
                    Builtin::EnumValue,
                    vec![key],
                    self.enum_value_type(id),
                    span,
                )
            }
            _ => key,
        })
    }

    fn is_sort_key(&self, ty: Ty) -> bool {
        [Ty::INT, Ty::FLOAT, Ty::STR, Ty::BOOL, Ty::JSON].contains(&ty)
            || self.is_declared(ty, |row| row.ordered)
    }
}
