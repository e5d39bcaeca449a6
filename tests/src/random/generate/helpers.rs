//! Untyped functions that are called from very many places. No call may change the types at
//! another.

use super::{Generator, Local, Role};
use crate::random::tree::{Declaration, Form, Node};
use crate::random::types::Type;

impl Generator {
    pub(super) fn declare_helpers(&mut self) {
        let count = if self.themes.large { 2 } else { 1 };
        while self.helpers.len() < count {
            let position = self.scope.locals.len();
            if self.grow(&Self::generic_function) {
                self.helpers.push(self.scope.locals[position].clone());
            }
        }
    }

    pub(super) fn call_helpers(&mut self, count: usize) {
        for _ in 0..count {
            let helper = self
                .random
                .choice(&self.helpers)
                .expect("the program has helpers")
                .clone();
            match self.random.u8(..16) {
                0 => self.grow_by_several(&|it| it.call_before_widening(&helper)),
                1 => self.grow(&|it| {
                    Some(it.literal(&Type::Integer.array())).map(|numbers| it.stored(numbers))
                }),
                _ => self.grow(&|it| it.short_call(&helper)),
            };
        }
    }

    fn short_call(&mut self, helper: &Local) -> Option<Node> {
        self.budget = 0;
        let ty = Some(self.some_type())
            .filter(Type::is_plain)
            .unwrap_or(Type::Integer);
        let first = match self.random.u8(..4) {
            0 => self.exact(&Type::Integer.array()),
            1 => self.exact(&ty),
            _ => self.literal(&ty.array()),
        };
        let call = self.call_with(helper, first)?;
        Some(if self.random.bool() {
            self.kept(call)
        } else {
            call
        })
    }

    /// Hands over an array that looks like one of integers, and then pushes a float onto it.
    fn call_before_widening(&mut self, helper: &Local) -> Option<Vec<Node>> {
        self.budget = 0;
        let ty = Type::Float.array();
        let integers = Node::new(
            Form::Array,
            ty.clone(),
            [self.literal(&Type::Integer).fitted(&Type::Float)],
        );
        let variable = self.declare(ty.clone(), Role::Assignable);
        let array = Node::new(Form::Variable(variable), ty, []);
        Some(vec![
            Node::statement(Form::Declare(variable, Declaration::Widened), [integers]),
            self.call_with(helper, array.clone())?,
            array.method("push", Type::Null, [self.literal(&Type::Float)]),
        ])
    }

    fn call_with(&mut self, helper: &Local, first: Node) -> Option<Node> {
        let Type::Function(parameters, result) = &helper.ty else {
            return None;
        };
        let others: Vec<_> = parameters[1..]
            .iter()
            .map(|ty| self.exact(&ty.given(&first.ty)))
            .collect();
        Some(Node::new(
            Form::Call,
            result.given(&first.ty),
            [vec![helper.node(), first], others].concat(),
        ))
    }
}
