//! Translating from a Rust project's `build.rs`.

use std::path::Path;
use std::{env, fs, process};

use heck::ToSnakeCase;
use proc_macro2::{Ident, Span};
use syn::parse_quote;

use crate::options::{Options, Target};
use crate::pipeline::{Translation, on_big_stack};
use crate::print;

const RUNTIME: &str = "::tsl";

/// Translates a script into a Rust module, for use in `build.rs`.
///
/// `tsl2rs::build("scripts/rules.tsl")` writes `rules.rs` into `OUT_DIR`, and
/// `include!(concat!(env!("OUT_DIR"), "/rules.rs"));` then declares `pub mod rules`. Cargo runs it
/// again when the script or one of its imports changes. Errors in the script are printed, and fail
/// the build.
pub fn build(script: impl AsRef<Path>) {
    let script = script.as_ref();
    if let Err(message) =
        on_big_stack(|| write_module(script)).unwrap_or_else(|bug| Err(format!("error: {bug}")))
    {
        eprintln!("{message}");
        process::exit(1);
    }
}

fn write_module(script: &Path) -> Result<(), String> {
    let out_dir = env::var_os("OUT_DIR")
        .ok_or("error: `tsl2rs::build` must be called from a build script")?;
    let mut translation = Translation::default();
    let options = Options {
        target: Target::Library,
        wrapping: true,
        ..Options::default()
    };
    let planned = translation.plan_file(script, &options);
    for path in translation
        .sources
        .files()
        .iter()
        .filter_map(|source| source.path.as_ref())
    {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    let report = translation.report(false);
    let Some(planned) = planned else {
        return Err(report);
    };
    report
        .lines()
        .for_each(|line| println!("cargo::warning={line}"));

    let stem = script.file_stem().unwrap_or_default().to_string_lossy();
    let code_file = format!("{stem}.rs");
    let table_file = format!("{stem}.places.rs");
    let output = planned.emit(RUNTIME);
    let mut root = print::nest(&output.files);
    print::remove_crate_lints(&mut root);
    print::replace_module(
        &mut root,
        "externs",
        parse_quote!(
            use super::externs;
        ),
    );
    print::replace_module(
        &mut root,
        "places",
        parse_quote!(
            mod places {
                include!(#table_file);
            }
        ),
    );
    let syn::File { attrs, items, .. } = root;
    let name = module_name(&stem);
    // Nobody can edit this file to silence a lint, and a host need not use all that the script has.
    let printed = print::text(parse_quote! {
        #[allow(dead_code, clippy::all)]
        pub mod #name { #(#attrs)* #(#items)* }
    });
    let mut table = print::PlaceTable::new(&output.places, &translation.sources, RUNTIME);
    table.add(&code_file, &printed.marks, None);
    for (file, text) in [(code_file, printed.text), (table_file, table.text())] {
        let path = Path::new(&out_dir).join(file);
        fs::write(&path, text)
            .map_err(|error| format!("error: cannot write {}: {error}", path.display()))?;
    }
    Ok(())
}

fn module_name(stem: &str) -> Ident {
    let name = stem.to_snake_case();
    let candidates = [name.clone(), format!("r#{name}"), format!("script_{name}")];
    candidates
        .iter()
        .find_map(|name| syn::parse_str(name).ok())
        .unwrap_or(Ident::new("script", Span::call_site()))
}
