//! Statements, and the patterns that declare variables.

use super::{Arm, Case, Expr, Repr};
use crate::ir::{Arithmetic, Notes, Type, VariableId};
use crate::span::Span;

#[derive(Debug, Clone, Default)]
pub struct Block {
    pub stmts: Vec<Stmt>,
    pub tail: Option<Box<Expr>>,
}

#[derive(Debug, Clone)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
    pub notes: Notes,
}

#[derive(Debug, Clone)]
pub enum StmtKind {
    Let(Binding, Option<Expr>),
    /// Gives a `const` or a `static` its first value.
    Define(VariableId, Option<Expr>),
    /// Evaluates the value, then finds the place and writes it.
    Assign {
        target: Expr,
        value: Expr,
    },
    /// `target op= value` for numbers, in the same order.
    Update {
        target: Expr,
        op: Arithmetic,
        value: Expr,
        /// Where a fault of the operator is reported.
        span: Span,
    },
    /// Makes a variable that is a reference refer to something else.
    Repoint(VariableId, Expr),
    /// Evaluates a value and drops it.
    Discard(Expr),
    /// Without a condition, only `break` or `return` ends it. Each `continue` has its own copy of
    /// the step before it.
    While {
        condition: Option<Expr>,
        body: Block,
        step: Vec<Stmt>,
    },
    /// The source is an iterator or a collection. What it borrows stays borrowed for the whole
    /// loop.
    For {
        pattern: Pattern,
        source: Expr,
        body: Block,
    },
    /// Goes on with `case` if the subject is of its members, or else runs `otherwise`, which never
    /// reaches its end.
    LetElse {
        subject: Expr,
        case: Case,
        otherwise: Box<Arm>,
    },
    Return(Option<Expr>),
    Break,
    Continue,
    /// Any number of statements that stand for one of the script's. They have no scope of their
    /// own.
    Sequence(Vec<Stmt>),
}

#[derive(Debug, Clone)]
pub enum Pattern {
    Ignored,
    Name(Binding),
    /// Given a reference, it matches what that refers to.
    Referent(Box<Pattern>),
    Pair(Box<Pattern>, Box<Pattern>),
}

/// The declaration of a variable.
#[derive(Debug, Clone, Copy)]
pub struct Binding {
    pub variable: VariableId,
    pub repr: Repr,
    pub is_mutable: bool,
    pub is_read: bool,
}

impl Stmt {
    pub fn new(kind: StmtKind, span: Span) -> Stmt {
        Stmt {
            kind,
            span,
            notes: Notes::default(),
        }
    }
}

impl Pattern {
    /// From left to right.
    pub fn bindings(&self) -> Vec<Binding> {
        match self {
            Pattern::Ignored => Vec::new(),
            Pattern::Name(binding) => vec![*binding],
            Pattern::Referent(inner) => inner.bindings(),
            Pattern::Pair(first, second) => [first.bindings(), second.bindings()].concat(),
        }
    }
}

impl Case {
    pub fn binding(&self) -> Option<Binding> {
        if let Pattern::Name(binding) = self.pattern {
            Some(binding)
        } else {
            None
        }
    }
}

impl Block {
    /// Whether some `return` in it gives a value. The closures in it do not count.
    pub fn returns_a_value(&self) -> bool {
        struct Finder(bool);

        impl super::Visit for Finder {
            fn stmt(&mut self, stmt: &Stmt) {
                self.0 |=
                    matches!(&stmt.kind, StmtKind::Return(Some(value)) if value.ty != Type::Never);
                super::walk_stmt(self, stmt);
            }
        }

        let mut finder = Finder(false);
        super::Visit::block(&mut finder, self);
        finder.0
    }
}
