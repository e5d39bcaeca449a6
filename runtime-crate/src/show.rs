//! The printed form that a script gives its values.

use std::collections::VecDeque;
use std::fmt::{self, Debug, Display, Formatter};
use std::panic::Location;
use std::rc::Rc;
use std::sync::Arc;

use crate::{Error, fault};

/// A value that a script can print: strings without quotes, floats with a point, models with their
/// fields.
pub trait Show {
    fn write_to(&self, f: &mut Formatter<'_>) -> fmt::Result;

    /// As `write_to`, under the formatter's width, alignment and precision.
    fn write_padded(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(&fmt::from_fn(|f| self.write_to(f)).to_string())
    }
}

/// Gives every [`Show`] a [`Display`].
pub trait AsShown: Show {
    #[inline]
    #[track_caller]
    fn show(&self) -> Shown<'_, Self> {
        Shown {
            value: self,
            location: Location::caller(),
        }
    }
}

impl<T: Show + ?Sized> AsShown for T {}

/// What [`AsShown::show`] gives.
pub struct Shown<'a, T: ?Sized> {
    value: &'a T,
    location: &'static Location<'static>,
}

impl<T: Show + ?Sized> Display for Shown<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        fault::note_caller(self.location);
        if f.width().is_some() || f.precision().is_some() {
            self.value.write_padded(f)
        } else {
            self.value.write_to(f)
        }
    }
}

/// Writes `Name(field: value, …)`.
pub fn show_model(f: &mut Formatter<'_>, name: &str, fields: &[(&str, &dyn Show)]) -> fmt::Result {
    if crate::stack::is_low() {
        fault::fault_at_noted(crate::cycle::TOO_DEEP);
    }
    f.write_str(name)?;
    show_entries(f, ["(", ")"], fields.iter().copied())
}

pub(crate) fn show_entries<K: Show, V: Show>(
    f: &mut Formatter<'_>,
    [open, close]: [&str; 2],
    entries: impl Iterator<Item = (K, V)>,
) -> fmt::Result {
    f.write_str(open)?;
    for (index, (key, value)) in entries.enumerate() {
        if index > 0 {
            f.write_str(", ")?;
        }
        key.write_to(f)?;
        f.write_str(": ")?;
        value.write_to(f)?;
    }
    f.write_str(close)
}

pub(crate) fn show_separated(
    f: &mut Formatter<'_>,
    items: impl IntoIterator<Item: Show>,
    separator: &str,
) -> fmt::Result {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            f.write_str(separator)?;
        }
        item.write_to(f)?;
    }
    Ok(())
}

macro_rules! show_by_format {
    ($($type:ty: $format:ident),*) => {$(
        impl Show for $type {
            #[inline]
            fn write_to(&self, f: &mut Formatter<'_>) -> fmt::Result {
                $format::fmt(self, f)
            }

            fn write_padded(&self, f: &mut Formatter<'_>) -> fmt::Result {
                $format::fmt(self, f)
            }
        }
    )*};
}

show_by_format!(i64: Display, f64: Debug, bool: Display, str: Display, String: Display, crate::Text: Display);

macro_rules! show_by_pointee {
    ($($pointer:ty),*) => {$(
        impl<T: Show + ?Sized> Show for $pointer {
            fn write_to(&self, f: &mut Formatter<'_>) -> fmt::Result {
                T::write_to(self, f)
            }

            fn write_padded(&self, f: &mut Formatter<'_>) -> fmt::Result {
                T::write_padded(self, f)
            }
        }
    )*};
}

show_by_pointee!(&T, &mut T, Box<T>, Rc<T>, Arc<T>);

macro_rules! show_as_array {
    ($($array:ty $(where const $length:ident)?),*) => {$(
        impl<T: Show $(, const $length: usize)?> Show for $array {
            fn write_to(&self, f: &mut Formatter<'_>) -> fmt::Result {
                f.write_str("[")?;
                show_separated(f, self, ", ")?;
                f.write_str("]")
            }
        }
    )*};
}

show_as_array!([T], Vec<T>, VecDeque<T>, [T; N] where const N);

impl Show for () {
    fn write_to(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("null")
    }

    fn write_padded(&self, f: &mut Formatter<'_>) -> fmt::Result {
        // A precision is meant for the number that an optional might have held.
        let width = f.width().unwrap_or(0);
        match f.align() {
            Some(fmt::Alignment::Right) if f.precision().is_some() => {
                write!(f, "{:>width$}", "null")
            }
            _ if f.precision().is_some() => write!(f, "{:width$}", "null"),
            _ => f.pad("null"),
        }
    }
}

impl<T: Show> Show for Option<T> {
    fn write_to(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Some(value) => value.write_to(f),
            None => ().write_to(f),
        }
    }

    fn write_padded(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Some(value) => value.write_padded(f),
            None => ().write_padded(f),
        }
    }
}

impl<T: Show, E: std::borrow::Borrow<Error>> Show for Result<T, E> {
    fn write_to(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Ok(value) => value.write_to(f),
            Err(error) => error.borrow().write_to(f),
        }
    }

    fn write_padded(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Ok(value) => value.write_padded(f),
            Err(error) => error.borrow().write_padded(f),
        }
    }
}
