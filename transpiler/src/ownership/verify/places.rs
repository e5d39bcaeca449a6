//! Checks the way to a place, and what is done with it: a move, a copy, a borrow or an assignment.

use super::facts::{Loan, Path, Root};
use super::{Borrowers, Checked, Guard, Verifier};
use crate::ir::VariableId;
use crate::ownership::conflict::Breach;
use crate::ownership::program::{Cell, Effects, Expr, ExprKind, Form, Hold, Mode, Storage, Use};
use crate::span::Span;

/// A place that has been reached.
struct Found {
    /// Absent behind a shared reference, in a static, and behind a reference that no variable has.
    path: Option<Path>,
    /// They have the loans of the references on the way.
    borrowers: Borrowers,
    is_writable: bool,
    is_movable: bool,
}

impl Found {
    /// What lies in here, where Rust cannot tell one part from another.
    fn cut(mut self) -> Found {
        self.path.iter_mut().for_each(|path| path.is_cut = true);
        Found {
            is_movable: false,
            ..self
        }
    }
}

impl Verifier<'_> {
    pub(super) fn use_place(&mut self, how: Use, place: &Expr) -> Checked<Borrowers> {
        let found = self.find(place)?;
        let span = place.span;
        match how {
            Use::Borrow(mode) => return self.borrow(found, mode, span),
            Use::Copy | Use::Clone | Use::Inspect => {
                self.require(
                    how != Use::Copy || place.ty.is_copy(),
                    Breach::WrongOperand,
                    span,
                )?;
                self.access(&found, false, span)?;
            }
            Use::Move => {
                self.require(found.is_movable, Breach::MovedFromBorrow, span)?;
                self.access(&found, true, span)?;
                if let Some(path) = found.path {
                    self.facts.empty(path);
                }
            }
        }
        self.use_up(&found.borrowers, span)?;
        Ok(Borrowers::new())
    }

    /// An update reads the old value first.
    pub(super) fn assign(&mut self, target: &Expr, is_update: bool) -> Checked {
        let found = self.find(target)?;
        let is_late = |variable| {
            self.declared
                .get(&variable)
                .is_some_and(|declared| declared.is_late)
        };
        let is_first_value =
            matches!(target.kind, ExprKind::Variable(variable) if is_late(variable));
        self.require(
            found.is_writable || is_first_value,
            Breach::ChangedWhileReadOnly,
            target.span,
        )?;
        if let Some(path) = found.path.as_ref().filter(|_| !is_update) {
            self.facts.refill(path);
        }
        self.access(&found, true, target.span)?;
        self.use_up(&found.borrowers, target.span)
    }

    /// Runs code with these effects, which must leave alone the cells that are borrowed now.
    pub(super) fn perform(&self, effects: &Effects, span: Span) -> Checked {
        let is_disturbed =
            |guard: &Guard| effects.disturbs(&self.program.classes, guard.cell, guard.mutable);
        self.require(
            !self.guards.iter().any(is_disturbed),
            Breach::CellBorrowedTwice,
            span,
        )
    }

    pub(super) fn touch(&self, cell: Cell, mutable: bool, span: Span) -> Checked {
        if self.guards.is_empty() {
            Ok(())
        } else {
            self.perform(&Effects::of_cell(cell, mutable), span)
        }
    }

    fn access(&mut self, found: &Found, writes: bool, span: Span) -> Checked {
        let Some(path) = &found.path else {
            return Ok(());
        };
        self.require(!self.facts.is_moved(path), Breach::UsedAfterMove, span)?;
        self.facts.access(path, writes);
        Ok(())
    }

    fn borrow(&mut self, found: Found, mode: Mode, span: Span) -> Checked<Borrowers> {
        self.require(
            found.is_writable || !mode.is_mutable(),
            Breach::ChangedWhileReadOnly,
            span,
        )?;
        // Rust reserves only what it reaches without a call.
        let is_cut = found.path.as_ref().is_some_and(|path| path.is_cut);
        let mode = if mode == Mode::Reserve && is_cut {
            Mode::Change
        } else {
            mode
        };
        self.access(&found, mode == Mode::Change, span)?;
        let mut borrowers = found.borrowers;
        if let Some(path) = found.path {
            if borrowers.is_empty() {
                borrowers.push(self.new_temporary());
            }
            self.facts.lend(Loan::new(borrowers[0], path, mode));
        }
        Ok(borrowers)
    }

    fn find(&mut self, place: &Expr) -> Checked<Found> {
        match &place.kind {
            ExprKind::Variable(variable) => self.find_variable(*variable, place.span),
            ExprKind::Temporary(value) => {
                let borrowers = self.value(value)?;
                let path = Some(Path::whole(self.new_temporary()));
                Ok(Found {
                    path,
                    borrowers,
                    is_writable: true,
                    is_movable: true,
                })
            }
            ExprKind::Field(owner, position) => {
                let mut found = self.find(owner)?;
                found
                    .path
                    .iter_mut()
                    .filter(|path| !path.is_cut)
                    .for_each(|path| path.fields.push(*position));
                Ok(found)
            }
            ExprKind::Element(array, mode, index) => {
                let found = self.find(array)?;
                self.index(&found, *mode, index)?;
                Ok(Found {
                    is_writable: found.is_writable && mode.is_mutable(),
                    ..found.cut()
                })
            }
            ExprKind::Pointee(pointer) => {
                let found = self.find(pointer)?;
                let is_box = pointer.repr.hold == Hold::Boxed && place.repr.hold == Hold::Owned;
                Ok(if is_box {
                    found
                } else {
                    Found {
                        is_writable: false,
                        ..found.cut()
                    }
                })
            }
            ExprKind::Guard(handle, mode, cell) => self.guard(handle, *mode, *cell),
            _ => {
                self.require(
                    !place.repr.form.is_owned(),
                    Breach::WrongOperand,
                    place.span,
                )?;
                let is_writable = matches!(place.repr.form, Form::Mut | Form::OptionMut);
                Ok(Found {
                    path: None,
                    borrowers: self.value(place)?,
                    is_writable,
                    is_movable: false,
                })
            }
        }
    }

    fn find_variable(&mut self, variable: VariableId, span: Span) -> Checked<Found> {
        let Some(declared) = self.declared.get(&variable).copied() else {
            let is_static = !matches!(
                self.program.variable(variable).storage,
                Storage::Local | Storage::Cell
            );
            self.require(is_static, Breach::Undeclared, span)?;
            return Ok(Found {
                path: None,
                borrowers: Borrowers::new(),
                is_writable: false,
                is_movable: false,
            });
        };
        let root = Root::Variable(variable);
        let repr = declared.binding.repr;
        let mut borrowers = Borrowers::new();
        if repr.borrows() {
            self.use_value(&[root], span)?;
            borrowers.push(self.new_temporary());
            self.facts.share_loans(root, borrowers[0]);
        }
        let is_shared = matches!(repr.form, Form::Ref | Form::OptionRef);
        Ok(Found {
            path: (!is_shared).then(|| Path::whole(root)),
            borrowers,
            is_writable: if repr.form.is_owned() {
                declared.binding.is_mutable
            } else {
                !is_shared
            },
            is_movable: repr.form.is_owned() && !declared.is_captured,
        })
    }

    /// Evaluates an index while its array is borrowed.
    fn index(&mut self, array: &Found, mode: Mode, index: &Expr) -> Checked {
        let Some(path) = array.path.clone() else {
            return self.last_value(index);
        };
        let borrower = self.new_temporary();
        self.facts.lend(Loan::new(borrower, path, mode));
        self.last_value(index)?;
        self.use_up(&[borrower], index.span)
    }

    fn guard(&mut self, handle: &Expr, mode: Mode, cell: Cell) -> Checked<Found> {
        let span = handle.span;
        let found = self.find(handle)?;
        let borrowers = self.borrow(found, Mode::Read, span)?;
        self.touch(cell, mode.is_mutable(), span)?;
        self.guards.push(Guard {
            cell,
            mutable: mode.is_mutable(),
            borrowers,
            span,
        });
        let path = Some(Path::whole(self.new_temporary()));
        Ok(Found {
            path,
            borrowers: Borrowers::new(),
            is_writable: mode.is_mutable(),
            is_movable: false,
        })
    }
}
