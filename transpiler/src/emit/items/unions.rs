//! The enum of each union that the code has named.

use proc_macro2::TokenStream;
use quote::quote;

use super::declarations::docs;
use crate::emit::Emitter;
use crate::emit::naming::ident;
use crate::emit::types::Ability;
use crate::ir::Type;
use crate::ownership::program::{ClassId, Hold, Site};

impl Emitter<'_> {
    /// Whether one member may be so much larger than the next that clippy would have it boxed.
    fn is_lopsided(&self, union: &Type) -> bool {
        const TOLERATED_WORDS: usize = 20;
        let mut sizes: Vec<usize> = union
            .members()
            .iter()
            .map(|member| self.words(member, self.member_class(member)))
            .collect();
        sizes.sort_unstable();
        matches!(sizes[..], [.., next, largest] if largest - next > TOLERATED_WORDS)
    }

    /// Roughly the size of a value, in machine words.
    fn words(&self, ty: &Type, class: ClassId) -> usize {
        match ty.core() {
            _ if self.classes.value_repr(ty, class).hold != Hold::Owned => 1,
            Type::Str | Type::Array(_) | Type::Json => 3,
            Type::Map(..) => 8,
            Type::Model(id) => {
                let fields = self.program[id].fields.iter().enumerate();
                fields
                    .map(|(position, field)| {
                        self.words(&field.ty, self.classes.at(&Site::Field(id, position)))
                    })
                    .sum()
            }
            Type::Union(members) => {
                1 + members
                    .iter()
                    .map(|member| self.words(member, self.member_class(member)))
                    .max()
                    .unwrap_or_default()
            }
            _ => 1 + usize::from(matches!(ty, Type::Union(_))),
        }
    }

    pub(super) fn union(&mut self, ty: &Type) -> TokenStream {
        let union = self.needs.unions()[ty].clone();
        let name = ident(&union.name);
        let docs = docs(&union.docs);
        let variants: Vec<_> = union
            .variants
            .iter()
            .map(|variant| ident(variant))
            .collect();
        let types: Vec<_> = ty
            .members()
            .iter()
            .map(|member| self.rust_type(member, self.member_class(member)))
            .collect();

        let mut derives = vec![quote!(Debug), quote!(Clone)];
        derives.extend(ty.is_copy().then(|| quote!(Copy)));
        derives.push(quote!(PartialEq));
        let can_be_key = |member: &Type| match member {
            Type::Library(which, _) => which.row().key,
            _ => matches!(member, Type::Str | Type::Int | Type::Bool | Type::Enum(_)),
        };
        if ty.members().iter().all(can_be_key) {
            derives.extend([quote!(Eq), quote!(Hash)]);
        }
        let mut attributes = TokenStream::new();
        if self.is_lopsided(ty) {
            attributes.extend(quote!(#[allow(clippy::large_enum_variant)]));
        }
        if self.has_ability(ty, Ability::Serialize) {
            derives.push(self.serde("Serialize"));
            let path = self.serde_path();
            attributes.extend(quote!(#[serde(crate = #path, untagged)]));
        }
        if self.has_ability(ty, Ability::Stored) {
            derives.push(self.runtime("Stored"));
            attributes.extend(self.model_attribute(None));
        }
        let reading = self
            .has_ability(ty, Ability::Deserialize)
            .then(|| self.runtime("deserialize_members"));
        let reading = reading.map(|implement| quote!(#implement!(#name: #(#variants),*);));
        let show = self.has_ability(ty, Ability::Show).then(|| {
            let has_numbers = ty.has(&Type::Int) || ty.has(&Type::Float);
            let methods = ["write_to", "write_padded"]
                .into_iter()
                .take(1 + usize::from(has_numbers))
                .map(|method| {
                    let method = ident(method);
                    (
                        method.clone(),
                        quote!(match self { #(Self::#variants(value) => value.#method(f),)* }),
                    )
                });
            self.show_impl(&name, methods.collect())
        });
        let from = self.options.target.exports().then(|| self.standard("std::convert::From")).map(|from| {
            quote!(#(impl #from<#types> for #name { fn from(value: #types) -> Self { Self::#variants(value) } })*)
        });
        let traced = self.traced_union(ty, &name, &variants);
        quote! {
            #docs
            #[derive(#(#derives),*)]
            #attributes
            pub enum #name { #(#variants(#types),)* }
            #traced #from #show #reading
        }
    }
}
