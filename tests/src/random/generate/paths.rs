//! Reaches values that exist already: through variables, fields, elements and calls. This is where
//! aliases come from.

use super::{Generator, Role};
use crate::random::tree::{Form, Node};
use crate::random::types::{KEYS, Type};

#[derive(Clone)]
enum Step {
    Field(String),
    Index,
    /// A key that is written out.
    Entry(&'static str),
    /// The same, taken to be there.
    AssumedEntry(&'static str),
    Pop,
    /// From a map's optional value to the value.
    Assume,
    Call(Vec<Type>),
    Method(String, Vec<Type>),
}

type Route = Vec<(Step, Type)>;

impl Generator {
    pub(super) fn found(&mut self, ty: &Type) -> Option<Node> {
        self.found_where(&|found| found == ty)
    }

    pub(super) fn found_where(&mut self, fits: &dyn Fn(&Type) -> bool) -> Option<Node> {
        self.reach(fits, false)
    }

    /// As [`Self::found_where`], for what a method is called on. That may also be a map's value,
    /// unchecked.
    pub(super) fn receiver(&mut self, fits: &dyn Fn(&Type) -> bool) -> Option<Node> {
        self.reach(fits, true)
    }

    fn reach(&mut self, fits: &dyn Fn(&Type) -> bool, is_receiver: bool) -> Option<Node> {
        let mut options = Vec::new();
        for (root, role) in self.roots() {
            let mut routes = Vec::new();
            self.routes(&root.ty, &mut Vec::new(), &mut routes);
            routes.retain(|route| match route.last() {
                None => fits(&root.ty) && !matches!(role, Role::Untyped | Role::Recursing(_)),
                Some((step, ty)) => {
                    fits(ty)
                        && (is_receiver || !matches!(step, Step::Assume | Step::AssumedEntry(_)))
                }
            });
            let drawn = [self.random.choice(&routes), self.random.choice(&routes)];
            options.extend(
                drawn
                    .into_iter()
                    .flatten()
                    .min_by_key(|route| route.len())
                    .map(|route| (root, role, route.clone())),
            );
        }
        // The newest variables are the likeliest.
        let index = self
            .random
            .choice(0..options.len())?
            .max(self.random.usize(..options.len()));
        let (root, role, route) = options.swap_remove(index);
        let mut roles = [role].into_iter().chain(std::iter::repeat(Role::Constant));
        route.into_iter().try_fold(root, |node, (step, ty)| {
            self.step(node, roles.next()?, step, ty)
        })
    }

    /// Each variable and each narrowed value. An untyped function is there for one type of
    /// argument.
    fn roots(&mut self) -> Vec<(Node, Role)> {
        let mut roots = Vec::new();
        for local in self.scope.locals.clone() {
            let mut root = local.node();
            if local.role == Role::Untyped {
                root.ty = self.specialised(&root.ty);
            }
            roots.push((root, local.role));
        }
        let narrowed = self
            .scope
            .facts
            .iter()
            .map(|(subject, ty)| Node::new(Form::Narrowed, ty.clone(), [subject.clone()]));
        roots.extend(narrowed.map(|node| (node, Role::Constant)));
        roots
    }

    pub(super) fn specialised(&mut self, function: &Type) -> Type {
        let Type::Function(parameters, result) = function else {
            return function.clone();
        };
        let known = Some(self.some_type())
            .filter(Type::is_plain)
            .unwrap_or(Type::Integer);
        Type::Function(
            parameters.iter().map(|ty| ty.given(&known)).collect(),
            Box::new(result.given(&known)),
        )
    }

    fn routes(&self, from: &Type, so_far: &mut Route, routes: &mut Vec<Route>) {
        routes.push(so_far.clone());
        if so_far.len() == 3 {
            return;
        }
        for step in self.steps(from, so_far) {
            let next = step.1.clone();
            so_far.push(step);
            self.routes(&next, so_far, routes);
            so_far.pop();
        }
    }

    fn steps(&self, from: &Type, so_far: &Route) -> Route {
        let may_call = self.budget > 0;
        match from {
            Type::Model(model) => {
                let fields = self.program.models[*model].fields.iter();
                let mut steps: Route = fields
                    .map(|(name, ty)| (Step::Field(name.clone()), ty.clone()))
                    .collect();
                for (_, name, ty) in self
                    .methods
                    .iter()
                    .filter(|method| may_call && method.0 == *model)
                {
                    if let Type::Function(parameters, result) = ty {
                        steps.push((
                            Step::Method(name.clone(), parameters.clone()),
                            (**result).clone(),
                        ));
                    }
                }
                steps
            }
            Type::Array(element) if may_call && self.style.is_multiple_of(3) => {
                [Step::Index, Step::Index, Step::Pop]
                    .map(|step| (step, (**element).clone()))
                    .into()
            }
            Type::Array(element) => vec![(Step::Index, (**element).clone())],
            Type::Map(value) => vec![(Step::Index, (**value).clone().optional())],
            Type::Union(_) if matches!(so_far.last(), Some((Step::Index, _))) => from
                .other_than(&Type::Null)
                .map(|present| (Step::Assume, present.clone()))
                .into_iter()
                .collect(),
            Type::Function(parameters, result) if may_call => {
                vec![(Step::Call(parameters.clone()), (**result).clone())]
            }
            Type::Error => vec![(Step::Field("message".into()), Type::String)],
            Type::Enum => vec![(Step::Field("value".into()), Type::Integer)],
            Type::Json(shape) => self.steps_into_json(shape),
            Type::Record(values) => {
                let entries = KEYS.into_iter().zip(values).flat_map(|(key, ty)| match ty {
                    Type::Json(_) => vec![(Step::Entry(key), ty.clone())],
                    Type::Function(..) => vec![(Step::AssumedEntry(key), ty.clone())],
                    _ => vec![
                        (Step::Entry(key), ty.clone().optional()),
                        (Step::AssumedEntry(key), ty.clone()),
                    ],
                });
                entries.collect()
            }
            _ => Vec::new(),
        }
    }

    fn steps_into_json(&self, shape: &Type) -> Route {
        match shape {
            Type::Model(model) => {
                let fields = self.program.models[*model].fields.iter();
                fields
                    .map(|(name, ty)| (Step::Field(name.clone()), ty.json()))
                    .collect()
            }
            _ => shape
                .element()
                .map(|element| (Step::Index, element.json()))
                .into_iter()
                .collect(),
        }
    }

    fn step(&mut self, from: Node, role: Role, step: Step, ty: Type) -> Option<Node> {
        Some(match step {
            Step::Field(name) => Node::new(Form::Field(name), ty, [from]),
            Step::Index => self.indexed(from, ty),
            Step::Entry(key) => Node::new(Form::Index, ty, [from, Node::string(key)]),
            Step::AssumedEntry(key) => {
                let entry = Node::new(
                    Form::Index,
                    ty.clone().optional(),
                    [from, Node::string(key)],
                );
                Node::new(Form::Assumed, ty, [entry])
            }
            Step::Pop => from.method("pop", ty, []),
            Step::Assume => Node::new(Form::Assumed, ty, [from]),
            Step::Call(parameters) => Node::new(
                Form::Call,
                ty,
                [vec![from], self.arguments(&parameters, role)].concat(),
            ),
            Step::Method(name, parameters) => {
                from.method(&name, ty, self.arguments(&parameters, Role::Constant))
            }
        })
    }

    pub(super) fn indexed(&mut self, container: Node, ty: Type) -> Node {
        let shape = if let Type::Json(shape) = &container.ty {
            shape
        } else {
            &container.ty
        };
        let index = if matches!(shape, Type::Map(_)) {
            self.key()
        } else {
            self.index()
        };
        Node::new(Form::Index, ty, [container, index])
    }

    pub(super) fn index(&mut self) -> Node {
        if self.budget == 0 || self.random.u8(..4) > 0 {
            return Node::integer(self.pick(&[0, 0, 0, 1, -1]));
        }
        let number = self.smaller(|it| it.exact(&Type::Integer));
        if self.random.bool() {
            number
        } else {
            Node::operator("%", Type::Integer, [number, Node::integer(2)])
        }
    }

    pub(super) fn key(&mut self) -> Node {
        if self.budget == 0 || self.random.u8(..4) > 0 {
            Node::string(self.pick(&["a", "a", "b", "c"]))
        } else {
            self.smaller(|it| it.exact(&Type::String))
        }
    }

    pub(super) fn arguments(&mut self, parameters: &[Type], role: Role) -> Vec<Node> {
        let mut arguments: Vec<_> = self.smaller(|it| {
            parameters
                .iter()
                .map(|ty| {
                    if role == Role::Untyped {
                        it.exact(ty)
                    } else {
                        it.declared(ty)
                    }
                })
                .collect()
        });
        if let Role::Recursing(depth) = role {
            let depth = Node::new(Form::Variable(depth), Type::Integer, []);
            arguments[0] = Node::operator("-", Type::Integer, [depth, Node::integer(1)]);
        }
        arguments
    }
}
