//! `Option`, `Result` and union enums: putting a member in, testing for one and taking one out.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Flavor, Form, Level, Shape};
use super::exprs::Context;
use super::places::Purpose;
use crate::ir::{Case, Expr, ExprKind, Literal, Type, VariableId};
use crate::ownership::{Hold, is_place};

/// What a pattern is matched against, and how that binds.
pub struct Subject {
    pub code: Code,
    pub ty: Type,
    /// The shape of a binding of the subject's core.
    bound: Shape,
    /// The subject is `Option<&T>`, and only numbers are copied out of it.
    peels: bool,
}

impl Emitter<'_> {
    pub(super) fn widen(&mut self, operand: &Expr, whole: &Expr, context: Context) -> Code {
        let (from, to) = (&operand.ty, &whole.ty);
        let is_null = matches!(operand.kind, ExprKind::Literal(Literal::Null));
        let is_variant = matches!(to.core(), Type::Union(_)) && !matches!(from, Type::Union(_));
        let inner = if *from == Type::Null {
            Code::atom(quote!(()))
        } else {
            self.evaluate_value(operand, if is_variant { Context::Typed } else { context })
        };
        let mut code = self.convert(inner, from, to);
        if context == Context::Open && (to.is_fallible() || *from == Type::Null) {
            code = self.ascribe(code, whole);
        }
        if *from == Type::Null && !is_null {
            let effect = self.discard(operand);
            code = Code::new(quote!({ #effect #code }), Level::Loose);
        }
        code.held(self.hold_of(whole))
    }

    /// Says the type of an expression that leaves it open.
    pub(super) fn ascribe(&mut self, code: Code, expr: &Expr) -> Code {
        let ty = self.rust_type(&expr.ty, self.node_of(expr));
        Code::atom(quote!(std::convert::identity::<#ty>(#code)))
    }

    /// To a type that has all of the value's members.
    pub(super) fn convert(&mut self, value: Code, from: &Type, to: &Type) -> Code {
        if from == to || *from == Type::Never {
            return value;
        }
        let (Some(payload), empty) = (to.payload(), if to.is_fallible() { Type::ERROR } else { Type::Null }) else {
            if !matches!(from, Type::Union(_)) {
                let variant = self.variant(to, from);
                return Code::atom(quote!(#variant(#value)));
            }
            return self.rewrap(value, from, to, None);
        };
        if *from == empty {
            return Code::atom(if to.is_fallible() { quote!(Err(#value)) } else { quote!(None) });
        }
        if from.has(&empty) {
            let inner = from.without(&empty);
            let name = if inner == Type::Null { quote!(()) } else { quote!(value) };
            let converted = self.convert(Code::atom(name.clone()), &inner, &payload);
            return value.dot(quote!(map(|#name| #converted)));
        }
        let inner = self.convert(value, from, &payload);
        Code::atom(if to.is_fallible() { quote!(Ok(#inner)) } else { quote!(Some(#inner)) })
    }

    /// Moves a value to another sum, member by member. One that it lacks is a fault at the place given.
    fn rewrap(&mut self, value: Code, from: &Type, to: &Type, fault: Option<&Expr>) -> Code {
        let arms = from.members().iter().filter(|member| to.has(member)).map(|member| {
            let name = if *member == Type::Null { quote!(()) } else { quote!(value) };
            let (pattern, made) = (self.pattern(from, member, &name), self.convert(Code::atom(name), member, to));
            quote!(#pattern => #made,)
        });
        let arms: Vec<TokenStream> = arms.collect();
        let (rest, value) = (fault.map(|at| self.wrong_member(to, at)), value.before_block(Level::Loose));
        Code::new(quote!(match #value { #(#arms)* #rest }), Level::Loose)
    }

    fn wrong_member(&mut self, expected: &Type, at: &Expr) -> TokenStream {
        let (fault, name) = (self.runtime_at("wrong_member", at.span), self.script_name(expected));
        quote!(_ => #fault(#name),)
    }

    fn script_name(&self, ty: &Type) -> String {
        match ty {
            Type::Model(id) => self.program[*id].name.clone(),
            Type::Enum(id) => self.program[*id].name.clone(),
            Type::Array(_) => "array".to_owned(),
            Type::Map(..) => "map".to_owned(),
            Type::Union(members) => {
                members.iter().map(|member| self.script_name(member)).collect::<Vec<_>>().join(" | ")
            }
            _ => self.names.word_for(ty).to_lowercase(),
        }
    }

    /// To some members that do not lie in the value as they are.
    pub(super) fn narrow(&mut self, operand: &Expr, whole: &Expr) -> Code {
        let value = self.value(operand);
        self.rewrap(value, &operand.ty, &whole.ty, Some(whole)).held(self.hold_of(whole))
    }

    /// To the part of a sum that has the narrow type, by reference unless the sum is free to be moved.
    pub(super) fn project(&mut self, mut code: Code, wide: &Expr, narrow: &Expr, mutable: bool) -> Code {
        let mut ty = wide.ty.clone();
        while ty != narrow.ty {
            let by_value =
                code.shape.form == Form::Value || (ty.is_copy() && !mutable && code.shape.form != Form::OptionRef);
            let form = match (by_value, mutable) {
                (true, _) => Form::Value,
                (false, true) => Form::Mut,
                (false, false) => Form::Ref,
            };
            let Some(payload) = ty.payload() else {
                let subject = if by_value { code.place() } else { code.reference(mutable) };
                let (subject, variant) = (subject.before_block(Level::Loose), self.variant(&ty, &narrow.ty));
                let rest = self.wrong_member(&narrow.ty, narrow);
                let taken = Code::new(quote!(match #subject { #variant(value) => value, #rest }), Level::Loose);
                return taken.shaped(Shape::new(form, self.hold_of(narrow)));
            };
            let shape = Shape { form, ..code.shape };
            if !by_value && !matches!(code.shape.form, Form::OptionRef | Form::OptionMut) {
                code = code.dot(if mutable { quote!(as_mut()) } else { quote!(as_ref()) });
            }
            if ty.is_fallible() && narrow.ty == Type::ERROR {
                let failure = self.extension("failure", narrow.span);
                return code.dot(quote!(#failure())).shaped(Shape::new(form, Hold::Owned));
            }
            let method = self.extension(if ty.is_fallible() { "or_fault" } else { "present" }, narrow.span);
            (code, ty) = (code.dot(quote!(#method())).shaped(shape), payload);
        }
        code
    }

    /// A pattern for some members of a type. The binder stands where the members are all that is left.
    pub(super) fn pattern(&mut self, ty: &Type, members: &Type, binder: &TokenStream) -> TokenStream {
        self.peeling_pattern(ty, members, binder, false)
    }

    fn peeling_pattern(&mut self, ty: &Type, members: &Type, binder: &TokenStream, peels: bool) -> TokenStream {
        if ty == members {
            return if *ty == Type::Null { quote!(()) } else { binder.clone() };
        }
        let mut choices = Vec::new();
        if let Some(payload) = ty.payload() {
            let empty = if ty.is_fallible() { Type::ERROR } else { Type::Null };
            let rest = members.without(&empty);
            if rest != Type::Never {
                let (inner, peel) =
                    (self.pattern(&payload, &rest, binder), (peels && rest != payload).then(|| quote!(&)));
                choices.push(if ty.is_fallible() { quote!(Ok(#inner)) } else { quote!(Some(#peel #inner)) });
            }
            if members.has(&empty) {
                choices.push(if ty.is_fallible() { quote!(Err(#binder)) } else { quote!(None) });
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
        let (code, ty) = (self.locate(subject, Purpose::Read), &subject.ty);
        match (ty.payload(), ty.is_fallible()) {
            (Some(payload), true) if *members == payload => code.dot(quote!(is_ok())),
            (Some(payload), false) if *members == payload => code.dot(quote!(is_some())),
            (_, true) if *members == Type::ERROR => code.dot(quote!(is_err())),
            (Some(_), false) if *members == Type::Null => code.dot(quote!(is_none())),
            _ => {
                let (subject, pattern) =
                    (if code.is_reference() { code } else { code.place() }, self.pattern(ty, members, &quote!(_)));
                Code::atom(quote!(matches!(#subject, #pattern)))
            }
        }
    }

    pub(super) fn subject(&mut self, subject: &Expr, bindings: &[VariableId]) -> Subject {
        let owns_nothing = bindings.iter().all(|binding| self.program[*binding].ty.is_copy());
        let mut bound = Shape::new(Form::Place, self.hold_of(subject));
        let mut peels = false;
        let code = if owns_nothing || !is_place(subject) {
            let code = self.locate(subject, Purpose::Read);
            peels = code.shape.form == Form::OptionRef && !bindings.is_empty();
            code.place()
        } else if bindings.iter().any(|binding| self.plan.is_borrowed(*binding)) {
            let mutable = bindings.iter().any(|binding| self.usage().changed.contains(binding));
            let code = self.locate(subject, Purpose::of(mutable));
            bound = Shape { form: if mutable { Form::Mut } else { Form::Ref }, ..code.shape };
            if matches!(code.shape.form, Form::OptionRef | Form::OptionMut) { code } else { code.reference(mutable) }
        } else {
            self.value(subject)
        };
        Subject { code, ty: subject.ty.clone(), bound, peels }
    }

    /// The pattern of a case, whose binding is declared from here on.
    pub(super) fn case(&mut self, subject: &Subject, case: &Case) -> TokenStream {
        let binder = case.binding.map_or_else(
            || quote!(_),
            |binding| {
                let is_core = case.members.core() == subject.ty.core();
                let own = Shape { form: subject.bound.form, flavor: Flavor::Plain, ..self.owned_shape(binding) };
                self.bind(binding, if is_core { subject.bound } else { own })
            },
        );
        self.case_with(subject, &case.members, &binder)
    }

    pub(super) fn case_with(&mut self, subject: &Subject, members: &Type, binder: &TokenStream) -> TokenStream {
        self.peeling_pattern(&subject.ty, members, binder, subject.peels)
    }

    pub(super) fn attempt(&mut self, operand: &Expr, whole: &Expr) -> Code {
        let value = self.value(operand).at(Level::Atom);
        Code::atom(quote!(#value?)).held(self.hold_of(whole))
    }

    pub(super) fn coalesce(&mut self, value: &Expr, fallback: &Expr, whole: &Expr) -> Code {
        let mut code = self.value(value);
        let mut ty = value.ty.clone();
        if ty.payload().is_some_and(|payload| payload.is_optional()) {
            (code, ty) = (code.dot(quote!(ok().flatten())), ty.without(&Type::ERROR));
        }
        let other = self.typed(fallback);
        let is_plain = whole.ty.is_copy() && matches!(fallback.kind, ExprKind::Literal(_) | ExprKind::Variable(_));
        let mut is_inert = true;
        fallback.each(|inner| {
            is_inert &= !matches!(
                inner.kind,
                ExprKind::Try(_)
                    | ExprKind::Block(_)
                    | ExprKind::If(..)
                    | ExprKind::Match(..)
                    | ExprKind::Switch { .. }
            );
        });
        // A closure would borrow its variables before the value is known.
        let whole_code = match (
            is_plain,
            is_inert && !crate::ownership::has_calls(fallback) && crate::ownership::root(fallback).is_none(),
        ) {
            (true, _) => code.dot(quote!(unwrap_or(#other))),
            (false, true) if ty.is_fallible() => code.dot(quote!(unwrap_or_else(|_| #other))),
            (false, true) => code.dot(quote!(unwrap_or_else(|| #other))),
            (false, false) => {
                let (code, found) = (code.before_block(Level::Loose), self.pattern(&ty, &ty.core(), &quote!(value)));
                let missing = if ty.is_fallible() { quote!(Err(_)) } else { quote!(None) };
                Code::new(quote!(match #code { #found => value, #missing => #other }), Level::Loose)
            }
        };
        whole_code.held(self.hold_of(whole))
    }
}
