//! Translates a script, and wraps its Rust in a module so that its names and the host's cannot
//! disturb each other.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Item, parse_quote};
use tsl2rs::load::Script;
use tsl2rs::options::{Options, Target};
use tsl2rs::pipeline::Translation;
use tsl2rs::source::Sources;
use tsl2rs::{emit, print};

use crate::externs::Externs;
use crate::input::{Form, Input};
use crate::messages::{self, Message};
use crate::{closures, faults};

pub fn expand(input: &Input) -> TokenStream {
    let mut translation = Translation::default();
    let script = match &input.form {
        Form::Tokens(text) | Form::Literal(text) => {
            translation.load_text(&input.host_name, text, &input.folder())
        }
        Form::File(path) => translation.load_file(path),
    };
    let translated = script.and_then(|script| {
        let options = Options {
            target: target(&script),
            wrapping: true,
            ..Options::default()
        };
        let output = translation.plan(&script, &options)?.emit("::tsl");
        Some((script, options.target, output))
    });
    let Translation {
        sources,
        diagnostics,
    } = &translation;
    let shown = diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error() || translated.is_some());
    let shown: Vec<Message> = shown
        .map(|diagnostic| Message::of(diagnostic, sources, &input.form))
        .collect();
    let Some((script, target, output)) = translated else {
        return messages::errors(&shown);
    };
    if let Some(message) = missing_features(&output.features) {
        return messages::errors(&[message]);
    }
    let beside = [
        messages::warnings(&shown, &input.form),
        tracked_files(sources),
    ]
    .into_iter()
    .collect();
    let externs = Externs::of(&script, input);
    if target == Target::Items {
        items(input, &output, sources, &externs, beside)
    } else {
        block(&output, sources, &externs, beside)
    }
}

fn target(script: &Script) -> Target {
    if script.modules[0]
        .syntax
        .body
        .stmts
        .iter()
        .all(|stmt| stmt.kind.is_declaration())
    {
        Target::Items
    } else {
        Target::Block
    }
}

fn items(
    input: &Input,
    output: &emit::Output,
    sources: &Sources,
    externs: &Externs,
    beside: TokenStream,
) -> TokenStream {
    let mut hasher = DefaultHasher::new();
    (input.call_site, &sources.files()[0].text).hash(&mut hasher);
    let name = format_ident!("__tsl_{:08x}", hasher.finish() as u32);
    let mut root = root(output, sources);
    let binding = externs.bind(&mut root, &signatures(output), &name);
    let module = module(&name, &root);
    quote! {
        #module
        #[allow(unused_imports, ambiguous_glob_reexports)]
        pub use #name::*;
        #binding
        #beside
    }
}

fn block(
    output: &emit::Output,
    sources: &Sources,
    externs: &Externs,
    beside: TokenStream,
) -> TokenStream {
    let name = format_ident!("__tsl");
    let mut root = root(output, sources);
    let is_script =
        |item: &Item| matches!(item, Item::Fn(function) if function.sig.ident == "script");
    let Some(Item::Fn(mut script)) = root.items.extract_if(.., |item| is_script(item)).next()
    else {
        unreachable!("a block has a `script` function")
    };
    script.vis = parse_quote!(pub);
    let mut signatures = signatures(output);
    signatures.retain(|signature| !closures::make_parameter(signature, &mut script, &root));
    let arguments = externs.arguments(&script.sig);
    root.items.push(Item::Fn(script));
    let binding = externs.bind(&mut root, &signatures, &name);
    let module = module(&name, &root);
    quote!({ #module #binding #beside #name::script(#(#arguments),*) })
}

fn signatures(output: &emit::Output) -> Vec<syn::Signature> {
    let functions = output
        .externs
        .iter()
        .map(|signature| -> syn::ItemFn { parse_quote!(#signature {}) });
    functions.map(|function| function.sig).collect()
}

fn root(output: &emit::Output, sources: &Sources) -> syn::File {
    let mut root = print::nest(&output.files);
    let table = parse_quote!(
        mod places {
            pub static TABLE: ::tsl::Places = ::tsl::Places::NONE;
        }
    );
    print::replace_module(&mut root, "places", table);
    faults::mark(&mut root, &output.places, sources);
    root
}

/// Nobody can edit this code to satisfy a lint, and a host need not use all of it.
fn module(name: &syn::Ident, root: &syn::File) -> TokenStream {
    let items = &root.items;
    let items = faults::without_markers(quote!(#(#items)*));
    quote! {
        #[allow(unused, unreachable_pub, missing_docs, unnameable_test_items, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        mod #name { #items }
    }
}

/// Makes cargo build the host again when one of the script's files changes.
fn tracked_files(sources: &Sources) -> TokenStream {
    let paths = sources
        .files()
        .iter()
        .filter_map(|source| std::path::absolute(source.path.as_ref()?).ok());
    let paths = paths.map(|path| path.to_string_lossy().into_owned());
    quote!(#(const _: &[u8] = ::core::include_bytes!(#paths);)*)
}

fn missing_features(needed: &BTreeSet<&str>) -> Option<Message> {
    let server = cfg!(feature = "server");
    let client = cfg!(feature = "client");
    // What the runtime calls it, whether it is on, and what a user turns on for it.
    let features = [
        ("db", cfg!(feature = "db"), "db"),
        ("http", server || client, "http"),
        ("server", server, "http"),
        ("client", client, "http"),
        ("json", cfg!(feature = "json"), "json"),
        ("regex", cfg!(feature = "regex"), "regex"),
        ("dates", cfg!(feature = "dates"), "dates"),
        ("random", cfg!(feature = "random"), "random"),
        ("jobs", cfg!(feature = "jobs"), "jobs"),
        ("cron", cfg!(feature = "cron"), "cron"),
    ];
    let missing = features
        .into_iter()
        .filter(|(name, is_on, _)| needed.contains(name) && !is_on);
    let missing = Vec::from_iter(missing.map(|(_, _, name)| name).collect::<BTreeSet<_>>());
    (!missing.is_empty()).then(|| {
        let help = format!("help: in Cargo.toml, give `tsl` `features = {missing:?}`");
        Message::unplaced(format!(
            "this script needs a feature of the `tsl` crate that is off\n{help}"
        ))
    })
}
