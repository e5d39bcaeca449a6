//! Expressions: which rule checks each kind, and the literals.
//!
//! ```text
//! [1, 2.5]    Array([1.0, 2.5]), whose elements have a slot that later uses may widen
//! ```

mod query;

use crate::builtins::Builtin;
use crate::check::arguments::{Argument, Call};
use crate::check::declarations::{Meaning, literal};
use crate::check::node::{self, Typed, builtin, format};
use crate::check::types::{Kind, Slot, Ty};
use crate::check::units::OccurrenceRole;
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Piece};
use crate::span::Span;
use crate::syntax::{self, Operator};

impl<'a> Checker<'a> {
    pub fn expr(&mut self, expr: &'a syntax::Expr, want: Want) -> Checked {
        self.go_on(expr.span)?;
        let value = self.expr_by_kind(expr, want)?;
        if self.notes_types && !self.frame.reading.ignores_keys {
            self.frame.typed.push((expr.span, value.ty()));
        }
        Ok(if self.other_keys.are_tried {
            self.with_other_keys(value)
        } else {
            value
        })
    }

    fn expr_by_kind(&mut self, expr: &'a syntax::Expr, want: Want) -> Checked {
        use syntax::ExprKind as Written;
        let span = expr.span;
        match &expr.kind {
            Written::Null
            | Written::Bool(_)
            | Written::Int(_)
            | Written::Float(_)
            | Written::Str(_) => {
                let literal = literal(expr).ok_or(Halt::Failed)?;
                let ty = self.literal_type(&literal);
                Ok(node::node(ExprKind::Literal(literal), ty, span))
            }
            Written::Interpolation(pieces) => self.interpolation(pieces, span),
            Written::Name(_) | Written::Member { .. } | Written::Type(_)
                if let Some(meaning) = self.meaning(expr)? =>
            {
                self.meaning_as_value(meaning, span)
            }
            Written::Name(name) => self.read_name(name, span),
            Written::Member {
                base,
                name,
                optional,
            } => self.member(base, name, *optional, want, span),
            Written::Type(_) | Written::Model(_) | Written::Enum(_) => Err(Halt::Failed),
            Written::This => self.read_this(span),
            Written::Array(elements) => self.array(elements, want, span),
            Written::Map(entries) => self.map(entries, want, span),
            Written::Function(function) => self.function_literal(function, span),
            Written::Index(base, index) => self.index(base, index, want, span),
            Written::Call(callee, arguments) => {
                let arguments: Vec<Argument> = arguments.iter().map(Argument::Written).collect();
                let value = self.call(
                    callee,
                    Call {
                        arguments: &arguments,
                        span,
                        want,
                    },
                )?;
                self.doubt_result(value, callee, span)
            }
            Written::Query(query) => self.query(query, span),
            Written::Negate(operand) => {
                let operand = self.expr(operand, Want::Value)?;
                self.negate(operand, span)
            }
            Written::Try(operand) => {
                let operand = self.expr(operand, Want::Value)?;
                self.propagate(operand, span)
            }
            Written::Binary(Operator::Arithmetic(operator), left, right) => {
                let [left, right] = self.operands(left, right)?;
                self.arithmetic(*operator, left, right, span)
            }
            Written::Binary(Operator::Coalesce, ..) => self.coalesce(expr, want),
            Written::Not(_)
            | Written::Is(..)
            | Written::Binary(Operator::And | Operator::Or | Operator::Compare(_), ..) => {
                let value = self.condition_value(expr)?;
                self.doubt_logic(expr, want);
                Ok(value)
            }
            Written::Range {
                start: Some(start),
                end: Some(end),
                inclusive,
            } => {
                let bounds = self.gather([start, end], |checker, bound| {
                    checker.expr_as(bound, Ty::INT)
                })?;
                let which = if *inclusive {
                    Builtin::RangeArrayInclusive
                } else {
                    Builtin::RangeArray
                };
                let ty = self.types.array_of(Ty::INT);
                Ok(self.fresh(builtin(which, bounds, ty, span)))
            }
            Written::Range { .. } => {
                self.refuse(span, "a range needs both its ends, except in a slice")
            }
            Written::If(..) => self.if_expression(expr, want),
            Written::Switch(switch) => self.switch(switch, want, span),
        }
    }

    fn meaning_as_value(&mut self, meaning: Meaning<'a>, span: Span) -> Checked {
        match meaning {
            Meaning::Namespace(_) => self.not_a_value("a module", span),
            Meaning::Type(ty) if !matches!(self.types.kind(ty), Kind::Model(_)) => {
                self.not_a_value("a type", span)
            }
            Meaning::Library(namespace, name) => {
                self.library_rows(namespace, &name.text, name.span)?;
                self.function_value(meaning, span)
            }
            _ => self.function_value(meaning, span),
        }
    }

    /// The slots of the one array or map among the members of a declared type.
    fn declared_contents(&mut self, want: Want, is_map: bool) -> Option<Kind> {
        let Want::Declared(ty) = want else {
            return None;
        };
        let candidates = self.types.filter(ty, |_, kind| match kind {
            Kind::Array(_) => !is_map,
            Kind::Map(..) => is_map,
            _ => false,
        });
        Some(self.types.kind(candidates))
    }

    fn array(&mut self, elements: &'a [syntax::Expr], want: Want, span: Span) -> Checked {
        let slot = match self.declared_contents(want, false) {
            Some(Kind::Array(slot)) => slot,
            _ => self.slot(span, OccurrenceRole::Element),
        };
        let values = self.gather(elements, |checker, element| {
            checker.contribution(element, slot, None)
        })?;
        let element = self.types.read(slot);
        let values = self.gather(values, |checker, value| checker.convert(value, element))?;
        Ok(node::node(
            ExprKind::Array(values),
            self.types.intern(Kind::Array(slot)),
            span,
        ))
    }

    fn map(
        &mut self,
        entries: &'a [(syntax::Expr, syntax::Expr)],
        want: Want,
        span: Span,
    ) -> Checked {
        let (keys, values) = match self.declared_contents(want, true) {
            Some(Kind::Map(keys, values)) => (keys, values),
            _ => (
                self.slot(span, OccurrenceRole::Key),
                self.slot(span, OccurrenceRole::Element),
            ),
        };
        if self.types.is_open(values) {
            self.types.make_record(values);
        }
        let parts = entries
            .iter()
            .flat_map(|(key, value)| [(key, true), (value, false)]);
        let mut name = None;
        let parts = self.gather(parts, |checker, (part, is_key)| {
            if !is_key {
                return checker.contribution(part, values, name.take().as_deref());
            }
            let key = checker.expr(part, Want::Value)?;
            name = node::written_key(&key).map(str::to_owned);
            checker.stored_key(key, keys)
        })?;
        let types = [self.types.read(keys), self.types.read(values)];
        let parts = self.gather(
            parts.into_iter().zip(types.into_iter().cycle()),
            |checker, (part, ty)| checker.convert(part, ty),
        )?;
        let mut parts = parts.into_iter();
        let entries = std::iter::from_fn(|| parts.next().zip(parts.next())).collect();
        Ok(node::node(
            ExprKind::Map(entries),
            self.types.intern(Kind::Map(keys, values)),
            span,
        ))
    }

    /// A value that flows into a container, and is converted once all the others have too.
    fn contribution(&mut self, expr: &'a syntax::Expr, slot: Slot, key: Option<&str>) -> Checked {
        let want = self.want_for(slot);
        let value = self.expr(expr, want)?;
        self.types.flow_under(slot, key, value.ty());
        self.pass_spare_members(&value, slot);
        Ok(value)
    }

    fn interpolation(&mut self, written: &'a [syntax::Piece], span: Span) -> Checked {
        let values = written.iter().filter_map(|piece| match piece {
            syntax::Piece::Value(value, format) => Some((value, format)),
            syntax::Piece::Text(_) => None,
        });
        let values = self.gather(values, |checker, (value, format)| {
            let value = checker.expr(value, Want::Value)?;
            match format {
                Some(format) => checker.formattable(value, format),
                None => Ok(value),
            }
        })?;
        let mut values = values.into_iter();
        let pieces = written.iter().filter_map(|piece| match piece {
            syntax::Piece::Text(text) => Some(Piece::Text(text.clone())),
            syntax::Piece::Value(_, None) => Some(self.piece(values.next()?)),
            syntax::Piece::Value(_, Some(format)) => {
                Some(Piece::Value(values.next()?, Some(format.text.clone())))
            }
        });
        Ok(format(pieces.collect(), span))
    }

    fn formattable(&mut self, value: Expr, format: &syntax::Format) -> Checked {
        if !format.numeric && !format.has_precision {
            return Ok(value);
        }
        let numbers = self.types.filter(value.ty(), |member, _| {
            member.is_number() || member == Ty::JSON
        });
        let ty = match numbers {
            Ty::NEVER if !format.numeric && self.types.has(value.ty(), Ty::STR) => Ty::STR,
            Ty::NEVER => {
                let message = format!(
                    "the format `{}` is for numbers, not for {}",
                    format.text,
                    self.quoted(value.ty())
                );
                return self.fail(Diagnostic::error(format.span, message));
            }
            _ if format.has_precision => Ty::FLOAT,
            Ty::JSON => self.types.or(Ty::INT, Ty::FLOAT),
            _ => numbers,
        };
        self.convert(value, ty)
    }
}
