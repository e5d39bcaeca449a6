//! The traits that each model, enum and union has to implement.

use crate::emit::Emitter;
use crate::ir::Type;

/// A trait that a type needs only if the program uses it so.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ability {
    Show,
    Serialize,
    Deserialize,
    Stored,
    /// An enum's `from_value`.
    Lookup,
}

impl Emitter<'_> {
    /// Notes that the type, and so all that it contains, needs a trait.
    pub fn require(&mut self, ty: &Type, ability: Ability) {
        if matches!(ability, Ability::Serialize | Ability::Deserialize) {
            self.output.features.insert("json");
        }
        let core = ty.core();
        if !self.needs.abilities.insert((core.clone(), ability)) {
            return;
        }
        match &core {
            Type::Model(id) => self.program[*id]
                .fields
                .iter()
                .for_each(|field| self.require(&field.ty, ability)),
            Type::Array(element) | Type::Library(_, Some(element)) => {
                self.require(element, ability)
            }
            Type::Map(key, value) => [key, value]
                .into_iter()
                .for_each(|part| self.require(part, ability)),
            Type::Union(members) => members
                .iter()
                .for_each(|member| self.require(member, ability)),
            _ => {}
        }
    }

    pub fn has_ability(&self, ty: &Type, ability: Ability) -> bool {
        self.needs.abilities.contains(&(ty.clone(), ability))
    }
}
