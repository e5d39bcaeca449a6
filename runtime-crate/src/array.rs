//! The script's arrays, on Rust's own slices, `Vec` and `VecDeque`: signed indexes that count from
//! the end when negative, clamped slices, and faults.

use std::collections::VecDeque;
use std::fmt;
use std::ops::{Bound, Index, IndexMut, Range, RangeBounds};
use std::panic::Location;

use crate::Error;
use crate::fault::{fault, note_caller};
use crate::show::{Show, show_separated};

/// A script's index: in `items[at(-1)]` it names the last element. Outside the array it is a fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct At(i64);

#[inline(always)]
pub const fn at(index: i64) -> At {
    At(index)
}

/// A capacity for so many elements. It is only a hint, so no count makes it fail.
#[inline]
pub fn room_for(count: i64) -> usize {
    count.clamp(0, 1 << 24) as usize
}

/// What a script can do to an array without changing its length.
pub trait Elements<T> {
    /// A borrowed slice, or a copy where the elements are not in one piece.
    type Slice<'a>
    where
        Self: 'a;

    fn length(&self) -> i64;

    fn get_at(&self, index: i64) -> Option<&T>;

    fn get_at_mut(&mut self, index: i64) -> Option<&mut T>;

    fn has_index(&self, index: i64) -> bool;

    /// The index as Rust counts it.
    #[track_caller]
    fn locate(&self, index: i64) -> usize;

    #[track_caller]
    fn swap_at(&mut self, first: i64, second: i64);

    fn includes<Q: ?Sized>(&self, sought: &Q) -> bool
    where
        T: PartialEq<Q>;

    fn index_of<Q: ?Sized>(&self, sought: &Q) -> Result<i64, Error>
    where
        T: PartialEq<Q>;

    /// The elements as they print, with the separator between.
    #[track_caller]
    fn joined(&self, separator: &str) -> String
    where
        T: Show;

    /// Bounds are clamped to the array.
    fn slice(&self, range: impl RangeBounds<i64>) -> Self::Slice<'_>
    where
        T: Clone;
}

/// What changes an array's length and can fault.
pub trait Resize<T> {
    #[track_caller]
    fn pop_last(&mut self) -> T;

    /// The index may also be the length.
    #[track_caller]
    fn insert_at(&mut self, index: i64, value: T);

    #[track_caller]
    fn remove_at(&mut self, index: i64);
}

pub trait Totals {
    /// As `push`, for a total that a loop has just worked out. Calling `push` would keep the total
    /// in memory all through that loop, since no float register outlasts the call that grows the
    /// array.
    fn push_total(&mut self, total: f64);
}

impl Totals for Vec<f64> {
    #[inline]
    fn push_total(&mut self, total: f64) {
        #[cold]
        #[inline(never)]
        fn grow_and_push(totals: &mut Vec<f64>, total: f64) {
            totals.push(total);
        }
        if self.len() == self.capacity() {
            grow_and_push(self, total)
        } else {
            self.push(total)
        }
    }
}

macro_rules! index_by_at {
    ($($array:ty),*) => {$(
        impl<T> Index<At> for $array {
            type Output = T;

            #[inline]
            #[track_caller]
            fn index(&self, index: At) -> &T {
                &self[locate(index.0, self.len())]
            }
        }

        impl<T> IndexMut<At> for $array {
            #[inline]
            #[track_caller]
            fn index_mut(&mut self, index: At) -> &mut T {
                let position = locate(index.0, self.len());
                &mut self[position]
            }
        }
    )*};
}

index_by_at!([T], Vec<T>, VecDeque<T>);

macro_rules! element_methods {
    () => {
        #[inline]
        fn length(&self) -> i64 {
            self.len() as i64
        }

        #[inline]
        fn get_at(&self, index: i64) -> Option<&T> {
            self.get(position(index, self.len())?)
        }

        #[inline]
        fn get_at_mut(&mut self, index: i64) -> Option<&mut T> {
            self.get_mut(position(index, self.len())?)
        }

        #[inline]
        fn has_index(&self, index: i64) -> bool {
            position(index, self.len()).is_some()
        }

        #[inline]
        fn locate(&self, index: i64) -> usize {
            locate(index, self.len())
        }

        #[inline]
        fn swap_at(&mut self, first: i64, second: i64) {
            self.swap(locate(first, self.len()), locate(second, self.len()));
        }

        #[inline]
        fn includes<Q: ?Sized>(&self, sought: &Q) -> bool
        where
            T: PartialEq<Q>,
        {
            self.iter().any(|item| item == sought)
        }

        #[inline]
        fn index_of<Q: ?Sized>(&self, sought: &Q) -> Result<i64, Error>
        where
            T: PartialEq<Q>,
        {
            let found = self.iter().position(|item| item == sought);
            found
                .map(|index| index as i64)
                .ok_or_else(|| Error::not_found(sought))
        }

        fn joined(&self, separator: &str) -> String
        where
            T: Show,
        {
            note_caller(Location::caller());
            fmt::from_fn(|f| show_separated(f, self, separator)).to_string()
        }
    };
}

impl<T> Elements<T> for [T] {
    type Slice<'a>
        = &'a [T]
    where
        T: 'a;

    element_methods!();

    #[inline]
    fn slice(&self, range: impl RangeBounds<i64>) -> &[T] {
        &self[clamp(range, self.len())]
    }
}

impl<T> Elements<T> for VecDeque<T> {
    type Slice<'a>
        = Vec<T>
    where
        T: 'a;

    element_methods!();

    fn slice(&self, range: impl RangeBounds<i64>) -> Vec<T>
    where
        T: Clone,
    {
        self.range(clamp(range, self.len())).cloned().collect()
    }
}

macro_rules! resize {
    ($($array:ty: $pop:ident),*) => {$(
        impl<T> Resize<T> for $array {
            #[inline]
            fn pop_last(&mut self) -> T {
                match self.$pop() {
                    Some(last) => last,
                    None => fault("pop on an empty array"),
                }
            }

            #[inline]
            fn insert_at(&mut self, index: i64, value: T) {
                let length = self.len();
                self.insert(if index == length as i64 { length } else { locate(index, length) }, value);
            }

            #[inline]
            fn remove_at(&mut self, index: i64) {
                self.remove(locate(index, self.len()));
            }
        }
    )*};
}

resize!(Vec<T>: pop, VecDeque<T>: pop_back);

/// One comparison for an index that is in range and not negative. The other path makes no call that
/// returns, which would keep a loop from holding the array's address in a register.
#[inline(always)]
pub(crate) fn position(index: i64, length: usize) -> Option<usize> {
    if (index as u64) < length as u64 {
        return Some(index as usize);
    }
    std::hint::cold_path();
    let from_end = (index as u64).wrapping_add(length as u64);
    if from_end < length as u64 {
        Some(from_end as usize)
    } else {
        None
    }
}

#[inline(always)]
#[track_caller]
fn locate(index: i64, length: usize) -> usize {
    match position(index, length) {
        Some(position) => position,
        None => outside(index, "an array", length),
    }
}

#[cold]
#[inline(never)]
#[track_caller]
pub(crate) fn outside(index: i64, what: &str, length: usize) -> ! {
    fault(format_args!(
        "index {index} is outside {what} of length {length}"
    ))
}

/// The positions that a slice's bounds take in, where a negative one counts from the end.
#[inline]
pub(crate) fn clamp(range: impl RangeBounds<i64>, length: usize) -> Range<usize> {
    let length = length as i64;
    let resolve = |bound: i64, step: i64| {
        let from_start = if bound < 0 { bound + length } else { bound };
        from_start.saturating_add(step).clamp(0, length) as usize
    };
    let start = match range.start_bound() {
        Bound::Included(&start) => resolve(start, 0),
        Bound::Excluded(&start) => resolve(start, 1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&end) => resolve(end, 1),
        Bound::Excluded(&end) => resolve(end, 0),
        Bound::Unbounded => length as usize,
    };
    start..end.max(start)
}
