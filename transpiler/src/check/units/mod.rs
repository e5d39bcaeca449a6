//! Units: the bodies that are checked one at a time, and what the latest check of each gave.
//!
//! ```text
//! const twice = function(x) { x + x }
//! println(twice(1), twice("a"))          three units: the top level, and `twice` for each type
//! ```

mod frame;
mod occurrences;
mod overrun;
mod schedule;
mod trial;

use std::ops::{Index, IndexMut};

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::frame::{Frame, Outlet, Reading, WHAT_CONDITIONS_ALLOW};
pub use self::occurrences::{Occurrence, OccurrenceRole, Occurrences};
pub use self::schedule::Schedule;
use crate::check::Checker;
use crate::check::declarations::{DefinitionId, Meaning};
use crate::check::facts::{Change, Facts};
use crate::check::types::{Lineage, Signature, Slot, Ty, UnitId};
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, VariableId};
use crate::resolve::DeclarationId;
use crate::span::Span;
use crate::syntax;

#[derive(Default)]
pub struct Units<'a> {
    all: Vec<Unit<'a>>,
    /// By file.
    pub top_levels: Vec<UnitId>,
}

impl Units<'_> {
    pub fn count(&self) -> u32 {
        self.all.len() as u32
    }

    /// The units that the top levels lead to, each with the first use that was found of it.
    pub fn live(&self) -> Vec<(UnitId, Option<(UnitId, Span)>)> {
        self.reached_from(&self.top_levels)
    }

    pub fn live_ids(&self) -> impl Iterator<Item = UnitId> + use<> {
        self.live().into_iter().map(|(unit, _)| unit)
    }

    pub fn reached_from(&self, roots: &[UnitId]) -> Vec<(UnitId, Option<(UnitId, Span)>)> {
        let mut seen: FxHashSet<UnitId> = roots.iter().copied().collect();
        let mut reached: Vec<_> = roots.iter().map(|&unit| (unit, None)).collect();
        let mut next = 0;
        while let Some(&(user, _)) = reached.get(next) {
            let unseen = self[user]
                .outcome
                .uses
                .iter()
                .filter(|(unit, _)| seen.insert(*unit));
            reached.extend(unseen.map(|&(unit, span)| (unit, Some((user, span)))));
            next += 1;
        }
        reached
    }
}

impl<'a> Index<UnitId> for Units<'a> {
    type Output = Unit<'a>;

    fn index(&self, id: UnitId) -> &Unit<'a> {
        &self.all[id.index()]
    }
}

impl<'a> IndexMut<UnitId> for Units<'a> {
    fn index_mut(&mut self, id: UnitId) -> &mut Unit<'a> {
        &mut self.all[id.index()]
    }
}

pub struct Unit<'a> {
    pub source: Source<'a>,
    pub span: Span,
    /// The unit whose variables it can name.
    pub parent: Option<UnitId>,
    /// The unit whose check made it.
    pub creator: UnitId,
    pub keys: Vec<ArgumentKey>,
    /// A closure's; any other unit has `result`.
    pub signature: Option<Signature>,
    pub gives: Gives,
    pub result: Slot,
    /// Raised if its result may be an `Error` that comes straight from a built-in.
    pub passes_error: Slot,
    /// What it and its callees assign outside its own variables.
    pub changes: FxHashSet<Change>,
    /// Woken when `changes` grows, and when it gains or loses its errors.
    pub signal: Slot,
    pub inherited: Facts,
    pub lineage: Lineage,
    pub locals: FxHashMap<DeclarationId, Local>,
    pub this: Option<VariableId>,
    pub outcome: Outcome,
    pub is_running: bool,
    checks: usize,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Nothing,
    TopLevel(&'a syntax::Block),
    Test(&'a syntax::Name, &'a syntax::Stmt, &'a syntax::Block),
    Named(DefinitionId),
    Literal(&'a syntax::Function),
    /// A closure that passes its arguments on.
    Forward(Callee<'a>),
    Deferred(&'a syntax::Block),
    /// Reads this field from a union.
    Getter(&'a syntax::Name),
    Extern(&'a syntax::Name, &'a syntax::Stmt, Signature),
}

/// What the latest check of a unit gave.
#[derive(Default)]
pub struct Outcome {
    pub params: Vec<VariableId>,
    pub result: Option<Ty>,
    pub body: Block,
    /// The units that it calls or makes, and where.
    pub uses: Vec<(UnitId, Span)>,
    pub diagnostics: Vec<Diagnostic>,
    /// The type of each expression, if an editor has asked for those.
    pub typed: Vec<(Span, Ty)>,
    /// The limits that it has passed.
    pub overruns: Vec<Diagnostic>,
    /// A part is missing from `body` because of an error.
    pub is_partial: bool,
}

impl Outcome {
    pub fn is_wrong(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// What a built-in makes of the result of its callback.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Gives {
    #[default]
    Value,
    Truth,
    SortKey,
    /// A handler's answer on every path, or also an `Error` once it is seen to return one.
    Reply,
    /// Null, or also an `Error` once the job is seen to return one.
    Outcome,
}

/// What a closure that the script did not write does with its arguments.
#[derive(Clone, Copy, PartialEq)]
pub enum Callee<'a> {
    Meaning(Meaning<'a>),
    Value(VariableId),
    Method(VariableId, &'a syntax::Name),
    /// Gives its one argument back, converted to its result type.
    Identity,
    /// Saves each element of an array.
    SaveEach(VariableId),
}

/// What one argument contributes to the choice of a unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ArgumentKey {
    /// Nothing: the parameter's annotation says it all.
    Declared,
    Value(Ty),
    /// The argument is itself a type, and is not passed when the program runs.
    Type(Ty),
}

impl ArgumentKey {
    pub fn types(keys: &[ArgumentKey]) -> Vec<Ty> {
        let types = keys.iter().map(|key| match key {
            ArgumentKey::Declared => Ty::NEVER,
            ArgumentKey::Value(ty) | ArgumentKey::Type(ty) => *ty,
        });
        types.collect()
    }
}

#[derive(Clone, Copy)]
pub enum Local {
    Variable(VariableId),
    /// A parameter that was given a model or another type.
    Type(Ty),
}

impl<'a> Checker<'a> {
    pub fn add_unit(&mut self, source: Source<'a>, span: Span, parent: Option<UnitId>) -> UnitId {
        let id = UnitId(self.units.count());
        self.units.all.push(Unit {
            source,
            span,
            parent,
            creator: self.frame.unit,
            keys: Vec::new(),
            signature: None,
            gives: Gives::Value,
            result: self.types.open(Some(span)),
            passes_error: self.types.open(None),
            changes: FxHashSet::default(),
            signal: self.types.open(None),
            inherited: Facts::default(),
            lineage: self.types.lineage,
            locals: FxHashMap::default(),
            this: None,
            outcome: Outcome::default(),
            is_running: false,
            checks: 0,
        });
        self.types.agenda.wake(id);
        id
    }

    pub fn unit(&self) -> &Unit<'a> {
        &self.units[self.frame.unit]
    }

    /// The current unit, then those around it.
    pub fn enclosing(&self) -> impl Iterator<Item = UnitId> {
        std::iter::successors(Some(self.frame.unit), |&unit| self.units[unit].parent)
    }

    /// The unit that holds a declaration, as seen from the current one.
    pub fn owner(&self, declaration: DeclarationId) -> Option<UnitId> {
        let declaration = &self.names[declaration];
        let Some(function) = declaration.function else {
            return Some(self.units.top_levels[declaration.span.file.0 as usize]);
        };
        self.enclosing().find(|&unit| {
            let unit = &self.units[unit];
            unit.span == function
                && matches!(
                    unit.source,
                    Source::Named(_) | Source::Literal(_) | Source::Test(..)
                )
        })
    }

    /// Whether the current unit, or one around it, has its types from one of its calls.
    pub fn is_specialised(&self) -> bool {
        self.enclosing().any(|unit| {
            self.units[unit]
                .keys
                .iter()
                .any(|key| *key != ArgumentKey::Declared)
        })
    }
}
