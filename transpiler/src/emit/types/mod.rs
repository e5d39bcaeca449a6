//! The Rust type of each script type, given the class of the place that has it.

mod abilities;
mod cycles;
mod unions;

use std::collections::{BTreeMap, BTreeSet};

pub use abilities::Ability;
use proc_macro2::TokenStream;
use quote::quote;
pub use unions::Union;

use crate::builtins::LibraryType;
use crate::emit::Emitter;
use crate::ir::{ModelId, Signature, Type, VariableId};
use crate::ownership::program::{ClassId, Flavor, Form, Hold, Part, Repr, Site, Storage};

/// What the code so far needs of the declarations of types, which are written last.
#[derive(Default)]
pub struct Needs {
    unions: BTreeMap<Type, Union>,
    abilities: BTreeSet<(Type, Ability)>,
}

impl Needs {
    pub fn unions(&self) -> &BTreeMap<Type, Union> {
        &self.unions
    }
}

impl Emitter<'_> {
    pub fn rust_type(&mut self, ty: &Type, class: ClassId) -> TokenStream {
        self.repr_type(ty, class, self.classes.value_repr(ty, class))
    }

    /// The type of the variable's value.
    pub fn value_type(&mut self, variable: VariableId, repr: Repr) -> TokenStream {
        self.repr_type(
            &self.program[variable].ty,
            self.lowered.variable(variable).class,
            repr,
        )
    }

    /// The type of the variable itself, which may be a cell that holds its value.
    pub fn variable_type(&mut self, variable: VariableId, repr: Repr) -> TokenStream {
        if self.lowered.variable(variable).storage != Storage::Cell {
            return self.value_type(variable, repr);
        }
        let cell = self.variable_cell(variable);
        let value = self.value_type(variable, repr.with_form(Form::Value));
        if repr.form == Form::Ref {
            quote!(&#cell<#value>)
        } else {
            quote!(#cell<#value>)
        }
    }

    pub fn variable_cell(&mut self, variable: VariableId) -> TokenStream {
        self.runtime(if self.lowered.variable(variable).is_threaded {
            "sync::Shared"
        } else {
            "Shared"
        })
    }

    pub fn repr_type(&mut self, ty: &Type, class: ClassId, repr: Repr) -> TokenStream {
        let inner = |emitter: &mut Self, ty: &Type, form| {
            emitter.repr_type(ty, class, Repr { form, ..repr })
        };
        let (ty, reference) = match repr.form {
            Form::Value | Form::Place => (ty, None),
            Form::Ref => (ty, Some(quote!(&))),
            Form::Mut => (ty, Some(quote!(&mut))),
            Form::OptionRef | Form::OptionMut => {
                let form = if repr.form == Form::OptionRef {
                    Form::Ref
                } else {
                    Form::Mut
                };
                let option = self.standard("std::option::Option");
                let core = inner(self, &ty.core(), form);
                return quote!(#option<#core>);
            }
        };
        let owned = match ty.payload() {
            Some(payload) if ty.is_fallible() => {
                let result = self.standard("std::result::Result");
                let error = self.runtime("Error");
                let payload = inner(self, &payload, Form::Value);
                quote!(#result<#payload, #error>)
            }
            Some(payload) => {
                let option = self.standard("std::option::Option");
                let payload = inner(self, &payload, Form::Value);
                quote!(#option<#payload>)
            }
            None => {
                let core = self.core_type(ty, class, repr.flavor);
                self.hold_type(repr.hold, class)
                    .map_or_else(|| core.clone(), |holder| quote!(#holder<#core>))
            }
        };
        quote!(#reference #owned)
    }

    fn core_type(&mut self, ty: &Type, class: ClassId, flavor: Flavor) -> TokenStream {
        let elements = self.classes.part(class, Part::Element);
        match ty {
            Type::Never | Type::Null => quote!(()),
            Type::Bool => quote!(bool),
            Type::Int => quote!(i64),
            Type::Float => quote!(f64),
            Type::Position => quote!(usize),
            Type::Str => match flavor {
                Flavor::Plain | Flavor::Pieces => self.standard("std::string::String"),
                Flavor::Slice => quote!(str),
                Flavor::Text => self.runtime("Text"),
            },
            Type::Enum(id) => self.item(self.program[*id].module, &self.names.enums[id].0),
            Type::Model(id) => self.model_path(*id),
            Type::Array(element) => {
                let element = if flavor == Flavor::Pieces {
                    quote!(&str)
                } else {
                    self.rust_type(element, elements)
                };
                if flavor == Flavor::Slice {
                    return quote!([#element]);
                }
                let array = self.array_type(class);
                quote!(#array<#element>)
            }
            Type::Map(key, value) => {
                let map = self.runtime("Map");
                let key = self.rust_type(key, ClassId::PLAIN);
                let value = self.rust_type(value, elements);
                quote!(#map<#key, #value>)
            }
            Type::Function(signature) => {
                let function = self.threaded_or_not("Function", class);
                let object = self.function_object(signature, class);
                quote!(#function<#object>)
            }
            Type::Json => self.runtime("Json"),
            Type::Library(which, None) => self.library_path(*which),
            Type::Library(which, Some(held)) => {
                let path = self.library_path(*which);
                let held = self.rust_type(held, self.member_class(&held.core()));
                quote!(#path<#held>)
            }
            Type::Union(_) => self.union_path(ty),
        }
    }

    pub fn model_path(&mut self, id: ModelId) -> TokenStream {
        match id.record() {
            Some(which) => self.library_path(which),
            None => self.item(self.program[id].module, &self.names.models[&id]),
        }
    }

    fn library_path(&mut self, which: LibraryType) -> TokenStream {
        self.output.features.extend(which.row().features);
        self.runtime(which.row().rust)
    }

    pub fn array_type(&mut self, class: ClassId) -> TokenStream {
        self.standard(if self.classes.is_queue(class) {
            "std::collections::VecDeque"
        } else {
            "std::vec::Vec"
        })
    }

    /// `dyn Fn(…) -> …`
    pub fn function_object(&mut self, signature: &Signature, class: ClassId) -> TokenStream {
        let callable = self.standard("std::ops::Fn");
        let arrow = self.arrow(signature, class);
        let bounds = self.classes.is_threaded(class).then(|| {
            let send = self.standard("std::marker::Send");
            let sync = self.standard("std::marker::Sync");
            quote!(+ #send + #sync)
        });
        quote!(dyn #callable #arrow #bounds)
    }

    /// `(…) -> …`
    pub fn arrow(&mut self, signature: &Signature, class: ClassId) -> TokenStream {
        let params = signature.params.iter().enumerate().map(|(position, ty)| {
            let repr = self.classes.param_repr(class, position, ty);
            self.repr_type(ty, self.classes.part(class, Part::Param(position)), repr)
        });
        let params: Vec<TokenStream> = params.collect();
        let result = self.result_type(&signature.result, self.classes.part(class, Part::Result));
        quote!((#(#params),*) #result)
    }

    pub fn result_type(&mut self, ty: &Type, class: ClassId) -> Option<TokenStream> {
        (*ty != Type::Null)
            .then(|| self.rust_type(ty, class))
            .map(|ty| quote!(-> #ty))
    }

    pub fn member_class(&self, member: &Type) -> ClassId {
        self.classes.at(&Site::Member(member.clone()))
    }

    pub fn hold_type(&mut self, hold: Hold, class: ClassId) -> Option<TokenStream> {
        match hold {
            Hold::Owned => None,
            Hold::Boxed => Some(self.standard("std::boxed::Box")),
            Hold::Counted => Some(self.counter(class)),
            Hold::Shared => Some(self.threaded_or_not("Shared", class)),
        }
    }

    pub fn counter(&mut self, class: ClassId) -> TokenStream {
        self.standard(if self.classes.is_threaded(class) {
            "std::sync::Arc"
        } else {
            "std::rc::Rc"
        })
    }

    pub fn threaded_or_not(&mut self, name: &str, class: ClassId) -> TokenStream {
        if self.classes.is_threaded(class) {
            self.runtime(&format!("sync::{name}"))
        } else {
            self.runtime(name)
        }
    }
}
