//! Array and map literals, and the ways to an element by its key.

use proc_macro2::TokenStream;
use quote::quote;

use super::Expectation;
use super::code::Code;
use super::inference::{gives_closure, is_vague};
use crate::emit::Emitter;
use crate::ir::Type;
use crate::ownership::program::{ClassId, Expr, Form, Part};

impl Emitter<'_> {
    pub(super) fn array(&mut self, whole: &Expr, items: &[Expr], expectation: Expectation) -> Code {
        if items.is_empty() {
            let array = self.array_type(whole.class);
            let element = self.type_arguments(whole, expectation);
            return Code::atom(quote!(#array #element ::new()));
        }
        let items = self.items(items, expectation);
        let queue = self
            .classes
            .is_queue(whole.class)
            .then(|| self.array_type(whole.class));
        Code::atom(queue.map_or_else(|| quote!(vec!#items), |queue| quote!(#queue::from(#items))))
    }

    /// `[a, b, c]`, of which the first says the type if none of them would.
    pub(super) fn items(&mut self, items: &[Expr], expectation: Expectation) -> Code {
        // A closure would make its own type that of the rest.
        let starts_with_closure = items.first().is_some_and(gives_closure);
        let is_open =
            starts_with_closure || (expectation == Expectation::Open && items.iter().all(is_vague));
        let mut written = Vec::new();
        for (position, item) in items.iter().enumerate() {
            written.push(self.value(item, Expectation::open_if(is_open && position == 0)));
        }
        Code::atom(quote!([#(#written),*]))
    }

    pub(super) fn array_with_room(&mut self, count: &Expr, one_more: bool) -> Code {
        let room = if count.ty != Type::Int {
            self.receiver(count).dot(quote!(len()))
        } else if count.literal().is_some() {
            self.typed(count)
        } else {
            let room_for = self.runtime("room_for");
            let count = self.typed(count);
            Code::atom(quote!(#room_for(#count)))
        };
        let vec = self.standard("std::vec::Vec");
        let extra = one_more.then(|| quote!(+ 1));
        Code::atom(quote!(#vec::with_capacity(#room #extra)))
    }

    pub(super) fn map(&mut self, whole: &Expr, parts: &[Expr], expectation: Expectation) -> Code {
        let map = self.runtime("Map");
        let arguments = self.type_arguments(
            whole,
            if is_vague(whole) {
                expectation
            } else {
                Expectation::Typed
            },
        );
        if parts.is_empty() {
            return Code::atom(quote!(#map #arguments ::new()));
        }
        let mut pairs = Vec::new();
        for pair in parts.chunks(2) {
            let key = self.typed(&pair[0]);
            // `from` does not tell a closure which type it is to become.
            let value = self.value(&pair[1], Expectation::open_if(gives_closure(&pair[1])));
            pairs.push(quote!((#key, #value)));
        }
        Code::atom(quote!(#map #arguments ::from([#(#pairs),*])))
    }

    /// `::<T>` or `::<K, V>`, where nothing else says it.
    fn type_arguments(
        &mut self,
        collection: &Expr,
        expectation: Expectation,
    ) -> Option<TokenStream> {
        let element = collection
            .ty
            .element()
            .filter(|_| expectation == Expectation::Open)?;
        let element = self.rust_type(element, self.classes.part(collection.class, Part::Element));
        let Type::Map(key, _) = &collection.ty else {
            return Some(quote!(::<#element>));
        };
        let key = self.rust_type(key, ClassId::PLAIN);
        Some(quote!(::<#key, #element>))
    }

    pub(super) fn lookup(&mut self, whole: &Expr, operands: &[Expr]) -> Code {
        let mutable = whole.repr.form == Form::OptionMut;
        if matches!(operands[0].ty, Type::Array(_)) {
            let get = self.extension(if mutable { "get_at_mut" } else { "get_at" }, whole.span);
            return self.method(operands, quote!(#get));
        }
        self.keyed(
            operands,
            if mutable {
                quote!(get_mut)
            } else {
                quote!(get)
            },
        )
    }

    /// A method of a map that borrows a key first.
    pub(super) fn keyed(&mut self, operands: &[Expr], name: TokenStream) -> Code {
        let map = self.receiver(&operands[0]);
        let key = self.generic(&operands[1]);
        let rest = self.all_typed(&operands[2..]);
        map.dot(quote!(#name(#key #(, #rest)*)))
    }
}
