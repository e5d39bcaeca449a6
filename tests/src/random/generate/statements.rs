//! Declarations, changes, branches and loops.

use super::{Generator, Role};
use crate::random::tree::{Declaration, Fact, Form, Node};
use crate::random::types::Type;

const DEEPEST: usize = 3;

impl Generator {
    pub(super) fn statements(&mut self, count: usize) -> Vec<Node> {
        let mut statements = Vec::new();
        for _ in 0..if self.scope.nesting > DEEPEST {
            0
        } else {
            count
        } {
            let budget = self.budget;
            self.budget = budget.min(DEEPEST - self.scope.nesting);
            if let Some(statement) = self.statement() {
                self.scope.facts.extend(statement.facts_after());
                statements.push(statement);
            }
            self.budget = budget;
        }
        statements
    }

    pub(super) fn statement(&mut self) -> Option<Node> {
        if let Some(statement) = self.themed_statement() {
            return Some(statement);
        }
        let nesting = self.scope.nesting;
        match self.random.u8(..20) {
            0..4 => self.declaration(),
            4..6 => {
                let values: Vec<_> = (0..self.random.usize(1..4)).map(|_| self.datum()).collect();
                Some(Node::statement(Form::Global("println"), values))
            }
            6..10 if nesting < DEEPEST => self.control(),
            10..13 if nesting == 0 => self.choose(&[
                (4, &Self::named_function),
                (3, &Self::named_function),
                (3, &Self::method_declaration),
                (2, &Self::generic_function),
                (1, &Self::recursive_function),
            ]),
            10 if nesting == 1 => {
                self.choose(&[(5, &Self::named_function), (1, &Self::recursive_function)])
            }
            11 => self.early_exit(),
            13..17
                if self
                    .scope
                    .result
                    .as_ref()
                    .is_some_and(|result| result.0.members().contains(&Type::Error)) =>
            {
                let member = self
                    .scope
                    .result
                    .as_ref()?
                    .0
                    .other_than(&Type::Error)
                    .cloned();
                let tried = member
                    .and_then(|member| self.tried(&member))
                    .or_else(|| self.tried(&Type::Integer));
                tried.map(|value| self.stored(value))
            }
            _ => self.change(),
        }
    }

    pub(super) fn declaration(&mut self) -> Option<Node> {
        let ty = self.some_type();
        let alias = (self.random.u8(..3) == 0)
            .then(|| self.found_where(&|ty| *ty != Type::Null))
            .flatten();
        let value = alias.unwrap_or_else(|| {
            if ty.is_generic() {
                self.exact(&ty)
            } else {
                self.declared(&ty)
            }
        });
        Some(self.stored(value))
    }

    /// Declares a variable for `value`, with an annotation where its type would not follow
    /// otherwise.
    pub(super) fn stored(&mut self, value: Node) -> Node {
        use Declaration::{Annotated, Constant, Filled, Inferred};
        let declaration = match &value.form {
            _ if value.ty.is_generic() => self.pick(&[Inferred, Inferred, Constant]),
            Form::Fitted | Form::Function { .. } => Annotated,
            _ if matches!(value.ty, Type::Union(_)) => Annotated,
            Form::Array => self.pick(&[Inferred, Filled, Annotated, Constant]),
            _ => self.pick(&[Inferred, Inferred, Inferred, Annotated, Constant]),
        };
        let variable = self.declare(
            value.ty.clone(),
            if declaration == Constant {
                Role::Constant
            } else {
                Role::Assignable
            },
        );
        Node::statement(Form::Declare(variable, declaration), [value])
    }

    pub(super) fn change(&mut self) -> Option<Node> {
        let array = |it: &mut Self| it.receiver(&|ty| matches!(ty, Type::Array(_)));
        let push = |it: &mut Self| {
            let array = array(it)?;
            let value = it.fitting(array.ty.element()?);
            Some(array.method("push", Type::Null, [value]))
        };
        self.choose(&[
            (6, &push),
            (3, &push),
            (8, &|it| {
                let locals = it
                    .scope
                    .locals
                    .iter()
                    .filter(|local| local.role == Role::Assignable);
                let target = it.random.choice(locals.collect::<Vec<_>>())?.node();
                it.assignment(target)
            }),
            (10, &|it| {
                let owner = it.receiver(&|ty| matches!(ty, Type::Model(_)))?;
                let Type::Model(model) = owner.ty else {
                    return None;
                };
                let (name, ty) = it.random.choice(&it.program.models[model].fields)?.clone();
                it.assignment(Node::new(Form::Field(name), ty, [owner]))
            }),
            (8, &|it| {
                let container = it.receiver(&|ty| ty.element().is_some())?;
                let element = container.ty.element()?.clone();
                let target = it.indexed(container, element);
                it.assignment(target)
            }),
            (5, &|it| it.found(&Type::Null)),
            (1, &|it| {
                let array = array(it)?;
                let arguments = [it.index(), it.fitting(array.ty.element()?)];
                Some(array.method("insert", Type::Null, arguments))
            }),
            (2, &|it| {
                let container = it.receiver(&|ty| ty.element().is_some())?;
                let key = if matches!(container.ty, Type::Map(_)) {
                    it.key()
                } else {
                    it.index()
                };
                Some(container.method("remove", Type::Null, [key]))
            }),
            (1, &|it| {
                array(it).and_then(|array| {
                    Some(array.clone().method("pop", array.ty.element()?.clone(), []))
                })
            }),
            (1, &|it| {
                let array = it.addition().and(array(it))?;
                let name = if array.ty == Type::Integer.array() && it.random.bool() {
                    "sort"
                } else {
                    "reverse"
                };
                Some(array.method(name, Type::Null, []))
            }),
        ])
    }

    fn assignment(&mut self, target: Node) -> Option<Node> {
        let symbol = match target.ty {
            Type::Integer | Type::Float => self.pick(&["=", "+=", "+=", "-=", "*="]),
            Type::String => self.pick(&["=", "+="]),
            _ => "=",
        };
        let value = (0..3)
            .map(|_| self.fitting(&target.ty))
            .enumerate()
            .find(|(at, it)| *at == 2 || *it != target)?
            .1;
        self.forget(&target)?;
        Some(Node::statement(Form::Assign(symbol), [target, value]))
    }

    /// Ends the facts that assigning to `target` or testing it may end, unless the next pass of a
    /// loop needs one of them.
    pub(super) fn forget(&mut self, target: &Node) -> Option<()> {
        let is_touched = |(subject, _): &Fact| {
            std::iter::successors(Some(subject), |path| path.parts.first())
                .any(|path| path.form == target.form)
        };
        if self
            .scope
            .facts
            .iter()
            .take(self.scope.lasting_facts)
            .any(is_touched)
        {
            return None;
        }
        self.scope.facts.retain(|fact| !is_touched(fact));
        Some(())
    }

    fn control(&mut self) -> Option<Node> {
        self.choose(&[
            (5, &|it| it.branches(&Type::Null)),
            (4, &|it| it.branches(&Type::Null)),
            (2, &|it| it.switch(&Type::Null)),
            (8, &Self::for_in),
            (2, &Self::while_loop),
            (4, &Self::walk),
            (1, &|it| {
                it.in_loop(|it| {
                    let limit = it.range().parts.pop()?;
                    let name = it.fresh_name("i");
                    let counter = it.declare_as(name, Type::Integer, Role::Constant);
                    Some(Node::statement(
                        Form::Count(counter),
                        [limit, it.loop_body(Vec::new())],
                    ))
                })
            }),
            (2, &|it| {
                let array = it.receiver(&|ty| matches!(ty, Type::Array(_)))?;
                let callback = it.callback(&[array.ty.element()?.clone()], &Type::Null);
                Some(array.method("each", Type::Null, [callback]))
            }),
            (1, &|it| {
                it.addition()?;
                Some(Node::statement(
                    Form::Defer,
                    [it.apart(|it| it.block(&Type::Null, Vec::new()))],
                ))
            }),
        ])
    }

    pub(super) fn block(&mut self, ty: &Type, facts: Vec<Fact>) -> Node {
        self.inside(facts, |it| {
            let count = if *ty == Type::Null {
                it.random.usize(1..4)
            } else {
                it.random.usize(..3) / 2
            };
            let mut parts = it.statements(count);
            if *ty != Type::Null {
                parts.push(it.exact(ty));
            } else if it.random.u8(..3) == 0 {
                parts.extend(it.scope.locals.last().and_then(|local| local.printed()));
            }
            Node::new(Form::Block, ty.clone(), parts)
        })
    }

    /// An `if` with a value of type `ty`, or as a statement if that is null.
    pub(super) fn branches(&mut self, ty: &Type) -> Option<Node> {
        let condition = self.condition();
        let mut parts = vec![condition.clone(), self.block(ty, condition.facts(true))];
        if *ty != Type::Null || self.random.bool() {
            parts.push(self.block(ty, condition.facts(false)));
        }
        Some(Node::new(Form::If, ty.clone(), parts))
    }

    pub(super) fn switch(&mut self, ty: &Type) -> Option<Node> {
        let is_scalar = |ty: &Type| matches!(ty, Type::Integer | Type::String | Type::Enum);
        let takes_unions = self.program.has_additions;
        let subject = self
            .found_where(&|ty| is_scalar(ty) || (takes_unions && matches!(ty, Type::Union(_))))?;
        self.forget(&subject)?;
        let mut parts = vec![subject.clone()];
        for index in 0..self.random.usize(1..3) {
            let (pattern, facts) = match &subject.ty {
                Type::Union(members) => (
                    Node::statement(Form::TypeCase(members[index].clone()), []),
                    subject.facts_of_test(&members[index], true),
                ),
                Type::Integer if self.random.u8(..3) == 0 => {
                    (self.smaller(Self::range), Vec::new())
                }
                scalar => (self.smaller(|it| it.exact(scalar)), Vec::new()),
            };
            parts.extend([pattern, self.block(ty, facts)]);
        }
        parts.push(self.block(ty, Vec::new()));
        Some(Node::new(Form::Switch, ty.clone(), parts))
    }

    fn early_exit(&mut self) -> Option<Node> {
        let jumps = [Form::Break, Form::Continue]
            .into_iter()
            .filter(|_| self.scope.is_in_loop);
        let exits: Vec<_> = jumps
            .chain(self.scope.result.is_some().then_some(Form::Return))
            .collect();
        let exit = self.random.choice(exits)?;
        let condition = self.condition();
        let value = if exit == Form::Return {
            self.inside(condition.facts(true), Self::returned)
        } else {
            None
        };
        let block = Node::statement(Form::Block, [Node::statement(exit, Vec::from_iter(value))]);
        Some(Node::statement(Form::If, [condition, block]))
    }

    pub(super) fn in_loop(&mut self, make: impl FnOnce(&mut Self) -> Option<Node>) -> Option<Node> {
        self.inside(Vec::new(), |it| {
            it.scope.nesting -= 1;
            it.scope.lasting_facts = it.scope.facts.len();
            // Whether a jump in a loop's head belongs to that loop is not settled.
            it.scope.is_in_loop = false;
            make(it)
        })
    }

    pub(super) fn loop_body(&mut self, facts: Vec<Fact>) -> Node {
        self.scope.is_in_loop = true;
        self.block(&Type::Null, facts)
    }

    fn for_in(&mut self) -> Option<Node> {
        self.in_loop(|it| {
            let takes_strings = it.program.has_additions;
            let ty = it.some_type();
            let source = match it.random.u8(..6) {
                0 => it.range(),
                1 => it.any(&ty.array())?,
                _ => it.found_where(&|ty| {
                    ty.element().is_some() || (takes_strings && *ty == Type::String)
                })?,
            };
            let key = if matches!(source.ty, Type::Map(_)) {
                Type::String
            } else {
                Type::Integer
            };
            let key = (it.random.u8(..3) == 0).then(|| it.declare(key, Role::Fixed));
            let value = it.declare(
                source.ty.element().cloned().unwrap_or(Type::String),
                Role::Constant,
            );
            Some(Node::statement(
                Form::ForIn(key, value),
                [source, it.loop_body(Vec::new())],
            ))
        })
    }

    /// Empties an array, or fills one.
    fn while_loop(&mut self) -> Option<Node> {
        self.in_loop(|it| {
            let array = it.found_where(&|ty| matches!(ty, Type::Array(_)))?;
            let element = array.ty.element()?.clone();
            let length = array.clone().method("length", Type::Integer, []);
            let (operands, step) = match it.random.u8(..3) {
                0 => (
                    [length, Node::integer(4)],
                    array.method("push", Type::Null, [it.fitting(&element)]),
                ),
                1 => (
                    [Node::integer(0), length],
                    array.method("remove", Type::Null, [Node::integer(0)]),
                ),
                _ if element.is_data() => {
                    ([Node::integer(1), length], array.method("pop", element, []))
                }
                _ => return None,
            };
            let mut body = it.loop_body(Vec::new());
            body.parts.insert(
                if it.random.bool() {
                    0
                } else {
                    body.parts.len()
                },
                step,
            );
            Some(Node::statement(
                Form::While,
                [Node::operator("<", Type::Boolean, operands), body],
            ))
        })
    }

    /// Follows optional links until there is none.
    fn walk(&mut self) -> Option<Node> {
        let mut cursors = self
            .scope
            .locals
            .iter()
            .rev()
            .filter(|local| local.role == Role::Assignable);
        let (cursor, model, link) = cursors.find_map(|local| {
            let Type::Model(model) = local.ty.other_than(&Type::Null)? else {
                return None;
            };
            let (link, _) = self.program.models[*model]
                .fields
                .iter()
                .find(|field| field.1 == local.ty)?;
            Some((local.node(), Type::Model(*model), link.clone()))
        })?;
        self.forget(&cursor)?;
        self.in_loop(|it| {
            let condition = Node::operator(
                "!=",
                Type::Boolean,
                [cursor.clone(), Node::statement(Form::Null, [])],
            );
            it.scope.facts.extend(condition.facts(true));
            it.scope.lasting_facts = it.scope.facts.len();
            let mut body = it.loop_body(Vec::new());
            let next = Node::new(
                Form::Field(link),
                cursor.ty.clone(),
                [Node::new(Form::Narrowed, model, [cursor.clone()])],
            );
            body.parts
                .push(Node::statement(Form::Assign("="), [cursor, next]));
            Some(Node::statement(Form::While, [condition, body]))
        })
    }
}
