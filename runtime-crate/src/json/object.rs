//! An object that exists only to be written as JSON, so its values keep their own types.

use serde::ser::{Serialize, SerializeMap, Serializer};

/// An object with no entries yet: `json::object().with("id", 7).with("name", &name)`.
pub fn object() -> Object<()> {
    Object(())
}

/// What [`object`] gives.
#[must_use]
pub struct Object<E>(E);

impl<E> Object<E> {
    pub fn with<V: Serialize>(self, key: &'static str, value: V) -> Object<(E, &'static str, V)> {
        Object((self.0, key, value))
    }
}

impl<E: Entries> Serialize for Object<E> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.0.write(&mut map)?;
        map.end()
    }
}

/// None, or the earlier ones and then a key and its value.
pub trait Entries {
    fn write<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error>;
}

impl Entries for () {
    fn write<M: SerializeMap>(&self, _: &mut M) -> Result<(), M::Error> {
        Ok(())
    }
}

impl<E: Entries, V: Serialize> Entries for (E, &'static str, V) {
    fn write<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        let (earlier, key, value) = self;
        earlier.write(map)?;
        map.serialize_entry(key, value)
    }
}
