//! Writes a query as the text inside `query!`. That text has the script's meaning, so nothing here
//! knows an engine.

use crate::ir::{
    Arithmetic, Comparison, Direction, FieldPath, Literal, Program, Query, Term, Type,
};

/// The query's clauses, in which `?N` is `query.params[N - 1]`.
pub fn clauses(program: &Program, query: &Query) -> String {
    let writer = Writer { program, query };
    let mut clauses = Vec::new();
    if let Some(condition) = &query.condition {
        clauses.push(format!("WHERE {}", writer.condition(condition, Level::Or)));
    }
    if !query.order.is_empty() {
        let keys = query.order.iter().map(|(path, direction)| match direction {
            Direction::Ascending => writer.path(path),
            Direction::Descending => format!("{} DESC", writer.path(path)),
        });
        clauses.push(format!("ORDER BY {}", keys.collect::<Vec<_>>().join(", ")));
    }
    clauses.extend(
        query
            .limit
            .map(|position| format!("LIMIT ?{}", position + 1)),
    );
    clauses.extend(
        query
            .offset
            .map(|position| format!("OFFSET ?{}", position + 1)),
    );
    clauses.join(" ")
}

const KEYWORDS: [&str; 15] = [
    "AND", "ASC", "BY", "DESC", "FALSE", "IN", "IS", "LIMIT", "NOT", "NULL", "OFFSET", "OR",
    "ORDER", "TRUE", "WHERE",
];

/// How tightly a piece of text binds, loosest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Atom,
}

struct Writer<'a> {
    program: &'a Program,
    query: &'a Query,
}

impl Writer<'_> {
    fn condition(&self, term: &Term, least: Level) -> String {
        if self.ty(term).without(&Type::Null) == Type::Bool {
            self.operand(term, least)
        } else {
            format!("truthy({})", self.operand(term, Level::Or))
        }
    }

    fn operand(&self, term: &Term, least: Level) -> String {
        let (text, level) = self.term(term);
        if level < least {
            format!("({text})")
        } else {
            text
        }
    }

    fn term(&self, term: &Term) -> (String, Level) {
        match term {
            Term::Field(path) => (self.path(path), Level::Atom),
            Term::Param(position) => (format!("?{}", position + 1), Level::Atom),
            Term::Literal(literal) => (keyword(literal), Level::Atom),
            Term::Truthy(path) if path.ty == Type::Bool => (self.path(path), Level::Atom),
            Term::Truthy(path) => (format!("truthy({})", self.path(path)), Level::Atom),
            Term::Not(inner) => match &**inner {
                Term::Includes(list, element) => self.includes(list, element, true),
                _ => (
                    format!("NOT {}", self.condition(inner, Level::Sum)),
                    Level::Not,
                ),
            },
            Term::Negate(inner) => (
                format!("-{}", self.operand(inner, Level::Atom)),
                Level::Sign,
            ),
            Term::And(left, right) => self.logic(left, "AND", right, Level::And),
            Term::Or(left, right) => self.logic(left, "OR", right, Level::Or),
            Term::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            Term::Arithmetic(operator, left, right) => {
                let (symbol, level, tighter) = match operator {
                    Arithmetic::Add if self.ty(term) == Type::Str => {
                        ("||", Level::Sum, Level::Product)
                    }
                    Arithmetic::Add => ("+", Level::Sum, Level::Product),
                    Arithmetic::Subtract => ("-", Level::Sum, Level::Product),
                    Arithmetic::Multiply => ("*", Level::Product, Level::Sign),
                    Arithmetic::Divide => ("/", Level::Product, Level::Sign),
                    Arithmetic::Quotient | Arithmetic::Remainder | Arithmetic::Power => {
                        unreachable!("the checker refuses {operator:?} on a field")
                    }
                };
                (
                    format!(
                        "{} {symbol} {}",
                        self.operand(left, level),
                        self.operand(right, tighter)
                    ),
                    level,
                )
            }
            Term::StartsWith(text, part) => self.call("starts_with", text, part),
            Term::EndsWith(text, part) => self.call("ends_with", text, part),
            Term::Contains(text, part) => self.call("contains", text, part),
            Term::Includes(list, element) => self.includes(list, element, false),
        }
    }

    fn logic(&self, left: &Term, word: &str, right: &Term, level: Level) -> (String, Level) {
        (
            format!(
                "{} {word} {}",
                self.condition(left, level),
                self.condition(right, level)
            ),
            level,
        )
    }

    fn comparison(&self, comparison: Comparison, left: &Term, right: &Term) -> (String, Level) {
        let a = self.operand(left, Level::Sum);
        let b = self.operand(right, Level::Sum);
        let symbol = match comparison {
            Comparison::Equal => "=",
            Comparison::NotEqual => "!=",
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Greater => ">",
            Comparison::GreaterOrEqual => ">=",
        };
        let (null_test, joint) = match comparison {
            Comparison::Equal => ("IS NULL", "AND"),
            Comparison::NotEqual => ("IS NOT NULL", "OR"),
            _ => return (format!("{a} {symbol} {b}"), Level::Comparison),
        };
        let text = match (left, right) {
            (_, Term::Literal(Literal::Null)) => format!("{a} {null_test}"),
            (Term::Literal(Literal::Null), _) => format!("{b} {null_test}"),
            _ if comparable(&self.ty(left), &self.ty(right)) => format!("{a} {symbol} {b}"),
            // `query!` refuses to compare these, and null is all that they can have in common.
            _ => {
                return (
                    format!("({a} {null_test} {joint} {b} {null_test})"),
                    Level::Atom,
                );
            }
        };
        (text, Level::Comparison)
    }

    fn includes(&self, list: &Term, element: &Term, negated: bool) -> (String, Level) {
        let word = if negated { "NOT IN" } else { "IN" };
        (
            format!(
                "{} {word} {}",
                self.operand(element, Level::Sum),
                self.operand(list, Level::Atom)
            ),
            Level::Comparison,
        )
    }

    fn call(&self, name: &str, text: &Term, part: &Term) -> (String, Level) {
        (
            format!(
                "{name}({}, {})",
                self.operand(text, Level::Sum),
                self.operand(part, Level::Sum)
            ),
            Level::Atom,
        )
    }

    fn path(&self, path: &FieldPath) -> String {
        let names = path
            .steps
            .iter()
            .map(|&(model, position)| column(&self.program[model].fields[position].name));
        names.collect::<Vec<_>>().join(".")
    }

    /// A term's type. Every number that is worked out counts as a float, which compares with any
    /// number.
    fn ty(&self, term: &Term) -> Type {
        match term {
            Term::Field(path) => path.ty.clone(),
            Term::Param(position) => self.query.params[*position].ty.clone(),
            Term::Literal(Literal::Null) => Type::Null,
            Term::Arithmetic(Arithmetic::Add, left, right) => {
                let sides = [self.ty(left), self.ty(right)];
                let is_number =
                    |ty: &Type| ty.has(&Type::Int) || ty.has(&Type::Float) || ty.has(&Type::Json);
                if sides.iter().all(is_number) {
                    Type::Float
                } else {
                    Type::Str
                }
            }
            Term::Arithmetic(..) | Term::Negate(_) => Type::Float,
            Term::Literal(_)
            | Term::Truthy(_)
            | Term::Not(_)
            | Term::And(..)
            | Term::Or(..)
            | Term::Compare(..)
            | Term::StartsWith(..)
            | Term::EndsWith(..)
            | Term::Contains(..)
            | Term::Includes(..) => Type::Bool,
        }
    }
}

fn keyword(literal: &Literal) -> String {
    match literal {
        Literal::Null => "NULL".to_owned(),
        Literal::Bool(true) => "TRUE".to_owned(),
        Literal::Bool(false) => "FALSE".to_owned(),
        Literal::Int(_) | Literal::Float(_) | Literal::Str(_) | Literal::Member(..) => {
            unreachable!("the checker makes every value a parameter")
        }
    }
}

fn column(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        && !KEYWORDS
            .iter()
            .any(|keyword| name.eq_ignore_ascii_case(keyword));
    if is_word {
        name.to_owned()
    } else {
        format!("\"{}\"", name.replace('"', "\"\""))
    }
}

/// Whether `query!` lets values of these types be tested for equality.
fn comparable(left: &Type, right: &Type) -> bool {
    match (left.without(&Type::Null), right.without(&Type::Null)) {
        (Type::Never | Type::Json | Type::Union(_), _)
        | (_, Type::Never | Type::Json | Type::Union(_)) => true,
        (Type::Int | Type::Float, Type::Int | Type::Float) => true,
        (Type::Array(left), Type::Array(right)) => comparable(&left, &right),
        (Type::Map(left_key, left), Type::Map(right_key, right)) => {
            comparable(&left_key, &right_key) && comparable(&left, &right)
        }
        (left, right) => left == right,
    }
}
