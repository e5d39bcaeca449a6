//! From a file's text to its syntax tree. Knows nothing of other files, or of what a name refers
//! to.

mod build;
mod comments;
mod recover;
mod tree;
mod unexpected;

lalrpop_util::lalrpop_mod!(
    #[allow(unused_imports, clippy::all, clippy::unwrap_used)]
    grammar
);

pub use tree::*;

use crate::diagnostic::Diagnostics;
use crate::lexer::{self, Kind};
use crate::span::{FileId, Span};
use build::Builder;

/// After an error the tree has an `Invalid` in place of each statement that it spoilt.
pub fn parse(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> File {
    let lexed = lexer::lex(file, text, diagnostics);
    let mut echoes = Diagnostics::default();
    let mut builder = Builder::new(
        text,
        &lexed,
        if lexed.is_repaired {
            &mut echoes
        } else {
            diagnostics
        },
    );
    let stmts = recover::statements(&lexed, &mut builder);
    let first = lexed.tokens.first();
    let opens_with_import = first.is_some_and(|token| token.kind == Kind::Import);
    let header = builder.comments.header(
        first.map_or(text.len() as u32, |token| token.span.start),
        opens_with_import,
    );
    File {
        header,
        body: builder.block((
            stmts,
            Span {
                file,
                start: 0,
                end: text.len() as u32,
            },
        )),
    }
}
