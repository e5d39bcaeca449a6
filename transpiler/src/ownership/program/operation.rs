//! What is done with a list of operands. Each operand is a value, which may be a borrow.
//!
//! A result that is a reference borrows from the first operand, but for that of a call, whose
//! function names its lender.

use super::{Cell, Effects, Hold};
use crate::builtins::{Builtin, Fold};
use crate::ir::{Arithmetic, Comparison, FunctionId, ModelId, Query, Type, VariableId};

#[derive(Debug, Clone)]
pub enum Operation {
    /// A new array of the operands.
    Array,
    /// `[a, b, c]`, which is not on the heap.
    Items,
    /// An empty array with room for the operand, a count or an array's length, and for one more if
    /// so marked.
    ArrayWithRoom {
        one_more: bool,
    },
    /// A new map of keys and values, which alternate.
    Map,
    /// There is no operand for a generated `_id`.
    Construct(ModelId),
    /// The Rust variable that `extern const` names.
    Extern(String),

    /// Puts a new value, or what an `Option` or a `Result` has of one, in this hold.
    Hold(Hold),
    /// Likewise, turns a new array into a queue.
    Queue,
    /// The cell of a variable that closures share.
    NewCell(VariableId),
    /// A copy of what is in a variable's cell, which leaves no guard.
    GetCell(Cell),
    SetCell(Cell),
    /// A reference to change what is counted. It is copied first if it has other owners.
    Unique,
    /// Moves a value out of a place, and leaves an empty one there.
    Take,
    /// A shorter `Option<&T>` or `Option<&mut T>` from an `Option<&mut T>`.
    Reborrow,
    /// A new `Text` from a string.
    ToText,
    /// A `Text` for the second operand, which is a part of the first, without a copy.
    ShareText,

    /// A reference to a map's value. A missing key is a fault.
    Entry,
    /// A reference to change a map's value. A missing key gets the third operand.
    EntryOr,
    /// An optional reference to an array's element or a map's value.
    Lookup,
    /// Gives a key its value, and keeps the key.
    Insert,
    /// Gives a key its value, and copies the key only if it is new.
    Set,
    IsEmpty,
    /// Whether an array has an element that equals the second operand.
    Contains,
    /// Joins the strings of a slice.
    Join,
    /// Pushes a float in a way that lets the loop which added it up keep it in a register.
    PushTotal,
    /// The number of the character at a position in a `Text`.
    CodeAt,
    /// Adds a string to another.
    Append,
    /// As `Format` of the other operands, written straight into the first.
    AppendFormat(Vec<Piece>),
    /// A new string, or what a printing built-in prints.
    Format(Vec<Piece>),

    /// To a union that has all of the operand's members.
    Widen,
    /// `Some` of a reference.
    Present,
    /// Goes one step into a sum: to its payload, to its error or to a member. Anything else there
    /// is a fault.
    Member,
    /// To some members that do not lie in the sum as they are.
    Narrow,
    /// From an `Option` of an element to the script's optional, where the element may be a sum
    /// itself.
    Found,
    /// Whether a union is of these members.
    Is(Type),
    /// `?`
    Try,

    Negate,
    Not,
    IntToFloat,
    Arithmetic(Arithmetic),
    Compare(Comparison),

    /// One operand for each of the lowered function's parameters.
    Call(FunctionId),
    /// The first operand is the function, which may have these effects.
    CallValue(Box<Effects>),
    Builtin(Builtin),
    /// An iterator, which keeps borrowed all that its operands borrow.
    Iterate(Adapter),
    /// Uses up an iterator. `find` gives an `Option`, and has its element's type.
    Fold(Fold),
    /// A new array of what an iterator gives.
    Collect,
    /// Its operands are `Parameter`s.
    Query(Box<Query>),
    /// Converts a value for the database in a statement of its own, so that no borrow or guard is
    /// left.
    Parameter,
    /// A JSON object with these keys, which is only written out. It keeps borrowed all that its
    /// operands borrow.
    Object(Vec<String>),
    /// JSON from a number, a string or a collection of JSON, none of which needs serialising.
    IntoJson,
    /// JSON that is another name for the operand.
    Link(Link),
    Message(Message),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Link {
    /// The JSON sees changes, and makes none.
    View,
    /// Changes pass both ways.
    Full,
    /// As `Full`, until the JSON is given an element that the value cannot hold.
    UntilOutgrown,
}

/// A step in building an HTTP message. After the start, the first operand is the message so far.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Message {
    /// Starts a request by this function of the runtime's. A built-in then sends it.
    Start(&'static str),
    /// As `Start`, by a method of the first operand.
    StartLocally(&'static str),
    Body,
    Header(String),
    /// All those of a map.
    Headers,
}

#[derive(Debug, Clone)]
pub enum Piece {
    Text(String),
    /// The next operand, with what follows the `:` of a Rust format string.
    Operand(Option<String>),
}

/// A link of an iterator chain. The first operand is the collection, or the link before.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Adapter {
    /// From the first operand up to the second. Its type matters only if its numbers are used.
    Range {
        inclusive: bool,
        is_used: bool,
    },
    /// An inclusive range, as `a..b + 1`.
    RangePast,
    /// Borrows the elements of an array, or moves them out if the operand is no borrow.
    Elements,
    /// A method of maps that gives references.
    OfMap(&'static str),
    /// As `Elements`, for a map.
    Values,
    Characters,
    /// The elements of JSON, or its keys and values.
    Json {
        is_keyed: bool,
    },
    Lines,
    /// The pieces of a string between separators.
    Pieces,
    Map,
    Filter,
    /// Pairs each item with its position.
    Numbered,
    /// Goes on with the second operand's items.
    Chain,
    Copied,
    Cloned,
    /// Makes a `String` of each `&str`.
    Owned,
}
