//! What the declaration of a function, a method, a property or a constant says.

use super::{Loop, Rust, Ty, Typing, Var};

#[derive(Debug)]
pub struct Row {
    pub owner: Owner,
    /// As a script spells it. Overloads are rows with one name, told apart by their arguments'
    /// number, then types.
    pub name: &'static str,
    pub doc: &'static str,
    /// One for each operand in the IR. A method's receiver comes first, and a callback last.
    pub params: &'static [Param],
    pub result: Ty,
    pub effects: &'static [Effect],
    /// The runtime's cargo features that a call needs. A method has those of its receiver's type
    /// already.
    pub features: &'static [&'static str],
    /// How the checker types a call.
    pub typing: Typing,
    /// The loop that the ownership pass may write in place of a call with a callback.
    pub as_loop: Option<Loop>,
    pub rust: Rust,
}

/// Where a script finds a built-in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Global,
    /// A standard module or a namespace in one, such as `http.client`. A row named like a type is
    /// its constructor.
    Module(&'static str),
    /// A value of a module that is read without a call.
    Constant(&'static str),
    /// A function that follows this type's name, as in `string.fromCode`.
    Static(&'static str),
    /// A method of its first parameter's type.
    Method,
    /// Read like a field of its first parameter's type.
    Property,
    /// What an operator does where an operand has a library type. Its name is that of an arithmetic
    /// operator, `[]`, `[..]` or `[..=]`.
    Operator,
    /// Makes its parameter's type acceptable where its result's library type is expected.
    Conversion,
    /// No script names it: a stage writes it for some syntax, or in place of another.
    Internal,
}

#[derive(Debug, Clone, Copy)]
pub struct Param {
    pub name: &'static str,
    pub pass: Pass,
    pub ty: Ty,
    pub given: Given,
    pub sense: Option<Sense>,
    pub needs: Option<Need>,
}

/// How Rust takes an operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    /// By shared reference, or by value if it is `Copy`.
    Read,
    /// By shared reference, always.
    Refer,
    /// By mutable reference. Only the receiver of an array's or a map's method.
    Change,
    /// By value.
    Keep,
    /// Always an `ExprKind::Closure`, called before the built-in returns.
    Call,
    /// Always an `ExprKind::Closure`, kept to be called later.
    Store,
}

/// How a script gives an argument.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Given {
    Always,
    /// In its position, or not at all.
    Maybe(Omitted),
    /// Never by position.
    ByName(Omitted),
    /// All the remaining arguments, as one array unless the row's `Typing` does otherwise.
    Rest,
}

/// What stands for an argument that is left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Omitted {
    Null,
    Bool(bool),
    Int(i64),
    Text(&'static str),
    EmptyMap,
}

/// What an argument means, where that lets a stage check a literal or foresee a cost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sense {
    /// The work grows with this number.
    Count,
    Regex,
    /// A `strftime` pattern.
    TimePattern,
    Route,
    /// The start of the paths under which a folder is served.
    RoutePrefix,
}

/// What the Rust function asks of an operand's type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Its parameter is generic, so Rust coerces no reference.
    Exact,
    Show,
    Serialize,
    Stored,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// A call that lacks this may fault, so it keeps its place in the script and is never dropped.
    NeverFaults,
    /// Gives a part of its receiver's text, which Rust borrows.
    Part,
    /// May take elements out of its receiver.
    Shrinks,
    /// Calculates for longer than its operands are large.
    Costly,
    /// Reads inside a JSON value.
    ReadsJson,
    ChangesJson,
    /// Acts on or depends on the world outside, or on what a handle stands for, briefly.
    World,
    /// As `World`, and may wait.
    Blocks,
    /// As `Blocks`, and other handlers may run meanwhile.
    Yields,
    /// Sets up its receiver, so a `test` block that uses the receiver repeats the call.
    SetsUp,
    /// Its callback runs by the clock, perhaps beside the top level.
    Schedules,
    /// Writes to standard output or standard error.
    Prints,
    /// Reads standard input.
    ReadsInput,
    /// Reads or changes the database.
    Database,
    /// Reads the file or folder that this parameter names.
    Reads(&'static str),
    /// Makes, changes or removes the file or folder that this parameter names.
    Writes(&'static str),
    /// Calls the URL in this parameter.
    Connects(&'static str),
    /// Reads the environment variable that this parameter names.
    Environment(&'static str),
}

impl Row {
    /// The fields that a declaration may leave out.
    pub(super) const USUAL: Row = Row {
        owner: Owner::Internal,
        name: "",
        doc: "",
        params: &[],
        result: Ty::Null,
        effects: &[],
        features: &[],
        typing: Typing::Signature,
        as_loop: None,
        rust: Rust::Replaced,
    };

    pub fn has(&self, effect: Effect) -> bool {
        self.effects.contains(&effect)
    }

    pub fn takes(&self, pass: Pass) -> bool {
        self.params.iter().any(|param| param.pass == pass)
    }

    pub fn may_fault(&self) -> bool {
        !self.has(Effect::NeverFaults)
    }

    pub fn touches_world(&self) -> bool {
        self.effects
            .iter()
            .any(|effect| matches!(effect, Effect::World | Effect::Blocks | Effect::Yields))
    }

    pub fn touches_json(&self) -> bool {
        self.effects
            .iter()
            .any(|effect| matches!(effect, Effect::ReadsJson | Effect::ChangesJson))
    }

    pub fn waits(&self) -> bool {
        self.has(Effect::Blocks) || self.has(Effect::Yields)
    }

    /// Whether it may do more than give a value.
    pub fn acts(&self) -> bool {
        self.touches_world()
            || self.has(Effect::ChangesJson)
            || self.takes(Pass::Change)
            || self.takes(Pass::Call)
    }

    /// Whether its result is a value of the script's own, such as an element, and not one that it
    /// makes.
    pub fn passes_on(&self) -> bool {
        matches!(self.result, Ty::Var(_) | Ty::Optional(Ty::Var(_)))
    }

    /// Whether no operand says what its result holds, as with an empty container.
    pub fn leaves_result_open(&self) -> bool {
        let is_open = |var| {
            self.result.mentions(var) && !self.params.iter().any(|param| param.ty.mentions(var))
        };
        Var::ALL.into_iter().any(is_open)
    }

    /// Whether the script names a type after the arguments, as in `json.parse(text, Item)`.
    pub fn takes_type(&self) -> bool {
        self.owner != Owner::Internal && self.result.contains(&|part| *part == Ty::Named)
    }

    pub fn receiver(&self) -> Option<&Param> {
        self.params
            .first()
            .filter(|_| matches!(self.owner, Owner::Method | Owner::Property))
    }

    /// The parameters that a script gives between the parentheses.
    pub fn arguments(&self) -> &'static [Param] {
        &self.params[usize::from(self.receiver().is_some())..]
    }

    /// The least and the most arguments that a script may give by position.
    pub fn argument_counts(&self) -> (usize, usize) {
        let mut least = usize::from(self.takes_type());
        let mut most = least;
        for param in self.arguments() {
            least += usize::from(param.given == Given::Always);
            most = match param.given {
                Given::Always | Given::Maybe(_) => most.saturating_add(1),
                Given::ByName(_) => most,
                Given::Rest => usize::MAX,
            };
        }
        (least, most)
    }

    pub fn position_of(&self, sense: Sense) -> Option<usize> {
        self.params
            .iter()
            .position(|param| param.sense == Some(sense))
    }
}

impl Param {
    /// The fields that a declaration may leave out.
    pub(super) const USUAL: Param = Param {
        name: "",
        pass: Pass::Read,
        ty: Ty::Any,
        given: Given::Always,
        sense: None,
        needs: None,
    };

    pub fn is_callback(&self) -> bool {
        matches!(self.pass, Pass::Call | Pass::Store)
    }
}
