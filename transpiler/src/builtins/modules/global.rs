//! What needs no import, and what the checker writes for faults, `defer` and ranges.

declare! { global
    types {
        /// A failure that is passed around as a value.
        Error: "Error", predeclared: true, rust: "Error",
            nature: Nature::Record(&[Field::new("message", Str, "What went wrong.")]);
    }
    functions {
        /// Writes the values to standard output, with spaces between and a line end after.
        Println: Global "println"(values: Read Any { given: Rest }) -> Null
            => Rule(Rule::Print("println")), effects: &[World, Prints], typing: Typing::Print;
        /// As `println`, to standard error.
        Eprintln: Global "eprintln"(values: Read Any { given: Rest }) -> Null
            => Rule(Rule::Print("eprintln")), effects: &[World, Prints], typing: Typing::Print;
        /// The text that `println` would write.
        Printed: Global "string"(value: Read Any) -> Str => Replaced, typing: Typing::Conversion;
        /// The number without its fraction.
        Truncate: Global "integer"(number: Read Float) -> Int => Function("truncate"), typing: Typing::Conversion;
        /// Reads a number. All of the text has to be the number, with no spaces around it.
        ParseInteger: Global "integer"(text: Read Str) -> Fallible(&Int)
            => Function("parse_integer"), typing: Typing::Conversion;
        /// The same for a number or a string in parsed JSON.
        JsonInteger: Global "integer"(value: Read Json) -> Fallible(&Int)
            => Method("to_integer"), typing: Typing::Conversion;
        /// The number as a float.
        AsFloat: Global "float"(number: Read Int) -> Float => Replaced, typing: Typing::Conversion;
        /// Reads a number. All of the text has to be the number, with no spaces around it.
        ParseFloat: Global "float"(text: Read Str) -> Fallible(&Float)
            => Function("parse_float"), typing: Typing::Conversion;
        /// The same for a number or a string in parsed JSON.
        JsonFloat: Global "float"(value: Read Json) -> Fallible(&Float)
            => Method("to_float"), typing: Typing::Conversion;
        // In the IR the operand is an integer, a float, a string or JSON; a union is tested member by member.
        /// What the value counts as in a condition.
        Truthy: Global "boolean"(value: Read Any) -> Bool
            => Rule(Rule::Truth), effects: &[NeverFaults], typing: Typing::Conversion;
        /// `"integer"`, `"float"`, `"string"`, `"boolean"`, `"null"`, `"array"`, `"map"`, `"function"`, or the name of
        /// the model or enum.
        TypeName: Global "typeof"(value: Read Any) -> Str => Replaced, typing: Typing::Conversion;

        /// The whole of `start..end` as an array.
        RangeArray: Internal ".."(start: Read Int, end: Read Int) -> Array(&Int)
            => Rule(Rule::Stream(Stage::Range { inclusive: false })), effects: &[Costly];
        /// The whole of `start..=end` as an array.
        RangeArrayInclusive: Internal "..="(start: Read Int, end: Read Int) -> Array(&Int)
            => Rule(Rule::Stream(Stage::Range { inclusive: true })), effects: &[Costly];
        /// Stops with this message: a failed `require`, `ensure` or `assert`.
        Fault: Internal "fault"(message: Read Str) -> Never => Rule(Rule::Fault), effects: &[World];
        /// Faults with the message of a built-in's `Error` that the script throws away; gives the other members.
        OrFault: Internal "orFault"(value: Keep Fallible(&U)) -> U => Extension("or_fault"), effects: &[World];
        /// As a statement: calls the closure when the block is left.
        Defer: Internal "defer"(action: Store Function(&[], &Null)) -> Null => Rule(Rule::Defer), effects: &[World];
        /// While it is on, the statements that a test repeats from the top level print nothing.
        QuietSetUp: Internal "quiet"(is_on: Read Bool) -> Null => Function("set_up::quiet"), effects: &[World];
    }
}
