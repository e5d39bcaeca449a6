//! Units, and the order in which they are checked until no type changes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::body::{Gives, Outlet};
use super::closure::Callee;
use super::declare::DefinitionId;
use super::fact_tree::Facts;
use super::facts::{Change, Flow};
use super::specialise::Key;
use super::stmt::Loop;
use super::types::{Lineage, Signature, Slot, Ty};
use super::variable::Local;
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, Expr, VariableId};
use crate::limits;
use crate::resolve::DeclarationId;
use crate::span::Span;
use crate::stack::{StackMark, on_big_stack};
use crate::syntax;

/// Until the end of checking, the `FunctionId`s in the IR hold these numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitId(pub u32);

impl UnitId {
    /// Owns what belongs to no body, such as the types of fields.
    pub const NONE: UnitId = UnitId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Unit<'a> {
    pub source: Source<'a>,
    pub span: Span,
    /// The unit whose variables it can name.
    pub parent: Option<UnitId>,
    /// The unit whose check made it.
    pub creator: UnitId,
    pub keys: Vec<Key>,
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

/// The state of the check that is under way.
#[derive(Default)]
pub struct Frame {
    pub unit: UnitId,
    pub flow: Flow,
    pub loops: Vec<Loop>,
    pub outlet: Outlet,
    /// Comments from blocks that have no statement, for the statement around them.
    pub stray_comments: Vec<String>,
    /// Tells apart the copies of an expression that is checked several times in one unit.
    pub variant: u64,
    /// Parameters while a default is filled in, and `result` in an `ensure`.
    pub aliases: Vec<(DeclarationId, Expr)>,
    /// The receiver, while the default of a method is filled in.
    pub this_alias: Option<Expr>,
    /// The functions whose defaults are being filled in.
    pub filling: Vec<Span>,
    /// How often an operation has been checked again for a member of a union, inside another such operation.
    pub copies: usize,
    pub is_in_query: bool,
    /// The latest warning about an unnarrowed union: its position in `diagnostics`, and the type of that value.
    pub last_partial: Option<(usize, Ty)>,
    pub uses: Vec<(UnitId, Span)>,
    pub diagnostics: Vec<Diagnostic>,
    pub overruns: Vec<Diagnostic>,
    pub is_partial: bool,
}

/// A place in a unit that keeps something from one check to the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub unit: UnitId,
    pub span: Span,
    pub variant: u64,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Value,
    Element,
    Key,
    Json,
    Adapter,
    Callback,
    Conversion,
    TestedForNull,
}

impl<'a> Checker<'a> {
    pub(super) fn infer(&mut self) {
        self.add_unit(Source::Nothing, Span::default(), None);
        self.types.agenda.take(UnitId::NONE);
        self.types.allow_steps_for(self.sources.files().iter().map(|source| source.text.len()).sum());
        self.declare_builtin_models();
        for module in &self.script.modules {
            let span = Span { file: module.file, ..module.syntax.body.span };
            let unit = self.add_unit(Source::TopLevel(&module.syntax.body), span, None);
            self.top_levels.push(unit);
        }
        for (module, unit) in self.script.modules.iter().zip(self.top_levels.clone()) {
            self.register(&module.syntax.body.stmts, unit);
        }
        for file in &self.script.run_order {
            self.run(self.top_levels[file.0 as usize]);
        }
        self.settle();
        while self.stopped.is_none()
            && self.use_uncalled_results() | self.fill_stored_fields() | self.type_empty_arguments()
        {
            self.settle();
        }
        if self.is_recovering {
            return;
        }
        // An error leaves slots empty and so hides what follows. Going on regardless may even resolve it, which a check
        // of the usual kind must then confirm. Whenever this ends, the script is either right or has an error.
        for _ in 0..2 {
            if self.stopped.is_some() || !self.has_errors() {
                return;
            }
            self.check_all_again(true);
            if self.has_errors() {
                return;
            }
            self.check_all_again(false);
        }
    }

    fn check_all_again(&mut self, is_recovering: bool) {
        self.is_recovering = is_recovering;
        (0..self.units.len() as u32).for_each(|unit| self.types.agenda.wake(UnitId(unit)));
        self.settle();
    }

    fn settle(&mut self) {
        while let Some(unit) = self.types.agenda.pop() {
            self.run(unit);
        }
        // The steps may have run out after the last look at them.
        self.go_on(self.units[self.top_levels[0].index()].span).ok();
    }

    fn has_errors(&self) -> bool {
        let is_wrong = |unit: &UnitId| {
            let outcome = &self.units[unit.index()].outcome;
            outcome.is_wrong() || !outcome.overruns.is_empty()
        };
        self.reported.iter().any(Diagnostic::is_error) || self.live_units().iter().map(|(unit, _)| unit).any(is_wrong)
    }

    /// The units that the top levels lead to, each with the first use that was found of it.
    pub(super) fn live_units(&self) -> Vec<(UnitId, Option<(UnitId, Span)>)> {
        let mut seen: FxHashSet<UnitId> = self.top_levels.iter().copied().collect();
        let mut live: Vec<_> = self.top_levels.iter().map(|&unit| (unit, None)).collect();
        let mut next = 0;
        while let Some(&(user, _)) = live.get(next) {
            let unseen = self.units[user.index()].outcome.uses.iter().filter(|(unit, _)| seen.insert(*unit));
            live.extend(unseen.map(|&(unit, span)| (unit, Some((user, span)))));
            next += 1;
        }
        live
    }

    pub(super) fn add_unit(&mut self, source: Source<'a>, span: Span, parent: Option<UnitId>) -> UnitId {
        let id = UnitId(self.units.len() as u32);
        self.units.push(Unit {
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

    /// Brings a unit up to date now, unless that is already under way.
    pub(super) fn run(&mut self, id: UnitId) {
        if self.units[id.index()].is_running {
            return;
        }
        if self.stack.is_far_behind() {
            return self.run_on_new_stack(id);
        }
        while self.types.agenda.take(id) && self.go_on(self.units[id.index()].span).is_ok() {
            let unit = &mut self.units[id.index()];
            unit.checks += 1;
            if unit.checks > limits::INFERENCE_ROUNDS {
                unit.outcome.diagnostics.retain(Diagnostic::is_error);
                unit.outcome.overruns = vec![super::overrun::unsettled(unit.span)];
                return;
            }
            unit.is_running = true;
            let flow = Flow { facts: unit.inherited.clone(), ..Flow::default() };
            let outer = std::mem::replace(&mut self.frame, Frame { unit: id, flow, ..Frame::default() });
            self.types.agenda.reader = id;
            let outer_lineage = std::mem::replace(&mut self.types.lineage, unit.lineage);
            let (params, body) = self.body();
            let result = Some(self.outlet_type());
            self.types.lineage = outer_lineage;
            self.types.agenda.reader = outer.unit;
            let Frame { uses, diagnostics, overruns, is_partial, .. } = std::mem::replace(&mut self.frame, outer);
            let unit = &mut self.units[id.index()];
            unit.is_running = false;
            let was_wrong = unit.outcome.is_wrong();
            unit.outcome = Outcome { params, result, body, uses, diagnostics, overruns, is_partial };
            if was_wrong != unit.outcome.is_wrong() {
                self.wrong_units = if was_wrong { self.wrong_units - 1 } else { self.wrong_units + 1 };
                self.types.wake(unit.signal);
            }
        }
    }

    /// A callee is checked before its caller goes on, however long the chain of calls is.
    fn run_on_new_stack(&mut self, id: UnitId) {
        let outer = self.stack;
        let outcome = on_big_stack(|| {
            self.stack = StackMark::here();
            self.run(id);
        });
        self.stack = outer;
        if let Err(bug) = outcome {
            std::panic::resume_unwind(Box::new(bug.cause));
        }
    }

    pub(super) fn unit(&self) -> &Unit<'a> {
        &self.units[self.frame.unit.index()]
    }

    /// The current unit, then those around it.
    pub(super) fn enclosing(&self) -> impl Iterator<Item = UnitId> {
        std::iter::successors(Some(self.frame.unit), |unit| self.units[unit.index()].parent)
    }

    /// The unit that holds a declaration, as seen from the current one.
    pub(super) fn owner(&self, declaration: DeclarationId) -> Option<UnitId> {
        let declaration = &self.names[declaration];
        let Some(function) = declaration.function else {
            return Some(self.top_levels[declaration.span.file.0 as usize]);
        };
        self.enclosing().find(|unit| {
            let unit = &self.units[unit.index()];
            unit.span == function && matches!(unit.source, Source::Named(_) | Source::Literal(_) | Source::Test(..))
        })
    }

    pub(super) fn site(&self, span: Span, role: Role) -> Site {
        Site { unit: self.frame.unit, span, variant: self.frame.variant, role }
    }

    pub(super) fn slot_at(&mut self, site: Site) -> Slot {
        *self.site_slots.entry(site).or_insert_with(|| self.types.open(Some(site.span)))
    }

    pub(super) fn slot(&mut self, span: Span, role: Role) -> Slot {
        self.slot_at(self.site(span, role))
    }

    /// Checks one of several copies of the same syntax.
    pub(super) fn in_variant<T>(&mut self, number: u32, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.variant;
        self.frame.variant = (outer.rotate_left(23) ^ (u64::from(number) + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let result = check(self);
        self.frame.variant = outer;
        result
    }
}
