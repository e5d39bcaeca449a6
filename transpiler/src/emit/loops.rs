//! `while` and `for`.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Form, Level, Shape};
use super::exprs::Context;
use super::places::Purpose;
use crate::builtins::Builtin;
use crate::ir::{Block, Expr, ExprKind, Iterable, Literal, Stmt, Type, VariableId};
use crate::ownership::{Hold, Storage, is_place};
use crate::simplify::block_diverges;

impl Emitter<'_> {
    pub(super) fn repeat(&mut self, condition: &Expr, body: &Block, step: &[Stmt]) -> TokenStream {
        let (head, bindings) = match condition.kind {
            ExprKind::Literal(Literal::Bool(true)) => (quote!(loop), Vec::new()),
            _ => {
                let (condition, bindings) = self.condition(condition);
                (quote!(while #condition), bindings)
            }
        };
        self.frame.steps.push(step.to_vec());
        let (cells, stmts) = (self.enclose(&bindings), self.stmts(&body.stmts));
        self.frame.steps.pop();
        let step = (!block_diverges(body)).then(|| self.stmts(step));
        quote!(#head { #cells #stmts #step })
    }

    pub(super) fn for_each(
        &mut self,
        key: Option<VariableId>,
        item: VariableId,
        source: &Iterable,
        body: &Block,
    ) -> TokenStream {
        let key = key.filter(|key| self.usage().read.contains(key) || self.usage().changed.contains(key));
        let (mut items, pattern, is_keyed) = match source {
            Iterable::Range { start, end, inclusive: true } if self.may_be_half_open(start, end, body) => {
                let (start, end) = (self.typed(start), self.typed(end).at(Level::Sum));
                let range = Code::new(quote!(#start..#end + 1), Level::Or);
                (range, self.item_pattern(item, Shape::new(Form::Value, Hold::Owned)), false)
            }
            Iterable::Range { start, end, inclusive } => {
                let range = self.range(start, end, *inclusive, self.usage().read.contains(&item));
                (range, self.item_pattern(item, Shape::new(Form::Value, Hold::Owned)), false)
            }
            Iterable::Each(source) => self.walk(key, item, source),
        };
        let pattern = match key.filter(|_| !is_keyed) {
            Some(key) => {
                let key = self.item_pattern(key, Shape::new(Form::Value, Hold::Owned));
                items = Code::atom(quote!((0_i64..).zip(#items)));
                quote!((#key, #pattern))
            }
            None => pattern,
        };
        self.frame.steps.push(Vec::new());
        let (items, body) = (items.before_block(Level::Loose), self.block(body, Context::Typed));
        self.frame.steps.pop();
        quote!(for #pattern in #items #body)
    }

    /// A loop over `a..b + 1` compiles to tighter code than one over `a..=b`, which counts where it works on arrays. They
    /// differ only if `b` is the largest integer, and a loop from near zero with no way out would then never end.
    fn may_be_half_open(&self, start: &Expr, end: &Expr, body: &Block) -> bool {
        let mut uses_arrays = false;
        body.each_expr(|expr| {
            uses_arrays |= matches!(expr.kind, ExprKind::Index(..) | ExprKind::Builtin(Builtin::Push, _))
        });
        let is_computed = match &end.kind {
            ExprKind::Variable(variable) => self.plan.storage(*variable) != Storage::Const,
            kind => matches!(kind, ExprKind::Field(..) | ExprKind::Builtin(Builtin::Length | Builtin::StrLength, _)),
        };
        let starts_low = matches!(start.kind, ExprKind::Literal(Literal::Int(0..=1000)));
        uses_arrays && is_computed && starts_low && !self.options.wrapping && !super::capacity::may_end_early(body)
    }

    /// Its type matters only if its numbers are used, or could be too large for Rust's default.
    pub(super) fn range(&mut self, start: &Expr, end: &Expr, inclusive: bool, is_used: bool) -> Code {
        let is_small =
            |bound: &Expr| matches!(bound.kind, ExprKind::Literal(Literal::Int(-2_000_000_000..2_000_000_000)));
        let is_open = self.is_vague(start) && self.is_vague(end) && (is_used || !is_small(start) || !is_small(end));
        let start = self.typed(start).at(Level::Or);
        let end = self.evaluate_value(end, if is_open { Context::Open } else { Context::Typed }).at(Level::Or);
        Code::new(if inclusive { quote!(#start..=#end) } else { quote!(#start..#end) }, Level::Or)
    }

    /// Gives what to loop over, the pattern, and whether that includes the key.
    fn walk(&mut self, key: Option<VariableId>, item: VariableId, source: &Expr) -> (Code, TokenStream, bool) {
        let owned = Shape::new(Form::Value, self.owned_shape(item).hold);
        let mutable = self.usage().changed.contains(&item) && !self.program[item].ty.is_copy();
        let borrowed = Shape { form: if mutable { Form::Mut } else { Form::Ref }, ..owned };
        if self.usage().is_fused(source.id) {
            let (items, shape) = match &source.kind {
                ExprKind::Builtin(Builtin::Values, operands) if mutable => {
                    (self.open(&operands[0], Purpose::Change).dot(quote!(values_mut())), borrowed)
                }
                _ => self.stream(source),
            };
            return (items, self.item_pattern(item, shape), false);
        }
        if self.program[item].ty.is_copy()
            && self.slices_lent_parameter(source)
            && let Some(slice) = self.borrowed_slice(source)
        {
            return (slice, self.item_pattern(item, borrowed), false);
        }
        let holds = key.into_iter().chain([item]).any(|variable| !self.program[variable].ty.is_copy());
        let consumes =
            self.hold_of(source) == Hold::Owned && (!is_place(source) || (holds && !self.plan.is_borrowed(item)));
        let is_idle = !self.usage().read.contains(&item) && !self.usage().changed.contains(&item);
        let (items, shape) = match &source.ty {
            Type::Str => {
                let characters = self.extension("characters", source.span);
                (self.locate(source, Purpose::Read).dot(quote!(#characters())), Shape::STR)
            }
            Type::Json => {
                let method = self.marked(if key.is_some() { "entries" } else { "items" }, source.span);
                (self.locate(source, Purpose::Read).dot(quote!(#method())), owned)
            }
            Type::Map(..) if let Some(key) = key.filter(|_| !consumes && is_idle) => {
                let keys = self.open(source, Purpose::Read).dot(quote!(keys()));
                return (keys, self.item_pattern(key, Shape::new(Form::Ref, Hold::Owned)), true);
            }
            Type::Map(..) if key.is_none() && consumes => (self.value(source).dot(quote!(into_values())), owned),
            Type::Map(..) if key.is_none() => {
                let values = if mutable { quote!(values_mut()) } else { quote!(values()) };
                (self.open(source, Purpose::of(mutable)).dot(values), borrowed)
            }
            _ if consumes && matches!(&source.kind, ExprKind::Array(items) if !items.is_empty()) => {
                (self.array_literal(source, Context::Open), owned)
            }
            _ if consumes => (self.value(source), owned),
            _ => {
                let items = self.open(source, Purpose::of(mutable));
                let is_plain = items.is_direct() || (items.is_reference() && items.shape.form == Form::Ref);
                let iter = if mutable { quote!(iter_mut()) } else { quote!(iter()) };
                (if is_plain { items.reference(mutable) } else { items.dot(iter) }, borrowed)
            }
        };
        let pattern = self.item_pattern(item, shape);
        match key.filter(|_| matches!(source.ty, Type::Map(..) | Type::Json)) {
            Some(key) => {
                let form = if shape.form == Form::Value { Form::Value } else { Form::Ref };
                let key = self.item_pattern(key, Shape::new(form, Hold::Owned));
                (items, quote!((#key, #pattern)), true)
            }
            None => (items, pattern, false),
        }
    }

    /// Declares a variable that is given in this shape. A number is copied out of its reference.
    pub(super) fn item_pattern(&mut self, variable: VariableId, shape: Shape) -> TokenStream {
        if !self.usage().read.contains(&variable) && !self.usage().changed.contains(&variable) {
            return quote!(_);
        }
        if self.program[variable].ty.is_copy() && shape.form == Form::Ref {
            let name = self.bind(variable, Shape { form: Form::Value, ..shape });
            return quote!(&#name);
        }
        self.bind(variable, shape)
    }
}
