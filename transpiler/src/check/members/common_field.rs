//! A field that many members of a union have is read by one function, so that each read need not
//! list them all.
//!
//! With eight models in `Event`, `event.time` becomes `timeOf(event)`.

use rustc_hash::FxHashMap;

use crate::check::Checker;
use crate::check::node::{self, Typed};
use crate::check::types::{Kind, Ty, UnitId};
use crate::check::units::{ArgumentKey, Source};
use crate::ir::{Expr, ExprKind, FunctionId};
use crate::span::Span;
use crate::syntax;

/// A `match` with fewer arms reads well where it stands.
const MANY_MEMBERS: usize = 8;

/// By union and field. Nothing for a field that is read in place.
#[derive(Default)]
pub struct Getters<'a>(FxHashMap<(Ty, &'a str), Option<Getter>>);

/// The function that reads one field of one union.
#[derive(Clone, Copy)]
struct Getter {
    unit: UnitId,
    /// The members that have the field.
    owners: Ty,
    result: Ty,
}

impl<'a> Checker<'a> {
    /// The call that reads the field, or the base again if it is to be read in place.
    pub(super) fn read_by_getter(
        &mut self,
        base: Expr,
        name: &'a syntax::Name,
        span: Span,
    ) -> Result<Expr, Expr> {
        if self.types.member_count(base.ty()) < MANY_MEMBERS {
            return Err(base);
        }
        let absent = self.types.or(Ty::NULL, Ty::ERROR);
        let whole = self.unnarrowed(base.clone());
        let union = self.types.without(whole.ty(), absent);
        let Some(getter) = self.getter(union, name) else {
            return Err(base);
        };
        let lacking = self.types.without(base.ty(), getter.owners);
        let reads_error =
            self.types.has(lacking, Ty::ERROR) && self.has_field(Ty::ERROR, &name.text);
        if reads_error || !self.types.includes(absent, lacking) {
            return Err(base);
        }
        if lacking != Ty::NEVER {
            let fitting = self.types.without(base.ty(), lacking);
            self.allow_partial(&base, fitting);
        }
        self.frame.uses.push((getter.unit, span));
        let argument = self.narrow(whole, union);
        Ok(node::node(
            ExprKind::Call(FunctionId(getter.unit.0), vec![argument]),
            getter.result,
            span,
        ))
    }

    fn getter(&mut self, union: Ty, name: &'a syntax::Name) -> Option<Getter> {
        if let Some(&known) = self.getters.0.get(&(union, name.text.as_str())) {
            return known;
        }
        let getter = self.common_field(union, name).map(|(owners, result)| {
            let unit = self.add_unit(Source::Getter(name), name.span, None);
            self.units[unit].keys = vec![ArgumentKey::Value(union), ArgumentKey::Type(owners)];
            Getter {
                unit,
                owners,
                result,
            }
        });
        self.getters.0.insert((union, &name.text), getter);
        getter
    }

    /// The models that have a field, and its type, if that is the same in each and has no identity.
    /// An array or an instance that a function returned would have to be shared, where one that is
    /// read in place is only borrowed.
    fn common_field(&mut self, union: Ty, name: &syntax::Name) -> Option<(Ty, Ty)> {
        let mut owners = Vec::new();
        let mut types = Vec::new();
        for member in self.types.members(union) {
            let Kind::Model(model) = self.types.kind(member) else {
                return None;
            };
            let fields = self.declared.models[model.0 as usize].fields;
            if let Some(position) = fields.iter().position(|field| field.name.text == name.text) {
                owners.push(member);
                types.push(self.field_type(model, position).ok()?);
            }
        }
        types.dedup();
        let [ty] = types[..] else { return None };
        let plain = self.types.filter(ty, |_, kind| {
            matches!(
                kind,
                Kind::Null | Kind::Bool | Kind::Int | Kind::Float | Kind::Str | Kind::Enum(_)
            )
        });
        (plain == ty && ty != Ty::NULL).then(|| (self.types.listed(owners), ty))
    }
}
