//! Models, enums, constants and statics.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

use crate::emit::Emitter;
use crate::emit::body::Expectation;
use crate::emit::naming::ident;
use crate::emit::types::Ability;
use crate::ir::{EnumId, Field, Literal, ModelId, Type, VariableId};
use crate::options::Target;
use crate::ownership::program::{Expr, Site, Stmt, Storage};

pub fn docs(lines: &[String]) -> TokenStream {
    let lines = lines.iter().map(|line| {
        if line.is_empty() || line.starts_with(' ') {
            line.clone()
        } else {
            format!(" {line}")
        }
    });
    quote!(#(#[doc = #lines])*)
}

impl Emitter<'_> {
    pub(super) fn model(&mut self, id: ModelId, methods: &[TokenStream]) -> TokenStream {
        let model = &self.program[id];
        let ty = Type::Model(id);
        let name = ident(&self.names.models[&id]);
        let has_id = model.fields.iter().any(|field| field.generated);
        let mut derives = vec![quote!(Debug), quote!(Clone)];
        derives.extend((!has_id).then(|| quote!(PartialEq)));
        let serde = [
            (Ability::Serialize, "Serialize"),
            (Ability::Deserialize, "Deserialize"),
        ];
        let serde: Vec<_> = serde
            .into_iter()
            .filter(|(ability, _)| self.has_ability(&ty, *ability))
            .collect();
        derives.extend(serde.iter().map(|(_, derive)| self.serde(derive)));
        let mut attributes = TokenStream::new();
        if !serde.is_empty() {
            let path = self.serde_path();
            attributes.extend(quote!(#[serde(crate = #path)]));
        }
        let is_stored = model.stored || self.has_ability(&ty, Ability::Stored);
        if is_stored {
            derives.push(self.runtime(if model.stored { "Model" } else { "Stored" }));
            attributes.extend(self.model_attribute((name != model.name).then_some(&model.name)));
            attributes.extend(model.hosted.then(|| quote!(#[model(hosted)])));
        }
        let fields = (0..model.fields.len())
            .map(|position| self.field(id, position, !serde.is_empty(), is_stored));
        let fields: Vec<TokenStream> = fields.collect();

        let visible = model
            .fields
            .iter()
            .zip(&self.names.fields[&id])
            .filter(|(field, _)| !field.generated);
        let (labels, names): (Vec<_>, Vec<_>) = visible
            .map(|(field, name)| (&field.name, ident(name)))
            .unzip();
        let equality = has_id
            .then(|| self.standard("std::cmp::PartialEq"))
            .map(|equality| {
                let (other, same) = match names.is_empty() {
                    true => (quote!(_), quote!(true)),
                    false => (quote!(other), quote!(#(self.#names == other.#names)&&*)),
                };
                quote!(impl #equality for #name { fn eq(&self, #other: &Self) -> bool { #same } })
            });
        let show = self.has_ability(&ty, Ability::Show).then(|| {
            let show_model = self.runtime("show_model");
            let label = &model.name;
            self.show_impl(
                &name,
                vec![(
                    ident("write_to"),
                    quote!(#show_model(f, #label, &[#((#labels, &self.#names)),*])),
                )],
            )
        });
        let traced = self.traced_model(id);
        let docs = docs(&model.docs);
        let methods = (!methods.is_empty()).then(|| quote!(impl #name { #(#methods)* }));
        quote! {
            #docs
            #[derive(#(#derives),*)]
            #attributes
            pub struct #name { #(#fields,)* }
            #traced #methods #equality #show
        }
    }

    fn field(
        &mut self,
        model: ModelId,
        position: usize,
        has_serde: bool,
        is_stored: bool,
    ) -> TokenStream {
        let (field, name): (&Field, _) = (
            &self.program[model].fields[position],
            ident(&self.names.fields[&model][position]),
        );
        let class = self.classes.at(&Site::Field(model, position));
        let ty = self.repr_type(&field.ty, class, self.lowered.field_repr(model, position));
        let written = &field.name;
        let is_keyed = self.program[model].stored;
        let rename = (name != written).then(|| quote!(rename = #written));

        let mut serde: Vec<TokenStream> = rename.iter().cloned().collect();
        if field.generated && self.has_ability(&Type::Model(model), Ability::Deserialize) {
            let new_id = format!("{}::db::new_id", self.settings.runtime);
            serde.push(quote!(default = #new_id));
        } else if field.ty == Type::Json
            && self.has_ability(&Type::Model(model), Ability::Deserialize)
        {
            serde.push(quote!(default));
        }
        let flags = [
            (field.id, "id"),
            (field.generated, "generated"),
            (field.index, "index"),
            (field.unique, "unique"),
        ];
        let flags = flags
            .into_iter()
            .filter(|(is_set, _)| *is_set && is_keyed)
            .map(|(_, flag)| ident(flag));
        let was = field.was.iter().map(|was| quote!(was = #was));
        let stored: Vec<TokenStream> = flags
            .map(|flag| quote!(#flag))
            .chain(rename)
            .chain(was)
            .collect();
        let serde = (has_serde && !serde.is_empty()).then(|| quote!(#[serde(#(#serde),*)]));
        let stored = (is_stored && !stored.is_empty()).then(|| quote!(#[model(#(#stored),*)]));
        let docs = docs(&field.docs);
        quote!(#docs #serde #stored pub #name: #ty)
    }

    pub(super) fn serde_path(&self) -> String {
        format!("{}::serde", self.settings.runtime)
    }

    pub(super) fn model_attribute(&self, rename: Option<&String>) -> Option<TokenStream> {
        let runtime = &self.settings.runtime;
        let path = (runtime != "tsl_runtime").then(|| quote!(crate = #runtime));
        let parts: Vec<TokenStream> = rename
            .map(|name| quote!(rename = #name))
            .into_iter()
            .chain(path)
            .collect();
        (!parts.is_empty()).then(|| quote!(#[model(#(#parts),*)]))
    }

    pub(super) fn show_impl(
        &mut self,
        name: &Ident,
        methods: Vec<(Ident, TokenStream)>,
    ) -> TokenStream {
        let show = self.runtime("Show");
        let fmt = self.standard("std::fmt");
        let (methods, bodies): (Vec<_>, Vec<_>) = methods.into_iter().unzip();
        quote!(impl #show for #name { #(fn #methods(&self, f: &mut #fmt::Formatter<'_>) -> #fmt::Result { #bodies })* })
    }

    pub(super) fn enumeration(&mut self, id: EnumId) -> TokenStream {
        let declared = &self.program[id];
        let ty = Type::Enum(id);
        let (name, variants) = self.names.enums[&id].clone();
        let name = ident(&name);
        let variants: Vec<_> = variants.iter().map(|variant| ident(variant)).collect();
        let values = declared.members.iter().map(|member| match &member.value {
            Literal::Str(text) => quote!(#text),
            other => self.literal(other, Expectation::Typed).into_token_stream(),
        });
        let values: Vec<TokenStream> = values.collect();
        let (given, taken) = match declared.members[0].value {
            Literal::Str(_) => (quote!(&'static str), quote!(&str)),
            Literal::Float(_) => (quote!(f64), quote!(f64)),
            Literal::Bool(_) => (quote!(bool), quote!(bool)),
            _ => (quote!(i64), quote!(i64)),
        };
        let is_stored = self.has_ability(&ty, Ability::Stored);
        let stored = is_stored.then(|| self.runtime("Stored")).into_iter();
        let attribute = is_stored
            .then(|| self.model_attribute((name != declared.name).then_some(&declared.name)));
        let members = declared.members.iter().zip(&variants).zip(&values).map(
            |((member, variant), value)| {
                let docs = docs(&member.docs);
                let written = &member.name;
                let rename = (variant != written).then(|| quote!(rename = #written,));
                let attribute = is_stored.then(|| quote!(#[model(#rename value = #value)]));
                quote!(#docs #attribute #variant)
            },
        );
        let lookup = self.has_ability(&ty, Ability::Lookup).then(|| {
let result = self.standard("std::result::Result");
let error = self.runtime("Error");
let label = &declared.name;
            quote! {
                pub fn from_value(value: #taken) -> #result<Self, #error> {
                    Self::ALL.into_iter().find(|member| member.value() == value).ok_or_else(|| #error::no_member(#label, &value))
                }
            }
        });
        let show = self.has_ability(&ty, Ability::Show).then(|| {
            let labels = declared
                .members
                .iter()
                .map(|member| format!("{}.{}", declared.name, member.name));
            self.show_impl(
                &name,
                vec![(
                    ident("write_to"),
                    quote!(f.write_str(match self { #(Self::#variants => #labels,)* })),
                )],
            )
        });
        let has_serde = self.has_ability(&ty, Ability::Serialize)
            || self.has_ability(&ty, Ability::Deserialize);
        let serde = has_serde
            .then(|| self.runtime("serde_by_value"))
            .map(|implement| quote!(#implement!(#name);));
        let docs = docs(&declared.docs);
        let count = proc_macro2::Literal::usize_unsuffixed(variants.len());
        quote! {
            #docs
            #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash #(, #stored)*)]
            #attribute
            pub enum #name { #(#members,)* }

            impl #name {
                pub const ALL: [Self; #count] = [#(Self::#variants),*];

                pub fn value(self) -> #given {
                    match self { #(Self::#variants => #values,)* }
                }

                #lookup
            }
            #show #serde
        }
    }

    /// A top-level variable that is an item. Among a macro's items, the statements before it run at
    /// its first use.
    pub(super) fn global(
        &mut self,
        variable: VariableId,
        value: Option<&Expr>,
        stmt: &Stmt,
        before: &[Stmt],
    ) -> TokenStream {
        let name = ident(&self.names.variables[&variable]);
        let storage = self.lowered.variable(variable).storage;
        let is_only_here = storage == Storage::Const || self.options.target == Target::Items;
        let docs = is_only_here.then(|| docs(&stmt.notes.above));
        if let (Storage::Const, Some(value)) = (storage, value) {
            let ty = self.value_type(variable, value.repr);
            let value = self.typed(value);
            let beside = stmt.notes.beside.iter();
            return quote!(#docs pub const #name: #ty = #value; #(__tsl_beside!(#beside);)*);
        }
        let holder = self.static_holder(variable);
        let ty = self.value_type(variable, self.lowered.variable(variable).repr);
        let start = match value.filter(|_| is_only_here) {
            Some(value) => {
                let before = self.stmts(before);
                let value = self.typed(value);
                if before.is_empty() {
                    quote!(lazy(|| #value))
                } else {
                    quote!(lazy(|| { #before #value }))
                }
            }
            None => quote!(new()),
        };
        quote!(#docs pub static #name: #holder<#ty> = #holder::#start;)
    }

    pub(super) fn static_holder(&mut self, variable: VariableId) -> TokenStream {
        let changes = self.lowered.variable(variable).storage == Storage::Global;
        self.runtime(if changes {
            "sync::Global"
        } else {
            "sync::Constant"
        })
    }
}
