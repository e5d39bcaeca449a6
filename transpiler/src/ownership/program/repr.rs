//! Which of several Rust types stands for a script's value: `String` or `&str`, `Vec<T>` or
//! `&Shared<Vec<T>>`.

use super::{ClassId, Classes, Hold, Part};
use crate::ir::Type;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Repr {
    pub form: Form,
    /// What the core of the type is still wrapped in.
    pub hold: Hold,
    pub flavor: Flavor,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Owned, and free to be moved.
    Value,
    /// Owned by a variable, or by a part of one, that still needs it.
    Place,
    Ref,
    Mut,
    /// `Option<&T>`
    OptionRef,
    /// `Option<&mut T>`
    OptionMut,
}

/// The choices for a string or an array.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flavor {
    Plain,
    /// `str` or `[T]`
    Slice,
    /// The runtime's string that finds any position at once.
    Text,
    /// `Vec<&str>`
    Pieces,
}

impl Form {
    pub fn reference(mutable: bool) -> Form {
        if mutable { Form::Mut } else { Form::Ref }
    }

    pub fn optional_reference(mutable: bool) -> Form {
        if mutable {
            Form::OptionMut
        } else {
            Form::OptionRef
        }
    }

    pub fn is_owned(self) -> bool {
        matches!(self, Form::Value | Form::Place)
    }

    pub fn is_optional_reference(self) -> bool {
        matches!(self, Form::OptionRef | Form::OptionMut)
    }
}

impl Repr {
    /// An owned value in no hold.
    pub const PLAIN: Repr = Repr::new(Form::Value, Hold::Owned);
    pub const STR: Repr = Repr::new(Form::Ref, Hold::Owned).with_flavor(Flavor::Slice);

    pub const fn new(form: Form, hold: Hold) -> Repr {
        Repr {
            form,
            hold,
            flavor: Flavor::Plain,
        }
    }

    pub const fn with_form(self, form: Form) -> Repr {
        Repr { form, ..self }
    }

    pub const fn with_hold(self, hold: Hold) -> Repr {
        Repr { hold, ..self }
    }

    pub const fn with_flavor(self, flavor: Flavor) -> Repr {
        Repr { flavor, ..self }
    }

    pub fn text_if(self, is_text: bool) -> Repr {
        if is_text {
            self.with_flavor(Flavor::Text)
        } else {
            self
        }
    }

    /// The same, once a variable has it.
    pub fn named(self) -> Repr {
        if self.form == Form::Value {
            self.with_form(Form::Place)
        } else {
            self
        }
    }

    /// Whether it is valid only while something else is.
    pub fn borrows(self) -> bool {
        !self.form.is_owned() || self.flavor == Flavor::Pieces
    }
}

impl Classes {
    /// An owned value of this type and class.
    pub fn value_repr(&self, ty: &Type, class: ClassId) -> Repr {
        let hold = self.hold(class);
        let has_hold = hold != Hold::Owned
            && matches!(ty.core(), Type::Array(_) | Type::Map(..) | Type::Model(_));
        Repr::new(Form::Value, if has_hold { hold } else { Hold::Owned })
    }

    /// The usual reference to a value that is held so: `&str`, `&[T]`, `Option<&T>` and the like.
    pub fn lent_repr(&self, ty: &Type, class: ClassId, hold: Hold, mutable: bool) -> Repr {
        if ty.is_fallible() || (mutable && ty.is_optional()) {
            return Repr::new(Form::reference(mutable), hold);
        }
        let hold = if hold == Hold::Boxed {
            Hold::Owned
        } else {
            hold
        };
        if mutable {
            return Repr::new(Form::Mut, hold);
        }
        let is_sliced = match ty.core() {
            Type::Str => true,
            Type::Array(_) => hold == Hold::Owned && !self.is_queue(class),
            _ => false,
        };
        let form = if ty.is_optional() {
            Form::OptionRef
        } else {
            Form::Ref
        };
        Repr {
            form,
            hold,
            flavor: if is_sliced {
                Flavor::Slice
            } else {
                Flavor::Plain
            },
        }
    }

    /// How a function value of this class takes a parameter.
    pub fn param_repr(&self, function: ClassId, position: usize, ty: &Type) -> Repr {
        let class = self.part(function, Part::Param(position));
        let owned = self.value_repr(ty, class);
        let function = self.class(function);
        if function.pinned || ty.is_copy() {
            return owned;
        }
        self.lent_repr(
            ty,
            class,
            owned.hold,
            function.changed_params.contains(&position),
        )
    }

    pub fn is_queue(&self, class: ClassId) -> bool {
        self.class(class).queue
    }
}
