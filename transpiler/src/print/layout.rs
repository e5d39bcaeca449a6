//! Carries comments, empty lines and `query!` calls through prettyplease, which knows none of them.

use proc_macro2::{Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::VisitMut;

use super::handlers;
use super::marks::split_marked;

pub(super) const BLANK: &str = "__tsl_blank";
pub(super) const COMMENT: &str = "__tsl_comment";
pub(super) const BESIDE: &str = "__tsl_beside";

/// Whether a macro of this name stands for a comment or an empty line.
pub fn is_layout_marker(name: &Ident) -> bool {
    name == BLANK || name == COMMENT || name == BESIDE
}

/// What was taken out of a file, to be put back into its text.
pub(super) struct Layout {
    /// A name that the file does not contain, not even in a string. Every stand-in starts with it.
    salt: Ident,
    notes: Vec<Note>,
    /// A statement is being printed to see whether it fits a line, so those inside it are left
    /// whole.
    is_measuring: bool,
}

enum Note {
    Blank,
    Comment(String),
    Beside(String),
    /// Code that goes in front of the next line.
    Before(String),
    /// Code that goes at the end of the line before.
    After(String),
}

impl Layout {
    /// Swaps each marker for a stand-in that is short enough not to disturb line breaking.
    pub(super) fn extract(file: &mut syn::File, tokens: &TokenStream) -> Layout {
        let everything = tokens.to_string();
        let mut salt = String::from("_Q");
        while everything.contains(&salt) {
            salt.push('Q');
        }
        let mut layout = Layout {
            salt: Ident::new(&salt, Span::call_site()),
            notes: Vec::new(),
            is_measuring: false,
        };
        layout.visit_file_mut(file);
        layout
    }

    pub(super) fn restore(&self, printed: &str) -> String {
        let printed = printed.replace(&format!("{}::panic!", self.salt), "query!");
        let opening = format!("{}!(", self.salt);
        let mut lines = Lines::default();
        for line in printed.lines() {
            let indent = &line[..line.len() - line.trim_start().len()];
            let mut rest = line.trim_start();
            let mut follows_code = false;
            while let Some((code, tail)) = rest.split_once(&opening) {
                let (number, tail) = tail
                    .split_once(')')
                    .expect("a stand-in is printed on one line");
                follows_code |= lines.code(indent, code);
                match &self.notes[number
                    .parse::<usize>()
                    .expect("a stand-in holds its number")]
                {
                    Note::Blank => lines.blank(),
                    Note::Before(code) => lines.start.clone_from(code),
                    Note::After(code) => lines.extend_last(code),
                    Note::Comment(text) if !follows_code => lines.comment(indent, text),
                    Note::Comment(text) | Note::Beside(text) => lines.beside(indent, text),
                }
                rest = tail.strip_prefix(';').unwrap_or(tail).trim_start();
            }
            lines.code(indent, rest);
        }
        lines.text
    }

    fn rewrite(&mut self, tokens: TokenStream) -> TokenStream {
        let mut rewritten = TokenStream::new();
        let mut tokens = tokens.into_iter().peekable();
        while let Some(token) = tokens.next() {
            let is_macro = tokens.peek().is_some_and(is_bang);
            match token {
                TokenTree::Group(group) => {
                    Group::new(group.delimiter(), self.rewrite(group.stream()))
                        .to_tokens(&mut rewritten);
                }
                TokenTree::Ident(name) if is_macro && is_layout_marker(&name) => {
                    let Some(TokenTree::Group(arguments)) = tokens.nth(1) else {
                        continue;
                    };
                    rewritten.extend(self.stand_in(&name, arguments.stream()));
                }
                TokenTree::Ident(mut name) => {
                    self.visit_ident_mut(&mut name);
                    if is_macro && name == "query" {
                        // prettyplease lays out the arguments of the standard macros only.
                        let salt = &self.salt;
                        rewritten.extend(quote!(#salt::panic));
                    } else {
                        name.to_tokens(&mut rewritten);
                    }
                }
                other => other.to_tokens(&mut rewritten),
            }
        }
        rewritten
    }

    fn stand_in(&mut self, marker: &Ident, arguments: TokenStream) -> TokenStream {
        let text = syn::parse2::<syn::LitStr>(arguments)
            .map(|text| text.value())
            .unwrap_or_default();
        self.note(match marker.to_string().as_str() {
            BLANK => Note::Blank,
            BESIDE => Note::Beside(text),
            _ => Note::Comment(text),
        })
    }

    fn note(&mut self, note: Note) -> TokenStream {
        let salt = &self.salt;
        let number = proc_macro2::Literal::usize_unsuffixed(self.notes.len());
        self.notes.push(note);
        quote!(#salt!(#number))
    }
}

impl VisitMut for Layout {
    fn visit_ident_mut(&mut self, name: &mut Ident) {
        if let Some((_, plain)) = split_marked(name) {
            *name = plain;
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        if self.is_measuring {
            return syn::visit_mut::visit_block_mut(self, block);
        }
        let salt = self.salt.clone();
        for mut stmt in std::mem::take(&mut block.stmts) {
            self.is_measuring = true;
            let split = handlers::split(&stmt, &salt, |part| self.visit_stmt_mut(part));
            self.is_measuring = false;
            match split {
                // Stand-ins are put back only in what prettyplease prints.
                Some(mut split)
                    if !format!("{}{}", split.before, split.after).contains(&salt.to_string()) =>
                {
                    self.visit_block_mut(&mut split.body);
                    let before = self.note(Note::Before(split.before));
                    let after = self.note(Note::After(split.after));
                    // An empty line that is never printed keeps a short body off the line of its
                    // braces.
                    let blank = self.note(Note::Blank);
                    split.body.stmts.insert(0, syn::parse_quote!(#blank;));
                    let body = syn::ExprBlock {
                        attrs: Vec::new(),
                        label: None,
                        block: split.body,
                    };
                    let body = syn::Stmt::Expr(syn::Expr::Block(body), None);
                    block.stmts.extend([
                        syn::parse_quote!(#before;),
                        body,
                        syn::parse_quote!(#after;),
                    ]);
                }
                _ => {
                    self.visit_stmt_mut(&mut stmt);
                    block.stmts.push(stmt);
                }
            }
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        *call = syn::parse2(self.rewrite(call.to_token_stream())).expect("a macro call stays one");
    }
}

/// The `!` of a macro call, as opposed to that of `!=`.
fn is_bang(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == '!' && punct.spacing() == Spacing::Alone)
}

/// Text being built, with empty lines only between lines of one block.
#[derive(Default)]
struct Lines {
    text: String,
    /// What the next line starts with.
    start: String,
    blank_due: bool,
    opens_block: bool,
}

impl Lines {
    /// Says whether there was any code.
    fn code(&mut self, indent: &str, code: &str) -> bool {
        let code = code.trim_end();
        if !code.is_empty() {
            self.blank_due &= !code.starts_with('}');
            self.push(indent, code);
            self.opens_block = code.ends_with('{') && !code.starts_with("//");
        }
        !code.is_empty()
    }

    fn blank(&mut self) {
        self.blank_due = !self.text.is_empty() && !self.opens_block;
    }

    fn comment(&mut self, indent: &str, text: &str) {
        for line in text.split('\n') {
            self.push(indent, &format!("//{}", comment_text(line)));
        }
        self.opens_block = false;
    }

    fn beside(&mut self, indent: &str, text: &str) {
        if self.text.pop().is_none() {
            return self.comment(indent, text);
        }
        self.text += &format!(" //{}\n", comment_text(text));
    }

    fn push(&mut self, indent: &str, line: &str) {
        if std::mem::take(&mut self.blank_due) {
            self.text.push('\n');
        }
        self.text
            .extend([indent, &std::mem::take(&mut self.start), line, "\n"]);
    }

    fn extend_last(&mut self, code: &str) {
        self.text.insert_str(self.text.len() - 1, code);
    }
}

/// One line of a script's comment as it may follow `//` or `///`: it starts with a space, so that
/// it cannot change the kind of the comment, and the characters that rustc refuses there are
/// spelled out.
pub(super) fn comment_text(line: &str) -> String {
    let line = line.trim_end();
    let mut text = String::from(if line.is_empty() || line.starts_with(' ') {
        ""
    } else {
        " "
    });
    for character in line.chars() {
        match character {
            '\t' => text.push_str("    "),
            '\0'..='\u{1f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                text.extend(character.escape_unicode());
            }
            _ => text.push(character),
        }
    }
    text
}
