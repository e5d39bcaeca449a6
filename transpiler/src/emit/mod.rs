//! Writes the planned program as Rust tokens. It cannot fail, and decides nothing about types or ownership.

mod assignments;
mod builtins;
mod capacity;
mod closures;
mod code;
mod collections;
mod control;
mod declarations;
mod exprs;
mod files;
mod format;
mod functions;
mod loops;
mod names;
mod operators;
mod output;
mod paths;
mod places;
mod scopes;
mod serialised;
mod services;
mod slices;
mod sql;
mod stmts;
mod sums;
mod types;
mod unions;
mod views;

use std::collections::{BTreeMap, BTreeSet};

pub use output::*;
use proc_macro2::{Ident, TokenStream};
use rustc_hash::{FxHashMap, FxHashSet};

use self::code::Shape;
use crate::ir::{FunctionId, ModuleId, Program, Stmt, Type, VariableId};
use crate::options::Options;
use crate::ownership::{Plan, Usage};

pub fn emit(program: &Program, plan: &Plan, options: &Options, settings: &Settings) -> Output {
    let mut names = names::Names::of(program, plan);
    scopes::name_variables(program, plan, &mut names);
    let mut emitter = Emitter {
        program,
        plan,
        options,
        settings,
        local_names: names.variables.values().cloned().collect(),
        names,
        output: Output::default(),
        module: ModuleId::ROOT,
        path: Vec::new(),
        imports: FxHashMap::default(),
        frame: Frame::new(program[ModuleId::ROOT].top_level),
        unions: BTreeMap::new(),
        abilities: BTreeSet::new(),
        patterns: Vec::new(),
        checks_stack: services::reached_by_handlers(plan),
        turns: crate::ownership::turns(program, plan, options),
        fixed_length: slices::of_fixed_length(program, plan),
        has_dead_store: false,
        reborrows_option: false,
        host_params: Vec::new(),
    };
    emitter.output.files = emitter.files();
    emitter.output
}

struct Emitter<'a> {
    program: &'a Program,
    plan: &'a Plan,
    options: &'a Options,
    settings: &'a Settings,
    names: names::Names,
    local_names: FxHashSet<String>,
    output: Output,
    /// The script's module that is being written, and the Rust module that it goes in.
    module: ModuleId,
    path: Vec<String>,
    imports: FxHashMap<Vec<String>, paths::Imports>,
    frame: Frame,
    /// The unions that have been named so far.
    unions: BTreeMap<Type, unions::Union>,
    /// What the program does with each model, enum and union, beyond holding it.
    abilities: BTreeSet<(Type, types::Ability)>,
    /// The regular expressions that are statics of their module.
    patterns: Vec<(Vec<String>, String, Ident)>,
    checks_stack: FxHashSet<FunctionId>,
    turns: FxHashMap<FunctionId, crate::ownership::Turn>,
    /// The array parameters that can be changed as slices.
    fixed_length: FxHashSet<VariableId>,
    /// Whether the item being written, or a closure in it, stores a value that it never reads.
    has_dead_store: bool,
    /// Whether it reborrows an `Option<&mut T>`, which clippy finds needless at the last use.
    reborrows_option: bool,
    /// The Rust variables that a macro's block takes.
    host_params: Vec<TokenStream>,
}

/// The function or closure that is being written.
#[derive(Clone)]
struct Frame {
    function: FunctionId,
    variables: FxHashMap<VariableId, (TokenStream, Shape)>,
    /// The step of each loop around.
    steps: Vec<Vec<Stmt>>,
}

impl Frame {
    fn new(function: FunctionId) -> Frame {
        Frame { function, variables: FxHashMap::default(), steps: Vec::new() }
    }
}

impl<'a> Emitter<'a> {
    fn usage(&self) -> &'a Usage {
        self.plan.usage(self.frame.function)
    }
}
