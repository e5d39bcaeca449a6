//! Cuts text into tokens and comments.

use logos::Logos;

use super::{Fatal, Kind, Lexed, Token, habits};
use crate::diagnostic::Diagnostic;
use crate::limits::SHOWN_DIAGNOSTICS;
use crate::span::{FileId, Span};

pub fn scan(file: FileId, text: &str) -> (Lexed, Result<(), Fatal>) {
    let at = if text.starts_with("#!") {
        line_length(text)
    } else {
        0
    };
    let lexed = Lexed::default();
    let mut scanner = Scanner {
        file,
        text,
        at,
        starts_line: true,
        holes: 0,
        suspect_string: None,
        lexed,
    };
    let outcome = scanner.all();
    (scanner.lexed, outcome)
}

pub struct Scanner<'a> {
    file: FileId,
    pub text: &'a str,
    pub at: usize,
    starts_line: bool,
    /// How many holes of interpolations are open.
    pub holes: usize,
    /// The first string that looks as if it ran on to the opening quote of the next.
    pub suspect_string: Option<usize>,
    pub lexed: Lexed,
}

impl<'a> Scanner<'a> {
    fn all(&mut self) -> Result<(), Fatal> {
        while self.skip_space().is_some() {
            self.token()?;
        }
        Ok(())
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn span(&self, start: usize, length: usize) -> Span {
        Span {
            file: self.file,
            start: start as u32,
            end: (start + length) as u32,
        }
    }

    pub fn push(&mut self, kind: Kind, length: usize) {
        let starts_line = std::mem::take(&mut self.starts_line);
        self.lexed.tokens.push(Token {
            kind,
            span: self.span(self.at, length),
            starts_line,
        });
        self.at += length;
    }

    /// Gives the character after the space.
    pub fn skip_space(&mut self) -> Option<char> {
        let rest = self.rest();
        let after = rest.trim_ascii_start();
        let space = &rest[..rest.len() - after.len()];
        self.starts_line |= space.contains('\n');
        self.at += space.len();
        after.chars().next()
    }

    pub fn token(&mut self) -> Result<(), Fatal> {
        let rest = self.rest();
        let previous = self.lexed.tokens.last().map(|token| token.kind);
        let after_dot = self
            .lexed
            .tokens
            .iter()
            .nth_back(1)
            .is_some_and(|token| token.kind == Kind::Dot);
        if previous == Some(Kind::Import)
            && !after_dot
            && (rest.starts_with("./") || rest.starts_with("../"))
        {
            let length = rest
                .find(|c: char| c.is_whitespace() || c == ';' || c == '#')
                .unwrap_or(rest.len());
            self.push(Kind::Path, length);
            return Ok(());
        }
        let after_operand = previous.is_some_and(|kind| kind.ends_operand() || after_dot);
        let after_block = previous == Some(Kind::BraceClose) && self.starts_line;
        if let Some(habit) = habits::symbols(rest, after_operand && !after_block) {
            return self.mistake(habit.length, habit.message, habit.help);
        }
        let mut lexer = Kind::lexer(rest);
        let kind = lexer.next();
        let length = lexer.span().end;
        match kind {
            Some(Ok(Kind::Comment)) => self.comment()?,
            Some(Ok(Kind::Str)) => self.string()?,
            Some(Ok(Kind::InterpolationOpen)) => self.interpolation()?,
            Some(Ok(Kind::Number)) => self.number(length)?,
            Some(Ok(Kind::Name)) => match word_length(rest) {
                0 => self.stray_character()?,
                length => self.push(Kind::of_word(&rest[..length]), length),
            },
            Some(Ok(kind)) => self.push(kind, length),
            Some(Err(())) | None => self.stray_character()?,
        }
        Ok(())
    }

    fn comment(&mut self) -> Result<(), Fatal> {
        let rest = self.rest();
        let length = match rest.strip_prefix("###").map(|inside| inside.find("###")) {
            None => line_length(rest),
            Some(Some(inside)) => inside + 6,
            Some(None) => {
                let error = Diagnostic::error(self.span(self.at, 3), "this comment never ends");
                return Err(error
                    .help("`###` opens a comment that lasts until the next `###`")
                    .into());
            }
        };
        self.lexed.comments.push(self.span(self.at, length));
        self.starts_line |= rest[..length].contains('\n');
        self.at += length;
        Ok(())
    }

    fn number(&mut self, length: usize) -> Result<(), Fatal> {
        let rest = self.rest();
        let suffix = word_length(&rest[length..]);
        if suffix == 0 {
            self.push(Kind::Number, length);
            return Ok(());
        }
        let written = &rest[..length + suffix];
        let help = match written.strip_prefix("0x").and_then(|digits| i64::from_str_radix(digits, 16).ok()) {
            Some(value) => format!("numbers are decimal: write `{value}`"),
            None => "numbers are written like `42`, `1_000`, `2.5` and `1e-3`; a name cannot start with a digit".into(),
        };
        self.mistake(written.len(), format!("`{written}` is not a number"), help)
    }

    fn stray_character(&mut self) -> Result<(), Fatal> {
        let habit = habits::character(self.rest());
        self.mistake(habit.length, habit.message, habit.help)
    }

    fn mistake(&mut self, length: usize, message: String, help: String) -> Result<(), Fatal> {
        let mut error = Diagnostic::error(self.span(self.at, length), message);
        error
            .help
            .extend(Some(help).filter(|help| !help.is_empty()));
        if self.lexed.mistakes.len() >= SHOWN_DIAGNOSTICS {
            return Err(error.into());
        }
        self.lexed.mistakes.insert(self.at as u32, error);
        self.push(Kind::Mistake, length);
        Ok(())
    }
}

pub fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// The length of the name or keyword that the text starts with.
pub fn word_length(text: &str) -> usize {
    if !text.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        return 0;
    }
    // Joiners are invisible, and rustc warns of them in names.
    text.find(|c| !unicode_ident::is_xid_continue(c) || matches!(c, '\u{200c}' | '\u{200d}'))
        .unwrap_or(text.len())
}
