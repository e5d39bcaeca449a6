//! Keeps walks over shared values finite when a value contains itself.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::fmt;

use foldhash::fast::RandomState;

use crate::fault::fault_at_noted;
use crate::stack;

const CYCLE: &str = "this value contains itself, so it cannot be printed or serialised";
pub(crate) const TOO_DEEP: &str = "this value is nested too deeply";

/// The walk's depth, and one shared value on the path to it.
#[derive(Clone, Copy)]
struct Path {
    depth: usize,
    landmark: usize,
}

thread_local! {
    static PATH: Cell<Path> = const { Cell::new(Path { depth: 0, landmark: 0 }) };
    static VISITS: Cell<usize> = const { Cell::new(0) };
    static VISITED: RefCell<HashSet<[usize; 2], RandomState>> = RefCell::default();
}

/// A step of a walk that writes a value out. It lasts until it is dropped.
pub(crate) struct Descent(Path);

/// Steps into the shared value at `address`, or says why not.
///
/// This is Brent's method: the landmark moves at each depth that is a power of two, so a walk that
/// goes round meets it again within a few laps, and nothing is allocated.
pub(crate) fn descend(address: usize) -> Result<Descent, &'static str> {
    let outer = PATH.get();
    if outer.landmark == address {
        return Err(CYCLE);
    }
    if stack::is_low() {
        return Err(TOO_DEEP);
    }
    let depth = outer.depth + 1;
    PATH.set(Path {
        depth,
        landmark: if depth.is_power_of_two() {
            address
        } else {
            outer.landmark
        },
    });
    Ok(Descent(outer))
}

/// As [`descend`], for printing, where there is no way to give an error.
pub(crate) fn descend_or_fault(address: usize) -> Descent {
    descend(address).unwrap_or_else(|problem| fault_at_noted(problem))
}

impl Drop for Descent {
    fn drop(&mut self) {
        PATH.set(self.0);
    }
}

/// Compares two shared values. A pair that comes up again counts as equal: if it is not, its first
/// visit says so.
#[track_caller]
pub(crate) fn equal(left: usize, right: usize, compare: impl FnOnce() -> bool) -> bool {
    stack::check_stack();
    left == right || visit_once([left, right], UNRECORDED, compare).unwrap_or(true)
}

/// Writes a shared value for `Debug`, as `..` if it has been written already.
pub(crate) fn debug(
    address: usize,
    value: &dyn fmt::Debug,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    visit_once([address, 0], 0, || value.fmt(f)).unwrap_or_else(|| f.write_str(".."))
}

/// Most comparisons end within this many visits, and so never touch the set.
const UNRECORDED: usize = 32;

fn visit_once<T>(pair: [usize; 2], unrecorded: usize, visit: impl FnOnce() -> T) -> Option<T> {
    let earlier = VISITS.replace(VISITS.get() + 1);
    let _outermost = (earlier == 0).then(|| {
        crate::defer(|| {
            if VISITS.replace(0) > unrecorded {
                VISITED.take();
            }
        })
    });
    let is_new = earlier < unrecorded || VISITED.with_borrow_mut(|visited| visited.insert(pair));
    is_new.then(visit)
}
