//! Binds each name to its declaration, and refuses what is wrong whatever the types: an unknown
//! name, a use before the declaration, assigning to a constant, and `this`, `break` or `import` out
//! of place.

mod expr;
mod holes;
mod names;
mod row;
mod scope;
mod stmt;
mod unknown;
mod usage;

pub use names::*;
use rustc_hash::FxHashMap;
pub use usage::{Goal, Usage, Uses};

use crate::diagnostic::Diagnostics;
use crate::load::{Module, Script};
use crate::span::{FileId, Span};
use holes::Holes;
use row::Row;
use scope::Scope;

/// The result can be checked even after errors, so that one run reports type errors too.
pub fn resolve(script: &Script, diagnostics: &mut Diagnostics) -> Names {
    let mut names = Names::default();
    let mut exports = Exports::default();
    let mut holes = Holes::default();
    for file in &script.run_order {
        let module = &script.modules[file.0 as usize];
        let mut resolver = Resolver {
            module,
            names: &mut names,
            exports: &exports,
            diagnostics,
            holes: &mut holes,
            scopes: Vec::new(),
            surroundings: Surroundings::default(),
            reported: Vec::new(),
        };
        let top_level = resolver.scoped_statements(&module.syntax.body.stmts);
        exports.insert(*file, top_level.into_exports());
    }
    // An error such as that of `f"{name}"` already says what to write.
    if !diagnostics.has_errors() {
        diagnostics.extend(holes.warnings());
    }
    names.usage = usage::find(script, &names);
    names
}

/// The last top-level declaration of each name, in each file that is done.
type Exports<'a> = FxHashMap<FileId, FxHashMap<&'a str, DeclarationId>>;

struct Resolver<'a, 'run> {
    module: &'a Module,
    names: &'run mut Names,
    exports: &'run Exports<'a>,
    diagnostics: &'run mut Diagnostics,
    holes: &'run mut Holes<'a>,
    /// Outermost first.
    scopes: Vec<Scope<'a>>,
    surroundings: Surroundings,
    /// Unknown names for which one error is enough, such as that of a module that is not imported.
    reported: Vec<&'a str>,
}

/// What surrounds the code that is being resolved.
#[derive(Clone, Copy, Default)]
struct Surroundings {
    /// The span of the innermost function or test.
    function: Option<Span>,
    /// How many scopes lie outside it. Its code runs later than theirs, so it may use what they
    /// declare later.
    outer_scopes: usize,
    in_loop: bool,
    in_defer: bool,
    has_this: bool,
    /// The scope that holds the names of the fields and methods of the innermost model.
    model: Option<usize>,
    row: Option<Row>,
}

impl Resolver<'_, '_> {
    fn within(&mut self, surroundings: Surroundings, resolve: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.surroundings, surroundings);
        resolve(self);
        self.surroundings = outer;
    }
}
