//! Closures, callbacks, named functions and methods.

use super::{Generator, Role};
use crate::random::tree::{Declaration, Form, Node, Variable};
use crate::random::types::Type;

impl Generator {
    /// A function that an array's method calls.
    pub(super) fn callback(&mut self, parameters: &[Type], result: &Type) -> Node {
        let ty = Type::Function(parameters.to_vec(), Box::new(result.clone()));
        let named = self.random.bool().then(|| self.found(&ty)).flatten();
        let is_typed = !ty.is_generic()
            && parameters[parameters.len() - 1].is_data()
            && self.random.u8(..3) == 0;
        named.unwrap_or_else(|| self.function(parameters, result, is_typed))
    }

    pub(super) fn function(&mut self, parameters: &[Type], result: &Type, is_typed: bool) -> Node {
        let statements = if self.budget == 0 {
            self.random.usize(..4) / 3
        } else {
            self.random.usize(..3)
        };
        self.function_with(parameters, result, is_typed, |it, _| {
            it.statements(statements)
        })
    }

    pub(super) fn function_with(
        &mut self,
        types: &[Type],
        result: &Type,
        is_typed: bool,
        make_body: impl FnOnce(&mut Self, &[Variable]) -> Vec<Node>,
    ) -> Node {
        let outer = self.scope.clone();
        self.scope.facts.clear();
        self.scope.lasting_facts = 0;
        self.scope.is_in_loop = false;
        self.scope.nesting += 1;
        self.scope.result = Some((result.clone(), is_typed));
        let mut parameters = Vec::new();
        for ty in types {
            let name = self.fresh_name("p");
            parameters.push(self.declare_as(
                name,
                ty.clone(),
                if *ty == Type::Unknown {
                    Role::Fixed
                } else {
                    Role::Assignable
                },
            ));
        }
        let mut body = make_body(self, &parameters);
        body.extend(self.returned());
        self.scope = outer;
        let form = Form::Function {
            parameters,
            is_typed,
            ends_in_return: self.random.u8(..4) > 0,
        };
        Node::new(
            form,
            Type::Function(types.to_vec(), Box::new(result.clone())),
            [Node::new(Form::Block, result.clone(), body)],
        )
    }

    /// A value for the current function to give, if it gives one.
    pub(super) fn returned(&mut self) -> Option<Node> {
        let (result, is_declared) = self
            .scope
            .result
            .clone()
            .filter(|result| result.0 != Type::Null)?;
        Some(self.smaller(|it| {
            if is_declared {
                it.declared(&result)
            } else {
                it.exact(&result)
            }
        }))
    }

    fn signature(&mut self) -> (Vec<Type>, Type) {
        let concrete = |it: &mut Self| {
            Some(it.some_type())
                .filter(|ty| !ty.is_generic())
                .unwrap_or(Type::Integer)
        };
        let parameters = (0..self.random.usize(..4))
            .map(|_| concrete(self))
            .collect();
        (
            parameters,
            if self.random.u8(..4) == 0 {
                Type::Null
            } else {
                concrete(self)
            },
        )
    }

    pub(super) fn body(&mut self) -> Vec<Node> {
        let count = self.random.usize(1..5);
        self.statements(count)
    }

    pub(super) fn named_function(&mut self) -> Option<Node> {
        let (parameters, result) = self.signature();
        let may_be_untyped =
            parameters.iter().all(Type::is_plain) && (result.is_plain() || result == Type::Null);
        let is_typed = !may_be_untyped || self.random.u8(..3) > 0;
        let function = self.function_with(&parameters, &result, is_typed, |it, _| it.body());
        let variable = self.declare(
            function.ty.clone(),
            if is_typed { Role::Fixed } else { Role::Untyped },
        );
        Some(Node::statement(
            Form::Declare(variable, Declaration::Constant),
            [function],
        ))
    }

    /// A function that works on values of any type.
    pub(super) fn generic_function(&mut self) -> Option<Node> {
        let types = [Type::Unknown, Type::Unknown.array()];
        let options = [&types[..], &types, &[Type::Integer]].concat();
        let parameters = [
            vec![Type::Unknown],
            (0..self.random.usize(..3))
                .map(|_| self.pick(&options))
                .collect(),
        ]
        .concat();
        let result = self.pick(&options);
        let known = self.types.len();
        self.types.extend(types);
        let function = self.function_with(&parameters, &result, false, |it, _| it.body());
        self.types.truncate(known);
        let variable = self.declare(function.ty.clone(), Role::Untyped);
        Some(Node::statement(
            Form::Declare(variable, Declaration::Constant),
            [function],
        ))
    }

    pub(super) fn recursive_function(&mut self) -> Option<Node> {
        let (mut parameters, result) = self.signature();
        parameters.insert(0, Type::Integer);
        let variable = self.declare(
            Type::Function(parameters.clone(), Box::new(result.clone())),
            Role::Fixed,
        );
        let itself = self.scope.locals.pop()?;
        let function = self.function_with(&parameters, &result, true, |it, parameters| {
            let depth = Node::new(Form::Variable(parameters[0]), Type::Integer, []);
            let is_last = Node::operator("<", Type::Boolean, [depth, Node::integer(1)]);
            let leave = Node::statement(
                Form::Block,
                [Node::statement(Form::Return, Vec::from_iter(it.returned()))],
            );
            let role = Role::Recursing(parameters[0]);
            it.scope.locals.push(super::Local {
                role,
                ..itself.clone()
            });
            let mut body = vec![Node::statement(Form::If, [is_last, leave])];
            body.extend(it.statements(1));
            body.extend(it.call(itself.node(), role).map(|call| it.kept(call)));
            body.extend(it.statements(1));
            body
        });
        self.scope.locals.push(itself);
        Some(Node::statement(
            Form::Declare(variable, Declaration::Constant),
            [function],
        ))
    }

    pub(super) fn method_declaration(&mut self) -> Option<Node> {
        let model = self
            .random
            .choice(self.first_own_model..self.program.models.len())?;
        let (parameters, result) = self.signature();
        let this = self.declare_as("this".into(), Type::Model(model), Role::Fixed);
        let function = self.function_with(&parameters, &result, true, |it, _| it.body());
        self.scope.locals.pop();
        let name = self.fresh_name("act");
        self.methods
            .push((model, name.clone(), function.ty.clone()));
        Some(Node::statement(
            Form::DeclareMethod { model, name, this },
            [function],
        ))
    }

    /// A call of what `declaration` declares, so that no function is left idle.
    pub(super) fn use_of(&mut self, declaration: &Node) -> Option<Node> {
        let call = match &declaration.form {
            Form::Declare(variable, _) => {
                let local = self
                    .scope
                    .locals
                    .iter()
                    .find(|local| local.variable == *variable)?
                    .clone();
                self.call(local.node(), local.role)?
            }
            Form::DeclareMethod { model, name, .. } => {
                let Type::Function(parameters, result) = &declaration.parts[0].ty else {
                    return None;
                };
                self.exact(&Type::Model(*model)).method(
                    name,
                    (**result).clone(),
                    self.arguments(parameters, Role::Fixed),
                )
            }
            _ => self.request_to(self.routes.len().checked_sub(1)?)?,
        };
        Some(self.kept(call))
    }

    fn call(&mut self, callee: Node, role: Role) -> Option<Node> {
        let ty = if role == Role::Untyped {
            self.specialised(&callee.ty)
        } else {
            callee.ty.clone()
        };
        let Type::Function(parameters, result) = ty else {
            return None;
        };
        Some(Node::new(
            Form::Call,
            *result,
            [vec![callee], self.arguments(&parameters, role)].concat(),
        ))
    }

    /// A statement that stores a result, prints it or drops it.
    pub(super) fn kept(&mut self, call: Node) -> Node {
        match self.random.u8(..5) {
            _ if call.ty == Type::Null => call,
            0..2 if call.ty.is_data() => call.printed(),
            2 => call,
            _ => self.stored(call),
        }
    }
}
