//! One of the script's own arrays, maps or instances as a part of parsed JSON. It keeps its Rust
//! type and its other names, and its elements are converted as they are read or written.

use std::any::Any;
use std::collections::VecDeque;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use serde::de::DeserializeOwned;
use serde::ser::Error as _;
use serde::{Serialize, Serializer};

use super::containers::Key;
use super::value::{Json, Value};
use crate::fault::fault;
use crate::sync::Shared;
use crate::{Elements, Map, Resize, Show, at, cycle};

impl Json {
    /// Another name for an array, or for a map with string keys. A change through either name is
    /// seen through both. A new element that does not fit its type is a fault.
    pub fn link(container: impl Linkable) -> Self {
        Link::json(container)
    }

    /// As [`link`](Self::link), but from the first element that does not fit, the JSON goes on with
    /// a copy.
    pub fn link_or_copy(container: impl Linkable) -> Self {
        Link::json(UntilMisfit {
            container,
            copy: OnceLock::new(),
        })
    }

    /// A value that is read afresh at each use, and cannot be changed through the JSON.
    pub fn view<T: Serialize + Send + Sync + 'static>(value: Shared<T>) -> Self {
        Link::json(View(value))
    }
}

/// What [`Json::link`] takes.
pub trait Linkable: Linked + 'static {
    #[doc(hidden)]
    fn can_hold(value: &Json) -> bool;
}

pub trait Element: Serialize + DeserializeOwned + Send + Sync + 'static {}

impl<T: Serialize + DeserializeOwned + Send + Sync + 'static> Element for T {}

#[derive(Clone)]
pub(super) struct Link(pub(super) Arc<dyn Linked>);

impl Link {
    fn json(linked: impl Linked + 'static) -> Json {
        Json(Value::Link(Self(Arc::new(linked))))
    }
}

/// The operations that must not take time in proportion to the whole. All others go through
/// `contents`.
pub trait Linked: Send + Sync + RefUnwindSafe {
    fn address(&self) -> usize;

    fn is_array(&self) -> bool;

    /// A plain array or object with the present elements.
    #[track_caller]
    fn contents(&self) -> Json;

    fn length(&self) -> i64;

    #[track_caller]
    fn get(&self, key: Key<'_>) -> Option<Json>;

    #[track_caller]
    fn change(&self, change: Change<'_>);
}

pub enum Change<'a> {
    Set(Key<'a>, Json),
    Remove(Key<'a>),
    Insert(i64, Json),
    Refill(Vec<Json>),
}

macro_rules! link_arrays {
    ($($array:ident),*) => {$(
        impl<T: Element> Linkable for Shared<$array<T>> {
            fn can_hold(value: &Json) -> bool {
                fits::<T>(value)
            }
        }

        impl<T: Element> Linked for Shared<$array<T>> {
            fn address(&self) -> usize {
                Shared::address(self)
            }

            fn is_array(&self) -> bool {
                true
            }

            fn contents(&self) -> Json {
                Vec::from_iter(self.borrow().iter().map(to_json)).into()
            }

            fn length(&self) -> i64 {
                self.borrow().length()
            }

            fn get(&self, key: Key<'_>) -> Option<Json> {
                self.borrow().get_at(key.index()).map(to_json)
            }

            fn change(&self, change: Change<'_>) {
                match change {
                    Change::Set(key, value) => {
                        let element = from_json(value);
                        self.borrow_mut()[at(key.index())] = element;
                    }
                    Change::Remove(key) => self.borrow_mut().remove_at(key.index()),
                    Change::Insert(index, value) => {
                        let element = from_json(value);
                        self.borrow_mut().insert_at(index, element);
                    }
                    Change::Refill(values) => self.set(values.into_iter().map(from_json).collect()),
                }
            }
        }
    )*};
}

link_arrays!(Vec, VecDeque);

impl<T: Element> Linkable for Shared<Map<String, T>> {
    fn can_hold(value: &Json) -> bool {
        fits::<T>(value)
    }
}

impl<T: Element> Linked for Shared<Map<String, T>> {
    fn address(&self) -> usize {
        Shared::address(self)
    }

    fn is_array(&self) -> bool {
        false
    }

    fn contents(&self) -> Json {
        Json(Value::Object(
            self.borrow()
                .iter()
                .map(|(key, value)| (key.into(), to_json(value)))
                .collect(),
        ))
    }

    fn length(&self) -> i64 {
        self.borrow().length()
    }

    fn get(&self, key: Key<'_>) -> Option<Json> {
        key.with_name(|name| self.borrow().get(name).map(to_json))
    }

    fn change(&self, change: Change<'_>) {
        match change {
            Change::Set(key, value) => {
                let value = from_json(value);
                key.with_name(|name| self.borrow_mut().set(name, value));
            }
            Change::Remove(key) => key.with_name(|name| self.borrow_mut().delete(name)),
            Change::Insert(..) | Change::Refill(_) => self.contents().is_not("an array"),
        }
    }
}

struct UntilMisfit<C> {
    container: C,
    copy: OnceLock<Json>,
}

impl<C: Linkable> Linked for UntilMisfit<C> {
    fn address(&self) -> usize {
        self.container.address()
    }

    fn is_array(&self) -> bool {
        self.container.is_array()
    }

    fn contents(&self) -> Json {
        self.copy
            .get()
            .cloned()
            .unwrap_or_else(|| self.container.contents())
    }

    fn length(&self) -> i64 {
        self.copy
            .get()
            .map_or_else(|| self.container.length(), Json::length)
    }

    fn get(&self, key: Key<'_>) -> Option<Json> {
        let Some(copy) = self.copy.get() else {
            return self.container.get(key);
        };
        let is_there = match &copy.0 {
            Value::Array(items) => items.borrow().has_index(key.index()),
            _ => key.with_name(|name| copy.contains(&name.into())),
        };
        is_there.then(|| copy.get(key))
    }

    fn change(&self, change: Change<'_>) {
        if matches!(&change, Change::Set(_, new) | Change::Insert(_, new) if !C::can_hold(new)) {
            self.copy.get_or_init(|| self.container.contents());
        }
        let Some(copy) = self.copy.get() else {
            return self.container.change(change);
        };
        match change {
            Change::Set(key, value) => copy.set(key, value),
            Change::Remove(key) => copy.remove(key),
            Change::Insert(index, value) => copy.insert(index, value),
            Change::Refill(values) => copy.refill(values),
        }
    }
}

struct View<T>(Shared<T>);

impl<T: Serialize + Send + Sync> Linked for View<T> {
    fn address(&self) -> usize {
        self.0.address()
    }

    fn is_array(&self) -> bool {
        self.contents().is("array")
    }

    fn contents(&self) -> Json {
        Json::of(&*self.0.borrow())
    }

    fn length(&self) -> i64 {
        self.contents().length()
    }

    fn get(&self, key: Key<'_>) -> Option<Json> {
        Some(self.contents().get(key))
    }

    fn change(&self, _: Change<'_>) {
        fault("this part of the JSON can be changed only through its own name")
    }
}

/// An element that is parsed JSON itself stays the same array or object.
fn to_json<T: Element>(element: &T) -> Json {
    let any: &dyn Any = element;
    let direct = (any.downcast_ref::<Json>().cloned())
        .or_else(|| any.downcast_ref::<i64>().map(|&number| number.into()))
        .or_else(|| any.downcast_ref::<f64>().map(|&number| number.into()))
        .or_else(|| any.downcast_ref::<String>().map(Json::from));
    direct.unwrap_or_else(|| Json::of(element))
}

fn fits<T: Element>(value: &Json) -> bool {
    value.try_to::<T>().is_ok()
}

#[track_caller]
fn from_json<T: Element>(value: Json) -> T {
    let mut given = Some(value.clone());
    let any: &mut dyn Any = &mut given;
    match any.downcast_mut::<Option<T>>().and_then(Option::take) {
        Some(same) => same,
        None => value.to(),
    }
}

impl Show for Link {
    fn write_to(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let _inside = cycle::descend_or_fault(self.0.address());
        self.0.contents().write_to(f)
    }
}

impl fmt::Debug for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        cycle::debug(self.0.address(), &self.0.contents(), f)
    }
}

impl Serialize for Link {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let _inside = cycle::descend(self.0.address()).map_err(S::Error::custom)?;
        self.0.contents().serialize(serializer)
    }
}
