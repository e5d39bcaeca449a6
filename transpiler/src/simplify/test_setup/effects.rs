//! What a statement does besides changing variables, as far as a test's set-up must know.

use crate::builtins::{Builtin, Owner};
use crate::span::Span;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Effects {
    pub prints: bool,
    pub uses_database: bool,
    /// Something that no test can undo, in words, and its place.
    pub outward: Option<(&'static str, Span)>,
}

impl Effects {
    pub const DATABASE: Effects = Effects { prints: false, uses_database: true, outward: None };

    pub fn of(builtin: Builtin, span: Span) -> Effects {
        let outward = match builtin {
            Builtin::WriteFile | Builtin::AppendFile | Builtin::MakeDir | Builtin::RemovePath => Some("writes files"),
            Builtin::ReadLine => Some("reads input"),
            _ if builtin.row().owner == Owner::Module("http.client") => Some("calls another server"),
            _ => None,
        };
        Effects {
            prints: matches!(builtin, Builtin::Println | Builtin::Eprintln),
            uses_database: builtin.row().owner == Owner::Module("db")
                || matches!(builtin, Builtin::SaveUnique | Builtin::SaveAllUnique),
            outward: outward.map(|what| (what, span)),
        }
    }

    pub fn add(&mut self, other: Effects) {
        self.prints |= other.prints;
        self.uses_database |= other.uses_database;
        self.outward = self.outward.or(other.outward);
    }
}
