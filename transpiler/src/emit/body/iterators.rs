//! Iterator chains: their stages, and what ends them.

use quote::{ToTokens, quote};

use super::Expectation;
use super::code::{Code, Level};
use super::inference::is_vague;
use crate::builtins::Fold;
use crate::emit::Emitter;
use crate::emit::naming::ident;
use crate::ir::{Literal, Type};
use crate::ownership::program::{Adapter, Expr, Form, Mode};

impl Emitter<'_> {
    pub(super) fn iterate(&mut self, whole: &Expr, adapter: Adapter, operands: &[Expr]) -> Code {
        let source = &operands[0];
        let name = match (adapter, source.borrow_mode()) {
            (Adapter::Range { inclusive, is_used }, _) => {
                return self.range(source, &operands[1], inclusive, is_used);
            }
            (Adapter::RangePast, _) => {
                let start = self.typed(source);
                let end = self.typed(&operands[1]).at(Level::Sum);
                return Code::new(quote!(#start..#end + 1), Level::Or);
            }
            (Adapter::Numbered, _) => {
                let items = self.iterable(source);
                return Code::atom(quote!((0_i64..).zip(#items)));
            }
            (Adapter::Owned, _) => return self.receiver(source).dot(quote!(map(str::to_owned))),
            (Adapter::Elements, _) if source.repr.form == Form::Value => quote!(into_iter),
            (Adapter::Elements, _) => quote!(iter),
            (Adapter::OfMap(name), _) => ident(name).into_token_stream(),
            (Adapter::Values, None) => quote!(into_values),
            (Adapter::Values, Some(Mode::Read)) => quote!(values),
            (Adapter::Values, Some(Mode::Change | Mode::Reserve)) => quote!(values_mut),
            (Adapter::Characters | Adapter::Pieces, _) => {
                let name = self.extension(
                    if adapter == Adapter::Pieces {
                        "pieces"
                    } else {
                        "characters"
                    },
                    whole.span,
                );
                quote!(#name)
            }
            (Adapter::Json { is_keyed }, _) => {
                let name = self.marked(if is_keyed { "entries" } else { "items" }, whole.span);
                quote!(#name)
            }
            (Adapter::Lines, _) => {
                self.use_prelude();
                quote!(split_lines)
            }
            (Adapter::Map, _) => quote!(map),
            (Adapter::Filter, _) => quote!(filter),
            (Adapter::Chain, _) => quote!(chain),
            (Adapter::Copied, _) => quote!(copied),
            (Adapter::Cloned, _) => quote!(cloned),
        };
        self.method(operands, name)
    }

    /// What a loop walks. A borrowed collection needs `iter` only where Rust would not see through
    /// to it.
    pub(super) fn iterable(&mut self, source: &Expr) -> Code {
        let items = self.receiver(source);
        let Some(mode) = source.borrow_mode() else {
            return items;
        };
        if items.is_direct() || (items.is_reference() && items.repr.form == Form::Ref) {
            return items.reference(mode.is_mutable());
        }
        items.dot(if mode.is_mutable() {
            quote!(iter_mut())
        } else {
            quote!(iter())
        })
    }

    /// Its type matters only if its numbers are used, or could be too large for Rust's default.
    fn range(&mut self, start: &Expr, end: &Expr, inclusive: bool, is_used: bool) -> Code {
        let is_small = |bound: &Expr| {
            matches!(
                bound.literal(),
                Some(Literal::Int(-2_000_000_000..2_000_000_000))
            )
        };
        let is_open =
            is_vague(start) && is_vague(end) && (is_used || !is_small(start) || !is_small(end));
        let start = self.typed(start).at(Level::Or);
        let end = self.value(end, Expectation::open_if(is_open)).at(Level::Or);
        Code::new(
            if inclusive {
                quote!(#start..=#end)
            } else {
                quote!(#start..#end)
            },
            Level::Or,
        )
    }

    pub(super) fn fold(&mut self, whole: &Expr, fold: Fold, operands: &[Expr]) -> Code {
        let items = self.open(&operands[0]);
        let arguments: Vec<Code> = operands[1..]
            .iter()
            .map(|operand| self.open(operand))
            .collect();
        match fold {
            Fold::Find => items.dot(quote!(find(#(#arguments),*))),
            Fold::Any => items.dot(quote!(any(#(#arguments),*))),
            Fold::All => items.dot(quote!(all(#(#arguments),*))),
            Fold::Reduce => items.dot(quote!(fold(#(#arguments),*))),
            // The sum of no floats is 0.0 here, and -0.0 to `sum`.
            Fold::Sum if whole.ty == Type::Float => {
                items.dot(quote!(fold(0.0_f64, |sum, item| sum + item)))
            }
            Fold::Sum if self.options.wrapping => items.dot(quote!(fold(0, i64::wrapping_add))),
            Fold::Sum => items.dot(quote!(sum::<i64>())),
            Fold::Count => {
                let count = items.dot(quote!(count()));
                Code::new(quote!(#count as i64), Level::Cast)
            }
        }
    }

    pub(super) fn collect(&mut self, whole: &Expr, items: &Expr, expectation: Expectation) -> Code {
        let items = self.open(items);
        let array = (expectation == Expectation::Open).then(|| self.array_type(whole.class));
        let array = array.map(|array| quote!(::<#array<_>>));
        items.dot(quote!(collect #array ()))
    }
}
