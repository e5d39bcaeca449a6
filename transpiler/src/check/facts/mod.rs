//! What is known at a point of a body beyond declared types: narrowing, definite assignment and
//! reachability.
//!
//! ```text
//! if name == null { return }    from here on: `name` is a string, by a test
//! ```

mod tree;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use self::tree::Facts;
use crate::check::types::Ty;
use crate::ir::{ModelId, VariableId};

#[derive(Debug, Clone, Default)]
pub struct Flow {
    pub is_dead: bool,
    pub facts: Facts,
    /// Declared without a value, and perhaps not assigned since.
    pub unassigned: Vec<VariableId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fact {
    pub path: Path,
    pub ty: Ty,
    pub basis: Basis,
}

/// Weakest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// A call may have changed it since. It only spares the script a warning.
    Doubtful,
    /// It narrows a read, but a test that the script makes anyway is kept.
    Assigned,
    Tested,
    /// Tested, against what an assignment has settled. No run gets here, so any use is let pass.
    Impossible,
}

/// A variable, or fields reached from one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Path {
    pub root: VariableId,
    pub fields: Arc<[(ModelId, usize)]>,
}

/// Something that an assignment changes and that a fact may rest on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Change {
    Variable(VariableId),
    Field(ModelId, usize),
}

impl Flow {
    pub fn dead() -> Flow {
        Flow {
            is_dead: true,
            ..Flow::default()
        }
    }

    pub fn fact(&self, path: &Path) -> Option<&Fact> {
        self.facts.get(path)
    }

    pub fn learn(&mut self, path: Path, ty: Ty, basis: Basis) {
        self.facts.edit(path.root, |facts| {
            facts.retain(|fact| fact.path != path);
            facts.push(Fact { path, ty, basis });
        });
    }

    pub fn forget(&mut self, path: &Path) {
        self.facts.edit(path.root, |facts| {
            facts.retain(|fact| !fact.path.fields.starts_with(&path.fields))
        });
    }

    pub fn doubt(&mut self, change: Change) {
        match change {
            Change::Variable(variable) => self
                .facts
                .edit(variable, |facts| facts.iter_mut().for_each(Fact::doubt)),
            Change::Field(model, position) => {
                self.facts = self.facts.doubt_field((model, position))
            }
        }
    }
}

impl Fact {
    pub fn doubt(&mut self) {
        if self.basis != Basis::Impossible {
            self.basis = Basis::Doubtful;
        }
    }
}

impl Path {
    pub fn of_variable(root: VariableId) -> Path {
        Path {
            root,
            fields: Arc::default(),
        }
    }
}

/// What a loop assigns, and whether it does so itself rather than through a call.
pub type LoopChanges = FxHashSet<(Change, bool)>;

pub struct Loop {
    pub changes: LoopChanges,
    pub breaks: Flow,
    pub continues: Flow,
}

pub fn unsettle(flow: &mut Flow, changes: &LoopChanges) {
    if flow.facts.is_empty() {
        return;
    }
    for &(change, is_direct) in changes {
        match change {
            Change::Variable(variable) if is_direct => flow.forget(&Path::of_variable(variable)),
            _ => flow.doubt(change),
        }
    }
}
