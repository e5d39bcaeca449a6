//! Unions of more than an `Option` or a `Result` can hold: one enum for each set of members.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Emitter;
use crate::emit::naming::{Convention, Namespace, ident};
use crate::ir::{ModuleId, Type};

#[derive(Debug, Clone)]
pub struct Union {
    pub module: ModuleId,
    pub name: String,
    pub variants: Vec<String>,
    pub docs: Vec<String>,
}

impl Emitter<'_> {
    pub fn union_path(&mut self, ty: &Type) -> TokenStream {
        if !self.needs.unions.contains_key(ty) {
            let named = self
                .program
                .named_unions
                .iter()
                .find(|named| named.ty.core() == *ty);
            let module = named.map_or(ModuleId::ROOT, |named| named.module);
            let wanted = named.map_or_else(|| self.names.word_for(ty), |named| named.name.clone());
            let mut taken = Namespace::default();
            let variants = ty
                .members()
                .iter()
                .map(|member| taken.claim(&self.names.word_for(member), Convention::Camel))
                .collect();
            let name = self.names.claim(module, &wanted, Convention::Camel);
            let docs = named.map(|named| named.docs.clone()).unwrap_or_default();
            self.needs.unions.insert(
                ty.clone(),
                Union {
                    module,
                    name,
                    variants,
                    docs,
                },
            );
        }
        self.item(self.needs.unions[ty].module, &self.needs.unions[ty].name)
    }

    pub fn variant(&mut self, union: &Type, member: &Type) -> TokenStream {
        let path = self.union_path(union);
        let position = union
            .members()
            .iter()
            .position(|other| other == member)
            .unwrap_or_default();
        let variant = ident(&self.needs.unions[union].variants[position]);
        quote!(#path::#variant)
    }
}
