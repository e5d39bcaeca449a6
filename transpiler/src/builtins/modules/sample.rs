//! Only in this crate's unit tests: types and functions that use the parts of the notation which the library itself
//! does not. The runtime has none of them, so the tests look at the Rust and do not build it.

declare! { sample
    types {
        /// A whole number of cents.
        Coins: "coins", predeclared: true, nature: Nature::Scalar, ordered: true, key: true, json: true,
            stored: Some(super::Column::Integer), rust: "sample::Coins";
        /// Text that has no form in JSON.
        Label: "Label", module: Some("sample"), nature: Nature::Value, rust: "sample::Label";
        /// Holds one value.
        Tray: "Tray", module: Some("sample"), generic: true, nature: Nature::Handle, rust: "sample::Tray";
    }
    functions {
        /// From a number.
        CoinsOfInteger: Global "coins"(cents: Read Int) -> Library(Coins) => Function("sample::Coins::new");
        /// From text.
        CoinsOfText: Global "coins"(text: Read Str) -> Fallible(&Library(Coins)) => Function("sample::Coins::parse");
        /// An integer is accepted.
        CoinsFromInteger: Conversion "coins"(cents: Read Int) -> Library(Coins) => Function("sample::Coins::from");
        /// The smallest amount.
        OneCoin: Static("coins") "one"() -> Library(Coins) => Function("sample::Coins::one");
        /// The sum.
        AddCoins: Operator "+"(left: Read Library(Coins), right: Read Library(Coins)) -> Library(Coins) => Infix;
        /// The opposite.
        NegateCoins: Operator "-"(amount: Read Library(Coins)) -> Library(Coins) => Method("negated");
        /// The cents.
        Cents: Property "cents"(amount: Read Library(Coins)) -> Int => Method("cents"), effects: &[NeverFaults];
        /// A label of these parts.
        NewLabel: Module("sample") "label"(
            loud: Read Bool { given: super::Given::ByName(Omitted::Bool(false)) },
            parts: Read Array(&Str) { given: Rest }
        ) -> Library(Label) => Function("sample::label"), features: &["regex"];
        /// One byte.
        LabelByte: Operator "[]"(label: Read Library(Label), index: Read Int) -> Int => Method("at");
        /// An empty tray.
        NewTray: Module("sample") "tray"() -> Generic(Tray, &T) => Function("sample::Tray::new"), effects: &[World];
        /// Fills it.
        PutOnTray: Method "put"(tray: Read Generic(Tray, &T), item: Keep T) -> Null => Method("put"), effects: &[World];
        /// Empties it.
        TakeFromTray: Method "take"(tray: Read Generic(Tray, &T)) -> Optional(&T) => Method("take"), effects: &[World];
        /// As `map`, with no loop to fall back on.
        MapTwice: Method "mapTwice"(items: Read Array(&T), change: Call Function(&[T], &U)) -> Array(&U)
            => Extension("map_twice");
    }
}
