//! A Rust expression, with what is needed to use it as a value, a place or a reference.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::ownership::program::{Flavor, Form, Repr};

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

#[derive(Debug, Clone)]
pub struct Code {
    tokens: TokenStream,
    level: Level,
    pub repr: Repr,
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
        Code {
            tokens,
            level,
            repr: Repr::PLAIN,
            pointers: 0,
        }
    }

    pub fn atom(tokens: TokenStream) -> Code {
        Code::new(tokens, Level::Atom)
    }

    /// As a value, which Rust sees nothing through.
    pub fn into_value(self, repr: Repr) -> Code {
        Code {
            repr,
            pointers: 0,
            ..self
        }
    }

    pub fn with_repr(self, repr: Repr) -> Code {
        Code { repr, ..self }
    }

    pub fn in_form(mut self, form: Form) -> Code {
        self.repr.form = form;
        self
    }

    /// What the smart pointer that this is points to.
    pub fn pointee(mut self) -> Code {
        self.pointers += 1;
        self
    }

    pub fn is_reference(&self) -> bool {
        matches!(self.repr.form, Form::Ref | Form::Mut) && self.pointers == 0
    }

    pub fn is_direct(&self) -> bool {
        matches!(self.repr.form, Form::Value | Form::Place) && self.pointers == 0
    }

    pub fn level(&self) -> Level {
        self.level
    }

    /// As an operand that must bind at least this tightly.
    pub fn at(&self, level: Level) -> TokenStream {
        let tokens = &self.tokens;
        if self.level < level {
            quote!((#tokens))
        } else {
            tokens.clone()
        }
    }

    /// As what stands before a block, where a struct's braces would be taken for that block.
    pub fn before_block(&self, level: Level) -> TokenStream {
        let trees: Vec<TokenTree> = self.tokens.clone().into_iter().collect();
        let has_struct = self.level > Level::Loose
            && trees
                .iter()
                .any(|tree| matches!(tree, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace));
        let tokens = &self.tokens;
        if has_struct {
            quote!((#tokens))
        } else {
            self.at(level)
        }
    }

    /// `self.suffix`, as a new value.
    pub fn dot(&self, suffix: TokenStream) -> Code {
        let receiver = self.at(Level::Atom);
        Code::atom(quote!(#receiver.#suffix))
    }

    /// The value's own place, with every `*` written out.
    pub fn place(&self) -> Code {
        let stars = self.pointers + usize::from(matches!(self.repr.form, Form::Ref | Form::Mut));
        if stars == 0 {
            return self.clone();
        }
        let stars = std::iter::repeat_n(quote!(*), stars);
        let inner = self.at(Level::Prefix);
        Code::new(quote!(#(#stars)* #inner), Level::Prefix)
            .with_repr(self.repr.with_form(Form::Place))
    }

    /// A reference for a place where Rust coerces it to the type that is wanted.
    pub fn lent(&self, mutable: bool) -> Code {
        if matches!(self.repr.form, Form::Ref | Form::Mut) {
            self.clone()
        } else {
            self.prefixed(mutable)
        }
    }

    /// A reference to exactly the value, which leaves a `&mut` that it is made from usable.
    pub fn reference(&self, mutable: bool) -> Code {
        if self.is_reference() && (self.repr.form == Form::Ref || (mutable && !self.is_name())) {
            return self.clone();
        }
        self.place().prefixed(mutable)
    }

    /// A string as exactly a `&str`.
    pub fn as_str(&self) -> Code {
        if self.repr.flavor == Flavor::Slice {
            self.clone()
        } else {
            self.dot(quote!(as_str())).with_repr(Repr::STR)
        }
    }

    pub fn negated(&self) -> Code {
        let operand = self.at(Level::Prefix);
        Code::new(quote!(!#operand), Level::Prefix)
    }

    pub fn is_named(&self, name: &Ident) -> bool {
        self.is_name() && *name == self.tokens.to_string()
    }

    pub fn is_name(&self) -> bool {
        let mut trees = self.tokens.clone().into_iter();
        matches!(
            (trees.next(), trees.next()),
            (Some(TokenTree::Ident(_)), None)
        )
    }

    fn prefixed(&self, mutable: bool) -> Code {
        let inner = self.at(Level::Prefix);
        let (tokens, form) = if mutable {
            (quote!(&mut #inner), Form::Mut)
        } else {
            (quote!(&#inner), Form::Ref)
        };
        Code {
            tokens,
            level: Level::Prefix,
            repr: Repr { form, ..self.repr },
            pointers: self.pointers,
        }
    }
}
