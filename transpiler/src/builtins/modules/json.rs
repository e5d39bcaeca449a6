//! The module `json`, the methods of parsed JSON, and what the checker writes for operations on it.

declare! { json
    functions {
        /// Any JSON value.
        ParseJson: Module("json") "parse"(text: Read Str) -> Fallible(&Json)
            => Function("json::parse"), features: &["json"];
        /// The text as a `T`. An `Error` names the field at fault.
        ParseJsonAs: Module("json") "parse"(text: Read Str) -> Fallible(&Named)
            => Function("json::parse_as"), effects: &[NeverFaults], features: &["json"];
        /// JSON text, with fields and keys in their order and an enum as its value. `NaN` and `inf` are faults.
        Stringify: Module("json") "stringify"(value: Refer Any { needs: Some(Need::Serialize) }) -> Str
            => Function("json::stringify"), effects: &[ReadsJson], features: &["json"];
        /// The same on several lines, with this many spaces for each level.
        StringifyIndented: Module("json") "stringify"(
            value: Refer Any { needs: Some(Need::Serialize) },
            indent: Read Int
        ) -> Str => Function("json::indented"), effects: &[ReadsJson], features: &["json"];

        /// Removes an array's element or an object's key.
        JsonRemove: Method "remove"(value: Read Json, key: Read JsonKey) -> Null
            => Method("remove"), effects: &[ChangesJson];
        /// The number of elements, keys or characters.
        JsonLength: Method "length"(value: Read Json) -> Int => Method("length"), effects: &[ReadsJson];
        /// Adds a last element.
        JsonPush: Method "push"(array: Read Json, item: Keep Json) -> Null => Method("push"), effects: &[ChangesJson];
        /// Takes the last element off and gives it.
        JsonPop: Method "pop"(array: Read Json) -> Json => Method("pop"), effects: &[ChangesJson], typing: Typing::Pop;
        /// Adds an element at this position.
        JsonInsert: Method "insert"(array: Read Json, index: Read Int, item: Keep Json) -> Null
            => Method("insert"), effects: &[ChangesJson];
        /// Whether an array has this element, an object this key, or a string this part.
        JsonContains: Method "contains"(value: Read Json, sought: Read Json) -> Bool
            => Method("contains"), effects: &[ReadsJson];
        /// The first position of an array's element or of a string's part.
        JsonIndexOf: Method "indexOf"(value: Read Json, sought: Read Json) -> Fallible(&Int)
            => Method("index_of"), effects: &[ReadsJson];
        /// An object's keys.
        JsonKeys: Method "keys"(object: Read Json) -> Array(&Str) => Method("keys"), effects: &[ReadsJson];
        /// An object's values.
        JsonValues: Method "values"(object: Read Json) -> Array(&Json) => Method("values"), effects: &[ReadsJson];
        /// Sorts an array itself.
        JsonSort: Method "sort"(array: Read Json) -> Null => Method("sort"), effects: &[ChangesJson];
        /// Reverses an array itself.
        JsonReverse: Method "reverse"(array: Read Json) -> Null => Method("reverse"), effects: &[ChangesJson];

        /// A value of the script's own as JSON.
        ToJson: Internal "json"(value: Refer Any { needs: Some(Need::Serialize) }) -> Json
            => Rule(Rule::ToJson), effects: &[ReadsJson];
        /// A checked copy as the expression's type. String methods and `for` over a range reach JSON through it.
        FromJson: Internal "json"(value: Read Json) -> Named => Rule(Rule::FromJson("to")), effects: &[ReadsJson];
        /// `FromJson` that gives an `Error` instead of a fault.
        JsonFits: Internal "json"(value: Read Json) -> Fallible(&Named)
            => Rule(Rule::FromJson("try_to")), effects: &[ReadsJson];
        /// `typeof(value)`. For any other type, that is a literal or a choice between literals.
        JsonTypeName: Internal "typeof"(value: Read Json) -> Str => Method("type_name"), effects: &[Part];
        /// Whether `typeof` gives this name. A model or an enum is tested by `JsonFits`.
        JsonIs: Internal "is"(value: Read Json, name: Read Str) -> Bool => Rule(Rule::JsonIs);
        /// `value[key]`. A missing key gives null.
        JsonIndex: Internal "[]"(value: Read Json, key: Read JsonKey) -> Json => Method("at"), effects: &[ReadsJson];
        /// As `JsonIndex`, but outside an array it gives null too.
        JsonLookup: Internal "[]"(value: Read Json, key: Read JsonKey) -> Json => Method("get"), effects: &[ReadsJson];
        /// `value[key] = item`
        JsonSet: Internal "[]="(value: Read Json, key: Read JsonKey, item: Keep Json) -> Null
            => Method("set"), effects: &[ChangesJson];
        /// `value[start..end]`
        JsonSlice: Internal "[..]"(value: Read Json, start: Read Int, end: Read Int) -> Json
            => Rule(Rule::Slice), effects: &[ReadsJson];
        /// `value[start..=end]`
        JsonSliceInclusive: Internal "[..=]"(value: Read Json, start: Read Int, end: Read Int) -> Json
            => Rule(Rule::Slice), effects: &[ReadsJson];
        /// `array.pop()`, where null is expected.
        JsonPopOrNull: Internal "pop"(array: Read Json) -> Json => Method("pop_or_null"), effects: &[ChangesJson];
        /// The same elements in a new array: `map`, `filter`, `join` and the like go through it.
        JsonElements: Internal "elements"(array: Read Json) -> Array(&Json)
            => Method("elements"), effects: &[ReadsJson];
        /// Puts these elements in place of the array's own, after a method of arrays has changed them.
        JsonRefill: Internal "elements"(array: Read Json, items: Keep Array(&Json)) -> Null
            => Method("refill"), effects: &[ChangesJson];
        /// `left + right`
        JsonAdd: Internal "+"(left: Read Json, right: Read Json) -> Json => Method("plus"), effects: &[ReadsJson];
        /// `left - right`
        JsonSubtract: Internal "-"(left: Read Json, right: Read Json) -> Json => Method("minus");
        /// `left * right`
        JsonMultiply: Internal "*"(left: Read Json, right: Read Json) -> Json => Method("times");
        /// `left % right`
        JsonRemainder: Internal "%"(left: Read Json, right: Read Json) -> Json => Method("remainder");
        /// `left ** right`
        JsonPower: Internal "**"(left: Read Json, right: Read Json) -> Json => Method("power");
        /// `left // right`
        JsonQuotient: Internal "//"(left: Read Json, right: Read Json) -> Int => Method("quotient");
        /// `-value`
        JsonNegate: Internal "-"(value: Read Json) -> Json => Method("negated");
    }
}
