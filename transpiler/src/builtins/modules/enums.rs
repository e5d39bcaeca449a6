//! What every enum of a script has. The checker works out the types from the enum's declaration.

declare! { enums
    functions {
        /// `member.value`
        EnumValue: Internal "value"(member: Read Any) -> Inferred => Rule(Rule::EnumValue), effects: &[NeverFaults];
        /// `Enum.values()`. The result's type names the enum.
        EnumValues: Internal "values"() -> Inferred => Rule(Rule::EnumValues);
        /// `Enum.fromValue(value)`. The result's type names the enum.
        EnumFromValue: Internal "fromValue"(value: Read Any) -> Inferred => Rule(Rule::EnumFromValue);
    }
}
