//! A generated program's allocator: the system's, with the small blocks that the top level frees
//! kept for reuse.
//!
//! Scripts make and drop strings and small models all the time, and a list per size serves them in
//! a few instructions. Every block is the system's own, so any thread may free it. Kept blocks go
//! back as fast as other memory is asked for, so the peak is hardly above the system's.

#![allow(unsafe_code, reason = "an allocator has no safe interface")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

#[global_allocator]
static ALLOCATOR: Recycler = Recycler;

/// Sizes go up in steps of 16 from 24, which fills the chunks of a `malloc` with an 8-byte header.
const STEP: usize = 16;
const SMALLEST: usize = 24;
const CLASSES: usize = 32;
const ALIGNMENT: usize = 8;

/// How many bytes may be taken from the system before as many kept ones are given back.
const CREDIT: usize = 128 * 1024;

struct Recycler;

/// Has no destructor, so it can be used for as long as its thread runs.
struct Kept {
    is_on: Cell<bool>,
    /// Each block starts with the address of the next.
    lists: [Cell<*mut u8>; CLASSES],
    debt: Cell<usize>,
}

thread_local! {
    static KEPT: Kept = const {
        Kept { is_on: Cell::new(false), lists: [const { Cell::new(ptr::null_mut()) }; CLASSES], debt: Cell::new(0) }
    };
}

/// For a thread that lasts as long as the program, since nothing frees what it has kept when it
/// ends.
pub(crate) fn recycle_on_this_thread() {
    KEPT.with(|kept| kept.is_on.set(true));
}

// SAFETY: a small layout is always widened to that of its class before the system sees it, and any
// other is passed on as it is. A block is in a list only between being freed and being handed out
// again.
unsafe impl GlobalAlloc for Recycler {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match class_of(layout).and_then(|class| KEPT.with(|kept| kept.take(class))) {
            Some(block) => block,
            // SAFETY: the caller's layout is not empty.
            None => unsafe { obtain(layout) },
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller gives up a block that was allocated for this layout.
        KEPT.with(|kept| unsafe {
            match class_of(layout) {
                Some(class) if kept.is_on.get() => block
                    .cast::<*mut u8>()
                    .write(kept.lists[class].replace(block)),
                _ => surrender(block, layout),
            }
        });
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        KEPT.with(|kept| kept.charge(layout.size()));
        // SAFETY: the caller's layout is not empty.
        unsafe { System.alloc_zeroed(widened(layout)) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the block has this layout, and that the new size makes a
        // valid one.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            match (class_of(layout), class_of(wanted)) {
                (None, None) => {
                    KEPT.with(|kept| kept.charge(size.saturating_sub(layout.size())));
                    System.realloc(block, layout, size)
                }
                (old, new) if old == new => block,
                _ => {
                    let moved = self.alloc(wanted);
                    if !moved.is_null() {
                        ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

impl Kept {
    #[inline]
    fn take(&self, class: usize) -> Option<*mut u8> {
        let block = self.lists[class].get();
        // SAFETY: a listed block is ours, and `dealloc` wrote the link at its start.
        (!block.is_null())
            .then(|| self.lists[class].set(unsafe { block.cast::<*mut u8>().read() }))
            .map(|()| block)
    }

    #[inline]
    fn charge(&self, bytes: usize) {
        self.debt.set(self.debt.get().saturating_add(bytes));
        if self.debt.get() > CREDIT {
            self.repay();
        }
    }

    #[cold]
    fn repay(&self) {
        let mut debt = self.debt.take();
        for class in (0..CLASSES).rev() {
            while debt > 0
                && let Some(block) = self.take(class)
            {
                debt = debt.saturating_sub(layout_of(class).size());
                // SAFETY: the system allocated it with its class's layout, and it has just left the
                // list.
                unsafe { System.dealloc(block, layout_of(class)) };
            }
        }
    }
}

/// # Safety
/// The layout is not empty.
#[inline(never)]
unsafe fn obtain(layout: Layout) -> *mut u8 {
    KEPT.with(|kept| kept.charge(layout.size()));
    // SAFETY: widening never makes a layout smaller.
    unsafe { System.alloc(widened(layout)) }
}

/// # Safety
/// The block was allocated for this layout, and is not used again.
#[inline(never)]
unsafe fn surrender(block: *mut u8, layout: Layout) {
    KEPT.with(|kept| kept.debt.set(kept.debt.get().saturating_sub(layout.size())));
    // SAFETY: it was widened in the same way when the system allocated it.
    unsafe { System.dealloc(block, widened(layout)) }
}

#[inline]
fn class_of(layout: Layout) -> Option<usize> {
    let class = layout.size().saturating_sub(SMALLEST).div_ceil(STEP);
    (class < CLASSES && layout.align() <= ALIGNMENT).then_some(class)
}

#[inline]
fn layout_of(class: usize) -> Layout {
    Layout::from_size_align(SMALLEST + class * STEP, ALIGNMENT).expect("a class is small")
}

#[inline]
fn widened(layout: Layout) -> Layout {
    class_of(layout).map_or(layout, layout_of)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_freed_block_is_used_again_until_other_memory_is_needed() {
        recycle_on_this_thread();
        let is_kept = || KEPT.with(|kept| kept.lists.iter().any(|list| !list.get().is_null()));
        let first = std::hint::black_box(Box::new([1_u8; 30]));
        let address = first.as_ptr().addr();
        drop(first);
        let second = std::hint::black_box(Box::new([2_u8; 40]));
        assert_eq!(second.as_ptr().addr(), address);
        drop(second);
        assert!(is_kept());
        let _large = std::hint::black_box(Vec::<u8>::with_capacity(CREDIT * 2));
        assert!(!is_kept());
    }

    #[test]
    fn contents_survive_every_change_of_size_and_thread() {
        recycle_on_this_thread();
        let mut random = fastrand::Rng::with_seed(7);
        let mut blocks: Vec<Vec<u8>> = vec![Vec::new(); 64];
        for _ in 0..20_000 {
            let (mark, size) = (random.u8(..64), random.usize(..700));
            let block = &mut blocks[usize::from(mark)];
            assert!(block.iter().all(|byte| *byte == mark));
            if random.u8(..8) == 0 {
                *block = vec![0; size];
                assert!(block.iter().all(|byte| *byte == 0));
                block.fill(mark);
            } else {
                block.resize(size, mark);
                block.shrink_to_fit();
            }
        }
        drop(std::thread::spawn(move || blocks.clone()).join().unwrap());
        assert!(std::ptr::from_ref(&*Box::new(1_u128)).is_aligned());
    }
}
