//! Infers and checks types, and builds the typed IR.
//!
//! A *unit* is one body to check: a top level, a closure, or a function for one tuple of argument
//! types. Checking a unit gives its IR and its diagnostics, and widens the slots that its values
//! flow into. A unit that has read a slot is checked again when that widens, so the last check of
//! each has seen the final types. A slot that stays empty holds no value when the program runs
//! either, so what follows a read of it is never reached.
//!
//! Each folder here is one job, and uses only those before it. `docs/architecture.md` lists them in
//! order.

mod arguments;
mod bodies;
mod calls;
mod choices;
mod convert;
mod declarations;
mod expressions;
mod facts;
mod finish;
mod flow;
mod infer;
mod library;
mod members;
mod names;
mod node;
mod operators;
mod review;
mod specialise;
mod statements;
mod types;
mod units;

use rustc_hash::FxHashSet;

use self::bodies::Defaults;
use self::convert::KeyUses;
use self::declarations::Declared;
use self::finish::table_of;
pub use self::finish::{KnownType, TypeTable};
use self::flow::OtherKeys;
use self::members::Getters;
use self::names::Variables;
use self::specialise::{Sharing, Specialisations};
use self::types::{Ty, Types};
use self::units::{Frame, Occurrences, Schedule, Units};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ir::{Expr, Program};
use crate::load::Script;
use crate::options::Options;
use crate::resolve::Names;
use crate::source::Sources;

/// The program is complete only if no error was reported, here or before.
pub fn check(
    script: &Script,
    names: &Names,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Program {
    checked(script, names, sources, options, false, diagnostics).program
}

/// As [`check`], but gives the type of all that has one, whatever the errors.
pub fn type_table(
    script: &Script,
    names: &Names,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> TypeTable {
    table_of(checked(script, names, sources, options, true, diagnostics))
}

fn checked<'a>(
    script: &'a Script,
    names: &'a Names,
    sources: &'a Sources,
    options: &'a Options,
    notes_types: bool,
    diagnostics: &mut Diagnostics,
) -> Checker<'a> {
    let is_recovering = diagnostics.has_errors();
    let new_checker = || Checker {
        script,
        names,
        sources,
        options,
        notes_types,
        program: Program::default(),
        types: Types::new(),
        declared: Declared::default(),
        units: Units::default(),
        frame: Frame::default(),
        occurrences: Occurrences::default(),
        schedule: Schedule::new(is_recovering),
        variables: Variables::default(),
        specialisations: Specialisations::default(),
        sharing: Sharing::default(),
        other_keys: OtherKeys::default(),
        key_uses: KeyUses::default(),
        getters: Getters::default(),
        defaults: Defaults::default(),
        reported: Vec::new(),
    };
    let inferred = |tries_defaults| {
        let mut kept_apart = FxHashSet::default();
        loop {
            let mut checker = new_checker();
            checker.defaults.are_tried = tries_defaults;
            checker.sharing = Sharing::apart(kept_apart);
            checker.infer();
            match checker.wrongly_shared() {
                Some(functions) => kept_apart = functions,
                None => return checker,
            }
        }
    };
    let mut checker = inferred(false);
    checker.finish(diagnostics);
    if checker.defaults.need_trying && !diagnostics.has_errors() {
        diagnostics.extend(inferred(true).wrong_defaults());
    }
    let program = &checker.program;
    if !diagnostics.has_errors() {
        diagnostics.extend(library::unserialisable(program));
        review::review(program, diagnostics);
    }
    if cfg!(debug_assertions) && !diagnostics.has_errors() {
        let broken = crate::ir::verify(program)
            .into_iter()
            .map(|(span, rule)| format!("{}: {rule}", sources.place(span)));
        let broken: Vec<String> = broken.collect();
        assert!(
            broken.is_empty(),
            "the checker's IR is wrong:\n{}",
            broken.join("\n")
        );
    }
    checker
}

/// One inference. Each job keeps its state in a type of its own, and adds its methods to this one.
struct Checker<'a> {
    script: &'a Script,
    names: &'a Names,
    sources: &'a Sources,
    options: &'a Options,
    /// An editor has asked for the type of each expression.
    notes_types: bool,
    /// Models, enums and variables are added as they are met, and get their types at the end.
    program: Program,
    types: Types,
    declared: Declared<'a>,
    units: Units<'a>,
    frame: Frame,
    occurrences: Occurrences,
    schedule: Schedule,
    variables: Variables,
    specialisations: Specialisations,
    sharing: Sharing,
    other_keys: OtherKeys,
    key_uses: KeyUses,
    getters: Getters<'a>,
    defaults: Defaults,
    /// About declarations, whatever the units make of them.
    reported: Vec<Diagnostic>,
}

type Checked<T = Expr> = Result<T, Halt>;

/// Why an expression has no value.
enum Halt {
    /// Running this never comes back.
    Diverges(Box<Expr>),
    /// An error has been reported.
    Failed,
}

/// What the surroundings of an expression do with its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Want {
    Nothing,
    Value,
    /// They expect that it may be null.
    Nullable,
    /// They will convert it to this declared type.
    Declared(Ty),
    /// The function returns it.
    Result,
}
