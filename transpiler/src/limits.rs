//! Bounds that keep a translation quick and its stack finite. `docs/limits.md` states them for
//! users.

/// The size of one file.
pub const FILE_BYTES: usize = 4 << 20;
/// Brackets, braces and interpolations inside one another.
pub const NESTING: usize = 128;
/// The height of the syntax tree, to which each operator of a chain and each `else if` adds.
pub const TREE_DEPTH: usize = 2_500;
/// A chain of files, each imported by the one before.
pub const IMPORT_DEPTH: usize = 256;
/// The files of one script.
pub const MODULES: usize = 2_000;
/// The tuples of argument types that one function without annotations is called with.
pub const SPECIALISATIONS: usize = 1_000;
/// The new tuples of argument types in one chain of recursive calls.
pub const SPECIALISATION_DEPTH: usize = 16;
/// The bytes of script in all copies of functions, which are checked once more for each tuple of
/// argument types.
pub const COPIED_BYTES: usize = 8 << 20;
/// The times that a type leads to a new one which reaches the same expression.
pub const TYPE_GENERATIONS: usize = 4;
/// The parts of one type, counting each element, key, member, parameter and result.
pub const TYPE_SIZE: usize = 2_000;
/// The combinations of members for which one expression with unions inside one another is
/// generated.
pub const UNION_CASES: usize = 2_000;
/// The times that one body is checked again because a type that it uses has widened.
pub const INFERENCE_ROUNDS: usize = 2_000;
/// The members and pairs of types that inference may look at, whatever the size of the script.
pub const INFERENCE_STEPS: u64 = 100_000_000;
/// The steps that each byte of the script adds to those.
pub const INFERENCE_STEPS_PER_BYTE: u64 = 1_000;
/// Errors and warnings that one run prints.
pub const SHOWN_DIAGNOSTICS: usize = 100;
/// The stack that the stages need for a script within these limits, also in a debug build.
pub const STACK_BYTES: usize = 512 << 20;
