//! Infers and checks types, and builds the typed IR.
//!
//! A *unit* is one body to check: a top level, a closure, or a function for one tuple of argument types. Checking a
//! unit gives its IR and its diagnostics, and widens the slots that its values flow into. A unit that has read a slot
//! is checked again when that widens, so the last check of each has seen the final types. A slot that stays empty
//! holds no value when the program runs either, so what follows a read of it is never reached.

mod access;
mod annotation;
mod assign;
mod body;
mod branch;
mod call;
mod closure;
mod compare;
mod condition;
mod contract;
mod convert;
mod declare;
mod defaults;
mod describe;
mod dispatch;
mod distinct;
mod expr;
mod fact_tree;
mod facts;
mod finish;
mod library;
mod lower;
mod misuse;
mod node;
mod operator;
mod overrun;
mod partial;
mod query;
mod review;
mod sharing;
mod sought;
mod specialise;
mod stmt;
mod switch;
mod trial;
mod types;
mod unit;
mod variable;

use rustc_hash::{FxHashMap, FxHashSet};

use self::types::{Reading, Slot, Ty, Types};
use self::unit::{Frame, Site, Unit, UnitId};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ir::{Expr, Program, VariableId};
use crate::load::Script;
use crate::options::Options;
use crate::resolve::Names;
use crate::source::Sources;
use crate::span::Span;
use crate::stack::StackMark;

/// The program is complete only if no error was reported, here or before.
pub fn check(
    script: &Script,
    names: &Names,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Program {
    let is_recovering = diagnostics.has_errors();
    let new_checker = || Checker {
        script,
        names,
        sources,
        options,
        program: Program::default(),
        types: Types::new(),
        declared: declare::Declared::default(),
        units: Vec::new(),
        top_levels: Vec::new(),
        variables: Vec::new(),
        site_slots: FxHashMap::default(),
        site_signatures: FxHashMap::default(),
        site_units: FxHashMap::default(),
        site_variables: FxHashMap::default(),
        loop_changes: FxHashMap::default(),
        empty_arguments: FxHashSet::default(),
        keys: sought::Keys::default(),
        defaults: defaults::Defaults::default(),
        last_tested: None,
        frame: Frame::default(),
        specialisations: specialise::Specialisations::default(),
        sharing: sharing::Sharing::default(),
        stack: StackMark::here(),
        stopped: None,
        wrong_units: 0,
        is_recovering,
        reported: Vec::new(),
    };
    let inferred = |reading, tries_defaults| {
        let mut kept_apart = FxHashSet::default();
        loop {
            let mut checker = new_checker();
            checker.types.reading = reading;
            checker.defaults.are_tried = tries_defaults;
            checker.sharing = sharing::Sharing::apart(kept_apart);
            checker.infer();
            match checker.wrongly_shared() {
                Some(functions) => kept_apart = functions,
                None => return checker,
            }
        }
    };
    let attempt = |reading| {
        let checker = inferred(reading, false);
        let mut found = Diagnostics::default();
        let has_records = checker.types.has_used_keys && checker.stopped.is_none();
        let has_defaults = checker.defaults.need_trying;
        let program = checker.finish(&mut found);
        if has_defaults && !found.has_errors() {
            found.extend(inferred(reading, true).wrong_defaults());
        }
        (program, found, has_records)
    };
    if is_recovering {
        return inferred(Reading::ByKey, false).finish(diagnostics);
    }
    let mut outcome = attempt(Reading::ByKey);
    if outcome.2 && outcome.1.has_errors() {
        let mut others = [Reading::EmptyApart, Reading::Whole].into_iter().map(attempt);
        outcome = others.find(|(_, found, _)| !found.has_errors()).unwrap_or(outcome);
    }
    let (program, found, _) = outcome;
    diagnostics.extend(found);
    if !diagnostics.has_errors() {
        diagnostics.extend(library::unserialisable(&program));
        review::review(&program, diagnostics);
    }
    if cfg!(debug_assertions) && !diagnostics.has_errors() {
        let broken =
            crate::ir::verify(&program).into_iter().map(|(span, rule)| format!("{}: {rule}", sources.place(span)));
        let broken: Vec<String> = broken.collect();
        assert!(broken.is_empty(), "the checker's IR is wrong:\n{}", broken.join("\n"));
    }
    program
}

struct Checker<'a> {
    script: &'a Script,
    names: &'a Names,
    sources: &'a Sources,
    options: &'a Options,
    /// Models, enums and variables are added as they are met, and get their types at the end.
    program: Program,
    types: Types,
    declared: declare::Declared<'a>,
    units: Vec<Unit<'a>>,
    /// By file.
    top_levels: Vec<UnitId>,
    /// Beside `program.variables`.
    variables: Vec<variable::Info>,
    site_slots: FxHashMap<Site, Slot>,
    site_signatures: FxHashMap<Site, types::Signature>,
    site_units: FxHashMap<Site, UnitId>,
    site_variables: FxHashMap<Site, VariableId>,
    loop_changes: FxHashMap<Site, stmt::LoopChanges>,
    /// The places of `[]` and `{}` that are passed to parameters without a full annotation.
    empty_arguments: FxHashSet<Span>,
    keys: sought::Keys,
    defaults: defaults::Defaults,
    /// The place and type of the latest value that was used as a condition.
    last_tested: Option<(Span, Ty)>,
    frame: Frame,
    specialisations: specialise::Specialisations,
    sharing: sharing::Sharing,
    /// Where the checks that are under way on this thread began.
    stack: StackMark,
    /// The limit at which inference has ended.
    stopped: Option<Diagnostic>,
    /// How many units had an error in their latest check.
    wrong_units: usize,
    /// There are errors, which may be why a slot is empty, so checking goes on after a read of one.
    is_recovering: bool,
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

impl Checker<'_> {
    fn fail<T>(&mut self, error: Diagnostic) -> Checked<T> {
        self.frame.diagnostics.push(error);
        Err(Halt::Failed)
    }

    fn refuse<T>(&mut self, span: Span, message: impl Into<String>) -> Checked<T> {
        self.fail(Diagnostic::error(span, message))
    }

    /// The end of a path that needs a value which cannot exist.
    fn vacant(&self, expr: Expr) -> Halt {
        if self.is_recovering { Halt::Failed } else { Halt::diverges(expr) }
    }

    /// Checks operands from left to right, and goes on after an error so that each is reported.
    fn gather<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut check: impl FnMut(&mut Self, T) -> Checked,
    ) -> Checked<Vec<Expr>> {
        let (mut values, mut has_failed) = (Vec::new(), false);
        for item in items {
            match check(self, item) {
                Ok(value) => values.push(value),
                Err(Halt::Failed) => has_failed = true,
                Err(_) if has_failed => break,
                Err(halt) => return Err(halt.after_values(values)),
            }
        }
        if has_failed { Err(Halt::Failed) } else { Ok(values) }
    }
}
