//! Finds, in printed text, the calls that the emitter marked with a place in the script.
//!
//! Printing moves punctuation about but keeps identifiers in order, so the Nth use of a name in the
//! tokens is the Nth in the text.

use proc_macro2::{Delimiter, Ident, LineColumn, TokenStream, TokenTree};
use rustc_hash::FxHashMap;

/// A position that `Location::caller` can report, counted from 1, and the script's place that it
/// stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    pub line: u32,
    pub column: u32,
    /// An index into [`crate::emit::Output::places`].
    pub place: usize,
}

/// The place and the plain name in an identifier `__tsl_at_N_name`.
pub fn split_marked(marked: &Ident) -> Option<(usize, Ident)> {
    let text = marked.to_string();
    let (place, name) = text.strip_prefix("__tsl_at_")?.split_once('_')?;
    let plain = syn::parse_str(name).unwrap_or_else(|_| Ident::new_raw(name, marked.span()));
    Some((place.parse().ok()?, plain))
}

/// In order of position.
pub(super) fn locate(marked: TokenStream, text: &str) -> Vec<Mark> {
    let mut uses: FxHashMap<Ident, Vec<Option<usize>>> = FxHashMap::default();
    each_name(marked, None, &mut |name, _| match split_marked(name) {
        Some((place, plain)) => uses.entry(plain).or_default().push(Some(place)),
        None => uses.entry(name.clone()).or_default().push(None),
    });
    let mut uses: FxHashMap<Ident, _> = uses
        .into_iter()
        .map(|(name, places)| (name, places.into_iter()))
        .collect();
    let mut marks = Vec::new();
    each_name(
        text.parse().expect("printed Rust can be read again"),
        None,
        &mut |name, reported| {
            if let Some(place) = uses.get_mut(name).and_then(Iterator::next).flatten() {
                marks.push(Mark {
                    line: reported.line as u32,
                    column: reported.column as u32 + 1,
                    place,
                });
            }
        },
    );
    marks.sort();
    marks
}

/// Visits each identifier with the position that rustc reports for a call of it: the start of its
/// path, or the `[` of the index that it opens.
fn each_name(
    tokens: TokenStream,
    mut index: Option<LineColumn>,
    visit: &mut impl FnMut(&Ident, LineColumn),
) {
    let mut path = None;
    let mut colons = 0;
    let mut after_operand = false;
    for token in tokens {
        match &token {
            TokenTree::Ident(name) => {
                let start = path
                    .take()
                    .filter(|_| colons == 2)
                    .unwrap_or(name.span().start());
                visit(name, index.filter(|_| name == "at").unwrap_or(start));
                path = Some(start);
                colons = 0;
            }
            TokenTree::Punct(punct) if punct.as_char() == ':' => colons += 1,
            TokenTree::Group(group) => {
                let is_index = after_operand && group.delimiter() == Delimiter::Bracket;
                each_name(
                    group.stream(),
                    is_index.then(|| group.span_open().start()),
                    visit,
                );
                path = None;
                index = None;
            }
            TokenTree::Punct(_) | TokenTree::Literal(_) => {
                path = None;
                index = None;
            }
        }
        after_operand = !matches!(&token, TokenTree::Punct(punct) if punct.as_char() != '?');
    }
}
