//! The derive on a Rust enum: a script's enum if no variant has data, a union if each wraps one
//! value.

use crate::attributes::{Container, Member, require_distinct};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{DataEnum, Error, Fields};

pub fn expand(container: &Container, data: &DataEnum) -> syn::Result<TokenStream> {
    let Container { ident, support, .. } = container;
    let Bodies {
        kind,
        describe,
        store,
        load,
    } = match data.variants.first().map(|variant| &variant.fields) {
        None => {
            return Err(Error::new_spanned(
                ident,
                "an enum without variants cannot be stored",
            ));
        }
        Some(Fields::Unit) => members(container, data)?,
        Some(_) => union(container, data)?,
    };
    Ok(quote! {
        #[automatically_derived]
        #[allow(unused_variables, clippy::approx_constant, clippy::excessive_precision)]
        impl #support::Param for #ident {
            type Kind = #kind;

            fn describe(models: &mut #support::Describer) -> #support::Type {
                #describe
            }

            fn store(&self) -> #support::Outcome<#support::Value> {
                #store
            }
        }

        #[automatically_derived]
        impl #support::Stored for #ident {
            fn load(value: #support::Value) -> #support::Outcome<Self> {
                #load
            }
        }
    })
}

struct Bodies {
    kind: TokenStream,
    describe: TokenStream,
    store: TokenStream,
    load: TokenStream,
}

const MIXED: &str =
    "either no variant of a stored enum has data, or each has exactly one unnamed field";

fn members(Container { name, support, .. }: &Container, data: &DataEnum) -> syn::Result<Bodies> {
    if let Some(variant) = data
        .variants
        .iter()
        .find(|variant| !matches!(variant.fields, Fields::Unit))
    {
        return Err(Error::new_spanned(variant, MIXED));
    }
    let members = data
        .variants
        .iter()
        .map(Member::of)
        .collect::<syn::Result<Vec<_>>>()?;
    require_distinct(members.iter().map(|member| (&member.ident, &member.name)))?;
    let idents: Vec<_> = members.iter().map(|member| &member.ident).collect();
    let names: Vec<_> = members.iter().map(|member| &member.name).collect();
    let values = members
        .iter()
        .map(|Member { ident, value, .. }| match value {
            Some(value) => quote!(#support::Constant::from(#value)),
            None => quote!(#support::Constant::Integer(Self::#ident as ::core::primitive::i64)),
        });
    Ok(Bodies {
        kind: quote!(#support::check::Member<Self>),
        describe: quote!(models.members(#name, || ::std::vec![#((#names, #values)),*])),
        store: quote! {
            let name = match self { #(Self::#idents => #names,)* };
            ::core::result::Result::Ok(#support::Value::from(name))
        },
        load: quote! {
            match value.as_text() {
                #(::core::option::Option::Some(#names) => ::core::result::Result::Ok(Self::#idents),)*
                _ => ::core::result::Result::Err(#support::misfit::<Self>(&value)),
            }
        },
    })
}

fn union(Container { support, .. }: &Container, data: &DataEnum) -> syn::Result<Bodies> {
    let mut types = Vec::new();
    for variant in &data.variants {
        match &variant.fields {
            Fields::Unnamed(fields) if fields.unnamed.len() == 1 => {
                types.push(&fields.unnamed[0].ty)
            }
            _ => return Err(Error::new_spanned(variant, MIXED)),
        }
    }
    let idents: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    Ok(Bodies {
        kind: quote!(#support::check::Any),
        describe: quote!(#support::Type::union([#(<#types as #support::Param>::describe(models)),*])),
        store: quote!(match self { #(Self::#idents(member) => #support::store_member(member),)* }),
        load: quote! {
            #(if #support::is_member::<#types>(&value) {
                return #support::load_member(value).map(Self::#idents);
            })*
            ::core::result::Result::Err(#support::misfit::<Self>(&value))
        },
    })
}
