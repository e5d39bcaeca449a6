//! The methods of strings, and their elements and slices.

declare! { strings
    functions {
        /// The number of characters.
        StrLength: Method "length"(text: Read Str) -> Int => TextMethod("length"), effects: &[NeverFaults];
        /// The string in upper case.
        Upper: Method "upper"(text: Read Str) -> Str => Method("to_uppercase"), effects: &[NeverFaults];
        /// The string in lower case.
        Lower: Method "lower"(text: Read Str) -> Str => Method("to_lowercase"), effects: &[NeverFaults];
        /// The string without white space at its ends.
        Trim: Method "trim"(text: Read Str) -> Str => Method("trim"), effects: &[Part, NeverFaults];
        /// The string without white space at its start.
        TrimStart: Method "trimStart"(text: Read Str) -> Str => Method("trim_start"), effects: &[Part, NeverFaults];
        /// The string without white space at its end.
        TrimEnd: Method "trimEnd"(text: Read Str) -> Str => Method("trim_end"), effects: &[Part, NeverFaults];
        /// The pieces between the separators. The separator `""` gives the characters.
        Split: Method "split"(text: Read Str, separator: Read Str) -> Array(&Str) => Rule(Rule::Stream(Stage::Split));
        /// The lines, without their ends. A line ends in `\n`, `\r\n` or a lone `\r`.
        Lines: Method "lines"(text: Read Str) -> Array(&Str) => Rule(Rule::Stream(Stage::Lines));
        /// Whether `part` occurs anywhere.
        StrContains: Method "contains"(text: Read Str, part: Read Str { needs: Some(Need::Exact) }) -> Bool
            => Method("contains"), effects: &[NeverFaults];
        /// Whether the string starts with `part`.
        StartsWith: Method "startsWith"(text: Read Str, part: Read Str { needs: Some(Need::Exact) }) -> Bool
            => Method("starts_with"), effects: &[NeverFaults];
        /// Whether the string ends with `part`.
        EndsWith: Method "endsWith"(text: Read Str, part: Read Str { needs: Some(Need::Exact) }) -> Bool
            => Method("ends_with"), effects: &[NeverFaults];
        /// The string with every `old` replaced.
        Replace: Method "replace"(text: Read Str, old: Read Str { needs: Some(Need::Exact) }, new: Read Str) -> Str
            => Method("replace"), effects: &[NeverFaults];
        /// The characters from `start` to before `end`. Bounds are cut to the string, so a negative one is 0.
        Substring: Method "substring"(text: Read Str, start: Read Int, end: Read Int) -> Str
            => TextMethod("substring"), effects: &[Part, NeverFaults];
        /// The first position of `part`.
        StrIndexOf: Method "indexOf"(text: Read Str, part: Read Str) -> Fallible(&Int) => Extension("index_of");
        /// That many copies, joined.
        Repeat: Method "repeat"(text: Read Str, count: Read Int { sense: Some(Sense::Count) }) -> Str
            => Extension("repeated");
        /// At least `width` characters, filled at the start.
        PadStart: Method "padStart"(
            text: Read Str,
            width: Read Int { sense: Some(Sense::Count) },
            filler: Read Str { given: Maybe(Omitted::Text(" ")) }
        ) -> Str => Extension("pad_start");
        /// At least `width` characters, filled at the end.
        PadEnd: Method "padEnd"(
            text: Read Str,
            width: Read Int { sense: Some(Sense::Count) },
            filler: Read Str { given: Maybe(Omitted::Text(" ")) }
        ) -> Str => Extension("pad_end");
        /// The code point of the first character.
        CodePoint: Method "code"(text: Read Str) -> Int => Extension("code");
        /// The character with this code point.
        FromCode: Static("string") "fromCode"(code: Read Int) -> Str => Function("from_code");

        /// `text[index]`
        CharAt: Internal "[]"(text: Read Str, index: Read Int) -> Str => TextMethod("char_at"), effects: &[Part];
        /// `text[index]`, where null is expected.
        CharOrNull: Internal "[]"(text: Read Str, index: Read Int) -> Optional(&Str)
            => TextMethod("get_char"), effects: &[Part];
        /// `text[start..end]`. A missing start is 0 and a missing end is `i64::MAX`, here and in the other slices.
        StrSlice: Internal "[..]"(text: Read Str, start: Read Int, end: Read Int) -> Str
            => Rule(Rule::Slice), effects: &[Part];
        /// `text[start..=end]`
        StrSliceInclusive: Internal "[..=]"(text: Read Str, start: Read Int, end: Read Int) -> Str
            => Rule(Rule::Slice), effects: &[Part];
    }
}
