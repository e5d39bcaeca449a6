//! The way to a place: which steps lead there, in which order, and which of them borrow a cell.
//!
//! Script: `shelf.books[i] = book`, where `shelf` is in a cell.
//! Steps: the variable `shelf`, a guard to change it, the field `books`, the element `i`.
//!
//! The search for conflicts and the lowering both go this way. One notes what each step borrows,
//! and the other makes a node of it.

use super::Plan;
use super::captures::Storage;
use super::classes::Hold;
use super::effects::Cell;
use super::places::is_place;
use crate::ir::{Expr, ExprKind, VariableId};

/// What a place is wanted for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Read,
    Change,
    Move,
}

impl Purpose {
    pub fn of(mutable: bool) -> Purpose {
        if mutable {
            Purpose::Change
        } else {
            Purpose::Read
        }
    }

    pub fn changes(self) -> bool {
        self == Purpose::Change
    }
}

/// Takes the steps that `locate` and `open` find. In each step, `whole` is the expression that the
/// step completes.
pub trait Route {
    /// What is known of the place so far.
    type Found;

    fn plan(&self) -> &Plan;

    /// Evaluates what is no place.
    fn temporary(&mut self, value: &Expr) -> Self::Found;

    /// The variable itself, which may be a cell.
    fn variable(&mut self, variable: VariableId, purpose: Purpose, whole: &Expr) -> Self::Found;

    fn guard(&mut self, handle: Self::Found, cell: Cell, purpose: Purpose) -> Self::Found;

    /// Goes through the box or the reference count that the value is in, if it is in one.
    fn pointee(&mut self, pointer: Self::Found, hold: Hold, purpose: Purpose) -> Self::Found;

    fn field(&mut self, owner: Self::Found, position: usize, whole: &Expr) -> Self::Found;

    /// Evaluates the key of an `Index` or a `Lookup`, and finds the element.
    fn element(
        &mut self,
        collection: Self::Found,
        key: &Expr,
        purpose: Purpose,
        whole: &Expr,
    ) -> Self::Found;

    /// The same value, as the type of a `Narrow` or a `Widen`.
    fn retyped(&mut self, value: Self::Found, purpose: Purpose, whole: &Expr) -> Self::Found;

    /// A built-in that gives a part of its first operand.
    fn part(&mut self, operands: &[Expr], whole: &Expr) -> Self::Found;

    /// Finds the value, in whatever hold it has.
    fn locate(&mut self, expr: &Expr, purpose: Purpose) -> Self::Found {
        if !is_place(expr) {
            return self.temporary(expr);
        }
        match &expr.kind {
            ExprKind::Variable(variable) => {
                let handle = self.variable(*variable, purpose, expr);
                match self.plan().storage(*variable) {
                    Storage::Local | Storage::Const | Storage::Constant => handle,
                    Storage::Cell | Storage::Global => {
                        self.guard(handle, Cell::Variable(*variable), purpose)
                    }
                }
            }
            ExprKind::Field(base, position) => {
                let owner = self.open(base, purpose);
                self.field(owner, *position, expr)
            }
            ExprKind::Index(base, key) | ExprKind::Lookup(base, key) => {
                // Nothing can be moved out of a collection.
                let collection = self.open(base, Purpose::of(purpose.changes()));
                self.element(collection, key, purpose, expr)
            }
            ExprKind::Narrow(base) | ExprKind::Widen(base) => {
                let value = self.locate(base, purpose);
                self.retyped(value, purpose, expr)
            }
            ExprKind::Builtin(_, operands) => self.part(operands, expr),
            _ => unreachable!("`is_place` knows no other kind"),
        }
    }

    /// Finds what is inside the value's hold.
    fn open(&mut self, expr: &Expr, purpose: Purpose) -> Self::Found {
        let class = self.plan().classes.of(expr);
        let is_bare = matches!(expr.kind, ExprKind::Variable(param) if self.plan().is_bare(param));
        let hold = if is_bare {
            Hold::Owned
        } else {
            self.plan().classes.hold(class)
        };
        if hold == Hold::Shared {
            // A cell is changed through a shared reference.
            let handle = self.locate(expr, Purpose::Read);
            return self.guard(handle, Cell::Class(class), purpose);
        }
        let pointer = self.locate(expr, purpose);
        self.pointee(pointer, hold, purpose)
    }
}
