//! Parsed JSON, and the places where a value of the script's own meets it.

use super::{Generator, Role};
use crate::random::tree::{Form, Node};
use crate::random::types::{KEYS, Type};

fn shape_of(ty: &Type) -> Option<&Type> {
    if let Type::Json(shape) = ty {
        Some(shape)
    } else {
        None
    }
}

impl Generator {
    pub(super) fn add_json_types(&mut self) {
        let mut shapes = self.types.clone();
        shapes.retain(|ty| ty.is_reference() && ty.is_plain() && self.comes_back_from_json(ty));
        let shape = self.random.choice(shapes).unwrap_or(Type::Integer.array());
        let json = shape.json();
        let other =
            Some(self.some_type()).filter(|ty| ty.is_plain() || matches!(ty, Type::Function(..)));
        let mut record: Vec<_> = [json.clone(), shape.clone()]
            .into_iter()
            .chain(other)
            .collect();
        self.random.shuffle(&mut record);
        let holder = self.pick(&[
            json.clone().array(),
            Type::Record(record),
            shape.clone().array().json(),
        ]);
        self.types.extend([json, holder, shape]);
    }

    /// Whether parsing a value's JSON as this type gives an equal value.
    pub(super) fn comes_back_from_json(&self, ty: &Type) -> bool {
        let is_lost =
            |part: &Type| matches!(part.present(), Type::Union(_) | Type::Error) || !part.is_data();
        !ty.is_generic() && *ty != Type::Null && !self.program.reaches(ty, &is_lost)
    }

    /// Any value that JSON can hold.
    pub(super) fn serialisable(&mut self) -> Option<Node> {
        let is_refused =
            |part: &Type| matches!(part, Type::Error | Type::Unknown) || !part.is_data();
        Some(self.datum()).filter(|datum| !self.program.reaches(&datum.ty, &is_refused))
    }

    pub(super) fn parsed(&mut self, shape: &Type) -> Node {
        let source = if shape.is_plain() {
            self.exact(shape)
        } else {
            self.fitting(shape)
        };
        Node::new(Form::Parsed, shape.json(), [source])
    }

    pub(super) fn record(&mut self, types: &[Type]) -> Node {
        let entries = KEYS.into_iter().zip(types).flat_map(|(key, ty)| {
            let value = self
                .found(ty)
                .unwrap_or_else(|| self.smaller(|it| it.exact(ty)));
            [Node::string(key), value]
        });
        Node::new(
            Form::Map,
            Type::Record(types.to_vec()),
            entries.collect::<Vec<_>>(),
        )
    }

    /// Half of the time, a value of the script's own for a place that also holds JSON.
    pub(super) fn own_beside_json(&mut self, ty: &Type) -> Option<Node> {
        shape_of(ty)
            .filter(|_| self.random.bool())
            .and_then(|_| self.own(ty))
    }

    /// A value of the script's own that looks like this JSON. Only one with another name can show a
    /// copy.
    fn own(&mut self, json: &Type) -> Option<Node> {
        let shape = shape_of(json).filter(|shape| shape.is_plain())?;
        Some(
            self.found(shape)
                .unwrap_or_else(|| self.exact(shape))
                .fitted(json),
        )
    }

    /// Now and then, JSON for a place that is declared as `ty`.
    pub(super) fn converted(&mut self, ty: &Type) -> Option<Node> {
        if !self.themes.json
            || self.random.u8(..12) > 0
            || !ty.is_plain()
            || !self.comes_back_from_json(ty)
        {
            return None;
        }
        let json = if ty.is_reference() {
            self.smaller(|it| it.parsed(ty))
        } else {
            self.found(&ty.json())?
        };
        Some(Node::new(Form::Converted, ty.clone(), [json]).fitted(ty))
    }

    pub(super) fn json_value(&mut self, ty: &Type) -> Option<Node> {
        match ty {
            Type::Json(_) => self.meeting(ty),
            Type::String => Some(Node::new(
                Form::Global("json.stringify"),
                Type::String,
                [self.serialisable()?],
            )),
            Type::Boolean => {
                let operands = [
                    self.found(&Type::Integer.json())?,
                    self.exact(&Type::Integer),
                ];
                Some(Node::operator(
                    self.pick(&["<", "=="]),
                    Type::Boolean,
                    operands,
                ))
            }
            _ if self.program.has_additions && ty.is_plain() && self.comes_back_from_json(ty) => {
                let parsed = Node::new(
                    Form::ParsedAs,
                    Type::Union(vec![ty.clone(), Type::Error]),
                    [self.exact(ty)],
                );
                Some(Node::operator("??", ty.clone(), [parsed, self.exact(ty)]))
            }
            _ => None,
        }
    }

    /// An expression that gives JSON or a value of the script's own.
    fn meeting(&mut self, ty: &Type) -> Option<Node> {
        let mut sides = [self.exact(ty), self.own(ty)?];
        let block = |value| Node::new(Form::Block, ty.clone(), [value]);
        match self.random.u8(..4) {
            0 if self.program.has_additions => {
                let missing =
                    Node::new(Form::Parsed, ty.clone(), [Node::statement(Form::Null, [])]);
                sides[0] = self.pick(&[missing, sides[0].clone()]);
                Some(Node::operator("??", ty.clone(), sides))
            }
            1 => {
                self.random.shuffle(&mut sides);
                let [then, otherwise] = sides.map(block);
                Some(Node::new(
                    Form::If,
                    ty.clone(),
                    [self.exact(&Type::Boolean), then, otherwise],
                ))
            }
            2 => {
                let function = self.function_with(&[], ty, false, |it, _| {
                    let leave = Node::statement(Form::Return, Vec::from_iter(it.own(ty)));
                    vec![Node::statement(
                        Form::If,
                        [it.condition(), Node::statement(Form::Block, [leave])],
                    )]
                });
                Some(Node::new(Form::Call, ty.clone(), [function]))
            }
            _ => None,
        }
    }

    pub(super) fn json_statement(&mut self) -> Option<Node> {
        if self.random.u8(..3) == 0 {
            let types: Vec<_> = self
                .types
                .iter()
                .filter(|ty| ty.is_generic())
                .cloned()
                .collect();
            let ty = self.random.choice(types)?;
            let value = self.meeting(&ty).unwrap_or_else(|| self.literal(&ty));
            return Some(self.stored(value));
        }
        let json = self.found_where(&|ty| shape_of(ty).is_some_and(Type::is_reference))?;
        match shape_of(&json.ty)?.clone() {
            Type::Model(model) => {
                let (name, ty) = self
                    .random
                    .choice(&self.program.models[model].fields)?
                    .clone();
                self.store_into_json(Node::new(Form::Field(name), ty.json(), [json]))
            }
            shape => self.container_statement(json, &shape),
        }
    }

    fn container_statement(&mut self, json: Node, shape: &Type) -> Option<Node> {
        let element = shape.element()?.json();
        match self.random.u8(..6) {
            0 => self.in_loop(|it| {
                let value = it.declare(element.clone(), Role::Constant);
                Some(Node::statement(
                    Form::ForIn(None, value),
                    [json, it.loop_body(Vec::new())],
                ))
            }),
            1 => Some(json.method("length", Type::Integer, []).printed()),
            2..5 if matches!(shape, Type::Array(_)) => {
                Some(json.method("push", Type::Null, [self.own(&element)?]))
            }
            _ => {
                let target = self.indexed(json, element);
                self.store_into_json(target)
            }
        }
    }

    fn store_into_json(&mut self, target: Node) -> Option<Node> {
        let value = self.own(&target.ty)?;
        self.forget(&target)?;
        Some(Node::statement(Form::Assign("="), [target, value]))
    }
}
