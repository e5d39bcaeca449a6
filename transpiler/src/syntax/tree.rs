//! The syntax tree. No two expressions share a span, so a span can serve as the identity of a node.

pub use crate::ir::{Arithmetic, Comparison, Direction, Finish, Notes};
use crate::span::Span;

#[derive(Debug, Clone, Default)]
pub struct File {
    /// The comment that opens the file, when a blank line or an import follows it.
    pub header: Vec<String>,
    pub body: Block,
}

#[derive(Debug, Clone, Default)]
pub struct Block {
    pub stmts: Vec<Stmt>,
    /// Comment lines between the last statement and the end of the block.
    pub closing_comments: Vec<String>,
    /// With its braces.
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
    /// Above a function, a model or an enum, `above` is its documentation.
    pub notes: Notes,
}

#[derive(Debug, Clone)]
pub enum StmtKind {
    /// Only at the top level.
    Import(Import),
    /// `var` or `const`. Only a `var` with an annotation may lack a value.
    Declare {
        constant: bool,
        name: Name,
        annotation: Option<Type>,
        value: Option<Expr>,
    },
    /// `extern const name: T`
    Extern {
        name: Name,
        annotation: Type,
    },
    /// The target is a `Name`, a `Member` or an `Index`. `op` is that of `+=` and its like.
    Assign {
        target: Expr,
        op: Option<Arithmetic>,
        value: Expr,
    },
    /// `if` and `switch` statements are expressions too.
    Expr(Expr),
    While {
        condition: Expr,
        body: Block,
    },
    /// `for item in source` or `for key, item in source`.
    ForIn {
        key: Option<Name>,
        item: Name,
        source: Expr,
        body: Block,
    },
    /// `for init; condition; step`
    For {
        init: Option<Box<Stmt>>,
        condition: Option<Expr>,
        step: Option<Box<Stmt>>,
        body: Block,
    },
    Return(Option<Expr>),
    Break,
    Continue,
    /// Nothing in it leaves it by `return`, `try`, `break` or `continue`.
    Defer(Block),
    /// Only among the opening statements of a function, like `Ensure`.
    Require(Expr),
    /// In its condition `result` is declared, at the span of this statement.
    Ensure(Expr),
    Assert(Expr),
    /// Only at the top level. The name is the text of the string.
    Test {
        name: Name,
        body: Block,
    },
    /// It has a syntax error, which has been reported.
    Invalid {
        /// The name after its `var` or `const`.
        declares: Option<Name>,
        /// Each name in it, with the fields that follow it: `walk.stops` in `walk.stops. + 1`.
        paths: Vec<Expr>,
    },
}

impl StmtKind {
    /// Whether `tsl!` can make an item of it.
    pub fn is_declaration(&self) -> bool {
        matches!(
            self,
            StmtKind::Import(_)
                | StmtKind::Declare { .. }
                | StmtKind::Extern { .. }
                | StmtKind::Test { .. }
        )
    }
}

#[derive(Debug, Clone)]
pub struct Import {
    /// As written, without quotes: `math`, `./lib/text`.
    pub path: Name,
    /// The name that it declares: the alias, or else the last part of the path.
    pub name: Name,
}

impl Import {
    /// Whether it names a file rather than a standard module.
    pub fn is_file(&self) -> bool {
        self.path.text.starts_with("./") || self.path.text.starts_with("../")
    }
}

#[derive(Debug, Clone)]
pub struct Expr {
    pub kind: ExprKind,
    /// With the parentheses around it, if any.
    pub span: Span,
    pub parenthesized: bool,
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    Null,
    Bool(bool),
    /// A minus sign before a number is part of the literal.
    Int(i64),
    Float(f64),
    Str(String),
    /// `$"…"`
    Interpolation(Vec<Piece>),
    Name(Name),
    /// Only in a method or in the conditions of a query, where it is the row.
    This,
    Array(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    Function(Box<Function>),
    /// Only as the value of a `const`, like `Enum`.
    Model(Box<Model>),
    Enum(Vec<EnumMember>),
    /// A type that cannot be read as an expression (`array<Item>`, `Item?`, `Circle | Square`), as
    /// an argument or as the value of a `const`. A plain `Item`, `shop.Item` or `integer` there is
    /// a `Name` or a `Member`.
    Type(Type),
    /// `base.name`, or `base?.name` if `optional`. A method call is a `Call` of one.
    Member {
        base: Box<Expr>,
        name: Name,
        optional: bool,
    },
    /// A slice is an index that is a `Range`.
    Index(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    Query(Box<Query>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Try(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// A bound is absent only in a slice.
    Range {
        start: Option<Box<Expr>>,
        end: Option<Box<Expr>>,
        inclusive: bool,
    },
    Is(Box<Expr>, Type),
    /// `else if` is a block that holds just that `If`.
    If(Box<Expr>, Block, Option<Block>),
    Switch(Box<Switch>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Arithmetic(Arithmetic),
    /// A single `=` in a query is `Equal`.
    Compare(Comparison),
    And,
    Or,
    /// `??`
    Coalesce,
}

#[derive(Debug, Clone)]
pub enum Piece {
    Text(String),
    Value(Expr, Option<Format>),
}

/// What follows the `:` in an interpolation: `[[fill]align][+][0][width][.precision]`.
#[derive(Debug, Clone)]
pub struct Format {
    /// Valid after the `:` of a Rust format string.
    pub text: String,
    /// It has `+` or `0`, which only numbers take.
    pub numeric: bool,
    pub has_precision: bool,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct Function {
    /// Those with a default come last.
    pub params: Vec<Param>,
    pub result: Option<Type>,
    pub body: Block,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct Param {
    pub name: Name,
    pub annotation: Option<Type>,
    /// May name the parameters before it.
    pub default: Option<Expr>,
}

/// Fields and methods have distinct names.
#[derive(Debug, Clone, Default)]
pub struct Model {
    pub fields: Vec<Field>,
    pub methods: Vec<Method>,
    pub constructors: Vec<Method>,
}

#[derive(Debug, Clone)]
pub struct Field {
    pub name: Name,
    pub annotation: Type,
    pub id: bool,
    pub index: bool,
    pub unique: bool,
    pub was: Option<String>,
    pub docs: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Method {
    pub name: Name,
    pub function: Function,
    pub docs: Vec<String>,
}

/// An enum has at least one, with distinct names.
#[derive(Debug, Clone)]
pub struct EnumMember {
    pub name: Name,
    /// Any expression: the checker requires literals of one type.
    pub value: Expr,
    pub docs: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Switch {
    pub subject: Expr,
    pub cases: Vec<Case>,
    /// Taken if no case matches, wherever it was written.
    pub default: Option<Block>,
}

#[derive(Debug, Clone)]
pub struct Case {
    pub patterns: Vec<Pattern>,
    pub body: Block,
}

#[derive(Debug, Clone)]
pub enum Pattern {
    /// A value, or a `Range` of them.
    Value(Expr),
    /// `case is T`
    Is(Type),
}

/// `db.find(model) { conditions } …`
#[derive(Debug, Clone)]
pub struct Query {
    /// The name that `import db` declared.
    pub db: Name,
    pub model: Expr,
    /// All must hold.
    pub conditions: Vec<Expr>,
    /// Field paths, without `this.`.
    pub order: Vec<(Vec<Name>, Direction)>,
    pub limit: Option<Expr>,
    pub offset: Option<Expr>,
    pub finish: Finish,
}

#[derive(Debug, Clone)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum TypeKind {
    Null,
    /// `integer`, `Point`, `shapes.Point`, `array`, `map<string, T>`. Only `array` (one) and `map`
    /// (two) have arguments.
    Named {
        module: Option<Name>,
        name: Name,
        arguments: Vec<Type>,
    },
    /// The bare `function`.
    AnyFunction,
    /// `function(A, B): R`
    Function {
        params: Vec<Type>,
        result: Option<Box<Type>>,
    },
    Optional(Box<Type>),
    Union(Vec<Type>),
}
