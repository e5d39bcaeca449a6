//! `db.find`, checked against its model.

use super::{Arithmetic, Comparison, Expr, Literal, ModelId, Type};

#[derive(Debug, Clone)]
pub struct Query {
    pub model: ModelId,
    /// The parts without `this`, each evaluated once, in order.
    pub params: Vec<Expr>,
    pub condition: Option<Term>,
    pub order: Vec<(FieldPath, Direction)>,
    /// Positions in `params`.
    pub limit: Option<usize>,
    pub offset: Option<usize>,
    pub finish: Finish,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finish {
    All,
    First,
    Count,
    Delete,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Ascending,
    Descending,
}

/// `this.a.b`: each step is a model and the position of a field in it.
#[derive(Debug, Clone)]
pub struct FieldPath {
    pub steps: Vec<(ModelId, usize)>,
    /// The last field's type, with null if a field on the way is optional.
    pub ty: Type,
}

/// A condition or a part of one.
#[derive(Debug, Clone)]
pub enum Term {
    Field(FieldPath),
    /// A position in `Query::params`. Every value but `null` is one.
    Param(usize),
    Literal(Literal),
    /// A field used as a condition.
    Truthy(FieldPath),
    Not(Box<Term>),
    Negate(Box<Term>),
    And(Box<Term>, Box<Term>),
    Or(Box<Term>, Box<Term>),
    Compare(Comparison, Box<Term>, Box<Term>),
    Arithmetic(Arithmetic, Box<Term>, Box<Term>),
    StartsWith(Box<Term>, Box<Term>),
    EndsWith(Box<Term>, Box<Term>),
    /// Text inside text.
    Contains(Box<Term>, Box<Term>),
    /// An array (a parameter or a field), then the element to look for.
    Includes(Box<Term>, Box<Term>),
}
