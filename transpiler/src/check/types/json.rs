//! What becomes of a script's own value where parsed JSON may be too.

use rustc_hash::FxHashSet;

use super::{Kind, Ty, Types};

impl Types {
    /// Whether JSON could not hold it without turning it into something else: an instance into a
    /// map, or an enum's member into its value. It then shares a union with the JSON.
    pub fn stays_beside_json(&mut self, member: Ty) -> bool {
        let mut pending = vec![member];
        let mut seen = FxHashSet::default();
        while let Some(part) = pending.pop() {
            match self.kind(part) {
                Kind::Model(_) | Kind::Enum(_) | Kind::Function(_) | Kind::Library(..) => {
                    return true;
                }
                Kind::Array(contents) | Kind::Map(_, contents)
                    if seen.insert(part) && !self.is_all_json(contents) =>
                {
                    pending.extend(self.arrivals(contents));
                }
                _ => {}
            }
        }
        false
    }

    /// The type with every member but `Error` as JSON, if one is.
    pub fn all_json(&mut self, ty: Ty) -> Ty {
        let mut members = self.members(ty);
        self.absorb_into_json(&mut members, true);
        self.union(members)
    }

    pub(super) fn absorb_into_json(&mut self, members: &mut Vec<Ty>, takes_all: bool) {
        if members.contains(&Ty::JSON) {
            members.retain(|&member| {
                member == Ty::JSON
                    || member == Ty::ERROR
                    || (!takes_all && self.stays_beside_json(member))
            });
        }
    }
}
