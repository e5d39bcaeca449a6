//! Array and map literals, and the built-ins that are iterator chains.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Flavor, Form, Level, Shape};
use super::exprs::Context;
use super::names::ident;
use super::places::Purpose;
use crate::builtins::{Builtin, Fold, Rule, Rust, Stage};
use crate::ir::{Comparison, Expr, ExprKind, Literal, Stmt, StmtKind, Type};
use crate::ownership::{Hold, Part, Storage, is_place};

impl Emitter<'_> {
    pub(super) fn array(&mut self, expr: &Expr, context: Context) -> Code {
        let node = self.node_of(expr);
        let code = match &expr.kind {
            ExprKind::Array(items) if !items.is_empty() => {
                let items = self.array_literal(expr, context);
                let queue = self.is_queue(node).then(|| self.array_type(node));
                Code::atom(queue.map_or_else(|| quote!(vec!#items), |queue| quote!(#queue::from(#items))))
            }
            _ => {
                let (array, element) = (self.array_type(node), self.element_argument(expr, context));
                Code::atom(quote!(#array #element ::new()))
            }
        };
        self.wrap(code, self.hold_of(expr))
    }

    /// `[a, b, c]`
    pub(super) fn array_literal(&mut self, expr: &Expr, context: Context) -> Code {
        let items = if let ExprKind::Array(items) = &expr.kind { items.iter().collect() } else { Vec::new() };
        let items = self.alike(&items, context);
        Code::atom(quote!([#(#items),*]))
    }

    /// Values of one type, of which the first says that type if none of them would.
    fn alike(&mut self, values: &[&Expr], context: Context) -> Vec<Code> {
        // A closure would make its own type that of the rest.
        let starts_with_closure = values.first().is_some_and(|first| gives_closure(first));
        let is_open =
            starts_with_closure || (context == Context::Open && values.iter().all(|value| self.is_vague(value)));
        let contexts = (0..).map(|position| if is_open && position == 0 { Context::Open } else { Context::Typed });
        values.iter().zip(contexts).map(|(value, context)| self.evaluate_value(value, context)).collect()
    }

    /// `::<T>`, where nothing else says it.
    fn element_argument(&mut self, collection: &Expr, context: Context) -> Option<TokenStream> {
        let element = collection.ty.element().filter(|_| context == Context::Open)?;
        let element = self.rust_type(element, self.plan.shapes.part(self.node_of(collection), Part::Element));
        let key = if let Type::Map(key, _) = &collection.ty {
            Some(self.rust_type(key, crate::ownership::Node::PLAIN))
        } else {
            None
        };
        let key = key.into_iter();
        Some(quote!(::<#(#key,)* #element>))
    }

    pub(super) fn map(&mut self, expr: &Expr, entries: &[(Expr, Expr)], context: Context) -> Code {
        let map = self.runtime("Map");
        let arguments = self.element_argument(expr, if self.is_vague(expr) { context } else { Context::Typed });
        let pairs = entries.iter().map(|(key, value)| {
            // `from` does not tell a closure which type it is to become.
            let context = if gives_closure(value) { Context::Open } else { Context::Typed };
            let (key, value) = (self.typed(key), self.evaluate_value(value, context));
            quote!((#key, #value))
        });
        let pairs: Vec<TokenStream> = pairs.collect();
        let code = if pairs.is_empty() {
            quote!(#map #arguments ::new())
        } else {
            quote!(#map #arguments ::from([#(#pairs),*]))
        };
        self.wrap(Code::atom(code), self.hold_of(expr))
    }

    /// The array that a stage makes.
    pub(super) fn collected(&mut self, stage: &Expr, context: Context) -> Code {
        let (items, shape) = self.stream(stage);
        let items = self.owned_items(items, shape, stage);
        self.collect(items, stage, context)
    }

    /// The built-ins that search or fold an array by walking it.
    pub(super) fn fold(&mut self, expr: &Expr, fold: Fold, operands: &[Expr]) -> Code {
        if fold == Fold::Any
            && let Some(test) = self.membership(&operands[0], &operands[1])
        {
            return test;
        }
        let (items, shape) = self.items(&operands[0], fold == Fold::Find);
        match fold {
            Fold::Find => {
                let test = self.callback(&operands[1], &[shape], true);
                let form = if shape.form == Form::Value { Form::Value } else { Form::OptionRef };
                let found = items.dot(quote!(find(#test))).shaped(Shape { form, ..shape });
                let element = operands[0].ty.element().cloned().unwrap_or(Type::Null);
                let found = self.own_as(found, &element, Shape::new(Form::Value, shape.hold));
                self.found(found, &element, &expr.ty)
            }
            Fold::Any | Fold::All => {
                let method = ident(if fold == Fold::Any { "any" } else { "all" });
                let test = self.callback(&operands[1], &[shape], false);
                items.dot(quote!(#method(#test)))
            }
            Fold::Reduce => {
                let total = Shape::new(Form::Value, self.hold_of(expr));
                let (start, step) = (self.value(&operands[1]), self.callback(&operands[2], &[total, shape], false));
                items.dot(quote!(fold(#start, #step)))
            }
            // The sum of no floats is 0.0 here, and -0.0 to `sum`.
            Fold::Sum if expr.ty == Type::Float => items.dot(quote!(fold(0.0_f64, |sum, item| sum + item))),
            Fold::Sum if self.options.wrapping => items.dot(quote!(fold(0, i64::wrapping_add))),
            Fold::Sum => items.dot(quote!(sum::<i64>())),
            Fold::Count => {
                let count = items.dot(quote!(count()));
                Code::new(quote!(#count as i64), Level::Cast)
            }
        }
    }

    /// `items.any(function(item) { return item == wanted })`, where `wanted` is held just as the elements are.
    fn membership(&mut self, array: &Expr, test: &Expr) -> Option<Code> {
        let ExprKind::Closure(closure) = test.kind else { return None };
        let [Stmt { kind: StmtKind::Return(Some(result)), .. }] = &self.program[closure].body.stmts[..] else {
            return None;
        };
        let ExprKind::Compare(Comparison::Equal, left, right) = &result.kind else { return None };
        let (ExprKind::Variable(item), ExprKind::Variable(wanted)) = (&left.kind, &right.kind) else { return None };
        let shape = self.frame.variables.get(wanted).filter(|_| self.plan.storage(*wanted) == Storage::Local)?.1;
        let is_alike = shape.hold == self.element_shape(array).hold
            && shape.flavor == Flavor::Plain
            && matches!(shape.form, Form::Place | Form::Ref | Form::Mut);
        (self.program[closure].params == [*item] && is_alike && !self.usage().is_fused(array.id)).then(|| {
            let (items, wanted) = (self.open(array, Purpose::Read), self.handle(*wanted).reference(false));
            items.dot(quote!(contains(#wanted)))
        })
    }

    /// From an `Option` of an element to the script's optional, where the element may be a sum itself.
    fn found(&mut self, found: Code, element: &Type, whole: &Type) -> Code {
        if element.payload().is_none()
            && !element.has(&Type::Json)
            && !matches!(element, Type::Null | Type::Model(crate::ir::ModelId::ERROR))
        {
            return found;
        }
        let (present, absent) = (self.convert(Code::atom(quote!(value)), element, whole), self.null_of(whole));
        found.dot(quote!(map_or(#absent, |value| #present)))
    }

    fn null_of(&mut self, ty: &Type) -> Code {
        if ty.has(&Type::Json) {
            let json = self.runtime("Json");
            return self.convert(Code::atom(quote!(#json::NULL)), &Type::Json, ty);
        }
        self.convert(Code::atom(quote!(())), &Type::Null, ty)
    }

    fn collect(&mut self, items: Code, expr: &Expr, context: Context) -> Code {
        let array =
            (context == Context::Open).then(|| self.array_type(self.node_of(expr))).map(|array| quote!(::<#array<_>>));
        self.wrap(items.dot(quote!(collect #array ())), self.hold_of(expr))
    }

    fn owned_items(&mut self, items: Code, shape: Shape, array: &Expr) -> Code {
        match (shape.form, shape.flavor) {
            (Form::Value, _) => items,
            (_, Flavor::Slice) => items.dot(quote!(map(str::to_owned))),
            _ if array.ty.element().is_some_and(Type::is_copy) => items.dot(quote!(copied())),
            _ => items.dot(quote!(cloned())),
        }
    }

    /// An iterator over an array, and the shape of what it gives. One that is about to be dropped may be used up.
    fn items(&mut self, array: &Expr, may_consume: bool) -> (Code, Shape) {
        if self.usage().is_fused(array.id) {
            return self.stream(array);
        }
        let (code, shape) = (self.open(array, Purpose::Read), self.element_shape(array));
        if may_consume && code.shape.form == Form::Value && code.is_direct() {
            return (code.dot(quote!(into_iter())), Shape { form: Form::Value, ..shape });
        }
        self.copied(code.dot(quote!(iter())), shape, array)
    }

    fn copied(&mut self, items: Code, shape: Shape, array: &Expr) -> (Code, Shape) {
        match array.ty.element().is_some_and(Type::is_copy) {
            true => (items.dot(quote!(copied())), Shape { form: Form::Value, ..shape }),
            false => (items, shape),
        }
    }

    pub(super) fn element_shape(&self, collection: &Expr) -> Shape {
        let node = self.plan.shapes.part(self.node_of(collection), Part::Element);
        Shape::new(Form::Ref, collection.ty.element().map_or(Hold::Owned, |element| self.hold(element, node)))
    }

    /// The elements of the array that a stage would make.
    pub(super) fn stream(&mut self, stage: &Expr) -> (Code, Shape) {
        let ExprKind::Builtin(builtin, operands) = &stage.kind else { return self.items(stage, false) };
        let Rust::Rule(Rule::Stream(kind)) = builtin.row().rust else { return self.items(stage, false) };
        let made = Shape { form: Form::Value, ..self.element_shape(stage) };
        match kind {
            Stage::Map => {
                let (items, shape) = self.items(&operands[0], false);
                let make = self.callback(&operands[1], &[shape], false);
                (items.dot(quote!(map(#make))), made)
            }
            Stage::Filter => {
                let (items, shape) = self.items(&operands[0], true);
                let test = self.callback(&operands[1], &[shape], true);
                (items.dot(quote!(filter(#test))), shape)
            }
            Stage::OfMap(method) => {
                let (map, method) = (self.open(&operands[0], Purpose::Read), ident(method));
                self.copied(map.dot(quote!(#method())), self.element_shape(stage), stage)
            }
            Stage::Lines => {
                self.use_prelude();
                (self.locate(&operands[0], Purpose::Read).dot(quote!(split_lines())), Shape::STR)
            }
            Stage::Split => {
                let text = self.locate(&operands[0], Purpose::Read);
                let pieces = match &operands[1].kind {
                    ExprKind::Literal(Literal::Str(separator)) if separator.is_empty() => {
                        let characters = self.extension("characters", stage.span);
                        quote!(#characters())
                    }
                    _ => {
                        let (pieces, separator) = (self.extension("pieces", stage.span), self.read(&operands[1]));
                        quote!(#pieces(#separator))
                    }
                };
                (text.dot(pieces), Shape::STR)
            }
            Stage::Range { inclusive } => (self.range(&operands[0], &operands[1], inclusive, true), made),
        }
    }

    /// `a + b`
    pub(super) fn concat(&mut self, expr: &Expr, operands: &[Expr], context: Context) -> Code {
        let first =
            if only_looks(&operands[1]) { self.part(&operands[0]) } else { self.open(&operands[0], Purpose::Read) };
        let second = self.part(&operands[1]).dot(quote!(iter()));
        let items = self.owned_items(first.dot(quote!(iter().chain(#second))), self.element_shape(expr), expr);
        self.collect(items, expr, context)
    }

    /// An array that is read at once, so that a slice needs no copy.
    fn part(&mut self, array: &Expr) -> Code {
        self.borrowed_slice(array).unwrap_or_else(|| self.open(array, Purpose::Read))
    }

    pub(super) fn slice(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) -> Code {
        use Builtin::{JsonSliceInclusive, SliceInclusive, StrSliceInclusive};
        let (whole, slice) = (self.open(&operands[0], Purpose::Read), self.extension("slice", expr.span));
        let is_inclusive = matches!(builtin, StrSliceInclusive | SliceInclusive | JsonSliceInclusive);
        let bounds = self.bounds(&operands[1], &operands[2], is_inclusive);
        whole.dot(quote!(#slice(#bounds)))
    }

    /// A slice's bounds, without those that the script left out.
    fn bounds(&mut self, start: &Expr, end: &Expr, inclusive: bool) -> TokenStream {
        let is =
            |bound: &Expr, value| matches!(bound.kind, ExprKind::Literal(Literal::Int(literal)) if literal == value);
        let start = (!is(start, 0)).then(|| self.typed(start).at(Level::Or));
        let end = (!is(end, i64::MAX)).then(|| self.typed(end).at(Level::Or));
        if inclusive && end.is_some() { quote!(#start..=#end) } else { quote!(#start..#end) }
    }
}

/// Whether reading the array changes and moves nothing.
fn only_looks(array: &Expr) -> bool {
    let mut only_looks = true;
    array.each(|inner| {
        only_looks &= match &inner.kind {
            ExprKind::Builtin(builtin, _) => {
                matches!(builtin, Builtin::Slice | Builtin::SliceInclusive | Builtin::Length)
            }
            ExprKind::Array(items) => items.iter().all(|item| item.ty.is_copy()),
            ExprKind::Literal(_) | ExprKind::Arithmetic(..) => true,
            _ => is_place(inner),
        };
    });
    only_looks
}

/// Whether a closure's own type could become the value's, unless it is told which to be.
fn gives_closure(value: &Expr) -> bool {
    let mut has_closure = false;
    value.each(|inner| has_closure |= matches!(inner.kind, ExprKind::Closure(_)));
    has_closure && !matches!(value.kind, ExprKind::Call(..) | ExprKind::Construct(..) | ExprKind::Builtin(..))
}
