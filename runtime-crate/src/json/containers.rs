//! A dynamic value as an array, a map or a string. Using it as one that it is not is a fault.

use std::ops::RangeBounds;

use smol_str::{SmolStr, ToSmolStr};

use super::link::{Change, Link};
use super::value::{Json, Value};
use crate::fault::fault;
use crate::sync::Shared;
use crate::{Characters, Elements, Error, Map, Resize, Sort, Text, at};

/// What a dynamic value can be indexed with: an integer, a string or another dynamic value.
pub trait JsonKey {
    #[doc(hidden)]
    fn key(&self) -> Key<'_>;
}

#[derive(Clone, Copy)]
pub enum Key<'a> {
    Index(i64),
    Name(&'a str),
    Other(&'a Json),
}

impl Json {
    /// `value[key]`. A missing key gives null, and an index outside an array or a string is a
    /// fault.
    #[inline]
    #[track_caller]
    pub fn at(&self, key: impl JsonKey) -> Json {
        match &self.0 {
            Value::Array(items) => items.borrow()[at(key.key().index())].clone(),
            Value::String(text) => text.char_at(key.key().index()).into(),
            Value::Link(link) if link.0.is_array() => match link.0.get(key.key()) {
                Some(element) => element,
                None => link.0.contents().at(key.key()),
            },
            _ => self.get(key),
        }
    }

    /// As [`at`](Self::at), but an index outside gives null.
    #[inline]
    #[track_caller]
    pub fn get(&self, key: impl JsonKey) -> Json {
        let key = key.key();
        match &self.0 {
            Value::Object(entries) => {
                key.with_name(|name| entries.borrow().get(name).cloned().into())
            }
            Value::Array(items) => items.borrow().get_at(key.index()).cloned().into(),
            Value::String(text) => text.get_char(key.index()).into(),
            Value::Link(link) => link.0.get(key).into(),
            _ => self.cannot_index(key),
        }
    }

    #[track_caller]
    pub fn set(&self, key: impl JsonKey, value: Json) {
        self.track_for(&value);
        let key = key.key();
        match &self.0 {
            Value::Object(entries) => {
                key.with_name(|name| entries.borrow_mut().insert(name.into(), value))
            }
            Value::Array(items) => items.borrow_mut()[at(key.index())] = value,
            Value::Link(link) => link.0.change(Change::Set(key, value)),
            _ => self.is_not("an array or a map"),
        }
    }

    #[track_caller]
    pub fn remove(&self, key: impl JsonKey) {
        match &self.0 {
            Value::Object(entries) => key
                .key()
                .with_name(|name| entries.borrow_mut().delete(name)),
            Value::Array(items) => items.borrow_mut().remove_at(key.key().index()),
            Value::Link(link) => link.0.change(Change::Remove(key.key())),
            _ => self.is_not("an array or a map"),
        }
    }

    #[track_caller]
    pub fn slice(&self, range: impl RangeBounds<i64>) -> Json {
        match &self.0 {
            Value::Array(items) => items.borrow().slice(range).to_vec().into(),
            Value::String(text) => text.slice(range).into(),
            Value::Link(link) => link.0.contents().slice(range),
            _ => self.is_not("an array or a string"),
        }
    }

    #[track_caller]
    pub fn length(&self) -> i64 {
        match &self.0 {
            Value::Array(items) => items.borrow().length(),
            Value::Object(entries) => entries.borrow().length(),
            Value::String(text) => text.length(),
            Value::Link(link) => link.0.length(),
            _ => self.is_not("an array, a map or a string"),
        }
    }

    /// An element of an array, a key of a map or a part of a string.
    #[track_caller]
    pub fn contains(&self, sought: &Json) -> bool {
        match &self.0 {
            Value::Array(items) => items.borrow().includes(sought),
            Value::Object(entries) => match sought.key() {
                Key::Other(_) => false,
                key => key.with_name(|name| entries.borrow().contains_key(name)),
            },
            Value::String(text) => text.contains(sought.string()),
            Value::Link(link) => link.0.contents().contains(sought),
            _ => self.is_not("an array, a map or a string"),
        }
    }

    #[track_caller]
    pub fn index_of(&self, sought: &Json) -> Result<i64, Error> {
        match &self.0 {
            Value::Array(items) => items.borrow().index_of(sought),
            Value::String(text) => text.index_of(sought.string()),
            Value::Link(link) => link.0.contents().index_of(sought),
            _ => self.is_not("an array or a string"),
        }
    }

    #[track_caller]
    pub fn push(&self, value: Json) {
        self.track_for(&value);
        match &self.0 {
            Value::Link(link) => link.0.change(Change::Insert(link.0.length(), value)),
            _ => self.array().borrow_mut().push(value),
        }
    }

    #[track_caller]
    pub fn pop(&self) -> Json {
        match &self.0 {
            Value::Link(link) if link.0.is_array() && link.0.length() > 0 => {
                let last = self.at(-1);
                self.remove(-1);
                last
            }
            Value::Link(link) => link.0.contents().pop(),
            _ => self.array().borrow_mut().pop_last(),
        }
    }

    #[track_caller]
    pub fn pop_or_null(&self) -> Json {
        match &self.0 {
            Value::Link(link) if link.0.is_array() && link.0.length() == 0 => Json::NULL,
            Value::Link(_) => self.pop(),
            _ => self.array().borrow_mut().pop().into(),
        }
    }

    #[track_caller]
    pub fn insert(&self, index: i64, value: Json) {
        self.track_for(&value);
        match &self.0 {
            Value::Link(link) => link.0.change(Change::Insert(index, value)),
            _ => self.array().borrow_mut().insert_at(index, value),
        }
    }

    #[track_caller]
    pub fn sort(&self) {
        // Comparing reads the elements, and one of them may be this array.
        let mut elements = self.elements();
        elements.sort_values();
        self.refill(elements);
    }

    #[track_caller]
    pub fn reverse(&self) {
        match &self.0 {
            Value::Link(_) => self.refill(self.elements().into_iter().rev().collect()),
            _ => self.array().borrow_mut().reverse(),
        }
    }

    /// The same elements in a new array.
    #[track_caller]
    pub fn elements(&self) -> Vec<Json> {
        match &self.0 {
            Value::Link(link) => link.0.contents().elements(),
            _ => self.array().get(),
        }
    }

    /// Puts these elements in place of the array's own.
    #[track_caller]
    pub fn refill(&self, elements: Vec<Json>) {
        match &self.0 {
            Value::Link(link) => link.0.change(Change::Refill(elements)),
            _ => self.array().set(elements),
        }
    }

    #[track_caller]
    pub fn keys(&self) -> Vec<String> {
        match &self.0 {
            Value::Link(link) => link.0.contents().keys(),
            _ => self
                .object()
                .borrow()
                .keys()
                .map(|key| key.as_str().to_owned())
                .collect(),
        }
    }

    #[track_caller]
    pub fn values(&self) -> Vec<Json> {
        match &self.0 {
            Value::Link(link) => link.0.contents().values(),
            _ => self.object().borrow().values().cloned().collect(),
        }
    }

    /// What `for value in` visits; see [`entries`](Self::entries).
    #[track_caller]
    pub fn items(&self) -> impl Iterator<Item = Json> + use<> {
        self.entries().map(|(_, value)| value)
    }

    /// The indexes or keys that there are now and that are still there when reached, each with its
    /// value by then.
    #[track_caller]
    pub fn entries(&self) -> impl Iterator<Item = (Json, Json)> + use<> {
        match &self.0 {
            Value::Array(items) => Walk::Array(items.clone(), 0..items.borrow().len()),
            Value::Object(entries) => Walk::Object(
                entries.clone(),
                Vec::from_iter(entries.borrow().keys().cloned()).into_iter(),
            ),
            Value::String(text) => {
                let characters: Shared<Vec<Json>> = text.characters().map(Json::from).collect();
                Walk::Array(characters, 0..text.chars().count())
            }
            Value::Link(link) => {
                let keys = if link.0.is_array() {
                    Vec::from_iter((0..link.0.length()).map(Json::from))
                } else {
                    Vec::from_iter(self.keys().into_iter().map(Json::from))
                };
                Walk::Link(link.clone(), keys.into_iter())
            }
            _ => self.is_not("an array, a map or a string"),
        }
    }

    #[track_caller]
    fn array(&self) -> &Shared<Vec<Json>> {
        if let Value::Array(items) = &self.0 {
            items
        } else {
            self.is_not("an array")
        }
    }

    #[track_caller]
    fn object(&self) -> &Shared<Map<SmolStr, Json>> {
        if let Value::Object(entries) = &self.0 {
            entries
        } else {
            self.is_not("a map")
        }
    }

    #[track_caller]
    fn string(&self) -> &str {
        if let Value::String(text) = &self.0 {
            text
        } else {
            self.is_not("a string")
        }
    }

    #[cold]
    #[track_caller]
    pub(super) fn is_not(&self, expected: &str) -> ! {
        fault(format_args!(
            "expected {expected}, found {}",
            self.describe()
        ))
    }

    #[cold]
    #[track_caller]
    fn cannot_index(&self, key: Key<'_>) -> ! {
        match key {
            Key::Name(name) => self.is_not(&format!("a map to look up {name:?} in")),
            _ => self.is_not("an array or a map"),
        }
    }
}

enum Walk {
    Array(Shared<Vec<Json>>, std::ops::Range<usize>),
    Object(Shared<Map<SmolStr, Json>>, std::vec::IntoIter<SmolStr>),
    Link(Link, std::vec::IntoIter<Json>),
}

impl Iterator for Walk {
    type Item = (Json, Json);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Array(items, indexes) => {
                let index = indexes.next()?;
                Some(((index as i64).into(), items.borrow().get(index)?.clone()))
            }
            Self::Object(entries, keys) => keys.find_map(|key| {
                let value = entries.borrow().get(&key)?.clone();
                Some((Json(Value::String(key)), value))
            }),
            Self::Link(link, keys) => {
                keys.find_map(|key| link.0.get(key.key()).map(|value| (key, value)))
            }
        }
    }
}

impl Key<'_> {
    #[inline]
    #[track_caller]
    pub(super) fn index(self) -> i64 {
        match self {
            Self::Index(index) => index,
            Self::Name(name) => Json::from(name).is_not("an integer as the index"),
            Self::Other(other) => other.is_not("an integer as the index"),
        }
    }

    /// JSON's keys are strings, so an integer stands for its digits.
    #[inline]
    #[track_caller]
    pub(super) fn with_name<T>(self, action: impl FnOnce(&str) -> T) -> T {
        match self {
            Self::Name(name) => action(name),
            Self::Index(index) => action(&index.to_smolstr()),
            Self::Other(other) => other.is_not("a string as the key"),
        }
    }
}

impl JsonKey for Key<'_> {
    #[inline]
    fn key(&self) -> Key<'_> {
        *self
    }
}

impl JsonKey for i64 {
    #[inline]
    fn key(&self) -> Key<'_> {
        Key::Index(*self)
    }
}

macro_rules! key_by_name {
    ($($type:ty),*) => {$(
        impl JsonKey for $type {
            #[inline]
            fn key(&self) -> Key<'_> {
                Key::Name(self)
            }
        }
    )*};
}

key_by_name!(str, String, Text);

impl JsonKey for Json {
    #[inline]
    fn key(&self) -> Key<'_> {
        self.as_str()
            .map(Key::Name)
            .or(self.whole_number().map(Key::Index))
            .unwrap_or(Key::Other(self))
    }
}

impl<K: JsonKey + ?Sized> JsonKey for &K {
    #[inline]
    fn key(&self) -> Key<'_> {
        K::key(self)
    }
}
