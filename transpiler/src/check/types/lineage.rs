//! Finds types that grow without end.
//!
//! Code is checked once for each type that reaches it, and each such copy makes containers of its
//! own. If those reach the same code, there is no last copy: `node[key] = {}` and
//! `node = node[key]` in a loop give a map of maps of maps… So each slot remembers the chain of
//! copies that led to it.

use super::UnitId;
use super::{Kind, Slot, Ty, Types};
use crate::span::Span;

/// The last generation of a chain, as a position in `Types::generations`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Lineage(Option<u32>);

/// The code at a place was copied for a type.
pub(super) struct Generation {
    place: (UnitId, Span),
    /// The youngest slot of that type.
    source: Slot,
    earlier: Lineage,
}

impl Types {
    /// The lineage of what a copy of some code makes from these types, and how often that code is
    /// in it already.
    pub fn descend(&mut self, place: (UnitId, Span), types: &[Ty]) -> (Lineage, usize) {
        let youngest = types.iter().flat_map(|&ty| self.names_in(ty)).max();
        let current = self
            .lineage
            .0
            .map(|generation| self.generations[generation as usize].source);
        let Some(source) = youngest.filter(|_| youngest > current) else {
            return (self.lineage, 0);
        };
        let earlier = self.lineage_of(source);
        let generation_of = |lineage: Lineage| {
            lineage
                .0
                .map(|generation| &self.generations[generation as usize])
        };
        let chain = std::iter::successors(generation_of(earlier), |generation| {
            generation_of(generation.earlier)
        });
        let repeats = chain.filter(|generation| generation.place == place).count();
        self.generations.push(Generation {
            place,
            source,
            earlier,
        });
        (Lineage(Some(self.generations.len() as u32 - 1)), repeats)
    }

    /// The slots that tell a type from others. Its canonical name changes only when one of them is
    /// merged away.
    pub fn names_in(&mut self, ty: Ty) -> Vec<Slot> {
        let mut names = Vec::new();
        for member in self.members(ty) {
            match self.kind(member) {
                Kind::Array(elements) | Kind::Library(_, Some(elements)) => names.push(elements),
                Kind::Map(keys, values) => names.extend([keys, values]),
                Kind::Function(signature) => names.push(self.signal_of(signature)),
                _ => {}
            }
        }
        names
    }
}
