//! The traits of what can be stored, and their implementations for everything that is not derived.

use std::cell::{Ref, RefMut};
use std::collections::VecDeque;
use std::hash::Hash;
use std::rc::Rc;
use std::sync::{Arc, RwLockReadGuard, RwLockWriteGuard};

use super::check;
use super::describe::Describer;
use super::problem::{Outcome, Problem};
use super::record::Declaration;
use super::value::{Value, check_depth, unescaped};
use crate::schema::Type;
use crate::{Error, Json, Map, Shared, Text, cycle, json, sync};

/// A value that can be a parameter of a query: one that is [`Stored`], or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be stored or used in a query",
    note = "use i64, f64, bool, String, an Option, Vec or Map of those, or a type that derives `Stored`"
)]
pub trait Param {
    #[doc(hidden)]
    type Kind: check::Kind;
    #[doc(hidden)]
    fn describe(models: &mut Describer) -> Type;
    #[doc(hidden)]
    fn store(&self) -> Outcome<Value>;
}

/// A type that a model's field can have. Derive it; its items are not public.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from a database",
    note = "derive `Stored` for it"
)]
pub trait Stored: Param + Sized {
    #[doc(hidden)]
    fn load(value: Value) -> Outcome<Self>;
}

/// A struct with a table, or a pointer to one. Derive it; its items are not public.
#[diagnostic::on_unimplemented(message = "`{Self}` has no table", note = "derive `Model` for it")]
pub trait Model: Param {
    #[doc(hidden)]
    const DECLARATION: &'static Declaration;
}

pub(super) fn type_of<T: Param + ?Sized>() -> Type {
    T::describe(&mut Describer::default())
}

#[cold]
pub fn misfit<T: Param>(value: &Value) -> Problem {
    value.misfit(&type_of::<T>())
}

pub fn store_member<T: Param>(member: &T) -> Outcome<Value> {
    Ok(member.store()?.tagged(type_of::<T>().present()))
}

pub fn is_member<T: Param>(value: &Value) -> bool {
    value.is_member(&type_of::<T>())
}

pub fn load_member<T: Stored>(value: Value) -> Outcome<T> {
    T::load(value.untagged(type_of::<T>().present()))
}

/// Implements `Param` from the kind, the type and the stored value.
macro_rules! param {
    ([$($generics:tt)*] $type:ty: $kind:ty, |$models:pat_param| $described:expr, |$this:pat_param| $stored:expr) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Param for $type {
            type Kind = $kind;

            fn describe($models: &mut Describer) -> Type {
                $described
            }

            #[inline]
            fn store(&self) -> Outcome<Value> {
                let $this = self;
                $stored
            }
        }
    };
}

/// Implements `Stored` from the values that the type is read from.
macro_rules! stored {
    ([$($generics:tt)*] $type:ty: $($value:pat => $loaded:expr),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Stored for $type {
            #[inline]
            fn load(value: Value) -> Outcome<Self> {
                match value {
                    $($value => $loaded,)+
                    #[allow(unreachable_patterns, reason = "some types take every value")]
                    other => Err(misfit::<Self>(&other)),
                }
            }
        }
    };
}

param!([] (): check::Null, |_| Type::Null, |_| Ok(Value::Null));
param!([] bool: check::Boolean, |_| Type::Boolean, |truth| Ok(Value::Boolean(*truth)));
param!([] i64: check::Integer, |_| Type::Integer, |number| Ok(Value::Integer(*number)));
param!([] f64: check::Float, |_| Type::Float, |number| Ok(Value::Float(*number)));
param!([] str: check::Str, |_| Type::String, |text| Ok(Value::from(text)));
param!([] String: check::Str, |_| Type::String, |text| text.as_str().store());
param!([] Text: check::Str, |_| Type::String, |text| text.as_str().store());
stored!([] (): Value::Null => Ok(()));
stored!([] bool: Value::Boolean(truth) => Ok(truth));
stored!([] i64: Value::Integer(number) => Ok(number));
stored!([] f64: Value::Float(number) => Ok(number), Value::Integer(number) => Ok(number as f64));
stored!([] String: Value::Text(text) => Ok(text));
stored!([] Text: Value::Text(text) => Ok(text.into()));

param!([] Json: check::Any, |_| Type::Json, |value| {
    Value::from_foreign_json(&json::try_stringify(value).map_err(Problem::new)?)
});
stored!([] Json: value => load_json(value));

fn load_json(value: Value) -> Outcome<Json> {
    check_depth()?;
    Ok(match value {
        Value::Null => Json::NULL,
        Value::Boolean(truth) => truth.into(),
        Value::Integer(number) => number.into(),
        Value::Float(number) => number.into(),
        Value::Text(text) => text.into(),
        Value::Array(_) => Vec::<Json>::load(value)?.into(),
        Value::Object(entries) => {
            let entries = entries
                .into_iter()
                .map(|(key, value)| Ok((unescaped(key), load_json(value)?)));
            entries.collect::<Outcome<Map<String, Json>>>()?.into()
        }
        Value::Record(..) => return Err(misfit::<Json>(&value)),
    })
}

param!([T: Param] Option<T>: T::Kind, |models| Type::union([T::describe(models), Type::Null]), |optional| {
    optional.as_ref().map_or(Ok(Value::Null), T::store)
});
stored!([T: Stored] Option<T>: Value::Null => Ok(None), value => T::load(value).map(Some));

param!([T: Param] Result<T, Error>: <T::Kind as check::Kind>::OrError, |models| fallible::<T>(models), |result| match result {
    Ok(value) => store_member(value),
    Err(error) if type_of::<T>() == Type::Null => error.store(),
    Err(error) => store_member(error),
});
stored!([T: Stored] Result<T, Error>: value => match value {
    // `Error?` is stored as any optional is, whichever Rust type holds it.
    Value::Object(_) if type_of::<T>() == Type::Null => Error::load(value).map(Err),
    _ if is_member::<Error>(&value) => load_member(value).map(Err),
    _ if is_member::<T>(&value) => load_member(value).map(Ok),
    _ => Err(misfit::<Self>(&value)),
});

fn fallible<T: Param>(models: &mut Describer) -> Type {
    Type::union([T::describe(models), Error::describe(models)])
}

macro_rules! sequences {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        param!([T: Param, $($generics)*] $type: check::List<T::Kind>,
            |models| Type::Array(Box::new(T::describe(models))),
            |items| items.iter().map(T::store).collect::<Outcome<_>>().map(Value::Array));
    )*};
}

sequences!([][T], [const N: usize] [T; N], [] Vec<T>, [] VecDeque<T>);
stored!([T: Stored] Vec<T>: Value::Array(items) => items.into_iter().map(T::load).collect());
stored!([T: Stored] VecDeque<T>: Value::Array(items) => items.into_iter().map(T::load).collect());

param!([K: Param, V: Param] Map<K, V>: check::Dictionary<K::Kind, V::Kind>,
|models| Type::Map(Box::new(K::describe(models)), Box::new(V::describe(models))),
|map| {
    let key_type = type_of::<K>();
    let entries = map.iter().map(|(key, value)| Ok((key.store()?.into_key(&key_type)?, value.store()?)));
    entries.collect::<Outcome<_>>().map(Value::Object)
});
stored!([K: Stored + Hash + Eq, V: Stored] Map<K, V>: Value::Object(entries) => {
    let key_type = type_of::<K>();
    entries.into_iter().map(|(key, value)| Ok((K::load(Value::from_key(key, &key_type)?)?, V::load(value)?))).collect()
});

/// A pointer is stored as what it points to.
macro_rules! pointers {
    ($($type:ty),*) => {$(
        param!([T: Param + ?Sized] $type: T::Kind, |models| T::describe(models), |pointer| T::store(pointer));

        #[diagnostic::do_not_recommend]
        impl<T: Model + ?Sized> Model for $type {
            const DECLARATION: &'static Declaration = T::DECLARATION;
        }
    )*};
}

pointers!(&T, &mut T, Box<T>, Rc<T>, Arc<T>, Ref<'_, T>, RefMut<'_, T>);
pointers!(RwLockReadGuard<'_, T>, RwLockWriteGuard<'_, T>);
stored!([T: Stored] Box<T>: value => T::load(value).map(Self::new));
stored!([T: Stored] Rc<T>: value => T::load(value).map(Self::new));
stored!([T: Stored] Arc<T>: value => T::load(value).map(Self::new));
stored!([] Rc<str>: Value::Text(text) => Ok(text.into()));
stored!([] Arc<str>: Value::Text(text) => Ok(text.into()));

macro_rules! cells {
    ($($type:ty),*) => {$(
        param!([T: Param] $type: T::Kind, |models| T::describe(models), |cell| {
            let _inside = cycle::descend(cell.address()).map_err(Problem::new)?;
            T::store(&cell.borrow())
        });
        stored!([T: Stored] $type: value => T::load(value).map(Self::new));

        #[diagnostic::do_not_recommend]
        impl<T: Model> Model for $type {
            const DECLARATION: &'static Declaration = T::DECLARATION;
        }
    )*};
}

cells!(Shared<T>, sync::Shared<T>);
