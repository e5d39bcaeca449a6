//! The shape of a `db.find`. Its operands are the parts of its node.

#[derive(Debug, Clone, PartialEq)]
pub struct Query {
    pub model: usize,
    pub comparisons: Vec<Comparison>,
    /// Whether the comparisons are joined by `||` and not by `&&`.
    pub needs_only_one: bool,
    /// Fields, and whether each is `desc`.
    pub order: Vec<(FieldPath, bool)>,
    /// Those of `limit` and `offset` that it has.
    pub paging: Vec<&'static str>,
    /// `first`, `count` or `delete`.
    pub ending: Option<&'static str>,
}

/// Compares a field of `this` with an operand.
#[derive(Debug, Clone, PartialEq)]
pub struct Comparison {
    pub field: FieldPath,
    /// An operator, or a method of the field.
    pub relation: &'static str,
    pub is_negated: bool,
}

pub type FieldPath = Vec<String>;
