//! Fields, elements and slices.
//!
//! ```text
//! order.total    Field(order, 2) for a model, Lookup(order, "total") for a map
//! ```

mod common_field;
mod methods;

pub use self::common_field::Getters;
use crate::builtins::Builtin;
use crate::check::declarations::Meaning;
use crate::check::node::{self, Typed, builtin, integer, text};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Literal, ModelId};
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    /// `base.name` or `base?.name`, where that is a value.
    pub fn member(
        &mut self,
        base: &'a syntax::Expr,
        name: &'a syntax::Name,
        optional: bool,
        want: Want,
        span: Span,
    ) -> Checked {
        if self.is_file_module(base) {
            return self.read_name(name, span);
        }
        match self.meaning(base)? {
            Some(Meaning::Namespace(module)) => return self.constant(module, &name.text, span),
            Some(Meaning::Type(ty)) => return self.enum_member(ty, name, span),
            _ => {}
        }
        let read = |checker: &mut Self, base| {
            let base = match checker.read_by_getter(base, name, span) {
                Ok(field) => return Ok(field),
                Err(base) => base,
            };
            let has_member = |checker: &mut Self, member| {
                checker.has_field(member, &name.text)
                    || checker.own_method(member, &name.text).is_some()
            };
            checker.each_suitable(base, has_member, |checker, base| {
                checker.member_of(base, name, span)
            })
        };
        if optional {
            return self.unless_null(base, want, span, read);
        }
        let base = self.expr(base, Want::Value)?;
        read(self, base)
    }

    fn enum_member(&mut self, ty: Ty, name: &syntax::Name, span: Span) -> Checked {
        let error = Diagnostic::error(
            name.span,
            format!("{} has no member `{}`", self.quoted(ty), name.text),
        );
        let Kind::Enum(id) = self.types.kind(ty) else {
            return self.fail(error.help(
                "fields and methods belong to an instance, which a call of the model makes",
            ));
        };
        let members = &self.program[id].members;
        match members.iter().position(|member| member.name == name.text) {
            Some(position) => Ok(node::node(
                ExprKind::Literal(Literal::Member(id, position)),
                ty,
                span,
            )),
            None if name.text == "values" => self.fail(error.help("call it: `values()`")),
            None => self.fail(error.suggest(
                &name.text,
                members.iter().map(|member| member.name.as_str()),
            )),
        }
    }

    pub fn has_field(&mut self, member: Ty, name: &str) -> bool {
        match self.types.kind(member) {
            Kind::Map(..) | Kind::Json => true,
            Kind::Enum(_) => name == "value",
            _ if self.property(member, name).is_some() => true,
            Kind::Model(model) => {
                self.program[model]
                    .fields
                    .iter()
                    .any(|field| field.name == name)
                    || (name == "_id" && self.may_get_id(model))
            }
            _ => false,
        }
    }

    pub fn field_position(&mut self, model: ModelId, name: &syntax::Name) -> Option<usize> {
        if name.text == "_id" && self.may_get_id(model) {
            self.mark_stored(model, name.span);
        }
        self.program[model]
            .fields
            .iter()
            .position(|field| field.name == name.text)
    }

    pub fn member_of(&mut self, base: Expr, name: &'a syntax::Name, span: Span) -> Checked {
        match self.types.kind(base.ty()) {
            Kind::Map(..) | Kind::Json => {
                self.element(base, text(&name.text, name.span), true, span)
            }
            Kind::Enum(id) if name.text == "value" => Ok(builtin(
                Builtin::EnumValue,
                vec![base],
                self.enum_value_type(id),
                span,
            )),
            _ if let Some(which) = self.property(base.ty(), &name.text) => {
                self.read_property(which, base, span)
            }
            Kind::Model(model) if let Some(position) = self.field_position(model, name) => {
                self.field(base, model, position, span)
            }
            _ => match self.own_method(base.ty(), &name.text) {
                Some(method) => self.bound_method(base, name, self.definition(method).function),
                None => {
                    let error = self.unknown_member(base.ty(), name, false);
                    self.fail(error)
                }
            },
        }
    }

    pub fn field(&mut self, base: Expr, model: ModelId, position: usize, span: Span) -> Checked {
        let ty = self.field_type(model, position)?;
        Ok(self.narrowed(node::node(
            ExprKind::Field(Box::new(base), position),
            ty,
            span,
        )))
    }

    pub fn index(
        &mut self,
        base: &'a syntax::Expr,
        index: &'a syntax::Expr,
        want: Want,
        span: Span,
    ) -> Checked {
        let base = self.expr(base, Want::Value)?;
        if let syntax::ExprKind::Range {
            start,
            end,
            inclusive,
        } = &index.kind
        {
            let can_slice = |checker: &mut Self, member| {
                matches!(
                    checker.types.kind(member),
                    Kind::Array(_) | Kind::Str | Kind::Json
                ) || checker.has_subscript(member, "[..]")
            };
            return self.each_suitable(base, can_slice, |checker, base| {
                let bounds = checker.gather(
                    [(start, 0), (end, i64::MAX)],
                    |checker, (bound, missing)| match bound {
                        Some(bound) => checker.expr_as(bound, Ty::INT),
                        None => Ok(integer(missing, index.span)),
                    },
                );
                let bounds = bounds.map_err(|halt| halt.after_values([base.clone()]))?;
                checker.slice(base, bounds, *inclusive && end.is_some(), span)
            });
        }
        let expects_null = self.expects_null(want);
        let can_index = |checker: &mut Self, member| {
            checker.has_elements(member) || checker.has_subscript(member, "[]")
        };
        self.each_suitable(base, can_index, |checker, base| {
            let key = checker
                .expr(index, Want::Value)
                .map_err(|halt| halt.after_values([base.clone()]))?;
            checker.element(base, key, expects_null, span)
        })
    }

    pub fn element(&mut self, base: Expr, key: Expr, expects_null: bool, span: Span) -> Checked {
        match self.types.kind(base.ty()) {
            Kind::Array(contents) if !expects_null => {
                let key = self.convert(key, Ty::INT)?;
                let element = self.types.read(contents);
                self.taken(
                    ExprKind::Index(Box::new(base), Box::new(key)),
                    element,
                    span,
                )
            }
            kind @ (Kind::Array(contents) | Kind::Map(_, contents)) => {
                let key = if let Kind::Map(keys, _) = kind {
                    self.map_key(key, keys)?
                } else {
                    self.convert(key, Ty::INT)?
                };
                let element = self.types.read(contents);
                let possible = match node::written_key(&key)
                    .map(|name| self.types.read_under(contents, name))
                {
                    // A function that is given several kinds of map may use a key that this kind
                    // never has.
                    Some(stored) if stored != Ty::NEVER || self.is_specialised() => stored,
                    _ => element,
                };
                let [whole, possible] = [element, possible].map(|ty| self.types.or(ty, Ty::NULL));
                let found =
                    node::node(ExprKind::Lookup(Box::new(base), Box::new(key)), whole, span);
                if self.types.includes(whole, possible) {
                    return Ok(self.narrow(found, possible));
                }
                // Where a map holds JSON, that stands for the null of a missing key.
                let stored = self.types.without(possible, Ty::NULL);
                self.split(found, &[stored, Ty::JSON], |checker, part| {
                    let value = if part.ty() == Ty::JSON {
                        node::null(span)
                    } else {
                        part
                    };
                    Ok(checker.widen(value, possible))
                })
            }
            Kind::Str => {
                let operands = vec![base, self.convert(key, Ty::INT)?];
                Ok(if expects_null {
                    builtin(
                        Builtin::CharOrNull,
                        operands,
                        self.types.or(Ty::STR, Ty::NULL),
                        span,
                    )
                } else {
                    builtin(Builtin::CharAt, operands, Ty::STR, span)
                })
            }
            Kind::Json => {
                let which = if expects_null {
                    Builtin::JsonLookup
                } else {
                    Builtin::JsonIndex
                };
                Ok(builtin(
                    which,
                    vec![base, self.json_key(key)?],
                    Ty::JSON,
                    span,
                ))
            }
            _ if let Some(which) = self.declared_operator("[]", &[base.ty(), key.ty()]) => {
                self.apply(which, vec![base, key], span)
            }
            _ => self.not_indexable(&base),
        }
    }

    pub fn not_indexable<T>(&mut self, base: &Expr) -> Checked<T> {
        let mut error = Diagnostic::error(
            base.span,
            format!("{} cannot be indexed", self.quoted(base.ty())),
        );
        error.help.extend(
            matches!(self.types.kind(base.ty()), Kind::Model(_))
                .then(|| "a field is read with `.name`".into()),
        );
        self.fail(error)
    }

    fn slice(&mut self, base: Expr, bounds: Vec<Expr>, inclusive: bool, span: Span) -> Checked {
        let ty = base.ty();
        if let Some(which) = self.declared_operator(
            if inclusive { "[..=]" } else { "[..]" },
            &[ty, Ty::INT, Ty::INT],
        ) {
            return self.apply(which, std::iter::once(base).chain(bounds).collect(), span);
        }
        let forms = match self.types.kind(ty) {
            Kind::Array(_) => [Builtin::Slice, Builtin::SliceInclusive],
            Kind::Str => [Builtin::StrSlice, Builtin::StrSliceInclusive],
            Kind::Json => [Builtin::JsonSlice, Builtin::JsonSliceInclusive],
            _ => {
                let message = format!("{} cannot be sliced", self.quoted(ty));
                return self.refuse(base.span, message);
            }
        };
        let operands = std::iter::once(base).chain(bounds).collect();
        Ok(self.fresh(builtin(forms[usize::from(inclusive)], operands, ty, span)))
    }
}
