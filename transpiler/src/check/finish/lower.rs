//! Turns inferred types into the IR's, once they are final.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::types::{Kind, Slot, Ty, Types};
use crate::diagnostic::Diagnostic;
use crate::ir::Type;
use crate::limits;
use crate::span::Span;

#[derive(Default)]
pub struct Lowering {
    /// Each with its size, by type and by whether empty slots are filled.
    known: FxHashMap<(Ty, bool), (Type, usize)>,
    under_way: FxHashSet<Ty>,
    /// Where the type that is being lowered was met.
    place: Span,
    pub errors: Vec<Diagnostic>,
}

impl Lowering {
    /// The type of an expression.
    pub fn of_expression(&mut self, types: &mut Types, ty: Ty, place: Span) -> Type {
        self.place = place;
        self.lower(types, ty, true).0
    }

    /// The type of a variable, a field or a result, which is null where no value ever comes.
    pub fn of_place(&mut self, types: &mut Types, ty: Ty, place: Span) -> Type {
        self.of_expression(types, if ty == Ty::NEVER { Ty::NULL } else { ty }, place)
    }

    /// Keeps `Never` for what nothing fills, so that types are equal only if the same code suits
    /// them.
    pub fn exact(&mut self, types: &mut Types, ty: Ty, place: Span) -> Type {
        self.place = place;
        self.lower(types, ty, false).0
    }

    fn lower(&mut self, types: &mut Types, ty: Ty, fills: bool) -> (Type, usize) {
        let ty = types.canonical(ty);
        if let Some(known) = self.known.get(&(ty, fills)) {
            return known.clone();
        }
        let is_compound = types.is_compound(ty);
        if is_compound && !self.under_way.insert(ty) {
            self.refuse_cycle(types, ty);
            return (Type::Null, 1);
        }
        let mut size = 1;
        let mut inner = |lowering: &mut Self, types: &mut Types, slot: Slot, filler: Ty| {
            let contents = types.peek(slot);
            let (lowered, its_size) = lowering.lower(
                types,
                if fills && contents == Ty::NEVER {
                    filler
                } else {
                    contents
                },
                fills,
            );
            size += its_size;
            lowered
        };
        let mut lowered = match types.kind(ty) {
            Kind::Never => Type::Never,
            Kind::Null => Type::Null,
            Kind::Bool => Type::Bool,
            Kind::Int => Type::Int,
            Kind::Float => Type::Float,
            Kind::Str => Type::Str,
            Kind::Json => Type::Json,
            Kind::Library(which, argument) => Type::Library(
                which,
                argument.map(|argument| Arc::new(inner(self, types, argument, Ty::NULL))),
            ),
            Kind::Model(model) => Type::Model(model),
            Kind::Enum(id) => Type::Enum(id),
            Kind::Array(element) => Type::Array(Arc::new(inner(self, types, element, Ty::NULL))),
            Kind::Map(key, value) => Type::map(
                inner(self, types, key, Ty::STR),
                inner(self, types, value, Ty::NULL),
            ),
            Kind::Function(signature) => {
                let shape = types.shape(signature);
                let params = shape
                    .params
                    .into_iter()
                    .flatten()
                    .map(|param| inner(self, types, param, Ty::NULL))
                    .collect();
                Type::function(
                    params,
                    if shape.used {
                        inner(self, types, shape.result, Ty::NULL)
                    } else {
                        Type::Null
                    },
                )
            }
            Kind::Union(_) => {
                let members: Vec<_> = types
                    .members(ty)
                    .into_iter()
                    .map(|member| self.lower(types, member, fills))
                    .collect();
                size += members.iter().map(|(_, size)| size).sum::<usize>();
                Type::union(members.into_iter().map(|(member, _)| member))
            }
        };
        self.under_way.remove(&ty);
        if size > limits::TYPE_SIZE {
            let error = Diagnostic::error(
                self.place,
                format!("this type has more than {} parts", limits::TYPE_SIZE),
            );
            self.errors.extend(
                self.errors
                    .is_empty()
                    .then(|| error.help("name some of them with models")),
            );
            lowered = Type::Null;
            size = 1;
        }
        self.known.insert((ty, fills), (lowered.clone(), size));
        (lowered, size)
    }

    fn refuse_cycle(&mut self, types: &mut Types, ty: Ty) {
        let (what, field, slot) = match types.kind(ty) {
            Kind::Array(element) => ("array", "children: array<Node>", element),
            Kind::Map(_, value) => ("map", "children: map<string, Node>", value),
            Kind::Library(which, Some(argument)) => (which.row().name, "next: Node?", argument),
            Kind::Function(signature) => (
                "function",
                "next: function(): Node",
                types.shape(signature).result,
            ),
            _ => return,
        };
        let error = Diagnostic::error(
            types.origin(slot).unwrap_or(self.place),
            format!("the type of this {what} contains itself"),
        );
        self.errors.push(error.help(format!(
            "only a model can do that: `const Node = model {{ {field} }}`"
        )));
    }
}
