//! One running copy of a script. Its variables, lock and database are parts of it, so two instances
//! share nothing.
//!
//! Each thread is inside one instance at a time: the default one, unless it has entered another.

use std::any::Any;
use std::cell::RefCell;
use std::sync::{Arc, LazyLock, OnceLock};

pub(crate) static DEFAULT: LazyLock<Arc<Instance>> = LazyLock::new(Arc::default);

thread_local! {
    static ENTERED: RefCell<Option<Arc<Instance>>> = const { RefCell::new(None) };
}

#[derive(Default)]
pub(crate) struct Instance {
    parts: OnceLock<Box<Part>>,
}

/// A list that only grows, and so is read without a lock.
struct Part {
    value: Box<dyn Any + Send + Sync>,
    next: OnceLock<Box<Part>>,
}

impl Instance {
    /// Its one value of this type, which is made when it is first asked for.
    pub fn part<P: Any + Default + Send + Sync>(&self) -> &P {
        let mut link = &self.parts;
        loop {
            let part = link.get_or_init(|| {
                Box::new(Part {
                    value: Box::new(P::default()),
                    next: OnceLock::new(),
                })
            });
            match part.value.downcast_ref() {
                Some(value) => return value,
                None => link = &part.next,
            }
        }
    }

    /// Makes it this thread's instance while `work` runs.
    pub fn enter<T>(self: &Arc<Self>, work: impl FnOnce() -> T) -> T {
        if with_current(|current| Arc::ptr_eq(current, self)) {
            return work();
        }
        let _leave = Leave(ENTERED.replace(Some(Arc::clone(self))));
        work()
    }
}

struct Leave(Option<Arc<Instance>>);

impl Drop for Leave {
    fn drop(&mut self) {
        drop(ENTERED.replace(self.0.take()));
    }
}

/// `look` must not enter another instance.
#[inline]
pub(crate) fn with_current<T>(look: impl FnOnce(&Arc<Instance>) -> T) -> T {
    ENTERED.with_borrow(|entered| look(entered.as_ref().unwrap_or_else(|| &DEFAULT)))
}

pub(crate) fn current() -> Arc<Instance> {
    with_current(Arc::clone)
}
