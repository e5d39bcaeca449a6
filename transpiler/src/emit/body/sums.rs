//! `Option`, `Result` and union enums: putting a member in, testing for one and taking one out.

use proc_macro2::TokenStream;
use quote::quote;

use super::Expectation;
use super::code::{Code, Level};
use crate::emit::Emitter;
use crate::ir::Type;
use crate::ownership::program::{Expr, ExprKind, Fallback, Form, Use};

impl Emitter<'_> {
    pub(super) fn widen(&mut self, whole: &Expr, operand: &Expr, expectation: Expectation) -> Code {
        let is_variant =
            matches!(whole.ty.core(), Type::Union(_)) && !matches!(operand.ty, Type::Union(_));
        let inner = self.value(
            operand,
            if is_variant {
                Expectation::Typed
            } else {
                expectation
            },
        );
        let code = self.convert(inner, &operand.ty, &whole.ty);
        if expectation == Expectation::Open && (whole.ty.is_fallible() || operand.ty == Type::Null)
        {
            let ty = self.rust_type(&whole.ty, whole.class);
            return Code::atom(quote!(std::convert::identity::<#ty>(#code)));
        }
        code
    }

    /// To a type that has all of the value's members.
    fn convert(&mut self, value: Code, from: &Type, to: &Type) -> Code {
        if from == to || *from == Type::Never {
            return value;
        }
        let empty = if to.is_fallible() {
            Type::ERROR
        } else {
            Type::Null
        };
        let Some(payload) = to.payload() else {
            if !matches!(from, Type::Union(_)) {
                let variant = self.variant(to, from);
                return Code::atom(quote!(#variant(#value)));
            }
            return self.rewrap(value, from, to, None);
        };
        if *from == empty {
            return Code::atom(if to.is_fallible() {
                quote!(Err(#value))
            } else {
                quote!(None)
            });
        }
        if from.has(&empty) {
            let inner = from.without(&empty);
            let name = if inner == Type::Null {
                quote!(())
            } else {
                quote!(value)
            };
            let converted = self.convert(Code::atom(name.clone()), &inner, &payload);
            return value.dot(quote!(map(|#name| #converted)));
        }
        let inner = self.convert(value, from, &payload);
        Code::atom(if to.is_fallible() {
            quote!(Ok(#inner))
        } else {
            quote!(Some(#inner))
        })
    }

    /// Moves a value to another sum, member by member. One that it lacks is a fault at the place
    /// given.
    fn rewrap(&mut self, value: Code, from: &Type, to: &Type, fault: Option<&Expr>) -> Code {
        let arms = from
            .members()
            .iter()
            .filter(|member| to.has(member))
            .map(|member| {
                let name = if *member == Type::Null {
                    quote!(())
                } else {
                    quote!(value)
                };
                let pattern = self.member_pattern(from, member, &name, false);
                let made = self.convert(Code::atom(name), member, to);
                quote!(#pattern => #made,)
            });
        let arms: Vec<TokenStream> = arms.collect();
        let rest = fault.map(|at| self.wrong_member(to, at));
        let value = value.before_block(Level::Loose);
        Code::new(quote!(match #value { #(#arms)* #rest }), Level::Loose)
    }

    fn wrong_member(&mut self, expected: &Type, at: &Expr) -> TokenStream {
        let fault = self.runtime_at("wrong_member", at.span);
        let name = self.script_name(expected);
        quote!(_ => #fault(#name),)
    }

    fn script_name(&self, ty: &Type) -> String {
        match ty {
            Type::Model(id) => self.program[*id].name.clone(),
            Type::Enum(id) => self.program[*id].name.clone(),
            Type::Array(_) => "array".to_owned(),
            Type::Map(..) => "map".to_owned(),
            Type::Union(members) => members
                .iter()
                .map(|member| self.script_name(member))
                .collect::<Vec<_>>()
                .join(" | "),
            _ => self.names.word_for(ty).to_lowercase(),
        }
    }

    pub(super) fn narrow(&mut self, whole: &Expr, operand: &Expr) -> Code {
        let value = self.open(operand);
        self.rewrap(value, &operand.ty, &whole.ty, Some(whole))
    }

    /// Goes one step into a sum.
    pub(super) fn member(&mut self, whole: &Expr, sum: &Expr) -> Code {
        if sum.ty.payload().is_none() {
            let subject = self.reference(sum).before_block(Level::Loose);
            let variant = self.variant(&sum.ty, &whole.ty);
            let rest = self.wrong_member(&whole.ty, whole);
            return Code::new(
                quote!(match #subject { #variant(value) => value, #rest }),
                Level::Loose,
            );
        }
        let code = match &sum.kind {
            // A method copies its receiver through any reference.
            ExprKind::Use(Use::Copy, place) if !place.repr.form.is_optional_reference() => {
                self.place(place)
            }
            _ => self.receiver(sum),
        };
        let code = match sum.repr.form {
            Form::Ref => code.dot(quote!(as_ref())),
            Form::Mut => code.dot(quote!(as_mut())),
            _ => code,
        };
        let name = match sum.ty.is_fallible() {
            true if whole.ty == Type::ERROR => "failure",
            true => "or_fault",
            false => "present",
        };
        let method = self.extension(name, whole.span);
        code.dot(quote!(#method()))
    }

    /// From an `Option` of an element to the script's optional, where the element may be a sum
    /// itself.
    pub(super) fn found(&mut self, whole: &Expr, element: &Expr) -> Code {
        let found = self.open(element);
        let is_sum = element.ty.payload().is_some() || element.ty.has(&Type::Json);
        if !is_sum && element.ty != Type::Null && element.ty != Type::ERROR {
            return found;
        }
        let present = self.convert(Code::atom(quote!(value)), &element.ty, &whole.ty);
        let absent = self.null_of(&whole.ty);
        found.dot(quote!(map_or(#absent, |value| #present)))
    }

    fn null_of(&mut self, ty: &Type) -> Code {
        if ty.has(&Type::Json) {
            let json = self.runtime("Json");
            return self.convert(Code::atom(quote!(#json::NULL)), &Type::Json, ty);
        }
        self.convert(Code::atom(quote!(())), &Type::Null, ty)
    }

    /// A pattern for some members of a type. The binder stands where the members are all that is
    /// left. One that `peels` looks through the reference in an `Option<&T>`.
    pub(super) fn member_pattern(
        &mut self,
        ty: &Type,
        members: &Type,
        binder: &TokenStream,
        peels: bool,
    ) -> TokenStream {
        if ty == members {
            return if *ty == Type::Null {
                quote!(())
            } else {
                binder.clone()
            };
        }
        let mut choices = Vec::new();
        if let Some(payload) = ty.payload() {
            let empty = if ty.is_fallible() {
                Type::ERROR
            } else {
                Type::Null
            };
            let rest = members.without(&empty);
            if rest != Type::Never {
                let inner = self.member_pattern(&payload, &rest, binder, false);
                let peel = (peels && rest != payload).then(|| quote!(&));
                choices.push(if ty.is_fallible() {
                    quote!(Ok(#inner))
                } else {
                    quote!(Some(#peel #inner))
                });
            }
            if members.has(&empty) {
                choices.push(if ty.is_fallible() {
                    quote!(Err(#binder))
                } else {
                    quote!(None)
                });
            }
        } else {
            for member in members.members() {
                let variant = self.variant(ty, member);
                choices.push(quote!(#variant(#binder)));
            }
        }
        quote!(#(#choices)|*)
    }

    /// A test that binds nothing.
    pub(super) fn test(&mut self, subject: &Expr, members: &Type) -> Code {
        let code = self.receiver(subject);
        match (subject.ty.payload(), subject.ty.is_fallible()) {
            (Some(payload), true) if *members == payload => code.dot(quote!(is_ok())),
            (Some(payload), false) if *members == payload => code.dot(quote!(is_some())),
            (_, true) if *members == Type::ERROR => code.dot(quote!(is_err())),
            (Some(_), false) if *members == Type::Null => code.dot(quote!(is_none())),
            _ => {
                let code = if code.is_reference() {
                    code
                } else {
                    code.place()
                };
                let pattern = self.member_pattern(&subject.ty, members, &quote!(_), false);
                Code::atom(quote!(matches!(#code, #pattern)))
            }
        }
    }

    pub(super) fn coalesce(&mut self, value: &Expr, timing: Fallback, fallback: &Expr) -> Code {
        let mut code = self.open(value);
        let mut ty = value.ty.clone();
        if ty.payload().is_some_and(|payload| payload.is_optional()) {
            code = code.dot(quote!(ok().flatten()));
            ty = ty.without(&Type::ERROR);
        }
        let other = self.typed(fallback);
        match timing {
            Fallback::Eager => code.dot(quote!(unwrap_or(#other))),
            Fallback::Closure if ty.is_fallible() => code.dot(quote!(unwrap_or_else(|_| #other))),
            Fallback::Closure => code.dot(quote!(unwrap_or_else(|| #other))),
            Fallback::Branch => {
                let code = code.before_block(Level::Loose);
                let found = self.member_pattern(&ty, &ty.core(), &quote!(value), false);
                let missing = if ty.is_fallible() {
                    quote!(Err(_))
                } else {
                    quote!(None)
                };
                Code::new(
                    quote!(match #code { #found => value, #missing => #other }),
                    Level::Loose,
                )
            }
        }
    }
}
