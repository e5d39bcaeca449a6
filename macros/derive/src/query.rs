//! Expands `query!`: a static tree for the runtime to render, and calls that only type-check if the
//! SQL does.

use crate::sql::{self, Context};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Error, LitStr, Token, Type, bracketed};

pub struct Input {
    runtime: TokenStream,
    model: Type,
    text: LitStr,
    /// Each is one expression, which `query!` has already parsed.
    arguments: Vec<TokenTree>,
}

impl Parse for Input {
    fn parse(input: ParseStream) -> syn::Result<Input> {
        let runtime;
        bracketed!(runtime in input);
        let model = input.parse()?;
        input.parse::<Token![,]>()?;
        let text = input.parse()?;
        let mut arguments = Vec::new();
        while !input.is_empty() {
            arguments.push(input.parse()?);
        }
        Ok(Input {
            runtime: runtime.parse()?,
            model,
            text,
            arguments,
        })
    }
}

pub fn expand(
    Input {
        runtime,
        model,
        text,
        arguments,
    }: &Input,
) -> syn::Result<TokenStream> {
    let support = quote!(#runtime::db::expansion);
    let expressions: Vec<_> = arguments.iter().map(contents).collect();
    let local = |stem: &str, number: usize| {
        let place = expressions[number]
            .clone()
            .into_iter()
            .next()
            .map_or(text.span(), |token| token.span());
        format_ident!(
            "{}{}",
            stem,
            number + 1,
            span = Span::mixed_site().located_at(place)
        )
    };
    let values: Vec<_> = (0..arguments.len())
        .map(|number| local("value", number))
        .collect();
    let terms: Vec<_> = (0..arguments.len())
        .map(|number| local("parameter", number))
        .collect();

    let span = Span::mixed_site().located_at(text.span());
    let context = Context {
        support: located(&support, span),
        model: quote!(#model),
        parameters: &terms,
        span,
    };
    let clauses =
        sql::parse(&text.value(), &context).map_err(|message| Error::new(text.span(), message))?;
    if let Some(unused) = clauses.used.iter().position(|used| !used) {
        return Err(Error::new_spanned(
            &expressions[unused],
            format!("the query has no `?{}` for this", unused + 1),
        ));
    }
    let sql::Clauses { tree, checks, .. } = clauses;
    let arguments = expressions
        .iter()
        .map(|expression| Group::new(Delimiter::Parenthesis, expression.clone()));
    Ok(quote!({
        #(let (#values, #terms) = #support::argument(&#arguments);)*
        #(#checks;)*
        #support::query::<#model>({ static CLAUSES: #support::Clauses = #tree; &CLAUSES }, ::std::vec![#(#values),*])
    }))
}

/// The tokens of an argument, out of the groups that carried it here.
fn contents(argument: &TokenTree) -> TokenStream {
    let TokenTree::Group(carrier) = argument else {
        return argument.clone().into();
    };
    match &carrier.stream().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(fragment)] if fragment.delimiter() == Delimiter::None => {
            fragment.stream()
        }
        _ => carrier.stream(),
    }
}

/// The same path, reported at `place` in an error.
fn located(path: &TokenStream, place: Span) -> TokenStream {
    let moved = |mut token: TokenTree| {
        token.set_span(token.span().located_at(place));
        token
    };
    path.clone().into_iter().map(moved).collect()
}
