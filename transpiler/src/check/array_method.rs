//! The methods of arrays that need more than their row in the table, and the arrays that built-ins make.

use super::body::Gives;
use super::call::{Argument, Call};
use super::closure::Callback;
use super::node::{self, Typed, boolean, builtin, effects, integer, preceded, sequence, statement, statements};
use super::types::{Kind, Slot, Ty};
use super::unit::Role;
use super::{Checked, Checker, Want};
use crate::builtins::Builtin;
use crate::diagnostic::Diagnostic;
use crate::ir::{Arithmetic, Expr, ExprKind, Iterable, Stmt, StmtKind, VariableKind};
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    pub(super) fn array_method(&mut self, which: Builtin, array: Expr, call: Call<'a, '_>) -> Checked {
        let (count, span) = (which.row().params.len() - 1, call.span);
        self.check_count(which.row().name, count, count, call)?;
        if array.ty() == Ty::JSON {
            return self.json_array_method(which, array, call);
        }
        let element = self.element_type(array.ty());
        let has_written_callback = matches!(
            call.arguments.last(),
            Some(Argument::Written(syntax::Expr {
                kind: syntax::ExprKind::Function(_) | syntax::ExprKind::Name(_),
                ..
            }))
        );
        if element == Ty::NEVER
            && has_written_callback
            && let Some(result) = self.result_without_elements(which, call)
        {
            return preceded(effects(array), result);
        }
        match which {
            Builtin::Pop if self.expects_null(call.want) => self.call_rows(&[Builtin::PopOrNull], Some(array), call),
            Builtin::Pop => self.taken(ExprKind::Builtin(which, vec![array]), element, span),
            Builtin::Contains | Builtin::IndexOf => self.search(which, array, call),
            Builtin::Sum if element.is_number() => Ok(builtin(which, vec![array], element, span)),
            Builtin::Sum => self.sum_by_loop(array, element, span),
            Builtin::Sort | Builtin::SortBy if element == Ty::NEVER => Ok(sequence(effects(array), node::null(span))),
            Builtin::Sort if is_sort_key(element) => Ok(builtin(which, vec![array], Ty::NULL, span)),
            Builtin::Sort => {
                let callback =
                    Callback { params: &[element], result: self.slot(span, Role::Key), gives: Gives::SortKey };
                let key = self.conversion(callback, span);
                Ok(builtin(Builtin::SortBy, vec![array, key], Ty::NULL, span))
            }
            Builtin::Reduce => self.reduce(array, element, call),
            Builtin::MapEach
            | Builtin::Each
            | Builtin::SortBy
            | Builtin::Filter
            | Builtin::Find
            | Builtin::AnyOf
            | Builtin::AllOf => self.visit_elements(which, array, element, call),
            _ => self.call_rows(&[which], Some(array), call),
        }
    }

    /// What a method with a callback gives for an array that nothing fills.
    fn result_without_elements(&mut self, which: Builtin, call: Call<'a, '_>) -> Option<Checked> {
        Some(Ok(match which {
            Builtin::Reduce => return Some(self.argument(&call.arguments[0], Want::Value)),
            Builtin::MapEach | Builtin::Filter => {
                let element = self.slot(call.span, Role::Element);
                node::node(ExprKind::Array(Vec::new()), self.types.intern(Kind::Array(element)), call.span)
            }
            Builtin::Each | Builtin::Find => node::null(call.span),
            Builtin::AnyOf | Builtin::AllOf => boolean(which == Builtin::AllOf, call.span),
            _ => return None,
        }))
    }

    fn visit_elements(&mut self, which: Builtin, array: Expr, element: Ty, call: Call<'a, '_>) -> Checked {
        let (result, gives) = match which {
            Builtin::MapEach => (self.slot(call.span, Role::Element), Gives::Value),
            Builtin::SortBy => (self.slot(call.span, Role::Key), Gives::SortKey),
            Builtin::Each => (self.types.fixed(Ty::NULL), Gives::Value),
            _ => (self.types.fixed(Ty::BOOL), Gives::Truth),
        };
        let ty = match which {
            Builtin::MapEach => self.types.intern(Kind::Array(result)),
            Builtin::Filter => array.ty(),
            Builtin::Find => self.types.or(element, Ty::NULL),
            Builtin::AnyOf | Builtin::AllOf => Ty::BOOL,
            _ => Ty::NULL,
        };
        self.with_callback(
            vec![array],
            &call.arguments[0],
            Callback { params: &[element], result, gives },
            |checker, operands| {
                let made = builtin(which, operands, ty, call.span);
                Ok(if which == Builtin::Filter { checker.fresh(made) } else { made })
            },
        )
    }

    fn reduce(&mut self, array: Expr, element: Ty, call: Call<'a, '_>) -> Checked {
        let slot = self.slot(call.span, Role::Element);
        let start =
            self.argument(&call.arguments[0], Want::Value).map_err(|halt| halt.after_values([array.clone()]))?;
        if let Argument::Written(syntax::Expr { kind: syntax::ExprKind::Function(function), .. }) = call.arguments[1]
            && let Some(declared) = function.params.first().and_then(|param| param.annotation.as_ref())
            && self.is_complete(declared)
        {
            let declared = self.annotation(declared, self.frame.unit)?;
            self.types.dictate(slot, declared);
        }
        let start = self.convert_into(start, slot)?;
        let ty = start.ty();
        let callback = Callback { params: &[ty, element], result: slot, gives: Gives::Value };
        self.with_callback(vec![array, start], &call.arguments[1], callback, |checker, operands| {
            Ok(builtin(Builtin::Reduce, operands, checker.types.read(slot), call.span))
        })
    }

    /// `contains` and `indexOf`, which may be asked for a value that the array cannot hold.
    fn search(&mut self, which: Builtin, array: Expr, call: Call<'a, '_>) -> Checked {
        let (element, span) = (self.element_type(array.ty()), call.span);
        let sought =
            self.argument(&call.arguments[0], Want::Value).map_err(|halt| halt.after_values([array.clone()]))?;
        let ty = if which == Builtin::Contains { Ty::BOOL } else { self.types.or(Ty::INT, Ty::ERROR) };
        [element, sought.ty()].into_iter().for_each(|ty| self.note_compared(ty));
        let numbers = self.types.or(Ty::INT, Ty::FLOAT);
        let asks_other_number = self.types.has(element, Ty::INT) && self.types.has(sought.ty(), Ty::FLOAT);
        let is_mixed = self.types.includes(element, numbers) && self.types.common(sought.ty(), numbers) != Ty::NEVER;
        if element != Ty::JSON && element != Ty::NEVER && (sought.ty() == Ty::JSON || asks_other_number || is_mixed) {
            let which = if which == Builtin::Contains { Builtin::JsonContains } else { Builtin::JsonIndexOf };
            return Ok(builtin(which, vec![self.as_json(array), self.as_json(sought)], ty, span));
        }
        let mut possible = self.types.members(sought.ty());
        possible.retain(|&member| self.distance(member, element).is_some());
        let possible = self.types.listed(possible);
        let impossible = self.types.without(sought.ty(), possible);
        if possible == Ty::NEVER && element != Ty::NEVER && sought.ty() != Ty::NULL {
            let warning = Diagnostic::warning(sought.span, "this is never found, because it is of another type");
            let label = format!("{} never holds {}", self.quoted(array.ty()), self.quoted(impossible));
            let help = self.conversion_help(impossible, element);
            self.frame.diagnostics.push(warning.label(label).help(help));
        }
        let mut stmts = Vec::new();
        let array = if impossible == Ty::NEVER { array } else { self.repeatable("items", array, &mut stmts) };
        let groups: Vec<Ty> = [possible, impossible].into_iter().filter(|&group| group != Ty::NEVER).collect();
        let found = self.split(sought, &groups, |checker, sought| {
            if !checker.types.same(sought.ty(), impossible) {
                return Ok(builtin(which, vec![array.clone(), checker.convert(sought, element)?], ty, span));
            }
            Ok(match which {
                Builtin::Contains => sequence(effects(sought), boolean(false, span)),
                _ => checker.widen(builtin(Builtin::NotFound, vec![sought], Ty::ERROR, span), ty),
            })
        });
        preceded(stmts, found)
    }

    /// The sum of elements that are not all of one kind of number.
    fn sum_by_loop(&mut self, array: Expr, element: Ty, span: Span) -> Checked {
        if element == Ty::NEVER {
            return Ok(sequence(effects(array), integer(0, span)));
        }
        let numbers = self.types.filter(element, |member, _| member.is_number() || member == Ty::JSON);
        if numbers == Ty::NEVER {
            let message = format!("`sum` adds numbers, but this is {}", self.quoted(array.ty()));
            return self.refuse(array.span, message);
        }
        let total = self.site_variable(self.site(span, Role::Value), "total", VariableKind::Temporary, numbers);
        self.program[total].constant = false;
        let item = self.temporary("item", element, array.span);
        let target = node::node(ExprKind::Variable(total), numbers, span);
        let addend = node::node(ExprKind::Variable(item), element, array.span);
        let sum = self.arithmetic(Arithmetic::Add, target.clone(), addend, span)?;
        let add = Stmt::new(StmtKind::Assign { target: target.clone(), value: self.convert(sum, numbers)? }, span);
        let start = StmtKind::Let(total, Some(self.convert(integer(0, span), numbers)?));
        let each = StmtKind::For { key: None, item, source: Iterable::Each(array), body: statements(vec![add]) };
        Ok(sequence(vec![Stmt::new(start, span), Stmt::new(each, span)], target))
    }

    fn json_array_method(&mut self, which: Builtin, json: Expr, call: Call<'a, '_>) -> Checked {
        if which != Builtin::SortBy {
            let elements = self.json_elements(json);
            return self.array_method(which, elements, call);
        }
        let mut stmts = Vec::new();
        let json = self.repeatable("list", json, &mut stmts);
        let elements = self.json_elements(json.clone());
        let elements = self.bind("sorted", elements, &mut stmts);
        stmts.push(statement(self.array_method(which, elements.clone(), call)?));
        Ok(sequence(stmts, builtin(Builtin::JsonRefill, vec![json, elements], Ty::NULL, call.span)))
    }

    pub(super) fn json_elements(&mut self, json: Expr) -> Expr {
        let span = json.span;
        builtin(Builtin::JsonElements, vec![json], self.types.array_of(Ty::JSON), span)
    }

    /// What a value is sorted by.
    pub(super) fn sort_key(&mut self, value: Expr) -> Checked {
        let is_sortable = |checker: &mut Self, member| match checker.types.kind(member) {
            Kind::Array(_) => is_sort_key(checker.element_type(member)),
            Kind::Enum(_) => true,
            _ => is_sort_key(member),
        };
        let mut sortable = self.types.members(value.ty());
        sortable.retain(|&member| is_sortable(self, member));
        let ty = match sortable[..] {
            [only] => only,
            _ if sortable.contains(&Ty::FLOAT) => Ty::FLOAT,
            [] => {
                let error =
                    Diagnostic::error(value.span, format!("{} has no order to sort by", self.quoted(value.ty())));
                return self.fail(error.help("use `sortBy` with a function that gives a number or a string"));
            }
            _ => Ty::JSON,
        };
        let key = self.convert(value, ty)?;
        Ok(match self.types.kind(ty) {
            Kind::Enum(id) => {
                let span = key.span;
                builtin(Builtin::EnumValue, vec![key], self.enum_value_type(id), span)
            }
            _ => key,
        })
    }

    pub(super) fn element_type(&mut self, container: Ty) -> Ty {
        match self.types.kind(container) {
            Kind::Array(contents) | Kind::Map(_, contents) => self.types.read(contents),
            _ => Ty::NEVER,
        }
    }

    /// An array that a built-in has just made has no other name, so it may take a wider type than its source.
    pub(super) fn fresh(&mut self, made: Expr) -> Expr {
        if !matches!(self.types.kind(made.ty()), Kind::Array(_)) {
            return made;
        }
        let (slot, element) = (self.slot(made.span, Role::Element), self.element_type(made.ty()));
        self.types.flow(slot, element);
        self.with_elements(made, slot)
    }

    /// The array, or a copy of it, with elements of the slot's type.
    pub(super) fn with_elements(&mut self, array: Expr, slot: Slot) -> Expr {
        let (element, wanted, span) = (self.element_type(array.ty()), self.types.read(slot), array.span);
        let ty = self.types.intern(Kind::Array(slot));
        if self.types.same(element, wanted) {
            return node::node(array.kind, ty, span);
        }
        if element == Ty::NEVER {
            return sequence(effects(array), node::node(ExprKind::Array(Vec::new()), ty, span));
        }
        let convert = self.conversion(Callback { params: &[element], result: slot, gives: Gives::Value }, span);
        builtin(Builtin::MapEach, vec![array, convert], ty, span)
    }
}

fn is_sort_key(ty: Ty) -> bool {
    [Ty::INT, Ty::FLOAT, Ty::STR, Ty::BOOL, Ty::JSON].contains(&ty)
}
