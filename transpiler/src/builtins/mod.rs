//! Every built-in, described once: the checker reads its signature, the ownership pass how it treats its operands,
//! and the emitter which Rust it is.

mod table;

pub use table::Builtin;

#[derive(Debug)]
pub struct Row {
    pub owner: Owner,
    /// As a script spells it. Overloads are rows with one name; the first that fits wins.
    pub name: &'static str,
    /// A method's receiver comes first.
    pub params: &'static [(Pass, Ty)],
    pub result: Ty,
    pub effect: Effect,
    pub rust: Rust,
}

/// Where a script finds a built-in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Global,
    /// A standard module or a namespace in one, such as `http.client`.
    Module(&'static str),
    /// A value of a module that is read without a call.
    Constant(&'static str),
    /// A method of its first parameter's type.
    Method,
    /// Read like a field of its first parameter's type.
    Property,
    /// No script names it: it stands for syntax or for a conversion.
    Internal,
}

/// How Rust takes an operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    /// By shared reference, or by value if it is `Copy`.
    Read,
    /// By shared reference, always.
    Refer,
    /// By mutable reference.
    Change,
    /// By value.
    Keep,
    /// Always an `ExprKind::Closure`, called before the built-in returns.
    Call,
    /// Always an `ExprKind::Closure`, kept to be called later.
    Store,
}

/// A type in a signature.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ty {
    Never,
    Null,
    Bool,
    Int,
    Float,
    Str,
    Json,
    Server,
    Request,
    Response,
    /// `map<string, array<string>>`, or a map whose values are strings or either.
    Headers,
    /// The receiver's element or value type.
    Element,
    /// The receiver's key type.
    Key,
    /// `array<Element>`
    Elements,
    /// `map<Key, Element>`
    Entries,
    Array(&'static Ty),
    Optional(&'static Ty),
    Fallible(&'static Ty),
    /// Any type, passed as it is.
    Any,
    /// Worked out by a rule of the checker's; the row's comment says which.
    Rule,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    None,
    /// Gives a part of its receiver's text, which Rust borrows.
    Part,
    /// Reads inside a JSON value.
    ReadsJson,
    ChangesJson,
    /// Acts on or depends on the world outside, briefly.
    World,
    /// As `World`, and may take long.
    Blocks,
    /// As `Blocks`, and other handlers may run meanwhile.
    Yields,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rust {
    /// A method that needs no import.
    Method(&'static str),
    /// A method of a trait in the runtime's prelude.
    Extension(&'static str),
    /// A function, by its path from the runtime's prelude.
    Function(&'static str),
    /// A constant of `std::f64::consts`.
    Constant(&'static str),
    /// The emitter has a rule for it.
    Rule,
}

impl Row {
    /// Whether it may do more than give a value.
    pub fn acts(&self) -> bool {
        !matches!(self.effect, Effect::None | Effect::Part | Effect::ReadsJson)
            || self.params.iter().any(|(pass, _)| matches!(pass, Pass::Change | Pass::Call))
    }
}
