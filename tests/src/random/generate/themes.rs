//! What a program has besides the core of the language.

use fastrand::Rng;

use super::Generator;
use crate::random::tree::Node;
use crate::random::types::Type;

/// A program's themes follow from its seed alone, so seeds can be chosen by theme before any
/// program is made.
#[derive(Debug, Clone, Copy)]
pub struct Themes {
    pub modules: bool,
    pub json: bool,
    pub database: bool,
    pub handlers: bool,
    pub tests: bool,
    /// Untyped functions that are called from very many places.
    pub helpers: bool,
    /// Thousands of lines.
    pub large: bool,
    /// It may end in a fault.
    pub fault: bool,
}

impl Themes {
    pub const NAMES: [&str; 8] = [
        "modules", "json", "database", "handlers", "tests", "helpers", "large", "fault",
    ];

    /// Whether it has the theme of this name.
    pub fn has(self, name: &str) -> bool {
        let Self {
            modules,
            json,
            database,
            handlers,
            tests,
            helpers,
            large,
            fault,
        } = self;
        let present = [
            modules, json, database, handlers, tests, helpers, large, fault,
        ];
        Self::NAMES
            .into_iter()
            .zip(present)
            .any(|theme| theme == (name, true))
    }

    pub fn of(seed: u64) -> Self {
        let mut random = Rng::with_seed(!seed);
        let large = seed % 250 == 99;
        // Handlers and tests make many values shared, and are slow to build, so most programs have
        // neither.
        let mut in_percent = |share: u8| random.u8(..100) < if large { 2 * share } else { share };
        let database = in_percent(18);
        // Queries come after the tests, which in a large program come last.
        let tests = in_percent(12) && !(large && database);
        Self {
            modules: in_percent(35),
            json: in_percent(25),
            database,
            handlers: in_percent(15),
            tests,
            helpers: large || seed % 25 == 7,
            large,
            fault: seed.is_multiple_of(16) && !tests,
        }
    }
}

impl Generator {
    /// Now and then, a statement that belongs to one of the themes.
    pub(super) fn themed_statement(&mut self) -> Option<Node> {
        match self.random.u8(..10) {
            0..2 if self.themes.json => self.json_statement(),
            2..5 if self.themes.database => self.database_statement(),
            5..7 if self.themes.handlers => self.server_statement(),
            _ => None,
        }
    }

    /// Likewise a value whose own type is `ty`.
    pub(super) fn themed_value(&mut self, ty: &Type) -> Option<Node> {
        match self.random.u8(..6) {
            _ if matches!(ty, Type::Json(_)) => self.json_value(ty),
            0 if self.themes.json => self.json_value(ty),
            1..3 if self.themes.database => self.database_value(ty),
            3 if self.themes.handlers && *ty == Type::String => {
                self.request().filter(|reply| reply.ty == *ty)
            }
            _ => None,
        }
    }
}
