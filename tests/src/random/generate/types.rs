//! Chooses the few types that a chapter uses.

use super::Generator;
use crate::random::tree::Model;
use crate::random::types::Type;

impl Generator {
    pub(super) fn choose_types(&mut self) {
        self.types.retain(|ty| !ty.is_generic());
        self.first_own_model = self.program.models.len();
        for _ in 0..self.random.usize(2..7) {
            let mut ty = self.derived_type();
            if self.random.u8(..3) == 0 {
                ty = self.new_model(None);
            }
            if !self.types.contains(&ty) {
                self.types.push(ty);
            }
        }
        if self.themes.database {
            for _ in 0..self.random.usize(1..3) {
                let key = self.pick(&[Type::Integer, Type::String]);
                let table = self.new_model(Some(key));
                self.types
                    .extend([table.clone().optional(), table.clone().array(), table]);
            }
        }
        if self.themes.json {
            self.add_json_types();
        }
    }

    fn derived_type(&mut self) -> Type {
        let inner = self.some_type();
        let other = self.some_type();
        let is_member =
            |ty: &Type| !matches!(ty, Type::Union(_) | Type::Function(..) | Type::Float);
        let are_apart = std::mem::discriminant(&inner) != std::mem::discriminant(&other)
            || (matches!(inner, Type::Model(_)) && inner != other);
        let is_simple = |ty: &Type| ty.is_data() && !matches!(ty, Type::Union(_));
        match self.random.u8(..20) {
            0..3 => Type::Map(Box::new(if inner.is_data() {
                inner
            } else {
                Type::Integer
            })),
            3..6 if is_member(&inner) => inner.optional(),
            6..9 if is_member(&inner) && is_member(&other) && are_apart => {
                let union = Type::Union(vec![inner, other]);
                if self.random.u8(..4) == 0 {
                    union.optional()
                } else {
                    union
                }
            }
            9 | 13 if is_member(&inner) => Type::Union(vec![inner, Type::Error]),
            10..12 if inner.is_data() && is_simple(&other) => {
                Type::Function(vec![inner; self.random.usize(..2)], Box::new(other))
            }
            12 => self.pick(&[Type::Float, Type::Boolean, Type::Enum]),
            _ => inner.array(),
        }
    }

    /// With a key, it is one that the database stores.
    fn new_model(&mut self, key: Option<Type>) -> Type {
        let itself = Type::Model(self.program.models.len());
        let mut types: Vec<_> = (0..self.random.usize(1..4))
            .map(|_| self.some_type())
            .collect();
        let is_table = key.is_some();
        if let Some(key) = key {
            types.retain(|ty| !self.program.reaches(ty, &|part| !part.is_data()));
            types.insert(0, key);
        }
        match self.random.u8(..6) {
            0 => types.push(itself.clone().optional()),
            1 => types.push(itself.clone().array()),
            _ => {}
        }
        self.types.extend(
            types
                .last()
                .filter(|last| last.holds(&|part| *part == itself))
                .cloned(),
        );
        let fields = types
            .into_iter()
            .map(|ty| (self.fresh_name("part"), ty))
            .collect();
        let name = self.type_name();
        self.program.models.push(Model {
            name,
            fields,
            is_table,
        });
        itself
    }

    pub(super) fn some_type(&mut self) -> Type {
        let count = self.types.len();
        self.types[self.random.usize(..count).max(self.random.usize(..count))].clone()
    }
}
