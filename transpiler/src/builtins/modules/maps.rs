//! The methods of maps.

declare! { maps
    functions {
        /// The number of keys.
        MapLength: Method "length"(entries: Read Map(&K, &T)) -> Int => Method("length"), effects: &[NeverFaults];
        /// The keys, in the order in which they were added.
        Keys: Method "keys"(entries: Read Map(&K, &T)) -> Array(&K)
            => Rule(Rule::Stream(Stage::OfMap("keys"))), effects: &[NeverFaults];
        /// The values, in the order of their keys.
        Values: Method "values"(entries: Read Map(&K, &T)) -> Array(&T)
            => Rule(Rule::Stream(Stage::OfMap("values"))), effects: &[NeverFaults];
        /// Whether the map has this key.
        HasKey: Method "contains"(entries: Read Map(&K, &T), key: Refer K { needs: Some(Need::Exact) }) -> Bool
            => Method("contains_key"), effects: &[NeverFaults];
        /// Removes the key and its value, if the map has it.
        RemoveKey: Method "remove"(entries: Change Map(&K, &T), key: Refer K { needs: Some(Need::Exact) }) -> Null
            => Method("delete"), effects: &[Shrinks, NeverFaults];
    }
}
