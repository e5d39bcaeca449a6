//! Built-ins: most by their declaration, and the rest by a rule.
//!
//! Script: `names.insert(0, user.name)`.
//! Result: `Builtin(Insert, Reserve(names), 0, Clone(Field(user, name)))`.

use super::Lowering;
use super::nodes::plain;
use crate::builtins::{Builtin, Fold, Need, Pass, Rule, Rust, Ty, Var};
use crate::ir::{self, Finish, Literal, Query, Type};
use crate::ownership::plan::route::{Purpose, Route};
use crate::ownership::program::{
    Adapter, Expr, Flavor, Form, Hold, Link, Message, Mode, Operation, Repr,
};

impl Lowering<'_> {
    pub(super) fn builtin(
        &mut self,
        whole: &ir::Expr,
        builtin: Builtin,
        operands: &[ir::Expr],
    ) -> Expr {
        match builtin.row().rust {
            Rust::Rule(rule) => self.by_rule(whole, builtin, rule, operands),
            _ => self.by_declaration(whole, builtin, operands),
        }
    }

    fn by_rule(
        &mut self,
        whole: &ir::Expr,
        builtin: Builtin,
        rule: Rule,
        operands: &[ir::Expr],
    ) -> Expr {
        let call = Operation::Builtin(builtin);
        let (operation, lowered) = match rule {
            Rule::Print(_) => (call, vec![self.line(&operands[0])]),
            Rule::Fault => (call, vec![self.give_or_lend(&operands[0])]),
            Rule::SaveAll(_) => (call, vec![self.rows(&operands[0])]),
            Rule::Join
                if operands[0].ty.element() == Some(&Type::Str) && !self.is_queue(&operands[0]) =>
            {
                (
                    Operation::Join,
                    vec![self.rows(&operands[0]), self.borrow(&operands[1])],
                )
            }
            Rule::Push if self.is_running_total(&operands[0], &operands[1]) => {
                (Operation::PushTotal, self.as_declared(builtin, operands))
            }
            Rule::EnumValues => return self.adapt(self.operation(call, Vec::new(), whole)),
            Rule::Stream(_) => return self.collected(whole),
            Rule::Fold(fold) => return self.fold(whole, fold, operands),
            Rule::Length if self.usage.is_fused(operands[0].id) => {
                return self.fold(whole, Fold::Count, operands);
            }
            Rule::Concat => return self.concat(whole, &operands[0], &operands[1]),
            Rule::Slice if matches!(whole.ty, Type::Array(_)) => {
                return self.copied_slice(whole, builtin, operands);
            }
            Rule::ToJson => return self.json_of(whole, &operands[0]),
            Rule::Message { .. } => return self.message(whole, builtin, operands),
            Rule::SendLocally(method) => {
                let start = self.start(whole, Message::StartLocally(method), &operands[..3]);
                return self.send(whole, builtin, start, &operands[3..]);
            }
            Rule::Send(function) => {
                let start = self.start(whole, Message::Start(function), &operands[..1]);
                return self.send(whole, builtin, start, &operands[1..]);
            }
            // These differ from a plain call only in how they are written.
            Rule::Defer
            | Rule::Truth
            | Rule::EnumValue
            | Rule::EnumFromValue
            | Rule::Length
            | Rule::Join
            | Rule::Slice
            | Rule::Push
            | Rule::PopOrNull
            | Rule::Reverse
            | Rule::Regex(_)
            | Rule::FromJson(_)
            | Rule::JsonIs
            | Rule::Transaction => return self.by_declaration(whole, builtin, operands),
        };
        self.operation(operation, lowered, whole)
    }

    fn by_declaration(
        &mut self,
        whole: &ir::Expr,
        builtin: Builtin,
        operands: &[ir::Expr],
    ) -> Expr {
        let operands = self.as_declared(builtin, operands);
        let result = self.operation(Operation::Builtin(builtin), operands, whole);
        // The runtime makes a plain collection, whatever the class of the result is held in.
        if builtin.row().result.core().is_collection() {
            self.adapt(result)
        } else {
            result
        }
    }

    fn as_declared(&mut self, builtin: Builtin, operands: &[ir::Expr]) -> Vec<Expr> {
        let lowered = operands
            .iter()
            .zip(builtin.row().params)
            .map(|(operand, param)| match (param.pass, param.ty) {
                (Pass::Change, _) => self.borrow_inside(operand, Mode::Reserve),
                (Pass::Call, Ty::Function(params, _)) => {
                    let given = |param: &Ty| {
                        if *param == Ty::Var(Var::T) {
                            self.element_repr(&operands[0])
                        } else {
                            Repr::PLAIN
                        }
                    };
                    let given: Vec<Repr> = params.iter().map(given).collect();
                    self.callback(operand, &given, false)
                }
                (Pass::Call, _) => self.callback(operand, &[], false),
                (Pass::Store, _) => self.stored_closure(operand),
                (Pass::Keep, Ty::Array(_)) => self.plain_array(operand),
                (Pass::Keep, _) => self.value(operand),
                _ if param.needs == Some(Need::Serialize) => self.serialised(operand),
                (_, ty) if ty.is_collection() => self.borrow_inside(operand, Mode::Read),
                (Pass::Refer, _) => self.borrow(operand),
                (Pass::Read, _) => self.read(operand),
            });
        lowered.collect()
    }

    pub(super) fn reads(&mut self, operands: &[ir::Expr]) -> Vec<Expr> {
        operands.iter().map(|operand| self.read(operand)).collect()
    }

    /// An array that is walked once. A new one is given away, and a literal needs no heap.
    fn rows(&mut self, array: &ir::Expr) -> Expr {
        if matches!(&array.kind, ir::ExprKind::Array(items) if !items.is_empty()) {
            return self.items(array);
        }
        let source = self.open(array, Purpose::Read);
        if source.is_movable() {
            source.moved()
        } else {
            source.borrowed(Mode::Read)
        }
    }

    /// A `Vec` in no hold, which is what the runtime takes.
    fn plain_array(&mut self, array: &ir::Expr) -> Expr {
        if self.is_plain(array) {
            return self.value(array);
        }
        let items = self
            .borrow_inside(array, Mode::Read)
            .iterated(Adapter::Elements)
            .iterated(Adapter::Cloned);
        plain(
            Operation::Collect,
            vec![items],
            array.ty.clone(),
            array.span,
        )
    }

    /// Whether what is pushed is a float that a loop has probably just added up.
    fn is_running_total(&self, array: &ir::Expr, item: &ir::Expr) -> bool {
        let is_assigned =
            matches!(item.kind, ir::ExprKind::Variable(total) if self.plan.is_assigned(total));
        item.ty == Type::Float && is_assigned && !self.is_queue(array)
    }

    /// A reference to a part of a `Vec`.
    pub(super) fn array_slice(
        &mut self,
        whole: &ir::Expr,
        builtin: Builtin,
        operands: &[ir::Expr],
    ) -> Expr {
        let mut lowered = vec![self.borrow_inside(&operands[0], Mode::Read)];
        lowered.extend(self.values(&operands[1..]));
        let repr = Repr::new(Form::Ref, Hold::Owned).with_flavor(Flavor::Slice);
        self.operation(Operation::Builtin(builtin), lowered, whole)
            .with_repr(repr)
    }

    fn copied_slice(&mut self, whole: &ir::Expr, builtin: Builtin, operands: &[ir::Expr]) -> Expr {
        let slice = self.array_slice(whole, builtin, operands);
        // A queue may be in two pieces, so its slice is a new array already.
        let copy = if self.is_queue(&operands[0]) {
            slice
        } else {
            slice.owned_as(Repr::PLAIN)
        };
        self.adapt(copy.with_repr(self.repr_of(whole)))
    }

    fn json_of(&mut self, whole: &ir::Expr, value: &ir::Expr) -> Expr {
        if self.plan.is_linked(self.program, value) {
            let is_union = matches!(value.ty, Type::Union(_));
            let handle = if is_union {
                self.value(value)
            } else {
                self.value_as(value, Repr::new(Form::Value, Hold::Shared))
            };
            return self.operation(Operation::Link(self.link_to(value)), vec![handle], whole);
        }
        let has_other_keys = matches!(&value.ty, Type::Map(key, _) if **key != Type::Str);
        let holds_json = value.ty.element() == Some(&Type::Json) && !has_other_keys;
        let (operation, operand) = match &value.ty {
            Type::Null if matches!(value.kind, ir::ExprKind::Literal(Literal::Null)) => {
                (Operation::IntoJson, self.value(value))
            }
            Type::Int | Type::Float | Type::Bool => (Operation::IntoJson, self.value(value)),
            Type::Str => (Operation::IntoJson, self.give_or_lend(value)),
            _ if holds_json && !self.is_queue(value) => (
                Operation::IntoJson,
                self.open(value, Purpose::Read).owned_as(Repr::PLAIN),
            ),
            _ => (Operation::Builtin(Builtin::ToJson), self.borrow(value)),
        };
        self.operation(operation, vec![operand], whole)
    }

    fn link_to(&self, value: &ir::Expr) -> Link {
        match &value.ty {
            // Nothing changes what is counted; only a part of it is shared.
            _ if self.hold_of(value) == Hold::Counted => Link::View,
            Type::Map(key, _) if **key != Type::Str => Link::View,
            Type::Array(_) | Type::Map(..) if self.plan.may_be_outgrown(value) => {
                Link::UntilOutgrown
            }
            Type::Array(_) | Type::Map(..) => Link::Full,
            _ => Link::View,
        }
    }

    pub(super) fn query(&mut self, whole: &ir::Expr, query: &Query) -> Expr {
        let params = query
            .params
            .iter()
            .map(|param| self.borrow(param).then(Operation::Parameter, Repr::PLAIN));
        let params = params.collect();
        let found = self.operation(Operation::Query(Box::new(query.clone())), params, whole);
        if query.finish == Finish::All {
            self.adapt(found)
        } else {
            found
        }
    }
}
