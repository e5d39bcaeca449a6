//! A Rust expression, with what is needed to use it as a value, a place or a reference.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::ownership::Hold;

/// How tightly an expression binds, loosest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// A block, `if`, `match` or closure, which would end a statement that it starts.
    Loose,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Cast,
    Prefix,
    Atom,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Owned, and free to be moved.
    Value,
    Place,
    Ref,
    Mut,
    /// `Option<&T>`
    OptionRef,
    /// `Option<&mut T>`
    OptionMut,
}

/// Which of several Rust types stands for a string or an array.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flavor {
    Plain,
    /// `str` or `[T]`
    Slice,
    Text,
}

/// What kind of Rust value stands for a script's value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub form: Form,
    /// What the core of the type is still wrapped in.
    pub hold: Hold,
    pub flavor: Flavor,
}

impl Shape {
    pub fn new(form: Form, hold: Hold) -> Shape {
        Shape { form, hold, flavor: Flavor::Plain }
    }

    pub const STR: Shape = Shape { form: Form::Ref, hold: Hold::Owned, flavor: Flavor::Slice };
}

#[derive(Debug, Clone)]
pub struct Code {
    tokens: TokenStream,
    level: Level,
    pub shape: Shape,
    /// The guards and smart pointers that Rust's method calls and coercions see through.
    pointers: usize,
}

impl ToTokens for Code {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

impl Code {
    pub fn new(tokens: TokenStream, level: Level) -> Code {
        Code { tokens, level, shape: Shape::new(Form::Value, Hold::Owned), pointers: 0 }
    }

    pub fn atom(tokens: TokenStream) -> Code {
        Code::new(tokens, Level::Atom)
    }

    pub fn shaped(self, shape: Shape) -> Code {
        Code { shape, pointers: 0, ..self }
    }

    pub fn in_form(mut self, form: Form) -> Code {
        self.shape.form = form;
        self
    }

    pub fn held(mut self, hold: Hold) -> Code {
        self.shape.hold = hold;
        self
    }

    /// What the smart pointer that this is points to.
    pub fn pointee(mut self) -> Code {
        self.pointers += 1;
        self
    }

    pub fn is_reference(&self) -> bool {
        matches!(self.shape.form, Form::Ref | Form::Mut) && self.pointers == 0
    }

    pub fn is_direct(&self) -> bool {
        matches!(self.shape.form, Form::Value | Form::Place) && self.pointers == 0
    }

    pub fn level(&self) -> Level {
        self.level
    }

    /// As an operand that must bind at least this tightly.
    pub fn at(&self, level: Level) -> TokenStream {
        let tokens = &self.tokens;
        if self.level < level { quote!((#tokens)) } else { tokens.clone() }
    }

    /// As what stands before a block, where a struct's braces would be taken for that block.
    pub fn before_block(&self, level: Level) -> TokenStream {
        let trees: Vec<TokenTree> = self.tokens.clone().into_iter().collect();
        let has_struct = self.level > Level::Loose
            && trees
                .iter()
                .any(|tree| matches!(tree, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace));
        let tokens = &self.tokens;
        if has_struct { quote!((#tokens)) } else { self.at(level) }
    }

    /// `self.suffix`, as a new value.
    pub fn dot(&self, suffix: TokenStream) -> Code {
        let receiver = self.at(Level::Atom);
        Code::atom(quote!(#receiver.#suffix))
    }

    /// The value's own place, with every `*` written out.
    pub fn place(&self) -> Code {
        let stars = self.pointers + usize::from(matches!(self.shape.form, Form::Ref | Form::Mut));
        if stars == 0 {
            return self.clone();
        }
        let (stars, inner) = (std::iter::repeat_n(quote!(*), stars), self.at(Level::Prefix));
        Code::new(quote!(#(#stars)* #inner), Level::Prefix).shaped(Shape { form: Form::Place, ..self.shape })
    }

    /// A reference for a place where Rust coerces it to the type that is wanted.
    pub fn lent(&self, mutable: bool) -> Code {
        if matches!(self.shape.form, Form::Ref | Form::Mut) { self.clone() } else { self.prefixed(mutable) }
    }

    /// A reference to exactly the value, which leaves a `&mut` that it is made from usable.
    pub fn reference(&self, mutable: bool) -> Code {
        if self.is_reference() && (self.shape.form == Form::Ref || (mutable && !self.is_name())) {
            return self.clone();
        }
        self.place().prefixed(mutable)
    }

    pub fn is_name(&self) -> bool {
        let mut trees = self.tokens.clone().into_iter();
        matches!((trees.next(), trees.next()), (Some(TokenTree::Ident(_)), None))
    }

    fn prefixed(&self, mutable: bool) -> Code {
        let inner = self.at(Level::Prefix);
        let (tokens, form) = if mutable { (quote!(&mut #inner), Form::Mut) } else { (quote!(&#inner), Form::Ref) };
        Code { tokens, level: Level::Prefix, shape: Shape { form, ..self.shape }, pointers: self.pointers }
    }
}
