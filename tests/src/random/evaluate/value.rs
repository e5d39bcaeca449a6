//! Values, their printed form and their equality.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Environment, Outcome, Stop};
use crate::random::tree::{ENUM_MEMBERS, Node, Program};
use crate::random::types::Type;

/// A value with more parts than this is taken to contain itself.
const LARGEST: usize = 400;

pub type Elements<'a> = Rc<RefCell<Vec<Value<'a>>>>;
pub type Entries<'a> = Rc<RefCell<Vec<(String, Value<'a>)>>>;

#[derive(Clone)]
pub enum Value<'a> {
    Null,
    Integer(i64),
    Float(f64),
    String(String),
    Boolean(bool),
    Error(String),
    Member(usize),
    Array(Elements<'a>),
    Map(Entries<'a>),
    Instance(usize, Entries<'a>),
    Function(&'a Node, Environment<'a>),
}

impl<'a> Value<'a> {
    pub fn array(elements: impl IntoIterator<Item = Self>) -> Self {
        Self::Array(Rc::new(RefCell::new(elements.into_iter().collect())))
    }

    pub fn map(entries: impl IntoIterator<Item = (String, Self)>) -> Self {
        Self::Map(Rc::new(RefCell::new(entries.into_iter().collect())))
    }

    /// An array, map or instance that holds what `change` makes of each of this one's values.
    /// Anything else stays.
    pub fn with_each(&self, change: &dyn Fn(&Self) -> Self) -> Self {
        let changed = |entries: &Entries<'a>| {
            Rc::new(RefCell::new(
                entries
                    .borrow()
                    .iter()
                    .map(|(key, value)| (key.clone(), change(value)))
                    .collect(),
            ))
        };
        match self {
            Self::Array(elements) => Self::array(elements.borrow().iter().map(change)),
            Self::Map(entries) => Self::Map(changed(entries)),
            Self::Instance(model, fields) => Self::Instance(*model, changed(fields)),
            _ => self.clone(),
        }
    }

    pub fn integer(&self) -> i64 {
        let Self::Integer(number) = self else {
            unreachable!("the generator asked for an integer")
        };
        *number
    }

    pub fn is_true(&self) -> bool {
        match self {
            Self::Null => false,
            Self::Boolean(truth) => *truth,
            Self::Integer(number) => *number != 0,
            Self::Float(number) => *number != 0.0,
            Self::String(text) => !text.is_empty(),
            _ => true,
        }
    }

    pub fn is(&self, ty: &Type) -> bool {
        ty.members().iter().any(|member| match (self, member) {
            (Self::Instance(model, _), Type::Model(wanted)) => model == wanted,
            (Self::Null, Type::Null)
            | (Self::Integer(_), Type::Integer)
            | (Self::Float(_), Type::Float) => true,
            (Self::String(_), Type::String)
            | (Self::Boolean(_), Type::Boolean)
            | (Self::Error(_), Type::Error) => true,
            (Self::Member(_), Type::Enum)
            | (Self::Array(_), Type::Array(_))
            | (Self::Map(_), Type::Map(_)) => true,
            (Self::Function(..), Type::Function(..)) | (_, Type::Unknown | Type::Json(_)) => true,
            (Self::Map(_), Type::Record(_)) => true,
            _ => false,
        })
    }

    pub fn type_name<'p>(&self, program: &'p Program) -> &'p str {
        match self {
            Self::Null => "null",
            Self::Integer(_) => "integer",
            Self::Float(_) => "float",
            Self::String(_) => "string",
            Self::Boolean(_) => "boolean",
            Self::Error(_) => "Error",
            Self::Member(_) => &program.enumeration,
            Self::Array(_) => "array",
            Self::Map(_) => "map",
            Self::Instance(model, _) => &program.models[*model].name,
            Self::Function(..) => "function",
        }
    }

    pub fn shown(&self, program: &Program) -> Outcome<'a, String> {
        self.check_size()?;
        Ok(self.text(program))
    }

    pub fn equals(&self, other: &Self) -> Outcome<'a, bool> {
        self.check_size()?;
        other.check_size()?;
        Ok(self.same(other))
    }

    /// Stops if the value is too large to print or compare, or holds a function.
    pub fn check_size(&self) -> Outcome<'a, ()> {
        self.count_parts(&mut 0)
    }

    fn count_parts(&self, count: &mut usize) -> Outcome<'a, ()> {
        *count += 1;
        match self {
            _ if *count > LARGEST => Err(Stop::Unsettled),
            Self::Function(..) => Err(Stop::Unsettled),
            Self::Array(elements) => elements
                .borrow()
                .iter()
                .try_for_each(|element| element.count_parts(count)),
            Self::Map(entries) | Self::Instance(_, entries) => entries
                .borrow()
                .iter()
                .try_for_each(|(_, value)| value.count_parts(count)),
            _ => Ok(()),
        }
    }

    fn text(&self, program: &Program) -> String {
        let listed = |entries: &Entries<'a>| {
            let entries = entries.borrow();
            entries
                .iter()
                .map(|(key, value)| format!("{key}: {}", value.text(program)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        match self {
            Self::Null | Self::Function(..) => self.type_name(program).into(),
            Self::Integer(number) => number.to_string(),
            Self::Float(number) => format!("{number:?}"),
            Self::String(text) => text.clone(),
            Self::Boolean(truth) => truth.to_string(),
            Self::Error(message) => format!("Error(message: {message})"),
            Self::Member(member) => format!("{}.{}", program.enumeration, ENUM_MEMBERS[*member]),
            Self::Array(elements) => {
                format!(
                    "[{}]",
                    elements
                        .borrow()
                        .iter()
                        .map(|one| one.text(program))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            Self::Map(entries) => format!("{{{}}}", listed(entries)),
            Self::Instance(_, fields) => format!("{}({})", self.type_name(program), listed(fields)),
        }
    }

    fn same(&self, other: &Self) -> bool {
        let same_entries = |left: &Entries<'a>, right: &Entries<'a>| {
            left.borrow().len() == right.borrow().len()
                && left
                    .borrow()
                    .iter()
                    .all(|(key, value)| look_up(right, key).is_some_and(|found| found.same(value)))
        };
        match (self, other) {
            (Self::Null, Self::Null) => true,
            (Self::Integer(left), Self::Integer(right)) => left == right,
            (Self::Float(left), Self::Float(right)) => left == right,
            (Self::String(left), Self::String(right)) | (Self::Error(left), Self::Error(right)) => {
                left == right
            }
            (Self::Boolean(left), Self::Boolean(right)) => left == right,
            (Self::Member(left), Self::Member(right)) => left == right,
            (Self::Array(left), Self::Array(right)) => {
                let left = left.borrow();
                let right = right.borrow();
                left.len() == right.len()
                    && left
                        .iter()
                        .zip(right.iter())
                        .all(|(left, right)| left.same(right))
            }
            (Self::Map(left), Self::Map(right)) => same_entries(left, right),
            (Self::Instance(model, left), Self::Instance(other, right)) => {
                model == other && same_entries(left, right)
            }
            _ => false,
        }
    }
}

pub fn look_up<'a>(entries: &Entries<'a>, key: &str) -> Option<Value<'a>> {
    entries
        .borrow()
        .iter()
        .find(|entry| entry.0 == key)
        .map(|entry| entry.1.clone())
}

pub fn put<'a>(entries: &Entries<'a>, key: &str, value: Value<'a>) {
    let mut entries = entries.borrow_mut();
    match entries.iter_mut().find(|entry| entry.0 == key) {
        Some(entry) => entry.1 = value,
        None => entries.push((key.into(), value)),
    }
}

/// The place of an index, which counts from the end if it is negative.
pub fn position(index: i64, length: usize) -> Option<usize> {
    usize::try_from(if index < 0 {
        index + length as i64
    } else {
        index
    })
    .ok()
    .filter(|&place| place < length)
}
