//! Conversions to and from JSON, and values that are only written out as it.

use quote::quote;

use crate::builtins::{Builtin, Ty};
use crate::emit::Emitter;
use crate::emit::body::code::Code;
use crate::emit::body::places::cloned;
use crate::emit::types::Ability;
use crate::ir::{Literal, Type};
use crate::ownership::program::{Expr, ExprKind, Hold, Link, Operation, Use};

impl Emitter<'_> {
    pub(super) fn json_of(&mut self, whole: &Expr, value: &Expr) -> Code {
        self.require(&value.ty, Ability::Serialize);
        let of = self.runtime_at("Json::of", whole.span);
        let value = self.sized(value);
        Code::atom(quote!(#of(#value)))
    }

    pub(super) fn json_to(
        &mut self,
        whole: &Expr,
        builtin: Builtin,
        method: &str,
        json: &Expr,
    ) -> Code {
        let is_whole_result = builtin.row().result == Ty::Named;
        let wanted = if is_whole_result {
            whole.ty.clone()
        } else {
            whole.ty.without(&Type::ERROR)
        };
        self.require(&wanted, Ability::Deserialize);
        let ty = self.rust_type(&wanted, whole.class);
        let method = self.marked(method, whole.span);
        self.receiver(json).dot(quote!(#method::<#ty>()))
    }

    pub fn json_from(&mut self, value: &Expr) -> Code {
        let json = self.runtime("Json");
        let source = match &value.kind {
            ExprKind::Literal(Literal::Null) => return Code::atom(quote!(#json::NULL)),
            // `from` is generic, so a clone of the pointer would not be taken for one of the
            // collection.
            ExprKind::Use(Use::Clone, original) => {
                let code = self.place(original);
                cloned(
                    &if code.is_reference() {
                        code
                    } else {
                        code.place()
                    },
                    value,
                )
            }
            _ => self.string(value),
        };
        Code::atom(quote!(#json::from(#source)))
    }

    pub fn json_link(&mut self, link: Link, value: &Expr) -> Code {
        let json = self.runtime("Json");
        self.require(&value.ty, Ability::Serialize);
        if matches!(value.ty, Type::Union(_)) {
            let cell = self.hold_type(Hold::Shared, value.class);
            let value = self.open(value);
            return Code::atom(quote!(#json::view(#cell::new(#value))));
        }
        if link != Link::View {
            self.require(&value.ty, Ability::Deserialize);
        }
        let name = match link {
            Link::View => quote!(view),
            Link::Full => quote!(link),
            Link::UntilOutgrown => quote!(link_or_copy),
        };
        let value = self.open(value);
        Code::atom(quote!(#json::#name(#value)))
    }

    /// A reference to something that serialises.
    pub(super) fn serialised(&mut self, value: &Expr) -> Code {
        if let Some(Operation::Object(_)) = value.operation() {
            return self.open(value).lent(false);
        }
        self.require(&value.ty, Ability::Serialize);
        if value.text().is_some() {
            self.typed(value)
        } else {
            self.sized(value)
        }
    }

    pub fn object(&mut self, keys: &[String], values: &[Expr]) -> Code {
        let start = self.runtime("json::object");
        let mut object = Code::atom(quote!(#start()));
        for (key, value) in keys.iter().zip(values) {
            let value = self.entry(value);
            object = object.dot(quote!(with(#key, #value)));
        }
        object
    }

    /// The value of an object's key, or of a header.
    pub(super) fn entry(&mut self, value: &Expr) -> Code {
        if !matches!(value.operation(), Some(Operation::Object(_))) {
            self.require(&value.ty, Ability::Serialize);
        }
        match &value.kind {
            ExprKind::Literal(Literal::Null) => Code::atom(self.runtime("Json::NULL")),
            // Rust's default types for numbers serialise alike.
            ExprKind::Literal(Literal::Float(_)) => self.typed(value),
            ExprKind::Literal(Literal::Int(number)) if i32::try_from(*number).is_ok() => {
                self.typed(value)
            }
            _ => self.reference(value),
        }
    }
}
