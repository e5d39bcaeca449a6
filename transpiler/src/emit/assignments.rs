//! `=`, `+=` and the like.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Form, Level, Shape};
use super::exprs::Context;
use super::operators::Operator;
use super::places::Purpose;
use crate::ir::{Arithmetic, Expr, ExprKind, Literal, Piece, Type, VariableId};
use crate::ownership::{self, Storage, has_calls, is_place, is_same_place};
use crate::span::Span;

impl Emitter<'_> {
    pub(super) fn assign(&mut self, target: &Expr, value: &Expr) -> TokenStream {
        match &target.kind {
            ExprKind::Variable(alias) if self.plan.is_alias(*alias) && !target.ty.is_copy() => {
                let (name, code) = (self.handle(*alias), self.point(*alias, value));
                quote!(#name = #code;)
            }
            ExprKind::Variable(variable) if matches!(self.plan.storage(*variable), Storage::Cell | Storage::Global) => {
                let cell = self.handle(*variable);
                let code = self.value_as(value, cell.shape, Context::Typed);
                quote!(#cell.set(#code);)
            }
            ExprKind::Index(map, key) if matches!(map.ty, Type::Map(..)) => self.put(map, key, value),
            ExprKind::Field(base, position)
                if let Type::Model(model) = base.ty
                    && let Some(through) = model.declared_field(*position).and_then(|field| field.assigned_through) =>
            {
                let place = self.locate(target, Purpose::Change).place();
                let (through, code) = (self.runtime(through), self.value_as(value, place.shape, Context::Typed));
                quote!(#place = #through(#code);)
            }
            _ => {
                let place = self.locate(target, Purpose::Change).place();
                let code = self.value_as(value, place.shape, Context::Typed);
                quote!(#place = #code;)
            }
        }
    }

    fn put(&mut self, map: &Expr, key: &Expr, value: &Expr) -> TokenStream {
        let entries = self.open(map, Purpose::Change).at(Level::Atom);
        if let ExprKind::Arithmetic(op, old, change) = &value.kind
            && let ExprKind::Coalesce(found, initial) = &old.kind
            && let ExprKind::Lookup(same_map, same_key) = &found.kind
            && is_same_place(map, same_map)
            && is_same_place(key, same_key)
            && matches!(initial.kind, ExprKind::Literal(_))
            && value.ty.is_copy()
            && !has_calls(change)
            && !self.usage().effects.writes_cells()
        {
            let (key, initial) = (self.exact(key), self.typed(initial));
            let entry = Code::atom(quote!(#entries.entry_or(#key, #initial))).in_form(Form::Mut);
            return self.update_place(entry, false, *op, change, value.span);
        }
        if let Some(more) = self.lengthening(map, key, value) {
            let (key, string) = (self.exact(key), self.standard("std::string::String"));
            let (entry, more) = (quote!(#entries.entry_or(#key, #string::new())), self.pass(&more, Shape::STR));
            return quote!(#entry.push_str(#more););
        }
        if value.ty.is_copy() && is_place(key) && !key.ty.is_copy() {
            let (key, value) = (self.exact(key), self.typed(value));
            return quote!(#entries.set(#key, #value););
        }
        let (key, value) = (self.typed(key), self.typed(value));
        quote!(#entries.insert(#key, #value);)
    }

    /// What `map[key] = (map[key] ?? "") + …` adds, if that can be worked out while the map is being changed.
    fn lengthening(&self, map: &Expr, key: &Expr, value: &Expr) -> Option<Expr> {
        let ExprKind::Format(pieces) = &value.kind else { return None };
        let [Piece::Value(Expr { kind: ExprKind::Coalesce(found, initial), .. }, None), rest @ ..] = &pieces[..] else {
            return None;
        };
        let ExprKind::Lookup(same_map, same_key) = &found.kind else { return None };
        let kind = match rest {
            [Piece::Text(text)] => ExprKind::Literal(Literal::Str(text.clone())),
            [Piece::Value(only, None)] if only.ty == Type::Str => only.kind.clone(),
            _ => ExprKind::Format(rest.to_vec()),
        };
        let (more, owner) = (Expr { kind, ..value.clone() }, ownership::root(map)?);
        let mut is_apart = !has_calls(&more) && !self.usage().effects.writes_cells();
        for operand in [key, &more] {
            let may_be_it = |name| name == owner || self.plan.is_alias(name);
            operand.each(|inner| is_apart &= !ownership::root(inner).is_some_and(may_be_it));
        }
        let starts_empty = matches!(&initial.kind, ExprKind::Literal(Literal::Str(text)) if text.is_empty());
        (is_apart && starts_empty && is_same_place(map, same_map) && is_same_place(key, same_key)).then_some(more)
    }

    pub(super) fn update(&mut self, target: &Expr, op: Arithmetic, value: &Expr, span: Span) -> TokenStream {
        let place = self.locate(target, Purpose::Change);
        if target.ty == Type::Str {
            return self.append(target, &place, value);
        }
        let is_simple = quote!(#place).into_iter().all(|tree| !matches!(tree, proc_macro2::TokenTree::Group(_)));
        self.update_place(place, is_simple, op, value, span)
    }

    /// A simple place can be written twice.
    fn update_place(&mut self, place: Code, is_simple: bool, op: Arithmetic, value: &Expr, span: Span) -> TokenStream {
        if let Operator::Infix(sign, _) = self.operator(op, &value.ty, value) {
            let sign = proc_macro2::Punct::new(sign.as_char(), proc_macro2::Spacing::Joint);
            let (place, value) = (place.place().at(Level::Prefix), self.typed(value));
            return quote!(#place #sign= #value;);
        }
        if is_simple {
            let place = place.place();
            let result = self.apply(op, place.clone(), &value.ty, value, span);
            return quote!(#place = #result;);
        }
        let (slot, operand) = (place.reference(true), self.typed(value));
        let result = self.apply_to(
            op,
            Code::new(quote!(*slot), Level::Prefix),
            &value.ty,
            (value, Code::atom(quote!(operand))),
            span,
        );
        let ty = self.rust_type(&value.ty, ownership::Node::PLAIN);
        let is_used = quote!(#result).to_string().contains("operand");
        let name = if is_used { quote!(operand) } else { quote!(_) };
        // One call, so that every guard on the way to the place lasts until it is written.
        let update_with = self.runtime("update_with");
        quote!(#update_with(#operand, #slot, |slot, #name: #ty| *slot = #result);)
    }

    /// Whether what is formatted can stay borrowed while the target is changed.
    fn can_write_into(&self, target: &Expr, formatted: &Expr) -> bool {
        let Some(owner) = ownership::root(target) else { return false };
        let is_part = !matches!(target.kind, ExprKind::Variable(_));
        let may_be_it = |name: VariableId| {
            name == owner || (self.plan.is_alias(name) && (is_part || self.program[name].ty.has(&Type::Str)))
        };
        let mut is_apart = !self.plan.is_alias(owner);
        formatted.each(|inner| is_apart &= !ownership::root(inner).is_some_and(may_be_it));
        is_apart
    }

    fn append(&mut self, target: &Expr, string: &Code, value: &Expr) -> TokenStream {
        let is_plain = |piece: &Piece| match piece {
            Piece::Text(_) => true,
            Piece::Value(value, spec) => {
                let is_apart = ownership::root(value).is_some() && ownership::root(value) != ownership::root(target);
                spec.is_none() && value.ty == Type::Str && is_apart && !has_calls(value)
            }
        };
        let is_local =
            matches!(target.kind, ExprKind::Variable(variable) if self.plan.storage(variable) == Storage::Local);
        let parts = match &value.kind {
            ExprKind::Format(pieces) if is_local && pieces.len() <= 4 && pieces.iter().all(is_plain) => pieces.clone(),
            ExprKind::Format(pieces) if self.can_write_into(target, value) => {
                let (push, arguments) = (self.extension("push_fmt", value.span), self.format_arguments(pieces));
                let pushed = string.dot(quote!(#push(format_args!(#arguments))));
                return quote!(#pushed;);
            }
            _ => vec![Piece::Value(value.clone(), None)],
        };
        let takes_characters = string.shape.flavor == super::code::Flavor::Plain;
        let pushes = parts.iter().map(|piece| match piece {
            Piece::Text(text) | Piece::Value(Expr { kind: ExprKind::Literal(Literal::Str(text)), .. }, _) => {
                match text.chars().collect::<Vec<_>>()[..] {
                    [only] if takes_characters => string.dot(quote!(push(#only))),
                    _ => string.dot(quote!(push_str(#text))),
                }
            }
            Piece::Value(value, _) => {
                let more = self.pass(value, Shape::STR);
                string.dot(quote!(push_str(#more)))
            }
        });
        let pushes: Vec<Code> = pushes.collect();
        quote!(#(#pushes;)*)
    }
}
