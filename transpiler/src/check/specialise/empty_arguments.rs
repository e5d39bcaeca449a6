//! An empty literal that is passed to a function takes the type that other calls pass there.
//!
//! ```text
//! product([]) + product([2, 3])    one function, for `array<integer>`
//! ```

use rustc_hash::FxHashSet;

use crate::check::Checker;
use crate::check::types::{Kind, Ty, UnitId};
use crate::check::units::ArgumentKey;

impl Checker<'_> {
    /// Gives an empty literal that nothing fills the type that other calls pass there, so that one
    /// function serves all.
    pub fn type_empty_arguments(&mut self) -> bool {
        if self.specialisations.empty_arguments.is_empty() {
            return false;
        }
        let live: FxHashSet<UnitId> = self.units.live_ids().collect();
        let mut has_changed = false;
        for position in 0..self.declared.definitions.len() {
            let mut units = self.declared.definitions[position].units.clone();
            units.retain(|unit| live.contains(unit));
            for param in 0..self.declared.definitions[position].function.params.len() {
                has_changed |= self.type_empty_parameter(&units, param);
            }
        }
        has_changed
    }

    fn type_empty_parameter(&mut self, units: &[UnitId], param: usize) -> bool {
        let mut empty = Vec::new();
        let mut filled = Vec::new();
        for &unit in units {
            let key = self.units[unit].keys[param];
            match key {
                ArgumentKey::Value(ty) if self.is_empty_argument(ty) => empty.push((unit, ty)),
                ArgumentKey::Value(ty) if self.element_type(ty) != Ty::NEVER => {
                    filled.push((unit, ty))
                }
                _ => {}
            }
        }
        let mut has_changed = false;
        for (unit, ty) in empty {
            let keys = self.units[unit].keys.clone();
            if self.is_empty_argument(ty)
                && let Some(&(_, example)) = filled
                    .iter()
                    .find(|(other, _)| self.keys_match(*other, &keys))
            {
                self.types.fill_like(ty, example);
                has_changed |= !self.is_empty_argument(ty);
            }
        }
        has_changed
    }

    fn is_empty_argument(&mut self, ty: Ty) -> bool {
        let (Kind::Array(contents) | Kind::Map(_, contents)) = self.types.kind(ty) else {
            return false;
        };
        self.types.peek(contents) == Ty::NEVER
            && self
                .types
                .origin(contents)
                .is_some_and(|span| self.specialisations.empty_arguments.contains(&span))
    }
}
