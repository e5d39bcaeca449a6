//! A function that is stored as a value.

use std::rc::Rc;

/// A stored closure, such as `Function<dyn Fn(i64) -> i64>`. It equals only its own clones.
pub struct Function<F: ?Sized>(pub Rc<F>);

/// What the two kinds of stored function have in common.
macro_rules! behave_as_function {
    ($function:ident, $pointer:ident) => {
        impl<F: ?Sized> std::ops::Deref for $function<F> {
            type Target = F;

            #[inline]
            fn deref(&self) -> &F {
                &self.0
            }
        }

        impl<F: ?Sized> Clone for $function<F> {
            #[inline]
            fn clone(&self) -> Self {
                Self($pointer::clone(&self.0))
            }
        }

        impl<F: ?Sized> PartialEq for $function<F> {
            fn eq(&self, other: &Self) -> bool {
                $pointer::ptr_eq(&self.0, &other.0)
            }
        }

        impl<F: ?Sized> std::fmt::Debug for $function<F> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("function")
            }
        }

        impl<F: ?Sized> $crate::Show for $function<F> {
            fn write_to(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("function")
            }
        }

        #[cfg(feature = "json")]
        impl<F: ?Sized> serde::Serialize for $function<F> {
            fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
                Err(serde::ser::Error::custom(
                    "a function cannot be written as JSON",
                ))
            }
        }

        #[cfg(feature = "json")]
        impl<'de, F: ?Sized> serde::Deserialize<'de> for $function<F> {
            fn deserialize<D: serde::Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
                Err(serde::de::Error::custom(
                    "a function cannot be read from JSON",
                ))
            }
        }
    };
}

pub(crate) use behave_as_function;

behave_as_function!(Function, Rc);
