//! A query as `query!` parsed it.

pub struct Clauses {
    pub condition: Option<Node>,
    /// Each column, and whether it descends.
    pub order: &'static [(Node, bool)],
    pub limit: Option<Node>,
    pub offset: Option<Node>,
}

pub enum Node {
    /// A column, then the fields of nested models.
    Column(&'static [&'static str]),
    /// Counted from zero.
    Parameter(usize),
    Null,
    Boolean(bool),
    Integer(i64),
    Float(f64),
    Text(&'static str),
    Not(&'static Node),
    Negate(&'static Node),
    IsNull(&'static Node),
    Truthy(&'static Node),
    Binary(Operator, &'static Node, &'static Node),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    Add,
    Subtract,
    Multiply,
    Divide,
    Join,
    StartsWith,
    EndsWith,
    Contains,
}
