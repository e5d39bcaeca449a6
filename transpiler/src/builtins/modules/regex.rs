//! The module `regex`.

declare! { regex
    functions {
        /// Whether the pattern matches anywhere.
        RegexMatches: Module("regex") "matches"(
            pattern: Read Str { sense: Some(Sense::Regex) },
            text: Read Str
        ) -> Bool => Rule(Rule::Regex("matches")), features: &["regex"];
        /// The first match.
        RegexFind: Module("regex") "find"(
            pattern: Read Str { sense: Some(Sense::Regex) },
            text: Read Str
        ) -> Optional(&Str) => Rule(Rule::Regex("find")), features: &["regex"];
        /// All matches.
        RegexFindAll: Module("regex") "findAll"(
            pattern: Read Str { sense: Some(Sense::Regex) },
            text: Read Str
        ) -> Array(&Str) => Rule(Rule::Regex("find_all")), features: &["regex"];
        /// The first match, followed by its groups.
        RegexCaptures: Module("regex") "captures"(
            pattern: Read Str { sense: Some(Sense::Regex) },
            text: Read Str
        ) -> Optional(&Array(&Str)) => Rule(Rule::Regex("captures")), features: &["regex"];
        /// The text with each match replaced.
        RegexReplace: Module("regex") "replace"(
            pattern: Read Str { sense: Some(Sense::Regex) },
            text: Read Str,
            with: Read Str
        ) -> Str => Rule(Rule::Regex("replace")), features: &["regex"];
    }
}
