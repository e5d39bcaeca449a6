//! How each stage treats a built-in. Each enum here is matched in full in one place, so a new
//! variant does not compile until its stage has a case for it.

/// How the checker types a call. `check/library/mod.rs` has the cases.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Typing {
    /// By the declared parameters and result alone.
    Signature,
    /// The arguments become one `Format`, with spaces between.
    Print,
    /// It is named like one of the language's own types, or is `typeof`, and takes a union member
    /// by member.
    Conversion,
    /// Of an integer or a float, and gives the same.
    Absolute,
    /// Of a float; an integer stays as it is.
    Rounding,
    /// Folds its arguments from the left, by the first overload for two integers and the second for
    /// other numbers.
    Extreme,
    /// Gives null in place of a fault where the script expects null.
    Pop,
    /// May be asked for a value that the array cannot hold.
    Search,
    Sum,
    Sort,
    /// The start, the callback's first parameter and its result have one type, which an annotation
    /// may set.
    Reduce,
    /// Parses its receiver's field `body` as a type that the script names.
    ParseBody,
    /// Takes an instance of a model, which thereby is a stored one.
    WriteRow,
    WriteRows,
    DeleteAll,
    /// The grammar makes an `ExprKind::Query` of it.
    Query,
}

/// The loop that does what a method with a callback does. `ownership/search/rewrite/loops.rs` has
/// the cases.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loop {
    /// Collects the callback's results.
    Map,
    /// Collects the elements that pass.
    Filter,
    /// Stops at the first element that passes.
    Find,
    /// Stops once the callback gives this, which is then the result.
    Until(bool),
    Reduce,
    Each,
}

/// The Rust that a call becomes. `ownership/lower/library.rs` and `emit/body/library/mod.rs` have
/// the cases, and those of `Rule`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rust {
    /// A method that needs no import.
    Method(&'static str),
    /// A method of a trait in the runtime's prelude.
    Extension(&'static str),
    /// An `Extension` of strings that the runtime's `Text` has as a method of its own.
    TextMethod(&'static str),
    /// A function, by its path from the runtime's prelude.
    Function(&'static str),
    /// A constant, by its full path.
    Constant(&'static str),
    /// The row's name, between its two operands.
    Infix,
    Rule(Rule),
    /// None: the checker writes something else in its place.
    Replaced,
}

/// Rust that depends on more than the row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// A macro of the runtime's.
    Print(&'static str),
    Fault,
    Defer,
    Truth,
    EnumValue,
    EnumValues,
    EnumFromValue,
    /// An array that need not be made if the next step only walks it.
    Stream(Stage),
    /// The end of a chain of iterators.
    Fold(Fold),
    Length,
    Join,
    Concat,
    Slice,
    Push,
    PopOrNull,
    Reverse,
    /// A method of the compiled pattern, which is a static if the script writes it out.
    Regex(&'static str),
    ToJson,
    /// A method of JSON that is told the type to give.
    FromJson(&'static str),
    JsonIs,
    /// A function that takes an array's rows.
    SaveAll(&'static str),
    Transaction,
    /// A message with a status, a body and perhaps headers, by the function for its kind of body.
    Message {
        of_text: &'static str,
        of_json: &'static str,
    },
    /// A request that this method of the receiver starts. The body, if any, and the headers come
    /// last.
    SendLocally(&'static str),
    /// As `SendLocally`, started by a function.
    Send(&'static str),
}

/// `Lowering::stream` has the cases.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Map,
    Filter,
    /// A method of maps that gives an iterator of references.
    OfMap(&'static str),
    Lines,
    Split,
    Range {
        inclusive: bool,
    },
}

/// `Lowering::fold` and `Emitter::fold` have the cases.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fold {
    Find,
    Any,
    All,
    Reduce,
    Sum,
    Count,
}
