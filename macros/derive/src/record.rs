//! The derives on a struct.

use crate::attributes::{Container, Field, require_distinct};
use crate::names;
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Error;
use syn::spanned::Spanned;

pub fn expand(
    container: &Container,
    fields: &syn::Fields,
    has_table: bool,
) -> syn::Result<TokenStream> {
    let Container {
        ident,
        name,
        hosted,
        support,
    } = container;
    let fields = fields
        .iter()
        .map(Field::of)
        .collect::<syn::Result<Vec<_>>>()?;
    require_distinct(fields.iter().map(|field| (&field.ident, &field.name)))?;
    check_key(ident, &fields, has_table)?;

    let idents: Vec<_> = fields.iter().map(|field| &field.ident).collect();
    let types: Vec<_> = fields
        .iter()
        .map(|field| without_self(field.ty.to_token_stream(), ident))
        .collect();
    let positions: Vec<_> = (0..fields.len()).collect();
    let columns = fields
        .iter()
        .map(|field| names::column(&field.name, Span::call_site()));
    let declarations = fields
        .iter()
        .zip(&types)
        .map(|(field, ty)| declaration(field, ty, support));
    let columns_type = format_ident!("ColumnsOf{}", ident, span = Span::call_site());
    let table = has_table.then(|| {
        quote! {
            #[automatically_derived]
            impl #support::Model for #ident {
                const DECLARATION: &'static #support::Declaration = &__DECLARATION;
            }
        }
    });
    let listing = hosted.then(|| {
        quote! {
            #[#support::linkme::distributed_slice(#support::HOSTED)]
            #[linkme(crate = #support::linkme)]
            static __HOSTED: &#support::Declaration = &__DECLARATION;
        }
    });

    Ok(quote! {
        #[allow(dead_code, non_camel_case_types, non_snake_case, private_interfaces, unused_mut, unused_variables)]
        const _: () = {
            static __DECLARATION: #support::Declaration =
                #support::Declaration { name: #name, fields: &[#(#declarations),*] };

            #[derive(::core::default::Default)]
            pub struct #columns_type {
                #(pub #columns: #support::check::Term<<#types as #support::Param>::Kind>,)*
            }

            #[automatically_derived]
            impl #support::check::HasColumns for #ident {
                type Columns = #columns_type;
            }

            #[automatically_derived]
            impl #support::Param for #ident {
                type Kind = #support::check::Record<Self>;

                fn describe(models: &mut #support::Describer) -> #support::Type {
                    models.model(&__DECLARATION)
                }

                fn store(&self) -> #support::Outcome<#support::Value> {
                    let mut record = #support::Writer::new(&__DECLARATION);
                    #(record.put(#positions, &self.#idents)?;)*
                    ::core::result::Result::Ok(record.finish())
                }
            }

            #[automatically_derived]
            impl #support::Stored for #ident {
                fn load(value: #support::Value) -> #support::Outcome<Self> {
                    let mut record = #support::Reader::new(&__DECLARATION, value)?;
                    ::core::result::Result::Ok(Self { #(#idents: record.take(#positions)?,)* })
                }
            }

            #table
            #listing
        };
    })
}

fn check_key(ident: &Ident, fields: &[Field], has_table: bool) -> syn::Result<()> {
    let keys = fields
        .iter()
        .filter(|field| field.id || field.generated)
        .count();
    match fields.iter().find(|field| field.generated) {
        Some(field) if keys > 1 => Err(Error::new_spanned(
            &field.ident,
            "a generated id must be the only key",
        )),
        None if keys == 0 && has_table => Err(Error::new_spanned(
            ident,
            "a model needs a key: mark a field `#[model(id)]` or `#[model(generated)]`",
        )),
        _ => Ok(()),
    }
}

fn declaration(field: &Field, ty: &TokenStream, support: &TokenStream) -> TokenStream {
    let Field {
        name,
        index,
        unique,
        generated,
        ..
    } = field;
    let key = field.id || field.generated;
    let was = match &field.was {
        Some(was) => quote!(::core::option::Option::Some(#was)),
        None => quote!(::core::option::Option::None),
    };
    let describe = if field.generated {
        quote_spanned!(field.ty.span()=> #support::describe_id::<#ty>)
    } else {
        quote!(<#ty as #support::Param>::describe)
    };
    quote! {
        #support::DeclaredField {
            name: #name,
            was: #was,
            key: #key,
            generated: #generated,
            index: #index,
            unique: #unique,
            describe: #describe,
        }
    }
}

/// A field's type as it must be written outside its struct.
fn without_self(ty: TokenStream, owner: &Ident) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Ident(ident) if ident == "Self" => owner.clone().into(),
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), without_self(group.stream(), owner)).into()
        }
        other => other,
    };
    ty.into_iter().map(replace).collect()
}
