//! Chooses the units that become functions. Inference keeps apart many whose types end up the same.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::lower::Lowering;
use crate::check::Checker;
use crate::check::declarations::DefinitionId;
use crate::check::types::{Ty, UnitId};
use crate::check::units::{ArgumentKey, Source};
use crate::ir::{FunctionKind, Type};

/// Units with the same behaviour differ at most in their parameters.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Behaviour {
    definition: DefinitionId,
    /// Only of a local function, whose variables it shares.
    parent: Option<UnitId>,
    type_arguments: Vec<Type>,
    /// What the body may rely on about the keys of maps: the parameter, the depth in it, the map,
    /// the key, its values.
    assumptions: BTreeSet<(usize, usize, Type, String, Type)>,
    result: Type,
}

type StandIns = FxHashMap<UnitId, UnitId>;

impl Checker<'_> {
    /// The units that are generated, in the order of the script, and for each unit that is used the
    /// one that stands for it.
    pub(super) fn distinct_units(&mut self, lowering: &mut Lowering) -> (Vec<UnitId>, StandIns) {
        let mut chosen: FxHashMap<Behaviour, Vec<(Vec<Type>, UnitId)>> = FxHashMap::default();
        self.reach(|checker, unit| {
            let Some((behaviour, params)) = checker.profile(unit, lowering) else {
                return unit;
            };
            let known = chosen.entry(behaviour).or_default();
            known
                .iter()
                .find(|(others, _)| *others == params)
                .map(|(_, twin)| *twin)
                .unwrap_or_else(|| {
                    known.push((params, unit));
                    unit
                })
        });
        // A function that also takes null does for the calls that never, or always, pass it.
        let (mut kept, stand_ins) = self.reach(|checker, unit| {
            let Some((behaviour, params)) = checker.profile(unit, lowering) else {
                return unit;
            };
            let wider = chosen
                .get(&behaviour)
                .into_iter()
                .flatten()
                .filter(|(others, _)| others.iter().zip(&params).all(covers));
            let widest = wider.max_by_key(|(others, _)| {
                others.iter().map(|ty| ty.members().len()).sum::<usize>()
            });
            widest.map_or(unit, |(_, stand_in)| *stand_in)
        });
        kept.sort_by_key(|&unit| (self.units[unit].span, unit));
        (kept, stand_ins)
    }

    /// Follows the uses from the top levels, through the unit that `choose` puts in place of each.
    fn reach(
        &mut self,
        mut choose: impl FnMut(&mut Self, UnitId) -> UnitId,
    ) -> (Vec<UnitId>, StandIns) {
        let mut kept = self.units.top_levels.clone();
        let mut stand_ins: StandIns = kept.iter().map(|&unit| (unit, unit)).collect();
        let mut next = 0;
        while let Some(&user) = kept.get(next) {
            for (unit, _) in self.units[user].outcome.uses.clone() {
                if stand_ins.contains_key(&unit) {
                    continue;
                }
                let chosen = choose(self, unit);
                let stand_in = *stand_ins.entry(chosen).or_insert_with(|| {
                    kept.push(chosen);
                    chosen
                });
                stand_ins.insert(unit, stand_in);
            }
            next += 1;
        }
        (kept, stand_ins)
    }

    /// The behaviour and the parameters of a named function's unit.
    fn profile(&mut self, id: UnitId, lowering: &mut Lowering) -> Option<(Behaviour, Vec<Type>)> {
        let unit = &self.units[id];
        let Source::Named(definition) = unit.source else {
            return None;
        };
        let parent = unit
            .parent
            .filter(|_| self.definition(definition).kind == FunctionKind::Local);
        let slots: Vec<_> = unit
            .outcome
            .params
            .iter()
            .map(|&param| self.slot_of(param))
            .collect();
        let params: Vec<Ty> = slots
            .into_iter()
            .map(|slot| self.types.peek(slot))
            .collect();
        let assumed: Vec<_> = params
            .iter()
            .map(|&param| self.types.assumptions(param))
            .collect();
        let mut exact = |ty| lowering.exact(&mut self.types, ty, unit.span);
        let assumptions = (assumed.into_iter().enumerate())
            .flat_map(|(param, list)| list.into_iter().map(move |assumed| (param, assumed)))
            .map(|(param, assumed)| {
                (
                    param,
                    assumed.depth,
                    exact(assumed.map),
                    assumed.key,
                    exact(assumed.holds),
                )
            })
            .collect();
        let type_arguments = unit
            .keys
            .iter()
            .map(|key| {
                exact(if let ArgumentKey::Type(ty) = key {
                    *ty
                } else {
                    Ty::NEVER
                })
            })
            .collect();
        let behaviour = Behaviour {
            definition,
            parent,
            type_arguments,
            assumptions,
            result: exact(unit.outcome.result?),
        };
        Some((behaviour, params.into_iter().map(exact).collect()))
    }
}

fn covers((wide, narrow): (&Type, &Type)) -> bool {
    wide == narrow
        || (wide.has(&Type::Null)
            && (*narrow == Type::Null || wide.without(&Type::Null) == *narrow))
}
