//! Recovers a script from Rust's tokens, which have lost its line breaks and whatever followed a
//! `//`.

use std::collections::HashMap;
use std::path::PathBuf;
use std::{env, fs};

use proc_macro::{Delimiter, Span, TokenStream, TokenTree};

use crate::anchors::Anchors;
use crate::comments;
use crate::input::padding;
use crate::messages::Message;

const USE_A_STRING: &str = "help: give the script as a string, `tsl!(r#\"…\"#)`";

pub fn text(input: TokenStream, anchors: &mut Anchors) -> Result<String, Message> {
    let mut leaves = Vec::new();
    flatten(input.clone(), &mut leaves);
    match written_text(&leaves) {
        Some(text) => {
            anchor_by_position(&text, &leaves, anchors);
            Ok(comments::convert(&text))
        }
        None => rebuild(&leaves, anchors),
    }
}

/// A token or a bracket.
struct Leaf {
    text: String,
    span: Span,
}

fn flatten(tokens: TokenStream, leaves: &mut Vec<Leaf>) {
    for token in tokens {
        let TokenTree::Group(group) = token else {
            leaves.push(Leaf {
                text: token.to_string(),
                span: token.span(),
            });
            continue;
        };
        let (open, close) = match group.delimiter() {
            Delimiter::Brace => ("{", "}"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Parenthesis => ("(", ")"),
            // An expression that `macro_rules!` put in keeps its precedence.
            Delimiter::None if syn::parse_str::<syn::ExprBinary>(&group.to_string()).is_ok() => {
                ("(", ")")
            }
            Delimiter::None => {
                flatten(group.stream(), leaves);
                continue;
            }
        };
        leaves.push(Leaf {
            text: open.to_owned(),
            span: group.span_open(),
        });
        flatten(group.stream(), leaves);
        leaves.push(Leaf {
            text: close.to_owned(),
            span: group.span_close(),
        });
    }
}

/// What stands between the macro's brackets in the file, if that is where the tokens came from.
fn written_text(leaves: &[Leaf]) -> Option<String> {
    let call = Span::call_site();
    let written = call.source_text()?;
    let opening = written.find(['{', '(', '['])?;
    if !written[..opening].trim_end().ends_with('!') {
        return None;
    }
    let body = written.get(opening + 1..written.rfind(['}', ')', ']'])?)?;
    let mut lexed = Vec::new();
    flatten(body.parse().ok()?, &mut lexed);
    let head = written[..=opening].replace(|character| character != '\n', " ");
    let is_same = lexed
        .iter()
        .map(|leaf| &leaf.text)
        .eq(leaves.iter().map(|leaf| &leaf.text));
    is_same.then(|| padding(call.line(), call.column()) + &head + body)
}

fn anchor_by_position(text: &str, leaves: &[Leaf], anchors: &mut Anchors) {
    let mut leaves = leaves.iter().peekable();
    let mut line = 1;
    let mut column = 1;
    for (offset, character) in text.char_indices() {
        while let Some(leaf) =
            leaves.next_if(|leaf| (leaf.span.line(), leaf.span.column()) <= (line, column))
        {
            anchors.add(offset, leaf.span);
        }
        (line, column) = if character == '\n' {
            (line + 1, 1)
        } else {
            (line, column + 1)
        };
    }
}

/// For tokens that came through another macro. Each is looked up in its file, to see what stands
/// around it.
fn rebuild(leaves: &[Leaf], anchors: &mut Anchors) -> Result<String, Message> {
    let mut files = Files::default();
    let mut text = leaves
        .first()
        .map(|first| padding(first.span.line(), 1))
        .unwrap_or_default();
    let mut previous: Option<Span> = None;
    let mut commented_line = None;
    for leaf in leaves {
        let start = leaf.span.start();
        let end = leaf.span.end();
        if leaf.text == "#" {
            commented_line = Some(start.line());
        }
        if commented_line == Some(start.line()) {
            continue;
        }
        let around = files.before(start).zip(files.after(end));
        let starts_line = match &around {
            Some((before, _)) => before.trim().is_empty(),
            None => previous.is_some_and(|previous| previous.line() != start.line()),
        };
        let touches = previous
            .is_some_and(|end| (end.line(), end.column()) == (start.line(), start.column()));
        let shares_span = previous.is_some_and(|previous| {
            (previous.line(), previous.column()) == (end.line(), end.column())
        });
        let continues_operator = shares_span
            && [text.chars().last(), leaf.text.chars().next()]
                .iter()
                .flatten()
                .all(|character| "=!<>&|*+-/%.?".contains(*character));
        if !touches && !continues_operator {
            text += if starts_line && previous.is_some() {
                "\n"
            } else {
                " "
            };
        }
        let offset = text.len();
        anchors.add(offset, leaf.span);
        text += &leaf.text;
        previous = Some(end);

        let problem = match around {
            Some((_, after))
                if after.trim_start().starts_with("//") && comments::may_divide(&leaf.text) =>
            {
                "Rust took the `//` after this for a comment, and through another macro its text cannot be recovered"
            }
            None if !is_language_server() => {
                "the text of this script cannot be read, so a `//` in it may have been lost"
            }
            _ => continue,
        };
        return Err(Message {
            text: format!("{problem}\n{USE_A_STRING}"),
            range: Some((offset, offset)),
        });
    }
    Ok(text)
}

/// It has no files to read, and what it expands is never run.
fn is_language_server() -> bool {
    env::current_exe().is_ok_and(|program| {
        !program.file_stem().is_some_and(|name| {
            ["rustc", "clippy-driver", "rustdoc"]
                .iter()
                .any(|compiler| name == *compiler)
        })
    })
}

#[derive(Default)]
struct Files(HashMap<PathBuf, Vec<String>>);

impl Files {
    fn before(&mut self, position: Span) -> Option<String> {
        Some(
            self.line(position)?
                .chars()
                .take(position.column().saturating_sub(1))
                .collect(),
        )
    }

    fn after(&mut self, position: Span) -> Option<String> {
        Some(
            self.line(position)?
                .chars()
                .skip(position.column().saturating_sub(1))
                .collect(),
        )
    }

    fn line(&mut self, position: Span) -> Option<&String> {
        let read = |path: &PathBuf| {
            fs::read_to_string(path)
                .unwrap_or_default()
                .lines()
                .map(str::to_owned)
                .collect()
        };
        self.0
            .entry(position.local_file()?)
            .or_insert_with_key(read)
            .get(position.line().checked_sub(1)?)
    }
}
