//! What a statement does besides changing variables, as far as a test's set-up must know.

use crate::builtins::{Builtin, Effect};
use crate::span::Span;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Effects {
    pub prints: bool,
    pub uses_database: bool,
    /// Something that no test can undo, in words, and its place.
    pub outward: Option<(&'static str, Span)>,
}

impl Effects {
    pub const DATABASE: Effects = Effects {
        prints: false,
        uses_database: true,
        outward: None,
    };

    pub fn of(builtin: Builtin, span: Span) -> Effects {
        let row = builtin.row();
        let outward = row.effects.iter().find_map(|effect| match effect {
            Effect::Writes(_) => Some("writes files"),
            Effect::ReadsInput => Some("reads input"),
            Effect::Connects(_) => Some("calls another server"),
            _ => None,
        });
        Effects {
            prints: row.has(Effect::Prints),
            uses_database: row.has(Effect::Database),
            outward: outward.map(|what| (what, span)),
        }
    }

    pub fn add(&mut self, other: Effects) {
        self.prints |= other.prints;
        self.uses_database |= other.uses_database;
        self.outward = self.outward.or(other.outward);
    }
}
