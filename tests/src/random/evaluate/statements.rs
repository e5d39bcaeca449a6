//! Blocks, branches, loops and assignment.

use super::builtins::characters;
use super::value::{Value, look_up, position, put};
use super::{Environment, Machine, Outcome, Stop, read};
use crate::random::tree::{Declaration, Form, Node, Variable};
use crate::random::types::Type;

pub type Deferred<'a> = Vec<(&'a Node, Environment<'a>)>;

impl<'a> Machine<'a> {
    pub(super) fn statement(&mut self, node: &'a Node, scope: &Environment<'a>) -> Outcome<'a> {
        match (&node.form, &node.parts[..]) {
            (Form::Block, _) => return self.block(node, scope),
            (Form::If, [condition, blocks @ ..]) => {
                if let Some(block) =
                    blocks.get(usize::from(!self.node(condition, scope)?.is_true()))
                {
                    return self.node(block, scope);
                }
            }
            (Form::Switch, [subject, cases @ .., default]) => {
                let subject = self.node(subject, scope)?;
                for case in cases.chunks(2) {
                    if self.matches(&subject, &case[0], scope)? {
                        return self.node(&case[1], scope);
                    }
                }
                return self.node(default, scope);
            }
            (Form::Assign(symbol), [target, value]) => self.assign(symbol, target, value, scope)?,
            (Form::ForIn(key, value), [source, body]) => {
                self.for_in(*key, *value, source, body, scope)?
            }
            (Form::Count(variable), [limit, body]) => {
                let scope = scope.with(*variable, Value::Integer(0));
                let count = || scope.cell(*variable).borrow().integer();
                while count() < self.node(limit, &scope)?.integer() && self.pass(body, &scope)? {
                    scope.cell(*variable).replace(Value::Integer(count() + 1));
                }
            }
            (Form::While, [condition, body]) => {
                while self.node(condition, scope)?.is_true() && self.pass(body, scope)? {}
            }
            (form, _) => unreachable!("{form:?} as a statement"),
        }
        Ok(Value::Null)
    }

    fn block(&mut self, block: &'a Node, scope: &Environment<'a>) -> Outcome<'a> {
        let mut deferred = Vec::new();
        let outcome = self.statements(block, scope.clone(), &mut deferred);
        if !matches!(outcome, Err(Stop::Fault | Stop::Unsettled)) {
            self.catch_up(deferred)?;
        }
        outcome
    }

    pub(super) fn catch_up(&mut self, deferred: Deferred<'a>) -> Outcome<'a, ()> {
        deferred
            .into_iter()
            .rev()
            .try_for_each(|(block, scope)| self.node(block, &scope).map(drop))
    }

    fn statements(
        &mut self,
        block: &'a Node,
        mut scope: Environment<'a>,
        deferred: &mut Deferred<'a>,
    ) -> Outcome<'a> {
        for (index, part) in block.parts.iter().enumerate() {
            if block.ty != Type::Null && index + 1 == block.parts.len() {
                return self.node(part, &scope);
            }
            self.execute(part, &mut scope, deferred)?;
        }
        Ok(Value::Null)
    }

    pub(super) fn execute(
        &mut self,
        statement: &'a Node,
        scope: &mut Environment<'a>,
        deferred: &mut Deferred<'a>,
    ) -> Outcome<'a, ()> {
        match (&statement.form, statement.parts.first()) {
            (
                Form::Declare(variable, Declaration::Constant),
                Some(
                    function @ Node {
                        form: Form::Function { .. },
                        ..
                    },
                ),
            ) => {
                *scope = scope.with(*variable, Value::Null);
                scope
                    .cell(*variable)
                    .replace(Value::Function(function, scope.clone()));
            }
            (Form::Declare(variable, _), Some(value)) => {
                *scope = scope.with(*variable, self.node(value, scope)?)
            }
            (Form::DeclareMethod { name, this, .. }, Some(function)) => {
                self.methods.push((name, *this, function, scope.clone()));
            }
            (Form::Defer, Some(block)) => deferred.push((block, scope.clone())),
            // Whether an `Error` may be thrown away depends on where it came from.
            _ if matches!(self.node(statement, scope)?, Value::Error(_)) => {
                return Err(Stop::Unsettled);
            }
            _ => {}
        }
        Ok(())
    }

    fn matches(
        &mut self,
        subject: &Value<'a>,
        pattern: &'a Node,
        scope: &Environment<'a>,
    ) -> Outcome<'a, bool> {
        match &pattern.form {
            Form::TypeCase(member) => Ok(subject.is(member)),
            Form::Range => {
                let bounds = self.all(&pattern.parts, scope)?;
                Ok((bounds[0].integer()..bounds[1].integer()).contains(&subject.integer()))
            }
            _ => subject.equals(&self.node(pattern, scope)?),
        }
    }

    fn assign(
        &mut self,
        symbol: &str,
        target: &'a Node,
        value: &'a Node,
        scope: &Environment<'a>,
    ) -> Outcome<'a, ()> {
        let mut place = self.all(&target.parts, scope)?;
        if let Form::Field(name) = &target.form {
            place.push(Value::String(name.clone()));
        }
        // A parameter may have no annotation, and then nothing says that a read outside an array is
        // to give null.
        let is_parameter =
            matches!(&target.form, Form::Variable(variable) if self.parameters.contains(variable));
        let reads = value.form == Form::Fitted && value.parts[0].form == Form::Index;
        let value = if is_parameter && reads && !value.ty.members().contains(&Type::Float) {
            &value.parts[0]
        } else {
            value
        };
        let new = match symbol.trim_end_matches('=') {
            "" => self.node(value, scope)?,
            operator => {
                let old = if let [owner, key] = &place[..] {
                    read(owner, key)?
                } else {
                    self.node(target, scope)?
                };
                // A missing key faults, but whether before or after the operand is left open.
                if matches!(old, Value::Null) {
                    return Err(Stop::Unsettled);
                }
                let operand = self.node(value, scope)?;
                self.operate(operator, old, operand)?
            }
        };
        match (&target.form, &place[..]) {
            (Form::Variable(variable), _) => drop(scope.cell(*variable).replace(new)),
            (
                _,
                [
                    Value::Map(entries) | Value::Instance(_, entries),
                    Value::String(key),
                ],
            ) => put(entries, key, new),
            (_, [Value::Array(elements), index]) => {
                let mut elements = elements.borrow_mut();
                let place = position(index.integer(), elements.len()).ok_or(Stop::Unsettled)?;
                elements[place] = new;
            }
            (_, [Value::Null, _]) => return Err(Stop::Unsettled),
            _ => unreachable!("a place to assign to"),
        }
        Ok(())
    }

    fn for_in(
        &mut self,
        key: Option<Variable>,
        value: Variable,
        source: &'a Node,
        body: &'a Node,
        scope: &Environment<'a>,
    ) -> Outcome<'a, ()> {
        let source = match self.node(source, scope)? {
            Value::String(text) => characters(&text),
            source => source,
        };
        let keys: Vec<_> = match &source {
            Value::Array(elements) => (0..elements.borrow().len() as i64)
                .map(Value::Integer)
                .collect(),
            Value::Map(entries) => entries
                .borrow()
                .iter()
                .map(|entry| Value::String(entry.0.clone()))
                .collect(),
            Value::Null => return Err(Stop::Unsettled),
            _ => unreachable!("something to loop over"),
        };
        for current in keys {
            let element = match (&source, &current) {
                (Value::Map(entries), Value::String(name)) => look_up(entries, name),
                _ => read(&source, &current).ok(),
            };
            let Some(element) = element else {
                if matches!(source, Value::Map(_)) {
                    continue;
                } else {
                    break;
                }
            };
            let scope = key
                .map_or(scope.clone(), |key| scope.with(key, current))
                .with(value, element);
            if !self.pass(body, &scope)? {
                break;
            }
        }
        Ok(())
    }

    /// Runs a loop's body once, and says whether the loop goes on.
    fn pass(&mut self, body: &'a Node, scope: &Environment<'a>) -> Outcome<'a, bool> {
        match self.node(body, scope) {
            Ok(_) | Err(Stop::Continue) => Ok(true),
            Err(Stop::Break) => Ok(false),
            Err(stop) => Err(stop),
        }
    }
}
