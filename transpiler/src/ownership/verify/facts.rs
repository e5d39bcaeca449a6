//! What may be so at one point of a function: who borrows what, which borrows are broken, and what
//! has been moved.

use std::rc::Rc;

use crate::ir::VariableId;
use crate::ownership::conflict::Breach;
use crate::ownership::program::Mode;

/// Something that owns a value, or that has a loan.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Root {
    Variable(VariableId),
    Temporary(u32),
    /// Whatever the caller has lent for this parameter.
    Caller(VariableId),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Path {
    pub root: Root,
    pub fields: Vec<usize>,
    /// It goes on into a collection or through a pointer, which Rust borrows whole.
    pub is_cut: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Loan {
    borrower: Root,
    path: Path,
    mode: Mode,
}

/// Paths share their facts until one of them learns something. The default is for code that is
/// never reached.
#[derive(Debug, Clone, Default)]
pub struct Facts(Option<Rc<Known>>);

#[derive(Debug, Clone, Default)]
struct Known {
    loans: Vec<Loan>,
    /// The borrowers whose loans are void, each with what is wrong with using it.
    broken: Vec<(Root, Breach)>,
    moved: Vec<Path>,
}

impl Path {
    pub fn whole(root: Root) -> Path {
        Path {
            root,
            fields: Vec::new(),
            is_cut: false,
        }
    }

    fn overlaps(&self, other: &Path) -> bool {
        self.root == other.root
            && self
                .fields
                .iter()
                .zip(&other.fields)
                .all(|(one, other)| one == other)
    }

    fn contains(&self, inner: &Path) -> bool {
        !self.is_cut && self.root == inner.root && inner.fields.starts_with(&self.fields)
    }
}

impl Loan {
    pub fn new(borrower: Root, path: Path, mode: Mode) -> Loan {
        Loan {
            borrower,
            path,
            mode,
        }
    }
}

impl Facts {
    pub fn at_start() -> Facts {
        Facts(Some(Rc::default()))
    }

    pub fn is_reached(&self) -> bool {
        self.0.is_some()
    }

    /// Adds what may be so on another path to the same point. Gives whether any of it was new.
    pub fn join(&mut self, other: &Facts) -> bool {
        let Some(other) = &other.0 else { return false };
        let Some(own) = &mut self.0 else {
            self.0 = Some(Rc::clone(other));
            return true;
        };
        if Rc::ptr_eq(own, other) {
            return false;
        }
        let loans = missing(&own.loans, &other.loans);
        let broken = missing(&own.broken, &other.broken);
        let moved = missing(&own.moved, &other.moved);
        if loans.is_empty() && broken.is_empty() && moved.is_empty() {
            return false;
        }
        let own = Rc::make_mut(own);
        own.loans.extend(loans);
        own.broken.extend(broken);
        own.moved.extend(moved);
        true
    }

    pub fn lend(&mut self, loan: Loan) {
        self.change(|known| known.loans.push(loan));
    }

    pub fn share_loans(&mut self, from: Root, to: Root) {
        let shared = self.loans().iter().filter(|loan| loan.borrower == from);
        let shared: Vec<Loan> = shared
            .map(|loan| Loan {
                borrower: to,
                ..loan.clone()
            })
            .collect();
        shared.into_iter().for_each(|loan| self.lend(loan));
    }

    /// The owners of all that the borrower borrows.
    pub fn lenders_of(&self, borrower: Root) -> impl Iterator<Item = Root> {
        self.loans()
            .iter()
            .filter(move |loan| loan.borrower == borrower)
            .map(|loan| loan.path.root)
    }

    pub fn breach_of(&self, borrower: Root) -> Option<Breach> {
        self.0
            .as_ref()?
            .broken
            .iter()
            .find(|(broken, _)| *broken == borrower)
            .map(|(_, breach)| *breach)
    }

    /// Breaks the loans that cannot outlast this access.
    pub fn access(&mut self, path: &Path, writes: bool) {
        let conflicts =
            |loan: &Loan| (writes || loan.mode == Mode::Change) && loan.path.overlaps(path);
        self.break_loans(conflicts, Breach::BorrowDisturbed);
    }

    /// Turns the borrower's reservation, if it has one, into a loan to change.
    pub fn activate(&mut self, borrower: Root) {
        let is_reserved = |loan: &Loan| loan.borrower == borrower && loan.mode == Mode::Reserve;
        let Some(path) = self
            .loans()
            .iter()
            .find(|loan| is_reserved(loan))
            .map(|loan| loan.path.clone())
        else {
            return;
        };
        self.change(|known| known.loans.retain(|loan| !is_reserved(loan)));
        self.access(&path, true);
        self.lend(Loan::new(borrower, path, Mode::Change));
    }

    pub fn empty(&mut self, path: Path) {
        self.change(|known| known.moved.push(path));
    }

    pub fn refill(&mut self, path: &Path) {
        if self.is_moved(path) {
            self.change(|known| known.moved.retain(|moved| !path.contains(moved)));
        }
    }

    /// Whether some of it may be without a value.
    pub fn is_moved(&self, path: &Path) -> bool {
        self.0
            .as_ref()
            .is_some_and(|known| known.moved.iter().any(|moved| moved.overlaps(path)))
    }

    /// Forgets the value that the root had.
    pub fn forget(&mut self, root: Root) {
        self.forget_all(|other| other == root);
    }

    /// Drops those with this number or a higher one.
    pub fn drop_temporaries(&mut self, first: u32) {
        let is_dropped = |root: Root| matches!(root, Root::Temporary(number) if number >= first);
        self.break_loans(
            |loan| is_dropped(loan.path.root),
            Breach::BorrowOutlivesOwner,
        );
        self.forget_all(is_dropped);
    }

    /// What is borrowed through a reference may outlive that reference, but not what is borrowed
    /// from an owner.
    pub fn drop_variable(&mut self, variable: VariableId, is_owner: bool) {
        let is_of_it = |loan: &Loan| loan.path.root == Root::Variable(variable);
        if is_owner {
            self.break_loans(is_of_it, Breach::BorrowOutlivesOwner);
        } else if self.loans().iter().any(is_of_it) {
            self.change(|known| known.loans.retain(|loan| !is_of_it(loan)));
        }
        self.forget(Root::Variable(variable));
    }

    fn forget_all(&mut self, is_forgotten: impl Fn(Root) -> bool) {
        let Some(known) = &self.0 else { return };
        let is_mentioned = known.loans.iter().any(|loan| is_forgotten(loan.borrower))
            || known
                .broken
                .iter()
                .any(|(borrower, _)| is_forgotten(*borrower))
            || known.moved.iter().any(|path| is_forgotten(path.root));
        if is_mentioned {
            self.change(|known| {
                known.loans.retain(|loan| !is_forgotten(loan.borrower));
                known
                    .broken
                    .retain(|(borrower, _)| !is_forgotten(*borrower));
                known.moved.retain(|path| !is_forgotten(path.root));
            });
        }
    }

    fn break_loans(&mut self, is_void: impl Fn(&Loan) -> bool, breach: Breach) {
        if self.loans().iter().any(&is_void) {
            self.change(|known| {
                let void = known.loans.extract_if(.., |loan| is_void(loan));
                known
                    .broken
                    .extend(void.map(|loan| (loan.borrower, breach)));
            });
        }
    }

    fn loans(&self) -> &[Loan] {
        self.0.as_ref().map_or(&[], |known| &known.loans)
    }

    fn change(&mut self, change: impl FnOnce(&mut Known)) {
        if let Some(known) = &mut self.0 {
            change(Rc::make_mut(known));
        }
    }
}

/// Those of `other` that `own` lacks. The two mostly start alike.
fn missing<T: Clone + PartialEq>(own: &[T], other: &[T]) -> Vec<T> {
    let common = own
        .iter()
        .zip(other)
        .take_while(|(own, other)| own == other)
        .count();
    other[common..]
        .iter()
        .filter(|fact| !own.contains(fact))
        .cloned()
        .collect()
}
