//! What the ownership pass reports when it has failed at its job. No script is to blame for any of
//! it.

use crate::diagnostic::Diagnostic;
use crate::span::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Conflict {
    pub breach: Breach,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Breach {
    /// The search saw a conflict, and none of its fixes removed it.
    Unsettled,
    Undeclared,
    UsedAfterMove,
    MovedFromBorrow,
    ChangedWhileReadOnly,
    BorrowDisturbed,
    BorrowOutlivesOwner,
    WrongLender,
    CellBorrowedTwice,
    WrongOperand,
}

impl Conflict {
    pub fn diagnostic(self) -> Diagnostic {
        let cause = match self.breach {
            Breach::Unsettled => "no order was found for the operands in this function",
            Breach::Undeclared => "a variable would be used outside its scope",
            Breach::UsedAfterMove => "a variable would be used while it has no value",
            Breach::MovedFromBorrow => "a value would be moved out of something that only lends it",
            Breach::ChangedWhileReadOnly => {
                "a value would be changed through something that may only read it"
            }
            Breach::BorrowDisturbed => {
                "a borrow would be used after a conflicting use of its owner"
            }
            Breach::BorrowOutlivesOwner => "a borrow would be used after its owner is gone",
            Breach::WrongLender => {
                "a result would borrow from something that its function does not name"
            }
            Breach::CellBorrowedTwice => "a cell would be used while a guard forbids it",
            Breach::WrongOperand => "a value would be passed in a way that is not wanted here",
        };
        Diagnostic::error(
            self.span,
            format!("internal error: in the Rust for this code, {cause}"),
        )
        .help("this is a bug in tsl2rs, not in your script; please report it with the script")
        .help("giving a part of this code a variable of its own may get around it")
    }
}
