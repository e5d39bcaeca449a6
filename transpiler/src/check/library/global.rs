//! The functions that need no import: printing, conversions and `typeof`.

use crate::builtins::{Builtin, Owner};
use crate::check::arguments::{Argument, Call};
use crate::check::declarations::Meaning;
use crate::check::node::{
    Typed, builtin, choice, effects, format, integer, sequence, text, to_float,
};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Piece};
use crate::resolve::Predeclared;
use crate::span::Span;

impl<'a> Checker<'a> {
    pub fn call_global(&mut self, which: Predeclared, call: Call<'a, '_>) -> Checked {
        let span = call.span;
        match which {
            Predeclared::Function(_) => {
                let overloads: Vec<Builtin> = Builtin::named(Owner::Global, which.name()).collect();
                return self.call_builtin(&overloads, None, call);
            }
            Predeclared::Array | Predeclared::Map => {
                let error = Diagnostic::error(
                    span,
                    format!("`{}` is a type, not a function", which.name()),
                );
                return self.refuse_call(
                    error.help("write an empty array as `[]` and an empty map as `{}`"),
                    call,
                );
            }
            _ => self.check_count(which.name(), 1, 1, call)?,
        }
        if let (Predeclared::Typeof, Argument::Written(expr)) = (which, &call.arguments[0])
            && let Some(meaning) = self.meaning(expr)?
        {
            return Ok(text(
                match meaning {
                    Meaning::Type(ty) if matches!(self.types.kind(ty), Kind::Enum(_)) => "enum",
                    Meaning::Type(_) => "model",
                    Meaning::Namespace(_) => "module",
                    _ => "function",
                },
                span,
            ));
        }
        let value = self.argument(&call.arguments[0], Want::Value)?;
        match which {
            Predeclared::String if value.ty() == Ty::STR => Ok(value),
            Predeclared::String => Ok(format(vec![self.piece(value)], span)),
            Predeclared::Boolean => Ok(Expr {
                span,
                ..self.truthy(value)
            }),
            Predeclared::Typeof => self.each_member(value.clone(), value.ty(), |checker, value| {
                Ok(match value.ty() {
                    Ty::JSON => builtin(Builtin::JsonTypeName, vec![value], Ty::STR, span),
                    member => sequence(effects(value), text(checker.type_name(member), span)),
                })
            }),
            _ => self.number_from(
                value,
                if which == Predeclared::Integer {
                    Ty::INT
                } else {
                    Ty::FLOAT
                },
                span,
            ),
        }
    }

    pub(super) fn print(&mut self, which: Builtin, call: Call<'a, '_>) -> Checked {
        let mut pieces = Vec::new();
        for value in self.values(call.arguments)? {
            pieces.extend((!pieces.is_empty()).then(|| Piece::Text(" ".into())));
            pieces.push(self.piece(value));
        }
        Ok(builtin(
            which,
            vec![format(pieces, call.span)],
            Ty::NULL,
            call.span,
        ))
    }

    fn number_from(&mut self, value: Expr, ty: Ty, span: Span) -> Checked {
        let fallible = self.types.or(ty, Ty::ERROR);
        let converts = |_: &mut Self, member: Ty| {
            member.is_number() || [Ty::STR, Ty::JSON, Ty::BOOL].contains(&member)
        };
        self.each_suitable(value, converts, |checker, value| {
            Ok(match (value.ty(), ty) {
                (Ty::INT, Ty::INT) => value,
                (Ty::INT | Ty::FLOAT, Ty::FLOAT) => to_float(value),
                (Ty::FLOAT, _) => builtin(Builtin::Truncate, vec![value], ty, span),
                (Ty::STR, Ty::INT) => builtin(Builtin::ParseInteger, vec![value], fallible, span),
                (Ty::STR, _) => builtin(Builtin::ParseFloat, vec![value], fallible, span),
                (Ty::JSON, Ty::INT) => builtin(Builtin::JsonInteger, vec![value], fallible, span),
                (Ty::JSON, _) => builtin(Builtin::JsonFloat, vec![value], fallible, span),
                (Ty::BOOL, _) => checker.convert(
                    choice(value, integer(1, span), integer(0, span), Ty::INT, span),
                    ty,
                )?,
                (other, _) => {
                    let message = format!(
                        "{} cannot be converted to {}",
                        checker.quoted(other),
                        checker.quoted(ty)
                    );
                    return checker.refuse(value.span, message);
                }
            })
        })
    }
}
