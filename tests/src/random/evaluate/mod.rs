//! Works out what a random program prints. It shares no code with the transpiler or the runtime.

mod builtins;
mod database;
mod json;
mod server;
mod statements;
mod top_level;
mod value;

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

use crate::random::tree::{Form, Node, Program, Variable};
use crate::random::types::Type;
use builtins::bounded;
use database::Database;
use server::Server;
pub use top_level::{Behaviour, evaluate};
use value::{Value, look_up, position, put};

/// For each top-level statement.
const STEPS: usize = 5_000;
const CALL_DEPTH: usize = 24;

struct Machine<'a> {
    program: &'a Program,
    output: String,
    steps: usize,
    depth: usize,
    /// Each method's name, `this`, function and surroundings. No two have one name.
    methods: Vec<(&'a str, Variable, &'a Node, Environment<'a>)>,
    /// Those of the functions that have been called.
    parameters: HashSet<Variable>,
    database: Database<'a>,
    server: Server<'a>,
}

type Outcome<'a, T = Value<'a>> = Result<T, Stop<'a>>;

enum Stop<'a> {
    Return(Value<'a>),
    Break,
    Continue,
    Fault,
    Unsettled,
}

/// The variables in scope, the newest first.
#[derive(Clone, Default)]
struct Environment<'a>(Option<Rc<(Variable, RefCell<Value<'a>>, Environment<'a>)>>);

impl<'a> Environment<'a> {
    fn with(&self, variable: Variable, value: Value<'a>) -> Self {
        Self(Some(Rc::new((variable, RefCell::new(value), self.clone()))))
    }

    fn cell(&self, wanted: Variable) -> &RefCell<Value<'a>> {
        let mut links =
            std::iter::successors(self.0.as_deref(), |(_, _, outer)| outer.0.as_deref());
        &links
            .find(|(variable, ..)| *variable == wanted)
            .expect("a variable in scope")
            .1
    }
}

impl<'a> Machine<'a> {
    fn node(&mut self, node: &'a Node, scope: &Environment<'a>) -> Outcome<'a> {
        self.steps += 1;
        if self.steps > STEPS {
            return Err(Stop::Unsettled);
        }
        Ok(match (&node.form, &node.parts[..]) {
            (Form::Null, _) => Value::Null,
            (Form::Integer(number), _) => Value::Integer(*number),
            (Form::Float(number), _) => Value::Float(*number),
            (Form::String(text), _) => Value::String(text.clone()),
            (Form::Boolean(truth), _) => Value::Boolean(*truth),
            (Form::Member(member), _) => Value::Member(*member),
            (Form::Variable(variable), _) => scope.cell(*variable).borrow().clone(),
            (Form::Function { .. }, _) => Value::Function(node, scope.clone()),
            (Form::Fitted, [value]) if node.ty.members().contains(&Type::Null) => {
                self.or_null(value, scope)?
            }
            (Form::Operator(symbol @ ("&&" | "||")), [left, right]) => {
                let left = self.node(left, scope)?.is_true();
                Value::Boolean(if left == (*symbol == "||") {
                    left
                } else {
                    self.node(right, scope)?.is_true()
                })
            }
            (Form::Operator("??"), [left, right]) => match self.or_null(left, scope)? {
                Value::Null | Value::Error(_) => self.node(right, scope)?,
                present => present,
            },
            (Form::Index, [array, range]) if range.form == Form::Range => {
                let Value::Array(elements) = self.node(array, scope)? else {
                    unreachable!("a slice of an array")
                };
                let bounds = self.all(&range.parts, scope)?;
                let elements = elements.borrow();
                let [start, end] = [&bounds[0], &bounds[1]].map(|bound| match bound.integer() {
                    index @ 0.. => index as usize,
                    index => position(index, elements.len()).unwrap_or(0),
                });
                Value::array(elements.iter().take(end).skip(start).cloned())
            }
            (Form::Route(_) | Form::Middleware | Form::Next | Form::Request(_), _) => {
                self.serve(node, scope)?
            }
            (Form::Block | Form::If | Form::Switch | Form::Assign(_), _)
            | (Form::ForIn(..) | Form::Count(_) | Form::While, _) => self.statement(node, scope)?,
            (_, parts) => {
                let operands = self.all(parts, scope)?;
                self.combine(node, &operands)?
            }
        })
    }

    fn all(&mut self, nodes: &'a [Node], scope: &Environment<'a>) -> Outcome<'a, Vec<Value<'a>>> {
        nodes.iter().map(|node| self.node(node, scope)).collect()
    }

    /// Evaluates where null is expected, so that a read outside an array gives it.
    fn or_null(&mut self, node: &'a Node, scope: &Environment<'a>) -> Outcome<'a> {
        match (&node.form, &node.parts[..]) {
            (Form::Index, [array, index])
                if matches!(array.ty, Type::Array(_)) && index.form != Form::Range =>
            {
                let array = self.node(array, scope)?;
                let index = self.node(index, scope)?;
                Ok(read(&array, &index).unwrap_or(Value::Null))
            }
            _ => self.node(node, scope),
        }
    }

    /// Finishes a node whose parts are all evaluated, from left to right.
    fn combine(&mut self, node: &'a Node, operands: &[Value<'a>]) -> Outcome<'a> {
        Ok(match (&node.form, operands) {
            (Form::Array, _) => Value::array(operands.to_vec()),
            (Form::Map, _) => {
                let entries = Rc::default();
                for pair in operands.chunks(2) {
                    put(&entries, &pair[0].shown(self.program)?, pair[1].clone());
                }
                Value::Map(entries)
            }
            (Form::Construct, _) => {
                let Type::Model(model) = node.ty else {
                    unreachable!("a model is constructed")
                };
                let names = self.program.models[model]
                    .fields
                    .iter()
                    .map(|field| field.0.clone());
                Value::Instance(
                    model,
                    Rc::new(RefCell::new(names.zip(operands.to_vec()).collect())),
                )
            }
            (Form::Fitted, [Value::Integer(number)]) if node.ty == Type::Float => {
                Value::Float(*number as f64)
            }
            (Form::Fitted | Form::Narrowed | Form::Assumed, [value]) if value.is(&node.ty) => {
                value.clone()
            }
            (Form::Narrowed | Form::Assumed, _) => return Err(Stop::Unsettled),
            (Form::FieldIfPresent(_), [Value::Null]) => Value::Null,
            (Form::Field(_), [Value::Error(message)]) => Value::String(message.clone()),
            (Form::Field(_), [Value::Member(member)]) => Value::Integer(*member as i64),
            (Form::Field(name) | Form::FieldIfPresent(name), [owner]) => {
                read(owner, &Value::String(name.clone()))?
            }
            (Form::Index, [container, index]) => read(container, index)?,
            (Form::Range, [start, end]) => bounded(Value::array(
                (start.integer()..end.integer())
                    .take(1000)
                    .map(Value::Integer),
            ))?,
            (Form::Operator("!"), [operand]) => Value::Boolean(!operand.is_true()),
            (Form::Operator("-"), [operand]) => Value::Integer(operand.integer().wrapping_neg()),
            (Form::Operator(symbol), [left, right]) => {
                self.operate(symbol, left.clone(), right.clone())?
            }
            // tsl2rs takes a parsed object to be of each model that it fits, and an interpreter
            // does not.
            (Form::Is(Type::Model(_)), [Value::Map(_)])
                if matches!(node.parts[0].ty, Type::Json(_)) =>
            {
                return Err(Stop::Unsettled);
            }
            (Form::Is(member), [subject]) => Value::Boolean(subject.is(member)),
            (Form::Try, [error @ Value::Error(_)]) => return Err(Stop::Return(error.clone())),
            (Form::Try, [value]) => value.clone(),
            (Form::Interpolation, _) => {
                bounded(Value::String(format!("<{}>", self.joined(operands, "><")?)))?
            }
            (Form::Parsed | Form::ParsedAs | Form::Converted, [value]) => {
                self.parse(node, value)?
            }
            (Form::Query(query), _) => self.database.find(query, operands)?,
            (Form::DeleteAll(model), _) => self.database.delete_all(*model),
            (Form::Assert, [condition]) if condition.is_true() => Value::Null,
            (Form::Assert, _) => return Err(Stop::Unsettled),
            (Form::Global(name), _) => self.global(name, operands)?,
            (Form::Method(name), [receiver @ Value::Instance(..), arguments @ ..]) => {
                let (_, this, function, scope) = self
                    .methods
                    .iter()
                    .find(|method| method.0 == name)
                    .expect("a method");
                self.call(
                    &Value::Function(function, scope.with(*this, receiver.clone())),
                    arguments.to_vec(),
                )?
            }
            (Form::Method(name), [receiver, arguments @ ..]) => {
                self.method(receiver, name, arguments)?
            }
            (Form::Call, [function, arguments @ ..]) => self.call(function, arguments.to_vec())?,
            (Form::Return, _) => {
                return Err(Stop::Return(
                    operands.first().cloned().unwrap_or(Value::Null),
                ));
            }
            (Form::Break, _) => return Err(Stop::Break),
            (Form::Continue, _) => return Err(Stop::Continue),
            (form, _) => unreachable!("{form:?} with {} operands", operands.len()),
        })
    }

    fn call(&mut self, function: &Value<'a>, arguments: Vec<Value<'a>>) -> Outcome<'a> {
        let Value::Function(
            Node {
                form: Form::Function { parameters, .. },
                parts,
                ..
            },
            outer,
        ) = function
        else {
            unreachable!("a function is called")
        };
        if self.depth == CALL_DEPTH {
            return Err(Stop::Unsettled);
        }
        let scope = parameters
            .iter()
            .zip(arguments)
            .fold(outer.clone(), |scope, (name, value)| {
                scope.with(*name, value)
            });
        self.parameters.extend(parameters);
        self.depth += 1;
        let outcome = self.node(&parts[0], &scope);
        self.depth -= 1;
        match outcome {
            Err(Stop::Return(value)) => Ok(value),
            outcome => outcome,
        }
    }
}

/// A field, an entry or an element. Whether a read outside an array is a fault depends on how it is
/// used later.
fn read<'a>(container: &Value<'a>, key: &Value<'a>) -> Outcome<'a> {
    match (container, key) {
        (Value::Map(entries) | Value::Instance(_, entries), Value::String(key)) => {
            Ok(look_up(entries, key).unwrap_or(Value::Null))
        }
        (Value::Array(elements), Value::Integer(index)) => {
            let elements = elements.borrow();
            position(*index, elements.len())
                .map(|place| elements[place].clone())
                .ok_or(Stop::Unsettled)
        }
        (Value::Null, _) => Err(Stop::Unsettled),
        _ => unreachable!("a container and its key"),
    }
}
