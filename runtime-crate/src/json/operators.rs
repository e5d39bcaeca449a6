//! Arithmetic and comparison of dynamic values. Kinds that an operator does not take are a fault.

use std::cmp::Ordering;

use super::value::{Json, Value};
use crate::fault::{fault, fault_at_noted};
use crate::{SortKey, cycle, number};

/// Two integers, or two numbers of which one is a float.
enum Operands {
    Integers(i64, i64),
    Floats(f64, f64),
}

use Operands::{Floats, Integers};

impl Json {
    /// Adds numbers, and joins strings or arrays.
    #[inline]
    #[track_caller]
    pub fn plus(&self, other: &Json) -> Json {
        match (&self.0, &other.0) {
            (Value::String(left), Value::String(right)) => [left.as_str(), right].concat().into(),
            (Value::Array(left), Value::Array(right)) => {
                [&left.borrow()[..], &right.borrow()].concat().into()
            }
            (Value::Link(link), _) => link.0.contents().plus(other),
            (_, Value::Link(link)) => self.plus(&link.0.contents()),
            _ => match self.operands("+", other) {
                Integers(left, right) => left.wrapping_add(right).into(),
                Floats(left, right) => (left + right).into(),
            },
        }
    }

    #[inline]
    #[track_caller]
    pub fn minus(&self, other: &Json) -> Json {
        match self.operands("-", other) {
            Integers(left, right) => left.wrapping_sub(right).into(),
            Floats(left, right) => (left - right).into(),
        }
    }

    #[inline]
    #[track_caller]
    pub fn times(&self, other: &Json) -> Json {
        match self.operands("*", other) {
            Integers(left, right) => left.wrapping_mul(right).into(),
            Floats(left, right) => (left * right).into(),
        }
    }

    #[track_caller]
    pub fn quotient(&self, other: &Json) -> i64 {
        match self.operands("//", other) {
            Integers(left, right) => number::quotient(left, right),
            Floats(left, right) => number::float_quotient(left, right),
        }
    }

    #[track_caller]
    pub fn remainder(&self, other: &Json) -> Json {
        match self.operands("%", other) {
            Integers(left, right) => number::remainder(left, right).into(),
            Floats(left, right) => number::float_remainder(left, right).into(),
        }
    }

    #[track_caller]
    pub fn power(&self, other: &Json) -> Json {
        match self.operands("**", other) {
            Integers(left, right) => number::power(left, right).into(),
            Floats(left, right) => left.powf(right).into(),
        }
    }

    #[track_caller]
    pub fn negated(&self) -> Json {
        match self.0 {
            Value::Integer(number) => number.wrapping_neg().into(),
            Value::Float(number) => (-number).into(),
            _ => self.is_not("a number"),
        }
    }

    #[inline]
    fn numbers(&self, other: &Json) -> Option<Operands> {
        match (&self.0, &other.0) {
            (Value::Integer(left), Value::Integer(right)) => Some(Integers(*left, *right)),
            _ => Some(Floats(self.number()?, other.number()?)),
        }
    }

    #[inline]
    #[track_caller]
    fn operands(&self, operator: &str, other: &Json) -> Operands {
        match self.numbers(other) {
            Some(operands) => operands,
            None => self.does_not_take(operator, other),
        }
    }

    #[cold]
    #[track_caller]
    fn does_not_take(&self, operator: &str, other: &Json) -> ! {
        fault(format_args!(
            "cannot use {operator} on {} and {}",
            self.describe(),
            other.describe()
        ))
    }

    #[inline]
    #[track_caller]
    fn compare(&self, operator: &str, other: &Json) -> Option<Ordering> {
        if let (Some(left), Some(right)) = (self.as_str(), other.as_str()) {
            return Some(left.cmp(right));
        }
        match self.operands(operator, other) {
            Integers(left, right) => Some(left.cmp(&right)),
            Floats(left, right) => left.partial_cmp(&right),
        }
    }
}

/// Compares contents; `1` equals `1.0`.
impl PartialEq for Json {
    #[inline]
    #[track_caller]
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Value::Null, Value::Null) => true,
            (Value::Boolean(left), Value::Boolean(right)) => left == right,
            (Value::String(left), Value::String(right)) => left == right,
            (Value::Array(left), Value::Array(right)) => left == right,
            (Value::Object(left), Value::Object(right)) => left == right,
            (Value::Link(link), _) => link.0.contents() == *other,
            (_, Value::Link(link)) => *self == link.0.contents(),
            _ => match self.numbers(other) {
                Some(Integers(left, right)) => left == right,
                Some(Floats(left, right)) => left == right,
                None => false,
            },
        }
    }
}

impl PartialEq<str> for Json {
    #[inline]
    fn eq(&self, other: &str) -> bool {
        self.as_str() == Some(other)
    }
}

impl PartialEq<&str> for Json {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == Some(*other)
    }
}

macro_rules! equal_to_scalar {
    ($($type:ty),*) => {$(
        impl PartialEq<$type> for Json {
            #[inline]
            fn eq(&self, other: &$type) -> bool {
                <Json as PartialEq>::eq(self, &Json::from(*other))
            }
        }
    )*};
}

equal_to_scalar!(bool, i64, f64);

/// Numbers and strings have an order. Each operator is written out so that its fault has the
/// caller's place.
impl PartialOrd for Json {
    #[track_caller]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.compare("<", other)
    }

    #[track_caller]
    fn lt(&self, other: &Self) -> bool {
        self.compare("<", other).is_some_and(Ordering::is_lt)
    }

    #[track_caller]
    fn le(&self, other: &Self) -> bool {
        self.compare("<=", other).is_some_and(Ordering::is_le)
    }

    #[track_caller]
    fn gt(&self, other: &Self) -> bool {
        self.compare(">", other).is_some_and(Ordering::is_gt)
    }

    #[track_caller]
    fn ge(&self, other: &Self) -> bool {
        self.compare(">=", other).is_some_and(Ordering::is_ge)
    }
}

impl SortKey for Json {
    fn order(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0, self.numbers(other)) {
            (_, _, Some(Integers(left, right))) => left.order(&right),
            (_, _, Some(Floats(left, right))) => left.order(&right),
            (Value::Boolean(left), Value::Boolean(right), _) => left.order(right),
            (Value::String(left), Value::String(right), _) => left.cmp(right),
            (Value::Array(left), Value::Array(right), _) => {
                let _inside = cycle::descend_or_fault(left.address());
                left.order(right)
            }
            (Value::Link(link), ..) => link.0.contents().order(other),
            (_, Value::Link(link), _) => self.order(&link.0.contents()),
            _ => fault_at_noted(format_args!(
                "cannot put {} and {} in order",
                self.describe(),
                other.describe()
            )),
        }
    }
}
