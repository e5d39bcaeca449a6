//! What a caller may choose about a translation.

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub target: Target,
    /// A union used without narrowing is an error instead of a warning.
    pub strict: bool,
    /// Integer arithmetic is written with `wrapping_*`, so that it does not depend on the build
    /// profile.
    pub wrapping: bool,
    /// Every array, map and model lives in a shared cell. Always right, so it tests the ownership
    /// pass.
    pub share_everything: bool,
}

/// What the Rust is for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Target {
    /// A program with a `main`.
    #[default]
    Binary,
    /// Public items, and an `init()` that runs the top level.
    Library,
    /// `tsl!` around declarations only: items whose initialisers run at first use.
    Items,
    /// `tsl!` around statements: one block that gives its last value.
    Block,
}

impl Target {
    /// Whether Rust written by hand may call the script's functions.
    pub fn exports(self) -> bool {
        matches!(self, Target::Library | Target::Items)
    }
}
