//! A value that is changed through one name and seen through another.

use std::cell::{Ref, RefCell, RefMut};
use std::rc::Rc;

use crate::slot::Slot;

/// A handle to a value on one thread. Cloning it gives another name for the same value; `==`
/// compares contents.
pub struct Shared<T>(pub(crate) Rc<Slot<RefCell<T>>>);

impl<T> Shared<T> {
    #[inline]
    pub fn new(value: T) -> Self {
        Self(Rc::new(Slot::new(RefCell::new(value))))
    }

    #[inline]
    #[track_caller]
    pub fn borrow(&self) -> Ref<'_, T> {
        RefCell::borrow(&self.0)
    }

    #[inline]
    #[track_caller]
    pub fn borrow_mut(&self) -> RefMut<'_, T> {
        RefCell::borrow_mut(&self.0)
    }

    pub(crate) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }
}

/// What the two kinds of handle have in common, given `new`, `borrow`, `borrow_mut` and `address`.
macro_rules! behave_as_handle {
    ($handle:ident) => {
        impl<T> $handle<T> {
            /// A clone of the value.
            #[inline]
            #[track_caller]
            pub fn get(&self) -> T
            where
                T: Clone,
            {
                T::clone(&self.borrow())
            }

            #[inline]
            #[track_caller]
            pub fn set(&self, value: T) {
                let _dropped_after_the_borrow = std::mem::replace(&mut *self.borrow_mut(), value);
            }

            /// Whether both are names for one value.
            #[inline]
            pub fn is_same(&self, other: &Self) -> bool {
                self.address() == other.address()
            }
        }

        impl<T> Clone for $handle<T> {
            #[inline]
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<T> From<T> for $handle<T> {
            #[inline]
            fn from(value: T) -> Self {
                Self::new(value)
            }
        }

        impl<T: Default> Default for $handle<T> {
            fn default() -> Self {
                Self::new(T::default())
            }
        }

        impl<A, T: FromIterator<A>> FromIterator<A> for $handle<T> {
            fn from_iter<I: IntoIterator<Item = A>>(items: I) -> Self {
                Self::new(items.into_iter().collect())
            }
        }

        impl<T: PartialEq> PartialEq for $handle<T> {
            #[track_caller]
            fn eq(&self, other: &Self) -> bool {
                $crate::cycle::equal(self.address(), other.address(), || {
                    *self.borrow() == *other.borrow()
                })
            }
        }

        impl<T: std::fmt::Debug> std::fmt::Debug for $handle<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::cycle::debug(self.address(), &*self.borrow(), f)
            }
        }

        impl<T: $crate::Show> $crate::Show for $handle<T> {
            fn write_to(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let _inside = $crate::cycle::descend_or_fault(self.address());
                T::write_to(&self.borrow(), f)
            }

            fn write_padded(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                T::write_padded(&self.borrow(), f)
            }
        }

        #[cfg(feature = "json")]
        impl<T: serde::Serialize> serde::Serialize for $handle<T> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let _inside =
                    $crate::cycle::descend(self.address()).map_err(serde::ser::Error::custom)?;
                T::serialize(&self.borrow(), serializer)
            }
        }

        #[cfg(feature = "json")]
        impl<'de, T: serde::Deserialize<'de>> serde::Deserialize<'de> for $handle<T> {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                T::deserialize(deserializer).map(Self::new)
            }
        }
    };
}

pub(crate) use behave_as_handle;

behave_as_handle!(Shared);
