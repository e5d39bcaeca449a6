//! Expressions of a given type.

use super::Generator;
use crate::random::tree::{ENUM_MEMBERS, Form, Node};
use crate::random::types::{KEYS, Type};

const STRINGS: [&str; 10] = ["a", "b", "a", "c", "", "7", "a b", "né€", "{}", "q\"\\"];

fn is_array(ty: &Type) -> bool {
    matches!(ty, Type::Array(_))
}

fn is_map(ty: &Type) -> bool {
    matches!(ty, Type::Map(_))
}

impl Generator {
    /// Makes a part of an expression.
    pub(super) fn smaller<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let budget = self.budget;
        self.budget = budget.saturating_sub(1);
        let made = make(self);
        self.budget = budget;
        made
    }

    /// A value for a parameter, a field or a variable that is annotated with `ty`.
    pub(super) fn declared(&mut self, ty: &Type) -> Node {
        if *ty == Type::Float && self.random.u8(..3) == 0 {
            self.exact(&Type::Integer).fitted(ty)
        } else {
            self.converted(ty).unwrap_or_else(|| self.fitting(ty))
        }
    }

    /// A value for a place of type `ty`. By itself it may have a narrower type, or none.
    pub(super) fn fitting(&mut self, ty: &Type) -> Node {
        if let Some(own) = self.own_beside_json(ty) {
            return own;
        }
        let may_be_empty = ty.element().is_some() && !ty.is_generic() && self.random.u8(..10) == 0;
        if !may_be_empty
            && (ty.is_plain() || self.random.bool())
            && let Some(value) = self.any(ty)
        {
            return value;
        }
        match ty {
            Type::Union(members) => {
                let is_last =
                    self.budget == 0 && members.contains(&Type::Null) && self.random.bool();
                let member = if is_last {
                    Type::Null
                } else {
                    self.pick(members)
                };
                self.smaller(|it| it.fitting(&member)).fitted(ty)
            }
            Type::Array(_) | Type::Map(_) => {
                let count = if may_be_empty {
                    0
                } else {
                    self.random.usize(1..4)
                };
                self.container(ty, count, Self::fitting).fitted(ty)
            }
            _ => self.literal(ty),
        }
    }

    /// A value whose own type is `ty`, which is plain.
    pub(super) fn exact(&mut self, ty: &Type) -> Node {
        self.any(ty).unwrap_or_else(|| self.literal(ty))
    }

    /// A value whose own type is `ty`. Unless that is plain, there may be none.
    pub(super) fn any(&mut self, ty: &Type) -> Option<Node> {
        let made = match self.random.u8(..10) {
            _ if matches!(ty, Type::Null | Type::Response) => None,
            0..4 if self.budget > 0 => {
                self.smaller(|it| it.themed_value(ty).or_else(|| it.computed(ty)))
            }
            4..6 if ty.is_plain() => None,
            _ => self.found(ty),
        };
        made.or_else(|| ty.is_plain().then(|| self.literal(ty)))
    }

    /// Anything that can be printed.
    pub(super) fn datum(&mut self) -> Node {
        let ty = self.some_type();
        let value = if self.random.bool() && ty.is_data() {
            self.any(&ty)
        } else {
            None
        };
        let value = value.or_else(|| self.found_where(&|ty| ty.is_data() && *ty != Type::Null));
        value.unwrap_or_else(|| self.exact(&Type::Integer))
    }

    pub(super) fn literal(&mut self, ty: &Type) -> Node {
        let form = match ty {
            Type::Null | Type::Union(_) => Form::Null,
            Type::Integer if self.random.u8(..60) == 0 => {
                Form::Integer(self.pick(&[i64::MAX, 1 << 40, -3]))
            }
            Type::Integer => Form::Integer(self.random.i64(0..10)),
            Type::Float => Form::Float(self.pick(&[0.5, 2.0, -1.25, 0.1])),
            Type::String => Form::String(self.pick(&STRINGS).into()),
            Type::Boolean => Form::Boolean(self.random.bool()),
            Type::Enum => Form::Member(self.random.usize(..ENUM_MEMBERS.len())),
            Type::Error => return Node::new(Form::Global("Error"), Type::Error, [self.key()]),
            Type::Model(model) => return self.construction(*model),
            Type::Array(_) | Type::Map(_) => {
                let count = self.random.usize(1..4);
                let mut container = self.container(ty, count, Self::exact);
                if let Some(own) = ty
                    .element()
                    .and_then(|element| self.own_beside_json(element))
                {
                    container
                        .parts
                        .insert(self.random.usize(..=container.parts.len()), own);
                }
                return container;
            }
            Type::Json(shape) => return self.parsed(shape),
            Type::Record(values) => return self.record(values),
            Type::Response => return self.response(),
            Type::Server => return Node::new(Form::Global("http.Server"), Type::Server, []),
            Type::Function(parameters, result) => return self.function(parameters, result, true),
            Type::Unknown => {
                return self
                    .found(ty)
                    .expect("an untyped function's first parameter");
            }
        };
        Node::new(form, ty.clone(), [])
    }

    fn construction(&mut self, model: usize) -> Node {
        let is_last = self.budget == 0;
        let fields =
            self.program.models[model]
                .fields
                .clone()
                .into_iter()
                .map(|(_, ty)| match &ty {
                    _ if !is_last || !ty.holds(&|part| *part == Type::Model(model)) => {
                        self.smaller(|it| it.declared(&ty))
                    }
                    Type::Array(_) => Node::new(Form::Array, ty.clone(), []).fitted(&ty),
                    _ => Node::statement(Form::Null, []).fitted(&ty),
                });
        Node::new(
            Form::Construct,
            Type::Model(model),
            fields.collect::<Vec<_>>(),
        )
    }

    fn container(&mut self, ty: &Type, count: usize, make: fn(&mut Self, &Type) -> Node) -> Node {
        let element = ty.element().expect("an array or a map");
        let count = if self.budget == 0 && !matches!(element, Type::Integer | Type::String) {
            count.min(1)
        } else {
            count
        };
        let mut parts = Vec::new();
        for key in &KEYS[..count] {
            parts.extend(is_map(ty).then(|| Node::string(key)));
            parts.push(self.smaller(|it| make(it, element)));
        }
        Node::new(
            if is_map(ty) { Form::Map } else { Form::Array },
            ty.clone(),
            parts,
        )
    }

    fn computed(&mut self, ty: &Type) -> Option<Node> {
        let specific = |it: &mut Self| match ty {
            Type::Integer => it.integer(),
            Type::Float => it.float(),
            Type::String => it.string(),
            Type::Boolean => it.boolean(),
            Type::Array(element) => it.array(ty, element),
            Type::Union(_) => it.union(ty),
            _ => None,
        };
        self.choose(&[
            (12, &specific),
            (12, &specific),
            (3, &|it| ty.is_plain().then(|| it.branches(ty))?),
            (1, &|it| ty.is_plain().then(|| it.switch(ty))?),
            (3, &|it| it.fallback(ty)),
            (1, &|it| it.reduction(ty)),
            (3, &|it| it.tried(ty)),
        ])
    }

    fn fallback(&mut self, ty: &Type) -> Option<Node> {
        self.addition()
            .filter(|()| ty.is_plain() && !ty.is_generic() && *ty != Type::Error)?;
        let left = self
            .any(&ty.clone().optional())
            .or_else(|| self.any(&Type::Union(vec![ty.clone(), Type::Error])));
        let left = left.or_else(|| {
            self.found(&ty.clone().array())
                .map(|array| self.indexed(array, ty.clone()))
        })?;
        Some(Node::operator("??", ty.clone(), [left, self.exact(ty)]))
    }

    pub(super) fn tried(&mut self, ty: &Type) -> Option<Node> {
        self.addition()?;
        self.scope.result.as_ref().filter(|(result, is_declared)| {
            *is_declared && result.members().contains(&Type::Error)
        })?;
        let fallible = Type::Union(vec![ty.clone(), Type::Error]);
        let operand = self.any(&fallible).or_else(|| self.union(&fallible))?;
        Some(Node::new(Form::Try, ty.clone(), [operand]))
    }

    fn reduction(&mut self, ty: &Type) -> Option<Node> {
        let array = self.receiver(&is_array).filter(|_| ty.is_plain())?;
        let parameters = [ty.clone(), array.ty.element()?.clone()];
        Some(array.method(
            "reduce",
            ty.clone(),
            [self.exact(ty), self.callback(&parameters, ty)],
        ))
    }

    fn binary(&mut self, symbols: &[&'static str], operands: [&Type; 2], ty: Type) -> Option<Node> {
        Some(Node::operator(
            self.pick(symbols),
            ty,
            [self.any(operands[0])?, self.any(operands[1])?],
        ))
    }

    fn integer(&mut self) -> Option<Node> {
        use Type::Integer;
        self.choose(&[
            (9, &|it| {
                it.binary(&["+", "+", "-", "*"], [&Integer; 2], Integer)
            }),
            (5, &|it| it.binary(&["+"], [&Integer; 2], Integer)),
            (1, &|it| it.binary(&["//", "%"], [&Integer; 2], Integer)),
            (1, &|it| {
                Some(Node::operator("-", Integer, [it.found(&Integer)?]))
            }),
            (6, &|it| {
                Some(
                    it.receiver(&|ty| ty.element().is_some() || *ty == Type::String)?
                        .method("length", Integer, []),
                )
            }),
            (1, &|it| {
                it.addition()
                    .map(|()| it.exact(&Integer.array()).method("sum", Integer, []))
            }),
        ])
    }

    fn float(&mut self) -> Option<Node> {
        use Type::{Float, Integer};
        self.choose(&[
            (3, &|it| it.binary(&["+", "-", "*"], [&Float; 2], Float)),
            (2, &|it| it.binary(&["+", "*"], [&Float, &Integer], Float)),
            (1, &|it| it.binary(&["/"], [&Integer; 2], Float)),
        ])
    }

    fn string(&mut self) -> Option<Node> {
        use Type::String;
        self.choose(&[
            (8, &|it| it.binary(&["+"], [&String; 2], String)),
            (4, &|it| {
                Some(Node::new(Form::Global("string"), String, [it.datum()]))
            }),
            (1, &|it| {
                Some(Node::new(Form::Global("typeof"), String, [it.datum()]))
            }),
            (2, &|it| {
                Some(it.receiver(&|ty| is_array(ty) && ty.is_data())?.method(
                    "join",
                    String,
                    [it.key()],
                ))
            }),
            (2, &|it| {
                Some(
                    it.exact(&String)
                        .method(it.pick(&["upper", "trim"]), String, []),
                )
            }),
            (3, &|it| {
                Some(it.exact(&String).method(
                    "substring",
                    String,
                    [it.index(), it.exact(&Type::Integer)],
                ))
            }),
            (3, &|it| {
                it.addition()
                    .map(|()| Node::new(Form::Interpolation, String, [it.datum(), it.datum()]))
            }),
        ])
    }

    /// Mostly a boolean, but any value can be tested.
    pub(super) fn condition(&mut self) -> Node {
        let condition = match self.random.u8(..10) {
            0 => self.tested_datum(),
            1..5 => self.test(),
            _ => None,
        };
        condition
            .or_else(|| self.smaller(Self::boolean))
            .unwrap_or_else(|| self.exact(&Type::Boolean))
    }

    fn tested_datum(&mut self) -> Option<Node> {
        Some(self.datum()).filter(|datum| self.forget(datum).is_some())
    }

    /// Asks which member of a union is there.
    pub(super) fn test(&mut self) -> Option<Node> {
        let subject =
            self.found_where(&|ty| matches!(ty, Type::Union(_) | Type::Unknown | Type::Json(_)))?;
        self.forget(&subject)?;
        let member = match &subject.ty {
            Type::Unknown => self.pick(&[Type::Integer, Type::String]),
            // Where JSON is known to be something else than it looks, it cannot be used as it
            // looks.
            Type::Json(shape) => self.pick(&[shape.members(), &[Type::Null]].concat()),
            union => self.pick(union.members()),
        };
        if member == Type::Null && self.random.u8(..6) > 0 {
            let symbol = self.pick(&["!=", "!=", "=="]);
            return Some(Node::operator(
                symbol,
                Type::Boolean,
                [subject, Node::statement(Form::Null, [])],
            ));
        }
        Some(Node::new(Form::Is(member), Type::Boolean, [subject]))
    }

    fn boolean(&mut self) -> Option<Node> {
        use Type::{Boolean, Integer, String};
        self.choose(&[
            (6, &|it| it.binary(&["<", ">="], [&Integer; 2], Boolean)),
            (4, &|it| {
                it.binary(&["<", ">=", "=="], [&Integer; 2], Boolean)
            }),
            (1, &|it| it.binary(&["<", ">="], [&String; 2], Boolean)),
            (4, &|it| {
                let left = it.datum();
                let member = it.pick(left.ty.members());
                let right = it.any(&left.ty).or_else(|| it.any(&member))?;
                Some(Node::operator(
                    it.pick(&["==", "!="]),
                    Boolean,
                    [left, right],
                ))
            }),
            (3, &Self::test),
            (3, &|it| {
                let left = it.random.bool().then(|| it.test()).flatten();
                let symbol = it.pick(&["&&", "&&", "||"]);
                let left = left.unwrap_or_else(|| it.exact(&Boolean));
                let right = it.inside(left.facts(symbol == "&&"), |it| {
                    it.binary(&["<"], [&Integer; 2], Boolean)
                })?;
                Some(Node::operator(symbol, Boolean, [left, right]))
            }),
            (1, &|it| {
                Some(Node::operator(
                    "!",
                    Boolean,
                    [it.test().or_else(|| it.tested_datum())?],
                ))
            }),
            (2, &|it| {
                let array = it.receiver(&|ty| is_array(ty) && ty.is_data())?;
                let wanted = it.any(array.ty.element()?)?;
                Some(array.method("contains", Boolean, [wanted]))
            }),
            (2, &|it| {
                Some(it.receiver(&|ty| is_map(ty) || *ty == String)?.method(
                    "contains",
                    Boolean,
                    [it.key()],
                ))
            }),
            (2, &|it| {
                let array = it.addition().and(it.receiver(&is_array))?;
                let name = it.pick(&["any", "all"]);
                it.search(array, name, Boolean)
            }),
        ])
    }

    fn search(&mut self, array: Node, name: &str, ty: Type) -> Option<Node> {
        let callback = self.callback(&[array.ty.element()?.clone()], &Type::Boolean);
        Some(array.method(name, ty, [callback]))
    }

    fn array(&mut self, ty: &Type, element: &Type) -> Option<Node> {
        let of = |wanted: Type| (*element == wanted).then_some(());
        self.choose(&[
            (3, &|it| {
                let bounds = Node::new(
                    Form::Range,
                    Type::Null,
                    [it.index(), Node::integer(it.pick(&[1, 2, 5, -1]))],
                );
                Some(Node::new(Form::Index, ty.clone(), [it.any(ty)?, bounds]))
            }),
            (3, &|it| {
                it.any(ty)
                    .and_then(|array| it.search(array, "filter", ty.clone()))
            }),
            (4, &|it| {
                let array = it.receiver(&is_array).filter(|_| element.is_plain())?;
                let callback = it.callback(&[array.ty.element()?.clone()], element);
                Some(array.method("map", ty.clone(), [callback]))
            }),
            (2, &|it| {
                it.addition()
                    .and_then(|()| it.binary(&["+"], [ty; 2], ty.clone()))
            }),
            (4, &|it| {
                Some(it.found(&Type::Map(Box::new(element.clone())))?.method(
                    "values",
                    ty.clone(),
                    [],
                ))
            }),
            (2, &|it| {
                Some(
                    of(Type::String)
                        .and(it.receiver(&is_map))?
                        .method("keys", ty.clone(), []),
                )
            }),
            (1, &|it| {
                of(Type::String).map(|()| it.exact(element).method("split", ty.clone(), [it.key()]))
            }),
            (1, &|it| of(Type::Integer).map(|()| it.range())),
        ])
    }

    pub(super) fn range(&mut self) -> Node {
        let end = if self.random.bool() {
            Node::integer(self.random.i64(2..5))
        } else {
            self.exact(&Type::Integer)
        };
        Node::new(
            Form::Range,
            Type::Integer.array(),
            [Node::integer(self.random.i64(0..2)), end],
        )
    }

    fn union(&mut self, ty: &Type) -> Option<Node> {
        if ty.other_than(&Type::Error) == Some(&Type::Integer) {
            return Some(Node::new(
                Form::Global("integer"),
                ty.clone(),
                [self.exact(&Type::String)],
            ));
        }
        let present = self.addition().and(ty.other_than(&Type::Null))?;
        self.choose(&[
            (1, &|it| {
                it.found(&present.clone().array())
                    .and_then(|array| it.search(array, "find", ty.clone()))
            }),
            (2, &|it| {
                let owner = it.found_where(&|ty| {
                    matches!(ty.other_than(&Type::Null), Some(Type::Model(_)))
                })?;
                let Type::Model(model) = owner.ty.other_than(&Type::Null)? else {
                    return None;
                };
                let (name, _) = it.program.models[*model]
                    .fields
                    .iter()
                    .find(|field| field.1.clone().optional() == *ty)?;
                Some(Node::new(
                    Form::FieldIfPresent(name.clone()),
                    ty.clone(),
                    [owner],
                ))
            }),
        ])
    }
}
