//! Places, the uses of them, and values.
//!
//! A place is never an operand. It stands under a [`Use`], which makes a value of it, or to the
//! left of an assignment.

use super::{Block, Cell, ClassId, Function, Operation, Pattern, Repr};
use crate::ir::{self, Literal, Type, VariableId};
use crate::span::Span;

#[derive(Debug, Clone)]
pub struct Expr {
    pub kind: ExprKind,
    /// As the script has it. A reference has the type of what it refers to.
    pub ty: Type,
    pub class: ClassId,
    pub repr: Repr,
    /// Its start is the place that a fault reports.
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    /// A place: the variable itself, which may be a reference or a cell.
    Variable(VariableId),
    /// A place that keeps a value until the end of its statement.
    Temporary(Box<Expr>),
    /// A place: the field in this position.
    Field(Box<Expr>, usize),
    /// A place in an array, which is borrowed while the index is evaluated.
    Element(Box<Expr>, Mode, Box<Expr>),
    /// A place: what a box, a reference count or a static that is set once points to.
    Pointee(Box<Expr>),
    /// A place: what is inside a cell, which stays borrowed until the end of the statement.
    Guard(Box<Expr>, Mode, Cell),

    /// Of a place, or of what a reference refers to.
    Use(Use, Box<Expr>),

    /// A string is a `&str` or a new `String`, as its `repr` says. So may null be an empty
    /// `Option<&T>`.
    Literal(Literal),
    /// Evaluates the operands in order. What they borrow stays borrowed until the operation has
    /// run.
    Operation(Operation, Vec<Expr>),
    Closure(Box<Closure>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    /// `value ?? fallback`
    Coalesce(Box<Expr>, Fallback, Box<Expr>),
    /// Tests a union and binds it, as the condition of an `if` or a `while`, or one part of it.
    Bind(Box<Expr>, Case),
    If(Box<Expr>, Block, Option<Block>),
    /// The case without patterns is the default. One case always fits.
    Switch(Box<Expr>, Vec<(Vec<ir::Pattern>, Block)>),
    /// One arm always fits.
    Match(Box<Expr>, Vec<Arm>),
    Block(Block),
}

/// How a place becomes a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// The place is empty afterwards.
    Move,
    Copy,
    Clone,
    /// Looks at it where it lies, as a pattern does that binds only numbers.
    Inspect,
    Borrow(Mode),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    Change,
    /// For a receiver: the other operands may still read it, and then it is changed.
    Reserve,
}

/// When the fallback of `??` is evaluated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fallback {
    /// Always, since it costs nothing.
    Eager,
    /// If it is needed, by a closure.
    Closure,
    /// If it is needed, in a branch of the function itself.
    Branch,
}

#[derive(Debug, Clone)]
pub struct Closure {
    pub kind: ClosureKind,
    /// The variables that it uses from outside, each with what the closure gets of it.
    pub captures: Vec<(VariableId, Expr)>,
    pub function: Function,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClosureKind {
    /// A built-in calls it before it returns. It borrows what it captures.
    Callback,
    /// As a callback, for a generic parameter of one of the script's functions.
    Generic,
    /// The runtime keeps it. It owns what it captures. A quick one cannot be slow on a small
    /// request.
    Stored { is_quick: bool },
    /// A function value, on the heap. It owns what it captures.
    Value,
}

/// Some members of a union, and the pattern that the narrowed value is given to.
#[derive(Debug, Clone)]
pub struct Case {
    pub members: Type,
    pub pattern: Pattern,
}

#[derive(Debug, Clone)]
pub struct Arm {
    pub case: Case,
    pub body: Block,
}

impl Mode {
    pub fn of(mutable: bool) -> Mode {
        if mutable { Mode::Change } else { Mode::Read }
    }

    /// For the receiver of a method.
    pub fn of_receiver(mutable: bool) -> Mode {
        if mutable { Mode::Reserve } else { Mode::Read }
    }

    pub fn is_mutable(self) -> bool {
        self != Mode::Read
    }
}

impl ClosureKind {
    pub fn borrows(self) -> bool {
        matches!(self, ClosureKind::Callback | ClosureKind::Generic)
    }
}

impl Expr {
    pub fn is_place(&self) -> bool {
        use ExprKind::{Element, Field, Guard, Pointee, Temporary, Variable};
        matches!(
            self.kind,
            Variable(_) | Temporary(_) | Field(..) | Element(..) | Pointee(_) | Guard(..)
        )
    }

    /// How it borrows, if it is a borrow.
    pub fn borrow_mode(&self) -> Option<Mode> {
        if let ExprKind::Use(Use::Borrow(mode), _) = self.kind {
            Some(mode)
        } else {
            None
        }
    }

    /// What is used, if this is a use, and the value in it if that is a temporary.
    pub fn source(&self) -> &Expr {
        match &self.kind {
            ExprKind::Use(_, inner) | ExprKind::Temporary(inner) => inner.source(),
            _ => self,
        }
    }

    /// The value as it was made, before it was put in its hold or turned into a queue.
    pub fn as_made(&self) -> &Expr {
        match &self.kind {
            ExprKind::Operation(Operation::Hold(_) | Operation::Queue, operands) => {
                operands[0].as_made()
            }
            _ => self,
        }
    }

    pub fn operation(&self) -> Option<&Operation> {
        if let ExprKind::Operation(operation, _) = &self.kind {
            Some(operation)
        } else {
            None
        }
    }

    /// The literal that it is, or borrows.
    pub fn literal(&self) -> Option<&Literal> {
        if let ExprKind::Literal(literal) = &self.source().kind {
            Some(literal)
        } else {
            None
        }
    }

    /// The text of the string literal that it is, or borrows.
    pub fn text(&self) -> Option<&str> {
        if let Some(Literal::Str(text)) = self.literal() {
            Some(text)
        } else {
            None
        }
    }
}
