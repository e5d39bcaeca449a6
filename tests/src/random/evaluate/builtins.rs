//! Operators, global functions and the methods of built-in types.

use super::server::response;
use super::value::{Elements, Value, look_up, position};
use super::{Machine, Outcome, Stop};

const LONGEST: usize = 200;

impl<'a> Machine<'a> {
    pub(super) fn operate(&self, symbol: &str, left: Value<'a>, right: Value<'a>) -> Outcome<'a> {
        use Value::{Array, Boolean, Float, Integer, String};
        let value = match (symbol, left, right) {
            ("==" | "!=", Value::Null, other) | ("==" | "!=", other, Value::Null) => {
                Boolean(matches!(other, Value::Null) == (symbol == "=="))
            }
            ("==" | "!=", left, right) => Boolean(left.equals(&right)? == (symbol == "==")),
            ("<", Integer(left), Integer(right)) => Boolean(left < right),
            (">=", Integer(left), Integer(right)) => Boolean(left >= right),
            ("<", String(left), String(right)) => Boolean(left < right),
            (">=", String(left), String(right)) => Boolean(left >= right),
            ("+", Integer(left), Integer(right)) => Integer(left.wrapping_add(right)),
            ("-", Integer(left), Integer(right)) => Integer(left.wrapping_sub(right)),
            ("*", Integer(left), Integer(right)) => Integer(left.wrapping_mul(right)),
            ("//" | "%" | "/", _, Integer(0)) => return Err(Stop::Fault),
            ("//", Integer(left), Integer(right)) => Integer(left.wrapping_div(right)),
            ("%", Integer(left), Integer(right)) => Integer(left.wrapping_rem(right)),
            ("/", Integer(left), Integer(right)) => Float(left as f64 / right as f64),
            (_, left @ Float(_), Integer(right)) => {
                return self.operate(symbol, left, Float(right as f64));
            }
            ("+", Float(left), Float(right)) => Float(left + right),
            ("-", Float(left), Float(right)) => Float(left - right),
            ("*", Float(left), Float(right)) => Float(left * right),
            ("+", String(left), String(right)) => String(left + &right),
            ("+", Array(left), Array(right)) => {
                Value::array([&left.borrow()[..], &right.borrow()].concat())
            }
            _ => return Err(Stop::Unsettled),
        };
        bounded(value)
    }

    pub(super) fn global(&mut self, name: &str, arguments: &[Value<'a>]) -> Outcome<'a> {
        bounded(match (name, arguments) {
            ("println", _) => {
                let line = self.joined(arguments, " ")?;
                self.output += &(line + "\n");
                Value::Null
            }
            ("string", [value]) => Value::String(value.shown(self.program)?),
            ("typeof", [value]) => Value::String(value.type_name(self.program).into()),
            ("boolean", [value]) => Value::Boolean(value.is_true()),
            ("Error", [Value::String(message)]) => Value::Error(message.clone()),
            ("integer", [Value::String(text)]) => text.parse().map_or_else(
                |_| Value::Error(format!("cannot convert '{text}' to integer")),
                Value::Integer,
            ),
            ("json.stringify", [value]) => Value::String(value.stringified()?),
            ("http.Server", []) => Value::Null,
            ("http.Response", [status, body]) => response(status, body)?,
            ("db.transaction", [function]) => self.transaction(function)?,
            ("db.save" | "db.saveAll" | "db.delete", [value]) => {
                self.database.write(name, value)?
            }
            _ => unreachable!("the global function {name}"),
        })
    }

    pub(super) fn joined(&self, values: &[Value<'a>], separator: &str) -> Outcome<'a, String> {
        Ok(values
            .iter()
            .map(|value| value.shown(self.program))
            .collect::<Result<Vec<_>, _>>()?
            .join(separator))
    }

    pub(super) fn method(
        &mut self,
        receiver: &Value<'a>,
        name: &str,
        arguments: &[Value<'a>],
    ) -> Outcome<'a> {
        bounded(match (receiver, name, arguments) {
            (Value::Array(elements), ..) => self.array_method(elements, name, arguments)?,
            (Value::String(text), "length", []) => Value::Integer(text.chars().count() as i64),
            (Value::String(text), "upper", []) => Value::String(text.to_uppercase()),
            (Value::String(text), "trim", []) => Value::String(text.trim().into()),
            (Value::String(text), "contains", [Value::String(part)]) => {
                Value::Boolean(text.contains(part))
            }
            (Value::String(text), "split", [Value::String(mark)]) if mark.is_empty() => {
                characters(text)
            }
            (Value::String(text), "split", [Value::String(mark)]) => {
                Value::array(text.split(mark).map(|piece| Value::String(piece.into())))
            }
            (Value::String(text), "substring", [start, end]) => {
                let [start, end] =
                    [start, end].map(|bound| usize::try_from(bound.integer()).unwrap_or(0));
                Value::String(text.chars().take(end).skip(start).collect())
            }
            (Value::Map(entries), "length", []) => Value::Integer(entries.borrow().len() as i64),
            (Value::Map(entries), "keys", []) => Value::array(
                entries
                    .borrow()
                    .iter()
                    .map(|entry| Value::String(entry.0.clone())),
            ),
            (Value::Map(entries), "values", []) => {
                Value::array(entries.borrow().iter().map(|entry| entry.1.clone()))
            }
            (Value::Map(entries), "contains", [Value::String(key)]) => {
                Value::Boolean(look_up(entries, key).is_some())
            }
            (Value::Map(entries), "remove", [Value::String(key)]) => {
                entries.borrow_mut().retain(|entry| entry.0 != *key);
                Value::Null
            }
            (Value::Null, ..) => return Err(Stop::Unsettled),
            _ => unreachable!("the method {name}"),
        })
    }

    fn array_method(
        &mut self,
        elements: &Elements<'a>,
        name: &str,
        arguments: &[Value<'a>],
    ) -> Outcome<'a> {
        let length = elements.borrow().len();
        match (name, arguments) {
            ("length", []) => return Ok(Value::Integer(length as i64)),
            ("pop", []) => return elements.borrow_mut().pop().ok_or(Stop::Unsettled),
            ("join", [Value::String(mark)]) => {
                return self.joined(&elements.borrow(), mark).map(Value::String);
            }
            ("sum", []) => {
                return Ok(Value::Integer(
                    elements
                        .borrow()
                        .iter()
                        .map(Value::integer)
                        .fold(0, i64::wrapping_add),
                ));
            }
            ("contains", [wanted]) => {
                let equal = elements
                    .borrow()
                    .iter()
                    .map(|one| one.equals(wanted))
                    .collect::<Result<Vec<_>, _>>()?;
                return Ok(Value::Boolean(equal.contains(&true)));
            }
            ("push", [value]) => elements.borrow_mut().push(value.clone()),
            ("insert", [index, value]) => {
                let at_end = (index.integer() == length as i64).then_some(length);
                let place = at_end
                    .or(position(index.integer(), length))
                    .ok_or(Stop::Fault)?;
                elements.borrow_mut().insert(place, value.clone());
            }
            ("remove", [index]) => {
                elements
                    .borrow_mut()
                    .remove(position(index.integer(), length).ok_or(Stop::Fault)?);
            }
            ("reverse", []) => elements.borrow_mut().reverse(),
            ("sort", []) => elements.borrow_mut().sort_by_key(Value::integer),
            _ => return self.with_callback(elements, name, arguments),
        }
        Ok(Value::Null)
    }

    fn with_callback(
        &mut self,
        elements: &Elements<'a>,
        name: &str,
        arguments: &[Value<'a>],
    ) -> Outcome<'a> {
        let (callback, start) = arguments.split_last().expect("a callback");
        let mut total = start.to_vec();
        let mut kept = Vec::new();
        let length = elements.borrow().len();
        for index in 0..length {
            let Some(element) = elements.borrow().get(index).cloned() else {
                break;
            };
            let result = self.call(
                callback,
                [&total[..], std::slice::from_ref(&element)].concat(),
            )?;
            match name {
                "reduce" => total = vec![result],
                "map" => kept.push(result),
                "filter" if result.is_true() => kept.push(element),
                "find" if result.is_true() => return Ok(element),
                "any" if result.is_true() => return Ok(Value::Boolean(true)),
                "all" if !result.is_true() => return Ok(Value::Boolean(false)),
                _ => {}
            }
        }
        Ok(match name {
            "reduce" => total.remove(0),
            "map" | "filter" => Value::array(kept),
            "any" | "all" => Value::Boolean(name == "all"),
            _ => Value::Null,
        })
    }
}

pub fn characters<'a>(text: &str) -> Value<'a> {
    Value::array(
        text.chars()
            .map(|character| Value::String(character.into())),
    )
}

/// Keeps a loop that doubles a value from filling the memory.
pub fn bounded(value: Value<'_>) -> Outcome<'_> {
    let is_too_large = match &value {
        Value::String(text) => text.len() > LONGEST,
        Value::Array(elements) => elements.borrow().len() > LONGEST,
        Value::Float(number) => !number.is_finite(),
        _ => false,
    };
    if is_too_large {
        Err(Stop::Unsettled)
    } else {
        Ok(value)
    }
}
