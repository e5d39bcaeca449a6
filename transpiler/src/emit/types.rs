//! The Rust type of each script type, given the class of the place that has it.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Code, Flavor, Form, Shape};
use crate::builtins::LibraryType;
use crate::ir::{ModelId, Signature, Type};
use crate::ownership::{Hold, Node, Part, Site};

/// A trait that a type needs only if the program uses it so.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ability {
    Show,
    Serialize,
    Deserialize,
    Stored,
    /// An enum's `from_value`.
    Lookup,
}

impl Emitter<'_> {
    pub(super) fn rust_type(&mut self, ty: &Type, node: Node) -> TokenStream {
        self.shaped_type(ty, node, Shape::new(Form::Value, self.hold(ty, node)))
    }

    pub(super) fn shaped_type(&mut self, ty: &Type, node: Node, shape: Shape) -> TokenStream {
        let inner = |emitter: &mut Self, ty: &Type, form| emitter.shaped_type(ty, node, Shape { form, ..shape });
        let (ty, reference) = match shape.form {
            Form::Value | Form::Place => (ty, None),
            Form::Ref => (ty, Some(quote!(&))),
            Form::Mut => (ty, Some(quote!(&mut))),
            Form::OptionRef | Form::OptionMut => {
                let form = if shape.form == Form::OptionRef { Form::Ref } else { Form::Mut };
                let (option, core) = (self.standard("std::option::Option"), inner(self, &ty.core(), form));
                return quote!(#option<#core>);
            }
        };
        let owned = match ty.payload() {
            Some(payload) if ty.is_fallible() => {
                let (result, error) = (self.standard("std::result::Result"), self.runtime("Error"));
                let payload = inner(self, &payload, Form::Value);
                quote!(#result<#payload, #error>)
            }
            Some(payload) => {
                let (option, payload) = (self.standard("std::option::Option"), inner(self, &payload, Form::Value));
                quote!(#option<#payload>)
            }
            None => {
                let core = self.core_type(ty, node, shape.flavor);
                self.holder(shape.hold).map_or_else(|| core.clone(), |holder| quote!(#holder<#core>))
            }
        };
        quote!(#reference #owned)
    }

    fn core_type(&mut self, ty: &Type, node: Node, flavor: Flavor) -> TokenStream {
        let elements = self.plan.shapes.part(node, Part::Element);
        match ty {
            Type::Never | Type::Null => quote!(()),
            Type::Bool => quote!(bool),
            Type::Int => quote!(i64),
            Type::Float => quote!(f64),
            Type::Position => quote!(usize),
            Type::Str => match flavor {
                Flavor::Plain => self.standard("std::string::String"),
                Flavor::Slice => quote!(str),
                Flavor::Text => self.runtime("Text"),
            },
            Type::Enum(id) => self.item(self.program[*id].module, &self.names.enums[id].0),
            Type::Model(id) => self.model_path(*id),
            Type::Array(element) => {
                let element = self.rust_type(element, elements);
                if flavor == Flavor::Slice {
                    return quote!([#element]);
                }
                let array = self.array_type(node);
                quote!(#array<#element>)
            }
            Type::Map(key, value) => {
                let (map, key, value) =
                    (self.runtime("Map"), self.rust_type(key, Node::PLAIN), self.rust_type(value, elements));
                quote!(#map<#key, #value>)
            }
            Type::Function(signature) => {
                let (function, object) = (self.threaded_or_not("Function"), self.function_object(signature, node));
                quote!(#function<#object>)
            }
            Type::Json => self.runtime("Json"),
            Type::Library(which, None) => self.library_path(*which),
            Type::Library(which, Some(held)) => {
                let path = self.library_path(*which);
                let held = self.rust_type(held, self.member_node(&held.core()));
                quote!(#path<#held>)
            }
            Type::Union(_) => self.union_path(ty),
        }
    }

    pub(super) fn model_path(&mut self, id: ModelId) -> TokenStream {
        match id.record() {
            Some(which) => self.library_path(which),
            None => self.item(self.program[id].module, &self.names.models[&id]),
        }
    }

    fn library_path(&mut self, which: LibraryType) -> TokenStream {
        self.output.features.extend(which.row().features);
        self.runtime(which.row().rust)
    }

    pub(super) fn array_type(&mut self, node: Node) -> TokenStream {
        self.standard(if self.is_queue(node) { "std::collections::VecDeque" } else { "std::vec::Vec" })
    }

    pub(super) fn is_queue(&self, node: Node) -> bool {
        self.plan.shapes.class(node).queue
    }

    /// `dyn Fn(…) -> …`
    pub(super) fn function_object(&mut self, signature: &Signature, node: Node) -> TokenStream {
        let (callable, arrow) = (self.standard("std::ops::Fn"), self.arrow(signature, node));
        let bounds = self.plan.is_threaded().then(|| {
            let (send, sync) = (self.standard("std::marker::Send"), self.standard("std::marker::Sync"));
            quote!(+ #send + #sync)
        });
        quote!(dyn #callable #arrow #bounds)
    }

    /// `(…) -> …`
    pub(super) fn arrow(&mut self, signature: &Signature, node: Node) -> TokenStream {
        let params = signature.params.iter().enumerate().map(|(position, ty)| {
            let shape = self.value_param_shape(node, position, ty);
            self.shaped_type(ty, self.plan.shapes.part(node, Part::Param(position)), shape)
        });
        let params: Vec<TokenStream> = params.collect();
        let result = self.result_type(&signature.result, self.plan.shapes.part(node, Part::Result));
        quote!((#(#params),*) #result)
    }

    pub(super) fn result_type(&mut self, ty: &Type, node: Node) -> Option<TokenStream> {
        (*ty != Type::Null).then(|| self.rust_type(ty, node)).map(|ty| quote!(-> #ty))
    }

    /// How a function value of this class takes a parameter.
    pub(super) fn value_param_shape(&self, function: Node, position: usize, ty: &Type) -> Shape {
        let (class, node) = (self.plan.shapes.class(function), self.plan.shapes.part(function, Part::Param(position)));
        let hold = self.hold(ty, node);
        if class.pinned || ty.is_copy() {
            return Shape::new(Form::Value, hold);
        }
        self.lent_shape(ty, node, hold, class.changed_params.contains(&position))
    }

    /// The usual reference to a value that is held so: `&str`, `&[T]`, `Option<&T>` and the like.
    pub(super) fn lent_shape(&self, ty: &Type, node: Node, hold: Hold, mutable: bool) -> Shape {
        if ty.is_fallible() || (mutable && ty.is_optional()) {
            return Shape::new(if mutable { Form::Mut } else { Form::Ref }, hold);
        }
        let hold = if hold == Hold::Boxed { Hold::Owned } else { hold };
        let is_sliced = match ty.core() {
            Type::Str => true,
            Type::Array(_) => hold == Hold::Owned && !self.is_queue(node),
            _ => false,
        };
        match (mutable, ty.is_optional()) {
            (true, _) => Shape::new(Form::Mut, hold),
            (false, optional) => Shape {
                form: if optional { Form::OptionRef } else { Form::Ref },
                hold,
                flavor: if is_sliced { Flavor::Slice } else { Flavor::Plain },
            },
        }
    }

    pub(super) fn hold(&self, ty: &Type, node: Node) -> Hold {
        if matches!(ty.core(), Type::Array(_) | Type::Map(..) | Type::Model(_)) {
            self.plan.shapes.hold(node)
        } else {
            Hold::Owned
        }
    }

    pub(super) fn member_node(&self, member: &Type) -> Node {
        self.plan.shapes.at(&Site::Member(member.clone()))
    }

    pub(super) fn holder(&mut self, hold: Hold) -> Option<TokenStream> {
        match hold {
            Hold::Owned => None,
            Hold::Boxed => Some(self.standard("std::boxed::Box")),
            Hold::Counted => Some(self.counter()),
            Hold::Shared => Some(self.threaded_or_not("Shared")),
        }
    }

    pub(super) fn counter(&mut self) -> TokenStream {
        self.standard(if self.plan.is_threaded() { "std::sync::Arc" } else { "std::rc::Rc" })
    }

    pub(super) fn threaded_or_not(&mut self, name: &str) -> TokenStream {
        if self.plan.is_threaded() { self.runtime(&format!("sync::{name}")) } else { self.runtime(name) }
    }

    /// Puts a new value in its hold.
    pub(super) fn wrap(&mut self, code: Code, hold: Hold) -> Code {
        match self.holder(hold) {
            Some(holder) => Code::atom(quote!(#holder::new(#code))).held(hold),
            None => code,
        }
    }

    /// Notes that the type, and so all that it contains, needs a trait.
    pub(super) fn require(&mut self, ty: &Type, ability: Ability) {
        if matches!(ability, Ability::Serialize | Ability::Deserialize) {
            self.output.features.insert("json");
        }
        let core = ty.core();
        if !self.abilities.insert((core.clone(), ability)) {
            return;
        }
        match &core {
            Type::Model(id) => self.program[*id].fields.iter().for_each(|field| self.require(&field.ty, ability)),
            Type::Array(element) | Type::Library(_, Some(element)) => self.require(element, ability),
            Type::Map(key, value) => [key, value].into_iter().for_each(|part| self.require(part, ability)),
            Type::Union(members) => members.iter().for_each(|member| self.require(member, ability)),
            _ => {}
        }
    }

    pub(super) fn has_ability(&self, ty: &Type, ability: Ability) -> bool {
        self.abilities.contains(&(ty.clone(), ability))
    }
}
