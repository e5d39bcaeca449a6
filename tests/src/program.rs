//! A script as one module of a batch's crate.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use proc_macro2::TokenStream;
use quote::ToTokens;
use tsl2rs::options::{Options, Target};
use tsl2rs::pipeline::{Translation, on_big_stack};
use tsl2rs::print;
use tsl2rs::project::{Code, Root};

/// The ways to Rust, all of which must behave alike.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Plain,
    /// With every array, map and model in a shared cell.
    Shared,
    /// Inside `tsl!`.
    Macro,
    /// As `--lib --wrapping` writes it, run by its `init`.
    Library,
    /// Only its declarations, as `tsl!` makes items of them. They are built and not run.
    Items,
    /// As `Plain`, on the PostgreSQL server that `TSL_TEST_POSTGRES` names.
    Postgres,
}

impl Mode {
    fn options(self) -> Options {
        match self {
            Mode::Plain | Mode::Macro | Mode::Postgres => Options::default(),
            Mode::Shared => Options {
                share_everything: true,
                ..Options::default()
            },
            Mode::Library => Options {
                target: Target::Library,
                wrapping: true,
                ..Options::default()
            },
            Mode::Items => Options {
                target: Target::Items,
                wrapping: true,
                ..Options::default()
            },
        }
    }
}

#[derive(Debug, Clone)]
pub struct Program {
    pub mode: Mode,
    /// Paths and texts. The first is the module, and has `pub fn main`.
    pub files: Vec<(String, String)>,
    pub features: BTreeSet<&'static str>,
    pub uses_serde: bool,
}

#[derive(Debug, Clone)]
pub struct Translated {
    /// Absent if the script was refused.
    pub program: Option<Program>,
    /// Its errors and warnings, as the command shows them.
    pub report: String,
}

impl Program {
    /// Fails only if the transpiler panics. A script's `extern` functions are taken from
    /// `NAME.externs.rs`.
    pub fn translate(script: &Path, mode: Mode) -> Result<Translated, String> {
        let work = || {
            let mut translation = Translation::default();
            let mut loaded = translation.load_file(script);
            if let Some(loaded) = loaded.as_mut().filter(|_| mode == Mode::Items) {
                loaded.modules[0]
                    .syntax
                    .body
                    .stmts
                    .retain(|stmt| stmt.kind.is_declaration());
            }
            let program = loaded
                .and_then(|loaded| translation.plan(&loaded, &mode.options()))
                .map(|planned| {
                    let mut output = planned.emit(Root::Main.runtime());
                    for root in output
                        .files
                        .iter_mut()
                        .filter(|file| file.module_path.is_empty())
                    {
                        root.tokens = as_module(root.tokens.clone(), mode);
                    }
                    let Code {
                        mut files,
                        mut features,
                        uses_serde,
                        ..
                    } = Code::print(&output, &translation.sources, Root::Main);
                    features.extend((mode == Mode::Postgres).then_some("postgres"));
                    let externs = fs::read_to_string(script.with_extension("externs.rs"));
                    files.extend(externs.map(|text| ("externs.rs".to_owned(), text)));
                    if mode == Mode::Macro {
                        files = vec![in_macro(script, &translation.sources.files()[0].text)];
                    }
                    Program {
                        mode,
                        files,
                        features,
                        uses_serde,
                    }
                });
            Translated {
                program,
                report: translation.report(false),
            }
        };
        on_big_stack(work).map_err(|bug| format!("the transpiler panicked: {}", bug.cause))
    }

    pub(crate) fn has_tests(&self) -> bool {
        self.files.iter().any(|(_, text)| text.contains("#[test]"))
    }
}

/// With a public `main`, and without what only a crate's root may say.
fn as_module(root: TokenStream, mode: Mode) -> TokenStream {
    let mut file: syn::File = syn::parse2(root.clone()).unwrap_or_else(|_| print::syntax(root));
    print::remove_crate_lints(&mut file);
    for item in &mut file.items {
        if let syn::Item::Fn(function) = item
            && function.sig.ident == "main"
        {
            function.vis = syn::parse_quote!(pub);
        }
    }
    match mode {
        Mode::Library => file.items.insert(
            0,
            syn::parse_quote!(
                #[allow(unused_must_use)]
                pub fn main() {
                    init();
                }
            ),
        ),
        Mode::Items => file.items.insert(
            0,
            syn::parse_quote!(
                pub fn main() {}
            ),
        ),
        Mode::Plain | Mode::Shared | Mode::Macro | Mode::Postgres => {}
    }
    file.into_token_stream()
}

/// The Rust file has the script's name and lines, so that a fault's place reads the same as in the
/// other modes.
fn in_macro(script: &Path, text: &str) -> (String, String) {
    let hashes = "#".repeat(8);
    let name = script
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    (
        name,
        format!("pub fn main() {{ tsl::tsl!(r{hashes}\"{text}\"{hashes}); }}\n"),
    )
}
