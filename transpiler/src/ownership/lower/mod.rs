//! Makes the lowered program from the typed one, once the plan has no conflict left.
//!
//! Script: `var first = names[0]`, where `first` is kept and `names` is used again.
//! Result: `Let(first, Clone(Element(names, 0)))`.
//!
//! It may do better than the plan, where it can see that nothing disturbs a borrow: it lends a
//! slice that the plan would copy, say. `verify` checks those choices with all the others.

mod assignments;
mod calls;
mod capacity;
mod chains;
mod closures;
mod comparisons;
mod exprs;
mod handlers;
mod lenders;
mod library;
mod loops;
mod messages;
mod nodes;
mod patterns;
mod places;
mod slices;
mod stmts;
mod text;
mod uses;

use rustc_hash::{FxHashMap, FxHashSet};

use self::handlers::Handlers;
use self::lenders::Lenders;
use super::plan::Plan;
use super::plan::usage::Usage;
use super::program::{
    Binding, ClassId, Cycles, Form, Function, Hold, Param, Program, Repr, Storage, Variable,
};
use crate::ir::{self, FunctionId, FunctionKind, Type, VariableId};
use crate::options::Options;

pub fn lower(mut typed: ir::Program, plan: Plan, options: &Options) -> Program {
    let whole = Whole {
        program: &typed,
        plan: &plan,
        options,
        handlers: Handlers::of(&typed, &plan, options),
        lenders: lenders::find(&typed, &plan),
        in_tests: plan.calls.in_tests(&typed),
        fixed_length: slices::of_fixed_length(&typed, &plan),
    };
    let named = plan
        .functions()
        .iter()
        .filter(|id| typed[**id].kind != FunctionKind::Closure);
    let functions = named
        .map(|&id| (id, Lowering::new(&whole, id).named_function()))
        .collect();
    let variables = (0..typed.variables.len() as u32)
        .map(|number| whole.variable(VariableId(number)))
        .collect();
    for function in &mut typed.functions {
        function.body = ir::Block::default();
    }
    Program {
        declarations: typed,
        classes: plan.classes,
        order: plan.calls.order,
        functions,
        variables,
        text_fields: plan.text_fields,
        cycles: Cycles::default(),
    }
}

/// What is known of the whole program.
struct Whole<'a> {
    program: &'a ir::Program,
    plan: &'a Plan,
    options: &'a Options,
    handlers: Handlers<'a>,
    lenders: Lenders,
    in_tests: FxHashSet<FunctionId>,
    /// The array parameters that can be changed as slices.
    fixed_length: FxHashSet<VariableId>,
}

impl Whole<'_> {
    fn variable(&self, variable: VariableId) -> Variable {
        Variable {
            storage: self.plan.storage(variable),
            class: self.plan.classes.variable(variable),
            repr: self.owned_repr(variable),
            is_assigned: self.plan.is_assigned(variable),
            is_threaded: self.plan.captures.threaded,
            literal: self.plan.constant(variable).cloned(),
        }
    }

    fn owned_repr(&self, variable: VariableId) -> Repr {
        let class = self.plan.classes.variable(variable);
        self.plan
            .classes
            .value_repr(&self.program[variable].ty, class)
            .text_if(self.plan.is_text(variable))
    }
}

/// The lowering of one function or closure.
struct Lowering<'a> {
    whole: &'a Whole<'a>,
    program: &'a ir::Program,
    plan: &'a Plan,
    function: FunctionId,
    usage: &'a Usage,
    /// What each variable that has been declared so far is.
    variables: FxHashMap<VariableId, Repr>,
    /// The step of each loop around.
    steps: Vec<Vec<ir::Stmt>>,
}

impl<'a> Lowering<'a> {
    fn new(whole: &'a Whole<'a>, function: FunctionId) -> Lowering<'a> {
        Lowering {
            whole,
            program: whole.program,
            plan: whole.plan,
            function,
            usage: whole.plan.usage(function),
            variables: FxHashMap::default(),
            steps: Vec::new(),
        }
    }

    /// Lowers the body, once the parameters have been declared.
    fn finish(mut self, params: Vec<Param>) -> Function {
        let id = self.function;
        let function = &self.program[id];
        let body = self.bound_block(&function.params, &function.body);
        Function {
            id,
            params,
            lender: self.whole.lenders.functions.get(&id).copied(),
            body,
            effects: self.usage.effects.clone(),
            turn: self.whole.handlers.turn(id),
            checks_stack: self.whole.handlers.checks_stack(id),
            has_dead_store: self.usage.has_dead_store,
            is_in_test: self.whole.in_tests.contains(&id),
            is_exported: self.plan.is_exported(id),
        }
    }

    /// Declares a variable that is given so, from here on.
    fn bind(&mut self, variable: VariableId, given: Repr) -> Binding {
        let repr = given.named();
        self.variables.insert(variable, repr);
        // A loop may give by value what the plan takes to be a reference.
        let is_changed_copy = repr.form == Form::Place
            && self.plan.is_borrowed(variable)
            && self.usage.changed.contains(&variable);
        let is_changed = self.usage.mutable.contains(&variable)
            || repr.form == Form::OptionMut
            || is_changed_copy;
        Binding {
            variable,
            repr,
            is_mutable: is_changed && self.plan.storage(variable) != Storage::Cell,
            is_read: self.usage.read.contains(&variable),
        }
    }

    fn is_used(&self, variable: VariableId) -> bool {
        self.usage.read.contains(&variable) || self.usage.changed.contains(&variable)
    }

    fn class_of(&self, expr: &ir::Expr) -> ClassId {
        if expr.ty.is_copy() || expr.ty == Type::Str {
            ClassId::PLAIN
        } else {
            self.plan.classes.of(expr)
        }
    }

    /// The expression's value, owned.
    fn repr_of(&self, expr: &ir::Expr) -> Repr {
        self.plan.classes.value_repr(&expr.ty, self.class_of(expr))
    }

    fn hold_of(&self, expr: &ir::Expr) -> Hold {
        self.repr_of(expr).hold
    }

    fn is_queue(&self, array: &ir::Expr) -> bool {
        self.plan.classes.is_queue(self.class_of(array))
    }

    /// Whether the array is a `Vec` in no hold.
    fn is_plain(&self, array: &ir::Expr) -> bool {
        self.hold_of(array) == Hold::Owned && !self.is_queue(array)
    }
}
