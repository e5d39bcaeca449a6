//! Finds the script in a macro's input.

use std::env;
use std::path::{Path, PathBuf};

use proc_macro::{Delimiter, Span, TokenStream, TokenTree};

use crate::anchors::Anchors;
use crate::messages::Message;
use crate::tokens;

pub struct Input {
    pub form: Form,
    /// The Rust file as the compiler names it, and where it is if it can be read.
    pub host_name: String,
    pub host_path: Option<PathBuf>,
    /// Differs between any two calls in one scope.
    pub call_site: (usize, usize),
}

/// Text is padded so that its lines and columns are those of the Rust file.
pub enum Form {
    Tokens(String),
    Literal(String),
    File(PathBuf),
}

impl Input {
    pub fn inline(input: TokenStream, anchors: &mut Anchors) -> Result<Input, Message> {
        let Some((span, opening, text)) = string_literal(input.clone()) else {
            return Ok(Input::new(Form::Tokens(tokens::text(input, anchors)?)));
        };
        anchors.add(0, span);
        let text = text.trim_start_matches('\u{feff}');
        Ok(Input::new(Form::Literal(
            padding(span.line(), span.column() + opening) + text,
        )))
    }

    pub fn file(input: TokenStream, anchors: &mut Anchors) -> Result<Input, Message> {
        let Some((span, _, path)) = string_literal(input) else {
            return Err(Message::unplaced(
                "`include_tsl!` takes the path of a script, as one string literal",
            ));
        };
        anchors.add(0, span);
        let mut input = Input::new(Form::Tokens(String::new()));
        let beside = input.folder().join(&path);
        let in_package = package_folder().join(&path);
        let path = if !beside.exists() && in_package.exists() {
            in_package
        } else {
            beside
        };
        input.form = Form::File(
            env::current_dir()
                .ok()
                .and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()))
                .unwrap_or(path),
        );
        Ok(input)
    }

    fn new(form: Form) -> Input {
        let span = Span::call_site();
        Input {
            form,
            host_name: span.file(),
            host_path: span.local_file(),
            call_site: (span.line(), span.column()),
        }
    }

    /// Where relative paths start. An editor's language server may not say which file it is
    /// expanding.
    pub fn folder(&self) -> PathBuf {
        self.host_path
            .as_deref()
            .and_then(Path::parent)
            .map_or_else(|| package_folder().join("src"), Path::to_owned)
    }
}

/// White space up to a position, which is counted from 1.
pub fn padding(line: usize, column: usize) -> String {
    "\n".repeat(line.saturating_sub(1)) + &" ".repeat(column.saturating_sub(1))
}

fn package_folder() -> PathBuf {
    env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into()
}

/// If the input is one string: its span, the length of its opening, and its value.
fn string_literal(input: TokenStream) -> Option<(Span, usize, String)> {
    match &input.into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => {
            string_literal(group.stream())
        }
        [TokenTree::Literal(literal)] => {
            let written = literal.to_string();
            Some((
                literal.span(),
                written.find('"')? + 1,
                syn::parse_str::<syn::LitStr>(&written).ok()?.value(),
            ))
        }
        _ => None,
    }
}
