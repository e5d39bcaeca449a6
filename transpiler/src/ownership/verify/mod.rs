//! Checks the lowered program as Rust's borrow checker and its cells will, so that a fault of ours
//! is found here.
//!
//! Lowered by mistake: `Let(first, Borrow(Element(names, 0)))`, `Push(Reserve(names), …)`, then a
//! use of `first`. Result: a conflict at that use, since what `first` refers to may have moved.
//!
//! It reads only the lowered program, and walks each function once in the order of evaluation. An
//! access breaks the borrows that it conflicts with, and it is a later use of a broken borrow that
//! is refused.

mod control;
mod facts;
mod operations;
mod places;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use self::facts::{Facts, Loan, Path, Root};
use super::conflict::{Breach, Conflict};
use super::program::{Binding, Cell, Closure, Function, Program, Stmt};
use crate::ir::VariableId;
use crate::span::Span;

/// Gives the first conflict.
pub fn verify(program: &Program) -> Result<(), Conflict> {
    program
        .named_functions()
        .try_for_each(|function| Verifier::new(program, function).function())
}

type Checked<T = ()> = Result<T, Conflict>;

/// The temporaries that have the loans of a value. If the value is a reference, the first has what
/// it refers to.
type Borrowers = Vec<Root>;

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    facts: Facts,
    declared: FxHashMap<VariableId, Declared>,
    /// The variables in scope, in the order of their declaration.
    locals: Vec<VariableId>,
    /// How many temporaries are alive. They are numbered as a stack.
    temporaries: u32,
    guards: Vec<Guard>,
    loops: Vec<control::Loop>,
    /// What is known at the head of each loop. An outer loop's next pass starts from it, which
    /// keeps the work linear.
    heads: FxHashMap<*const Stmt, Facts>,
}

#[derive(Clone, Copy)]
struct Declared {
    binding: Binding,
    /// It was declared without a value.
    is_late: bool,
    /// A closure has it from outside, and may run again.
    is_captured: bool,
}

/// A cell that is borrowed until the end of the statement.
struct Guard {
    cell: Cell,
    mutable: bool,
    /// They keep the handle of the cell borrowed.
    borrowers: Borrowers,
    span: Span,
}

/// How much was alive when a scope began.
#[derive(Clone, Copy)]
struct Depth {
    locals: usize,
    temporaries: u32,
    guards: usize,
}

impl<'a> Verifier<'a> {
    fn new(program: &'a Program, function: &'a Function) -> Verifier<'a> {
        Verifier {
            program,
            function,
            facts: Facts::at_start(),
            declared: FxHashMap::default(),
            locals: Vec::new(),
            temporaries: 0,
            guards: Vec::new(),
            loops: Vec::new(),
            heads: FxHashMap::default(),
        }
    }

    fn function(mut self) -> Checked {
        for binding in self
            .function
            .params
            .iter()
            .flat_map(|param| param.pattern.bindings())
        {
            self.declare(binding, &[]);
            if binding.repr.borrows() {
                let lent = Path::whole(Root::Caller(binding.variable));
                self.facts.lend(Loan::new(
                    Root::Variable(binding.variable),
                    lent,
                    super::program::Mode::Read,
                ));
            }
        }
        self.block(&self.function.body)
    }

    fn closure_body(&self, closure: &Closure) -> Checked {
        let mut inner = Verifier::new(self.program, &closure.function);
        for (variable, value) in &closure.captures {
            // A callback sees the variable as its function does, and any other closure has a value
            // of its own.
            let repr = if closure.kind.borrows() {
                value.source().repr
            } else {
                value.repr
            };
            let is_mutable = value.borrow_mode().is_some_and(|mode| mode.is_mutable());
            let binding = Binding {
                variable: *variable,
                repr,
                is_mutable,
                is_read: true,
            };
            inner.declared.insert(
                *variable,
                Declared {
                    binding,
                    is_late: false,
                    is_captured: true,
                },
            );
        }
        inner.function()
    }

    /// A variable that is a reference borrows what the value that it is given does.
    fn declare(&mut self, binding: Binding, value: &[Root]) {
        let root = Root::Variable(binding.variable);
        self.declared.insert(
            binding.variable,
            Declared {
                binding,
                is_late: false,
                is_captured: false,
            },
        );
        self.locals.push(binding.variable);
        self.facts.forget(root);
        if let Some(&borrower) = value.first().filter(|_| binding.repr.borrows()) {
            self.facts.share_loans(borrower, root);
        }
    }

    fn new_temporary(&mut self) -> Root {
        self.temporaries += 1;
        Root::Temporary(self.temporaries - 1)
    }

    /// Uses a value, whose borrows must all still be whole.
    fn use_value(&self, borrowers: &[Root], span: Span) -> Checked {
        match borrowers
            .iter()
            .find_map(|borrower| self.facts.breach_of(*borrower))
        {
            Some(breach) => Err(Conflict { breach, span }),
            None => Ok(()),
        }
    }

    /// Uses a value for the last time.
    fn use_up(&mut self, borrowers: &[Root], span: Span) -> Checked {
        self.use_value(borrowers, span)?;
        borrowers
            .iter()
            .for_each(|borrower| self.facts.forget(*borrower));
        Ok(())
    }

    fn depth(&self) -> Depth {
        Depth {
            locals: self.locals.len(),
            temporaries: self.temporaries,
            guards: self.guards.len(),
        }
    }

    /// Checks code at whose end Rust drops its temporaries.
    fn statement<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let depth = self.depth();
        let result = check(self)?;
        self.end(Depth {
            locals: self.locals.len(),
            ..depth
        })?;
        Ok(result)
    }

    /// Checks code at whose end Rust drops its temporaries and its variables.
    fn scope(&mut self, check: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let depth = self.depth();
        check(self)?;
        self.end(depth)
    }

    fn end(&mut self, depth: Depth) -> Checked {
        self.facts = self.leaving(depth)?;
        self.pop(depth);
        Ok(())
    }

    fn pop(&mut self, depth: Depth) {
        for variable in self.locals.drain(depth.locals..) {
            self.declared.remove(&variable);
        }
        self.temporaries = depth.temporaries;
        self.guards.truncate(depth.guards);
    }

    /// What is known once all that began since the depth has been dropped. This path goes no
    /// further here.
    fn leaving(&mut self, depth: Depth) -> Checked<Facts> {
        self.guards[depth.guards..]
            .iter()
            .try_for_each(|guard| self.use_value(&guard.borrowers, guard.span))?;
        let mut facts = std::mem::take(&mut self.facts);
        facts.drop_temporaries(depth.temporaries);
        for variable in &self.locals[depth.locals..] {
            let is_owner = self
                .declared
                .get(variable)
                .is_some_and(|declared| declared.binding.repr.form.is_owned());
            facts.drop_variable(*variable, is_owner);
        }
        Ok(facts)
    }

    /// Nothing is wrong in code that is never reached.
    fn require(&self, holds: bool, breach: Breach, span: Span) -> Checked {
        if holds || !self.facts.is_reached() {
            Ok(())
        } else {
            Err(Conflict { breach, span })
        }
    }
}
