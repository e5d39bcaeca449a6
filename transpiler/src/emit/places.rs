//! Places, and the ways from one shape of a value to another: borrowing, copying and moving.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Flavor, Form, Level, Shape};
use super::exprs::Context;
use super::names::ident;
use crate::ir::{Expr, ExprKind, Literal, Type, VariableId, VariableKind};
use crate::ownership::{self, Hold, Node, Storage, is_place, is_whole_place};

/// What a place is wanted for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Read,
    Change,
    Move,
}

impl Purpose {
    pub fn of(mutable: bool) -> Purpose {
        if mutable { Purpose::Change } else { Purpose::Read }
    }
}

impl Emitter<'_> {
    /// The expression as it lies, in whatever shape that is.
    pub(super) fn locate(&mut self, expr: &Expr, purpose: Purpose) -> Code {
        if let ExprKind::Literal(Literal::Str(text)) = &expr.kind {
            return Code::atom(quote!(#text)).shaped(Shape::STR);
        }
        if !is_place(expr) {
            return self.evaluate(expr, Context::Open);
        }
        let (hold, mutable) = (self.hold_of(expr), purpose == Purpose::Change);
        match &expr.kind {
            ExprKind::Variable(variable) => self.variable(*variable, purpose, expr),
            ExprKind::Field(base, position) => {
                let Type::Model(model) = base.ty else { return self.evaluate(base, Context::Open) };
                let (owner, field) = (self.open(base, purpose), ident(&self.names.fields[&model][*position]));
                let form = if owner.shape.form == Form::Value { Form::Value } else { Form::Place };
                let flavor = if self.plan.is_text_field(model, *position) { Flavor::Text } else { Flavor::Plain };
                owner.dot(quote!(#field)).shaped(Shape { form, hold, flavor })
            }
            ExprKind::Index(base, key) => {
                let collection = self.open(base, Purpose::of(mutable)).at(Level::Atom);
                let key = match (&base.ty, &key.ty) {
                    (Type::Array(_), Type::Position) => self.typed(key),
                    (Type::Array(_), _) => {
                        let (at, index) = (self.runtime_at("at", expr.span), self.typed(key));
                        Code::atom(quote!(#at(#index)))
                    }
                    _ => return self.map_entry(collection, key, expr, mutable),
                };
                let shape = if self.holds_views(base) { Shape::STR } else { Shape::new(Form::Place, hold) };
                Code::atom(quote!(#collection[#key])).shaped(shape)
            }
            ExprKind::Lookup(base, key) => {
                let collection = self.open(base, Purpose::of(mutable));
                let found = if matches!(base.ty, Type::Array(_)) {
                    let method = self.extension(if mutable { "get_at_mut" } else { "get_at" }, expr.span);
                    let index = self.typed(key);
                    collection.dot(quote!(#method(#index)))
                } else {
                    let (method, key) = (ident(if mutable { "get_mut" } else { "get" }), self.exact(key));
                    collection.dot(quote!(#method(#key)))
                };
                if expr.ty.is_copy() && !mutable {
                    return found.dot(quote!(copied()));
                }
                found.shaped(Shape::new(if mutable { Form::OptionMut } else { Form::OptionRef }, hold))
            }
            ExprKind::Narrow(base) => {
                let whole = self.locate(base, purpose);
                self.project(whole, base, expr, mutable)
            }
            ExprKind::Widen(base) => {
                let inner = self.locate(base, purpose);
                if inner.shape.form == Form::Value {
                    let inner = self.own(inner, base);
                    return Code::atom(quote!(Some(#inner))).held(hold);
                }
                let reference = inner.reference(mutable);
                let form = if mutable { Form::OptionMut } else { Form::OptionRef };
                Code::atom(quote!(Some(#reference))).shaped(Shape { form, ..inner.shape })
            }
            ExprKind::Builtin(builtin, operands) => {
                let form = if expr.ty.is_optional() { Form::OptionRef } else { Form::Ref };
                self.builtin(expr, *builtin, operands, Context::Open).shaped(Shape { form, ..Shape::STR })
            }
            _ => self.evaluate(expr, Context::Open),
        }
    }

    /// A missing key is a fault at the script's place, which an index could not say.
    fn map_entry(&mut self, map: TokenStream, key: &Expr, whole: &Expr, mutable: bool) -> Code {
        let (key, method) = (self.exact(key), self.marked(if mutable { "at_mut" } else { "at" }, whole.span));
        let form = if mutable { Form::Mut } else { Form::Ref };
        Code::atom(quote!(#map.#method(#key))).shaped(Shape::new(form, self.hold_of(whole)))
    }

    fn variable(&mut self, variable: VariableId, purpose: Purpose, at: &Expr) -> Code {
        let (mut code, storage) = (self.handle(variable), self.plan.storage(variable));
        match storage {
            Storage::Local if purpose == Purpose::Move && code.shape.form == Form::Place => code.in_form(Form::Value),
            Storage::Local if code.shape.form == Form::OptionMut && purpose == Purpose::Change => {
                self.reborrows_option = true;
                code.dot(quote!(as_deref_mut())).shaped(code.shape)
            }
            Storage::Local if code.shape.form == Form::OptionMut => {
                code.dot(quote!(as_deref())).shaped(Shape { form: Form::OptionRef, ..code.shape })
            }
            Storage::Local | Storage::Const => code,
            Storage::Constant => code.pointee(),
            Storage::Cell | Storage::Global => {
                let method = self.marked(if purpose == Purpose::Change { "borrow_mut" } else { "borrow" }, at.span);
                code.shape.form = Form::Place;
                code.dot(quote!(#method())).shaped(code.shape).pointee()
            }
        }
    }

    /// The variable itself, which may be a cell that holds its value.
    pub(super) fn handle(&mut self, variable: VariableId) -> Code {
        let declared = &self.program[variable];
        match (self.frame.variables.get(&variable), declared.kind) {
            (Some((name, shape)), _) => Code::atom(name.clone()).shaped(*shape),
            (None, kind) => {
                let module = if let VariableKind::Global(module) = kind { module } else { self.module };
                let is_str = self.plan.storage(variable) == Storage::Const && declared.ty == Type::Str;
                let shape = if is_str { Shape::STR } else { self.owned_shape(variable) };
                Code::atom(self.item(module, &self.names.variables[&variable])).shaped(shape)
            }
        }
    }

    pub(super) fn owned_shape(&self, variable: VariableId) -> Shape {
        let hold = self.hold(&self.program[variable].ty, self.plan.shapes.variable(variable));
        Shape {
            form: Form::Place,
            hold,
            flavor: if self.plan.is_text(variable) { Flavor::Text } else { Flavor::Plain },
        }
    }

    pub(super) fn hold_of(&self, expr: &Expr) -> Hold {
        self.hold(&expr.ty, self.plan.shapes.of(expr))
    }

    /// What is inside the value's hold.
    pub(super) fn open(&mut self, expr: &Expr, purpose: Purpose) -> Code {
        let code = self.locate(expr, if self.hold_of(expr) == Hold::Shared { Purpose::Read } else { purpose });
        let inside = Shape::new(Form::Place, Hold::Owned);
        match (code.shape.hold, purpose) {
            (Hold::Owned, _) => code,
            (Hold::Boxed, _) => code.held(Hold::Owned).pointee(),
            (Hold::Counted, Purpose::Change) => {
                let (counter, handle) = (self.counter(), code.lent(true));
                Code::atom(quote!(#counter::make_mut(#handle))).in_form(Form::Mut)
            }
            (Hold::Counted, _) if code.shape.form == Form::Value => code.shaped(inside).pointee(),
            (Hold::Counted, _) => code.held(Hold::Owned).pointee(),
            (Hold::Shared, Purpose::Change) => code.dot(quote!(borrow_mut())).shaped(inside).pointee(),
            (Hold::Shared, _) => code.dot(quote!(borrow())).shaped(inside).pointee(),
        }
    }

    /// A place, by value: moved out if that is its last use, and otherwise copied.
    pub(super) fn take(&mut self, expr: &Expr) -> Code {
        if self.usage().takes(expr.id) {
            let place = self.locate(expr, Purpose::Change);
            let lent = place.lent(true);
            let taken = if expr.ty.is_optional() {
                place.dot(quote!(take()))
            } else {
                Code::atom(quote!(std::mem::take(#lent)))
            };
            return taken.held(place.shape.hold);
        }
        if let ExprKind::Variable(variable) = expr.kind
            && matches!(self.plan.storage(variable), Storage::Cell | Storage::Global)
        {
            let (cell, get) = (self.handle(variable), self.marked("get", expr.span));
            return cell.dot(quote!(#get())).shaped(Shape { form: Form::Value, ..cell.shape });
        }
        let is_moved = ownership::root(expr).is_some_and(|root| self.usage().moves(expr.id, root));
        self.locate(expr, if is_moved { Purpose::Move } else { Purpose::Read })
    }

    /// The value as the plain type of its class.
    pub(super) fn own(&mut self, code: Code, expr: &Expr) -> Code {
        self.own_as(code, &expr.ty, Shape::new(Form::Value, self.hold_of(expr)))
    }

    pub(super) fn own_as(&mut self, code: Code, ty: &Type, wanted: Shape) -> Code {
        let Shape { form, hold, flavor } = code.shape;
        let done = Shape { form: Form::Value, ..wanted };
        if *ty == Type::Str && (flavor == Flavor::Text) != (wanted.flavor == Flavor::Text) {
            if flavor == Flavor::Text {
                return code.dot(quote!(to_string()));
            }
            let text = self.runtime("Text");
            let source = if form == Form::Value { code } else { self.as_str(code) };
            return Code::atom(quote!(#text::from(#source))).shaped(done);
        }
        let is_str = ty.core() == Type::Str;
        let owned = match (form, flavor) {
            (Form::Value, _) => code.place(),
            (Form::OptionRef | Form::OptionMut, Flavor::Slice) if is_str => code.dot(quote!(map(str::to_owned))),
            (Form::OptionRef | Form::OptionMut, Flavor::Slice) => code.dot(quote!(map(<[_]>::to_vec))),
            (Form::OptionRef | Form::OptionMut, Flavor::Text) => code.dot(quote!(map(|text| text.to_string()))),
            (Form::OptionRef | Form::OptionMut, _) => {
                code.dot(if ty.is_copy() { quote!(copied()) } else { quote!(cloned()) })
            }
            _ if ty.is_copy() => code.place(),
            (_, Flavor::Slice) => code.dot(if is_str { quote!(to_owned()) } else { quote!(to_vec()) }),
            _ => code.dot(quote!(clone())),
        };
        match self.holder(wanted.hold).filter(|_| hold != wanted.hold) {
            Some(holder) if ty.is_optional() => owned.dot(quote!(map(#holder::new))).shaped(done),
            Some(_) => self.wrap(owned, wanted.hold).shaped(done),
            None => owned.shaped(done),
        }
    }

    /// A new `Text` for a string that is only read.
    pub(super) fn text_of(&mut self, string: &Expr) -> Code {
        let shape = Shape { flavor: Flavor::Text, ..Shape::new(Form::Value, Hold::Owned) };
        let whole = self.plan.text_around(string).map(|whole| self.locate(whole, Purpose::Read));
        let code = self.locate(string, Purpose::Read);
        match whole {
            Some(whole) => whole.dot(quote!(share(#code))).shaped(shape),
            None => self.own_as(code, &Type::Str, shape),
        }
    }

    /// Exactly a `&str`.
    pub(super) fn as_str(&mut self, code: Code) -> Code {
        if code.shape.flavor == Flavor::Slice { code } else { code.dot(quote!(as_str())).shaped(Shape::STR) }
    }

    /// An operand that is only read, where Rust coerces it.
    pub(super) fn read(&mut self, expr: &Expr) -> Code {
        if expr.ty.is_copy() { self.typed(expr) } else { self.locate(expr, Purpose::Read).lent(false) }
    }

    /// A reference for a generic parameter, where Rust coerces nothing.
    pub(super) fn exact(&mut self, expr: &Expr) -> Code {
        let code = self.locate(expr, Purpose::Read);
        match code.shape {
            Shape { form: Form::OptionRef, .. } => code.in_form(Form::Value).lent(false),
            Shape { flavor: Flavor::Text, .. } => self.as_str(code),
            _ => code.reference(false),
        }
    }

    /// An argument in the shape that its parameter has.
    pub(super) fn pass(&mut self, argument: &Expr, wanted: Shape) -> Code {
        let purpose = Purpose::of(wanted.form == Form::Mut);
        match wanted.form {
            Form::Value | Form::Place => self.value_as(argument, wanted, Context::Typed),
            Form::OptionRef | Form::OptionMut => self.option_ref(argument, wanted),
            Form::Mut
                if !is_whole_place(argument)
                    && (wanted.hold == self.hold_of(argument) || argument.ty.is_optional()) =>
            {
                // A slice is no type to collect into.
                let is_open = wanted.flavor == Flavor::Slice && !matches!(argument.kind, ExprKind::Array(_));
                self.evaluate_value(argument, if is_open { Context::Open } else { Context::Typed }).lent(true)
            }
            Form::Ref if wanted.flavor == Flavor::Text && !self.plan.is_text_place(argument) => {
                self.text_of(argument).lent(false)
            }
            Form::Ref if wanted.flavor == Flavor::Slice && matches!(argument.kind, ExprKind::Array(_)) => {
                self.array_literal(argument, Context::Typed).lent(false)
            }
            _ if wanted.hold == Hold::Owned && argument.ty.payload().is_none() => {
                let (code, mutable) = (self.open(argument, purpose), wanted.form == Form::Mut);
                // Rust would expect the parameter's type of each branch, and not look through a pointer there.
                let takes_hint = !is_place(argument)
                    && !matches!(
                        argument.kind,
                        ExprKind::Call(..) | ExprKind::Construct(..) | ExprKind::Array(_) | ExprKind::Map(_)
                    );
                let is_pointer = matches!(self.hold_of(argument), Hold::Boxed | Hold::Counted);
                if takes_hint && is_pointer { code.reference(mutable) } else { code.lent(mutable) }
            }
            _ => self.locate(argument, purpose).lent(wanted.form == Form::Mut),
        }
    }

    /// An optional value as `Option<&T>`, with exactly the wanted `T`.
    pub(super) fn option_ref(&mut self, expr: &Expr, wanted: Shape) -> Code {
        if let ExprKind::Widen(inner) = &expr.kind {
            if matches!(inner.kind, ExprKind::Literal(Literal::Null)) {
                return Code::atom(quote!(None)).shaped(wanted);
            } else if is_place(expr) {
                let code = self.open_to(inner, wanted.hold);
                let reference = match (wanted.flavor, code.shape.flavor, &inner.ty) {
                    (Flavor::Slice, Flavor::Plain | Flavor::Text, Type::Str) => self.as_str(code),
                    (Flavor::Slice, Flavor::Plain, _) => code.dot(quote!(as_slice())),
                    _ => code.reference(false),
                };
                return Code::atom(quote!(Some(#reference))).shaped(wanted);
            }
        }
        let code = self.locate(expr, Purpose::Read);
        self.as_option_ref(code, wanted)
    }

    fn open_to(&mut self, expr: &Expr, hold: Hold) -> Code {
        if hold == Hold::Owned { self.open(expr, Purpose::Read) } else { self.locate(expr, Purpose::Read) }
    }

    pub(super) fn as_option_ref(&mut self, code: Code, wanted: Shape) -> Code {
        let slices = wanted.flavor == Flavor::Slice && code.shape.flavor != Flavor::Slice;
        let mut derefs = usize::from(code.shape.hold != wanted.hold) + usize::from(slices);
        let mut code = match code.shape.form {
            Form::OptionRef => code,
            Form::OptionMut => code.dot(quote!(as_deref())),
            _ if derefs == 0 => code.dot(quote!(as_ref())),
            _ => {
                derefs -= 1;
                code.dot(quote!(as_deref()))
            }
        };
        for _ in 0..derefs {
            let deref = self.standard("std::ops::Deref");
            code = code.dot(quote!(map(#deref::deref)));
        }
        code.shaped(wanted)
    }

    pub(super) fn node_of(&self, expr: &Expr) -> Node {
        self.plan.shapes.of(expr)
    }
}
