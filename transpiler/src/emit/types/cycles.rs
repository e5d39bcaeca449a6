//! What tells the runtime's collector of links that may form a cycle.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::emit::Emitter;
use crate::emit::naming::ident;
use crate::ir::{ModelId, Type};
use crate::ownership::program::{Closure, ClosureKind};

impl Emitter<'_> {
    /// `collector::traced!(Folder { parent, children });`
    pub fn traced_model(&mut self, id: ModelId) -> Option<TokenStream> {
        let cycles = &self.lowered.cycles;
        let traced = cycles
            .is_traced(&Type::Model(id))
            .then(|| self.runtime("collector::traced"))?;
        let fields = self.program[id].fields.iter().zip(&self.names.fields[&id]);
        let fields = fields
            .filter(|(field, _)| cycles.is_traced(&field.ty))
            .map(|(_, name)| ident(name));
        let name = ident(&self.names.models[&id]);
        Some(quote!(#traced!(#name { #(#fields),* });))
    }

    /// `collector::traced!(enum Entry { Folder, Link });`
    pub fn traced_union(
        &mut self,
        union: &Type,
        name: &Ident,
        variants: &[Ident],
    ) -> Option<TokenStream> {
        let cycles = &self.lowered.cycles;
        let traced = cycles
            .is_traced(union)
            .then(|| self.runtime("collector::traced"))?;
        let members = union.members().iter().zip(variants);
        let variants = members
            .filter(|(member, _)| cycles.is_traced(member))
            .map(|(_, variant)| variant);
        Some(quote!(#traced!(enum #name { #(#variants),* });))
    }

    /// The variables through which a closure of this type may be on a cycle.
    pub fn traced_captures(&self, ty: &Type, closure: &Closure) -> Vec<Ident> {
        let cycles = &self.lowered.cycles;
        if closure.kind != ClosureKind::Value || !cycles.is_traced(ty) {
            return Vec::new();
        }
        let variables = closure.captures.iter().map(|(variable, _)| *variable);
        let traced =
            variables.filter(|variable| cycles.traced.contains(&self.lowered.holder_of(*variable)));
        traced
            .map(|variable| ident(&self.names.variables[&variable]))
            .collect()
    }
}
