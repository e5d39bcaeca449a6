//! Chooses among the library's overloads, operators and conversions by the types of their operands.

use crate::builtins::{self, Builtin, Given, Owner, Var};
use crate::check::Checker;
use crate::check::types::{Kind, Ty};

impl Checker<'_> {
    /// What the operator means for operands of these types, if one of them is the library's.
    pub fn declared_operator(&mut self, symbol: &str, operands: &[Ty]) -> Option<Builtin> {
        if !operands
            .iter()
            .any(|&operand| matches!(self.types.kind(operand), Kind::Library(..)))
        {
            return None;
        }
        let overloads = Builtin::named(Owner::Operator, symbol);
        self.nearest(
            overloads.filter(|which| which.row().params.len() == operands.len()),
            operands,
        )
    }

    /// Whether the type has `[]`, `[..]` or `[..=]` for some keys.
    pub fn has_subscript(&self, member: Ty, symbol: &str) -> bool {
        matches!(self.types.kind(member), Kind::Library(..))
            && Builtin::named(Owner::Operator, symbol)
                .any(|which| self.is_taken_as(member, &which.row().params[0].ty))
    }

    /// The conversion from a member of a value's type to one of the candidates.
    pub(super) fn declared_conversion(&mut self, member: Ty, candidates: &[Ty]) -> Option<Builtin> {
        let mut targets =
            candidates
                .iter()
                .filter_map(|&candidate| match self.types.kind(candidate) {
                    Kind::Library(which, None) => Some(builtins::Ty::Library(which)),
                    _ => None,
                });
        targets.find_map(|target| {
            Builtin::owned_by(Owner::Conversion).find(|which| {
                which.row().result == target && self.is_taken_as(member, &which.row().params[0].ty)
            })
        })
    }

    /// The library type that one of the two is, if the other is that too or has a conversion to it.
    pub fn common_library_type(&mut self, left: Ty, right: Ty) -> Option<Ty> {
        [(left, right), (right, left)]
            .into_iter()
            .find_map(|(ty, other)| {
                let is_common = matches!(self.types.kind(ty), Kind::Library(..))
                    && (ty == other || self.declared_conversion(other, &[ty]).is_some());
                is_common.then_some(ty)
            })
    }

    /// The overload whose parameters are nearest to operands of these types, if any can take them.
    pub fn nearest(
        &mut self,
        overloads: impl Iterator<Item = Builtin>,
        operands: &[Ty],
    ) -> Option<Builtin> {
        let ranked = overloads.filter_map(|which| {
            let params = which
                .row()
                .params
                .iter()
                .filter(|param| !matches!(param.given, Given::ByName(_)));
            let distances = params.zip(operands).map(|(param, &given)| match param.ty {
                builtins::Ty::Any | builtins::Ty::Var(_) => Some(8),
                ty if Var::ALL.into_iter().any(|var| ty.mentions(var)) => {
                    self.is_taken_as(given, &ty).then_some(0)
                }
                ty => {
                    let wanted = self.declared_type(&ty);
                    self.distance(given, wanted)
                }
            });
            Some((distances.sum::<Option<u32>>()?, which))
        });
        ranked
            .min_by_key(|(distance, _)| *distance)
            .map(|(_, which)| which)
    }
}
