//! Statements and expressions. Operands are evaluated in the order in which they are listed, and
//! each already has exactly the type that its place requires, or `Never`.

use super::{EnumId, FunctionId, ModelId, Query, Type, VariableId};
use crate::builtins::Builtin;
use crate::span::Span;

#[derive(Debug, Clone, Default)]
pub struct Block {
    pub stmts: Vec<Stmt>,
    /// The value. Absent where the block's type is `Null` or it never reaches its end.
    pub tail: Option<Box<Expr>>,
}

#[derive(Debug, Clone)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
    pub notes: Notes,
}

/// The script's comments and spacing around a statement. Lines come without their `#`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Notes {
    pub blank_before: bool,
    pub above: Vec<String>,
    pub beside: Option<String>,
    /// After the last statement of a block.
    pub below: Vec<String>,
}

#[derive(Debug, Clone)]
pub enum StmtKind {
    /// No value only where the type has no zero value and every read follows an assignment.
    Let(VariableId, Option<Expr>),
    /// The target is a `Variable`, a `Field`, or an `Index` (which adds a missing key to a map).
    Assign {
        target: Expr,
        value: Expr,
    },
    /// `target op= value`, where both are `Int`, both `Float`, or both `Str`. The target is as for
    /// `Assign`, or a `Narrow` of such a target or of a `Lookup`.
    Update {
        target: Expr,
        op: Arithmetic,
        value: Expr,
    },
    /// Evaluates and drops a value of any type.
    Expr(Expr),
    /// `step` runs after each pass, also after `continue`. A C-style loop's variable is a `Let`
    /// before it.
    While {
        condition: Expr,
        body: Block,
        step: Vec<Stmt>,
    },
    For {
        /// The index or key.
        key: Option<VariableId>,
        item: VariableId,
        source: Iterable,
        body: Block,
    },
    /// No value only in a function whose result is `Null`.
    Return(Option<Expr>),
    Break,
    Continue,
    /// Where a local function is declared: all its specialisations. They are visible in the whole
    /// block.
    Functions(Vec<FunctionId>),
    /// Only `simplify` makes it. Goes on with `case` if the subject is of its members, or else runs
    /// `otherwise`, which never reaches its end.
    LetElse {
        subject: Expr,
        case: Case,
        otherwise: Arm,
    },
}

#[derive(Debug, Clone)]
pub enum Iterable {
    Range {
        start: Expr,
        end: Expr,
        inclusive: bool,
    },
    /// An array, a map, a string (its characters), or JSON (key and item are both `Json`).
    Each(Expr),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExprId(pub u32);

#[derive(Debug, Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// Its start is the place that a fault reports.
    pub span: Span,
    /// Zero until the ownership pass numbers it.
    pub id: ExprId,
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    Literal(Literal),
    /// Has the variable's declared type; what the script has learnt since is a `Narrow` around it.
    Variable(VariableId),
    /// The Rust variable that `extern const` names; only as the value of that constant's `Let`.
    Extern(String),
    Array(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    /// The default constructor, `Error(…)` included.
    Construct(ModelId, Vec<Expr>),
    /// The base is a model; the number is the field's position.
    Field(Box<Expr>, usize),
    /// An array's element or a map's value; a fault if there is none.
    Index(Box<Expr>, Box<Expr>),
    /// As `Index`, but null if there is none. Its type is the element's, or null.
    Lookup(Box<Expr>, Box<Expr>),
    /// Every function value. A named function or a model used as one is wrapped in a closure that
    /// calls it.
    Closure(FunctionId),
    /// Default arguments are filled in.
    Call(FunctionId, Vec<Expr>),
    CallValue(Box<Expr>, Vec<Expr>),
    /// A method's receiver is the first operand.
    Builtin(Builtin, Vec<Expr>),
    /// Joins the printed form of each part: `string(x)`, interpolation, and the argument of
    /// `println`.
    Format(Vec<Piece>),
    Query(Box<Query>),
    /// Of an `Int` or a `Float`.
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Both sides are `Int`, both `Float`, or (`Add`) both `Str`. `Divide` takes floats; `Quotient`
    /// gives `Int`.
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    /// Both sides have one type: any for equality; `Int`, `Float`, `Str` or `Json` for order. A
    /// comparison with the null literal is an `Is` instead.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    IntToFloat(Box<Expr>),
    /// To a union that includes all of the operand's members.
    Widen(Box<Expr>),
    /// To some of the operand's members; a fault if it is of another.
    Narrow(Box<Expr>),
    /// Whether a union is of some (not none, not all) of its members.
    Is(Box<Expr>, Case),
    /// Returns an `Error` from the function, whose result is fallible; otherwise gives the
    /// operand's other members.
    Try(Box<Expr>),
    /// `value ?? fallback`. The value is optional or fallible; the whole and the fallback have its
    /// core type.
    Coalesce(Box<Expr>, Box<Expr>),
    /// The `else` is absent only where the type is `Null`. `else if` is a block that holds just
    /// that `If`.
    If(Box<Expr>, Block, Option<Block>),
    /// The subject is an `Int`, a `Str`, a `Bool` or an enum. Any other `switch` is a chain of
    /// `If`.
    Switch {
        subject: Box<Expr>,
        cases: Vec<(Vec<Pattern>, Block)>,
        /// Absent where the type is `Null` or the cases cover every value.
        default: Option<Block>,
    },
    /// Only `simplify` makes it. One arm always fits.
    Match(Box<Expr>, Vec<Arm>),
    Block(Block),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Literal {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(String),
    Member(EnumId, usize),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Pattern {
    Value(Literal),
    Range {
        start: i64,
        end: i64,
        inclusive: bool,
    },
}

/// Some members of a union.
#[derive(Debug, Clone)]
pub struct Case {
    pub members: Type,
    /// Names the narrowed value. Only `simplify` sets it.
    pub binding: Option<VariableId>,
}

#[derive(Debug, Clone)]
pub struct Arm {
    pub case: Case,
    pub body: Block,
}

#[derive(Debug, Clone)]
pub enum Piece {
    Text(String),
    /// With what follows the `:` of a Rust format string, already checked against the value's type.
    Value(Expr, Option<String>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Power,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Literal {
    pub fn ty(&self) -> Type {
        match self {
            Literal::Null => Type::Null,
            Literal::Bool(_) => Type::Bool,
            Literal::Int(_) => Type::Int,
            Literal::Float(_) => Type::Float,
            Literal::Str(_) => Type::Str,
            Literal::Member(id, _) => Type::Enum(*id),
        }
    }
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr {
            kind,
            ty,
            span,
            id: ExprId::default(),
        }
    }
}

impl Stmt {
    pub fn new(kind: StmtKind, span: Span) -> Stmt {
        Stmt {
            kind,
            span,
            notes: Notes::default(),
        }
    }
}
