//! Reads `#[model(…)]`.

use crate::names;
use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::{Attribute, DeriveInput, Error, Expr, Ident, LitStr, Path, Type};

/// The type that a derive stands on.
pub struct Container {
    pub ident: Ident,
    pub name: String,
    /// A script in a host stores it.
    pub hosted: bool,
    /// The path of the runtime's module for expansions.
    pub support: TokenStream,
}

pub struct Field {
    pub ident: Ident,
    pub ty: Type,
    pub name: String,
    pub was: Option<String>,
    pub id: bool,
    pub index: bool,
    pub unique: bool,
    pub generated: bool,
}

/// A variant of an enum without data.
pub struct Member {
    pub ident: Ident,
    pub name: String,
    pub value: Option<Expr>,
}

impl Container {
    pub fn of(input: &DeriveInput) -> syn::Result<Container> {
        let mut name = input.ident.unraw().to_string();
        let mut hosted = false;
        let mut runtime: Option<Path> = None;
        each_setting(&input.attrs, |key, meta| {
            match key {
                "rename" => name = stored_name(&meta)?,
                "hosted" => hosted = true,
                "crate" => runtime = Some(meta.value()?.parse::<LitStr>()?.parse()?),
                _ => return Err(meta.error("expected `rename`, `crate` or `hosted`")),
            }
            Ok(())
        })?;
        let runtime = runtime.map_or_else(names::runtime, |path| quote!(#path));
        Ok(Container {
            ident: input.ident.clone(),
            name,
            hosted,
            support: quote!(#runtime::db::expansion),
        })
    }
}

impl Field {
    pub fn of(field: &syn::Field) -> syn::Result<Field> {
        let ident = field
            .ident
            .clone()
            .ok_or_else(|| Error::new_spanned(field, "a stored field needs a name"))?;
        let mut read = Field {
            name: ident.unraw().to_string(),
            ident,
            ty: field.ty.clone(),
            was: None,
            id: false,
            index: false,
            unique: false,
            generated: false,
        };
        each_setting(&field.attrs, |key, meta| {
            match key {
                "rename" => read.name = stored_name(&meta)?,
                "was" => read.was = Some(stored_name(&meta)?),
                "id" => read.id = true,
                "index" => read.index = true,
                "unique" => read.unique = true,
                "generated" => read.generated = true,
                _ => {
                    return Err(meta.error(
                        "expected `id`, `generated`, `rename`, `was`, `index` or `unique`",
                    ));
                }
            }
            Ok(())
        })?;
        Ok(read)
    }
}

impl Member {
    pub fn of(variant: &syn::Variant) -> syn::Result<Member> {
        let mut member = Member {
            ident: variant.ident.clone(),
            name: variant.ident.unraw().to_string(),
            value: variant
                .discriminant
                .as_ref()
                .map(|(_, value)| value.clone()),
        };
        each_setting(&variant.attrs, |key, meta| {
            match key {
                "rename" => member.name = stored_name(&meta)?,
                "value" => member.value = Some(meta.value()?.parse()?),
                _ => return Err(meta.error("expected `rename` or `value`")),
            }
            Ok(())
        })?;
        Ok(member)
    }
}

/// Fails on the first name that an earlier one has.
pub fn require_distinct<'a>(
    names: impl Iterator<Item = (&'a Ident, &'a String)>,
) -> syn::Result<()> {
    let mut seen = std::collections::HashSet::new();
    for (ident, name) in names {
        if !seen.insert(name) {
            return Err(Error::new_spanned(
                ident,
                format!("the stored name `{name}` is already taken"),
            ));
        }
    }
    Ok(())
}

fn each_setting(
    attributes: &[Attribute],
    mut read: impl FnMut(&str, ParseNestedMeta) -> syn::Result<()>,
) -> syn::Result<()> {
    for attribute in attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("model"))
    {
        attribute.parse_nested_meta(|meta| {
            let key = meta
                .path
                .get_ident()
                .map(Ident::to_string)
                .unwrap_or_default();
            read(&key, meta)
        })?;
    }
    Ok(())
}

fn stored_name(meta: &ParseNestedMeta) -> syn::Result<String> {
    let literal: LitStr = meta.value()?.parse()?;
    let name = literal.value();
    // The stored form marks its own keys with `$`.
    if name.is_empty() || name.starts_with('$') || name.contains(char::is_control) {
        return Err(Error::new_spanned(
            literal,
            "a name cannot be empty, start with `$` or hold control characters",
        ));
    }
    Ok(name)
}
