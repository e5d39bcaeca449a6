//! Places, and the uses of them. A borrow has several spellings, by how much Rust does of itself
//! where it stands.

use quote::quote;

use super::Expectation;
use super::code::{Code, Level};
use crate::emit::Emitter;
use crate::emit::naming::ident;
use crate::ir::{ModuleId, Type, VariableId, VariableKind};
use crate::ownership::program::{Cell, Expr, ExprKind, Flavor, Form, Mode, Operation, Repr, Use};

impl Emitter<'_> {
    /// A place, or a reference that stands for one.
    pub(super) fn place(&mut self, place: &Expr) -> Code {
        let code = match &place.kind {
            ExprKind::Variable(variable) => self.variable(*variable),
            ExprKind::Temporary(value) => self.open(value),
            ExprKind::Field(owner, position) => {
                let Type::Model(model) = owner.ty else {
                    unreachable!("only a model has fields")
                };
                let field = ident(&self.names.fields[&model][*position]);
                let is_guard = matches!(owner.kind, ExprKind::Guard(..));
                let owner = if is_guard {
                    self.guard(owner, Some(&place.ty))
                } else {
                    self.place(owner)
                };
                owner.dot(quote!(#field))
            }
            ExprKind::Element(array, _, index) => {
                let array = self.place(array).at(Level::Atom);
                let at = (index.ty != Type::Position).then(|| self.runtime_at("at", place.span));
                let index = self.typed(index);
                Code::atom(
                    at.map_or_else(|| quote!(#array[#index]), |at| quote!(#array[#at(#index)])),
                )
            }
            ExprKind::Pointee(pointer) => self.place(pointer).pointee(),
            ExprKind::Guard(..) => self.guard(place, None),
            _ => self.open(place),
        };
        code.with_repr(place.repr)
    }

    /// What is in a cell, of which only a field of this type may be used.
    fn guard(&mut self, place: &Expr, field: Option<&Type>) -> Code {
        let ExprKind::Guard(handle, mode, cell) = &place.kind else {
            unreachable!("the place is a guard")
        };
        let name = if mode.is_mutable() {
            "borrow_mut"
        } else {
            "borrow"
        };
        let method = if let Cell::Variable(_) = cell {
            self.marked(name, place.span)
        } else {
            ident(name)
        };
        let is_tracked = place
            .changed_cell()
            .is_some_and(|cell| self.lowered.cycles.is_tracked(cell, field));
        let tracked = is_tracked.then(|| quote!(tracked().));
        self.place(handle)
            .dot(quote!(#tracked #method()))
            .pointee()
            .with_repr(place.repr)
    }

    pub(super) fn variable(&self, variable: VariableId) -> Code {
        let name = self
            .locals
            .name_of(variable)
            .cloned()
            .or_else(|| self.app.field(variable));
        Code::atom(name.unwrap_or_else(|| {
            let module = match self.program[variable].kind {
                VariableKind::Global(module) => module,
                VariableKind::Local | VariableKind::Temporary => ModuleId::ROOT,
            };
            self.item(module, &self.names.variables[&variable])
        }))
    }

    /// A use where its type is known, so that Rust coerces a reference.
    pub(super) fn used(&mut self, whole: &Expr, how: Use, place: &Expr) -> Code {
        match how {
            Use::Borrow(mode) => self.lent(whole.repr, mode, place),
            Use::Copy if place.repr.form.is_optional_reference() => {
                self.place(place).dot(quote!(copied()))
            }
            Use::Move | Use::Copy | Use::Inspect => self.place(place).place(),
            Use::Clone => cloned(&self.place(place), whole),
        }
    }

    fn lent(&mut self, wanted: Repr, mode: Mode, place: &Expr) -> Code {
        let mutable = mode.is_mutable();
        match (&place.kind, wanted.form) {
            (_, Form::OptionMut) => self.place(place),
            (_, Form::OptionRef) => {
                let option = self.place(place);
                self.as_option_ref(option, wanted)
            }
            (ExprKind::Temporary(value), _)
                if mutable || matches!(value.operation(), Some(Operation::Items)) =>
            {
                // A slice is no type to collect into.
                let is_literal = matches!(
                    value.as_made().operation(),
                    Some(Operation::Array | Operation::Items)
                );
                let is_open = wanted.flavor == Flavor::Slice && !is_literal;
                self.value(
                    value,
                    if is_open {
                        Expectation::Open
                    } else {
                        Expectation::Typed
                    },
                )
                .lent(mutable)
            }
            (ExprKind::Pointee(pointer), _) if takes_hint(pointer) => {
                self.place(place).reference(mutable)
            }
            _ => self.place(place).lent(mutable),
        }
    }

    /// An operand without its `&`, for where Rust borrows of itself: before a method, in a
    /// comparison or in a macro.
    pub(super) fn receiver(&mut self, operand: &Expr) -> Code {
        match &operand.kind {
            ExprKind::Use(Use::Borrow(_) | Use::Inspect, place) => self.place(place),
            _ => self.open(operand),
        }
    }

    /// A borrow as exactly `&T` or `Option<&T>`, for where Rust coerces nothing. Any other operand
    /// is left as it is.
    pub(super) fn reference(&mut self, operand: &Expr) -> Code {
        let code = self.receiver(operand);
        match operand.borrow_mode() {
            Some(mode) if !code.repr.form.is_optional_reference() => {
                code.reference(mode.is_mutable())
            }
            _ => code,
        }
    }

    /// A borrow for a generic parameter, which may be unsized.
    pub(super) fn generic(&mut self, operand: &Expr) -> Code {
        let code = self.receiver(operand);
        match code.repr {
            Repr {
                form: Form::OptionRef,
                ..
            } => code.in_form(Form::Value).lent(false),
            Repr {
                flavor: Flavor::Text,
                ..
            } => code.as_str(),
            _ => code.reference(false),
        }
    }

    /// A borrow for a generic parameter that must be sized.
    pub(super) fn sized(&mut self, operand: &Expr) -> Code {
        let code = self.receiver(operand);
        let is_wrapped = code.repr.form == Form::OptionRef || code.repr.flavor == Flavor::Slice;
        if is_wrapped {
            code.in_form(Form::Value).lent(false)
        } else {
            code.reference(false)
        }
    }

    /// Exactly a `&str` if the string is borrowed, and else the `String`.
    pub(super) fn string(&mut self, operand: &Expr) -> Code {
        let code = self.receiver(operand);
        if operand.borrow_mode().is_some() {
            code.as_str()
        } else {
            code
        }
    }

    /// `Some` of a reference.
    pub(super) fn present(&mut self, reference: &Expr) -> Code {
        let code = self.receiver(reference);
        let code = match (reference.repr.flavor, code.repr.flavor) {
            (Flavor::Slice, Flavor::Plain | Flavor::Text) if reference.ty == Type::Str => {
                code.as_str()
            }
            (Flavor::Slice, Flavor::Plain) => code.dot(quote!(as_slice())),
            _ => code.reference(reference.repr.form == Form::Mut),
        };
        Code::atom(quote!(Some(#code)))
    }

    /// An optional value as `Option<&T>`, with exactly the wanted `T`.
    fn as_option_ref(&mut self, option: Code, wanted: Repr) -> Code {
        let slices = wanted.flavor == Flavor::Slice && option.repr.flavor != Flavor::Slice;
        let mut derefs = usize::from(option.repr.hold != wanted.hold) + usize::from(slices);
        let mut code = match option.repr.form {
            Form::OptionRef => option,
            Form::OptionMut => option.dot(quote!(as_deref())),
            _ if derefs == 0 => option.dot(quote!(as_ref())),
            _ => {
                derefs -= 1;
                option.dot(quote!(as_deref()))
            }
        };
        for _ in 0..derefs {
            let deref = self.standard("std::ops::Deref");
            code = code.dot(quote!(map(#deref::deref)));
        }
        code
    }
}

/// The source as the owned value that `whole` is.
pub(super) fn cloned(source: &Code, whole: &Expr) -> Code {
    let is_str = whole.ty.core() == Type::Str;
    source.dot(
        match (source.repr.form.is_optional_reference(), source.repr.flavor) {
            (true, Flavor::Slice) if is_str => quote!(map(str::to_owned)),
            (true, Flavor::Slice) => quote!(map(<[_]>::to_vec)),
            (true, Flavor::Text) => quote!(map(|text| text.to_string())),
            (true, _) => quote!(cloned()),
            (false, Flavor::Text) if whole.repr.flavor != Flavor::Text => quote!(to_string()),
            (false, Flavor::Slice) if is_str => quote!(to_owned()),
            (false, Flavor::Slice) => quote!(to_vec()),
            (false, _) => quote!(clone()),
        },
    )
}

/// Whether Rust would expect the parameter's type of the value's branches, and not look through a
/// pointer there.
fn takes_hint(pointer: &Expr) -> bool {
    use Operation::{Array, Call, Construct, Map, Member};
    matches!(&pointer.kind, ExprKind::Temporary(value)
        if !matches!(value.as_made().operation(), Some(Call(_) | Construct(_) | Array | Map | Member)))
}
