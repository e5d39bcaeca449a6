//! Queries and transactions.

use quote::quote;

use crate::emit::Emitter;
use crate::emit::body::code::Code;
use crate::emit::types::Ability;
use crate::ir::{Finish, Query, Type};
use crate::ownership::program::{Expr, Form, Part};

impl Emitter<'_> {
    pub fn query(&mut self, whole: &Expr, query: &Query, params: &[Expr]) -> Code {
        let is_array = query.finish == Finish::All;
        let class = if is_array {
            self.classes.part(whole.class, Part::Element)
        } else {
            whole.class
        };
        let macro_name = self.runtime("query");
        let row = self.rust_type(&Type::Model(query.model), class);
        let clauses = super::sql::clauses(self.program, query);
        let params = self.all_typed(params);
        let finish = match query.finish {
            Finish::All => "all",
            Finish::First => "first",
            Finish::Count => "count",
            Finish::Delete => "delete",
        };
        let finish = self.marked(finish, whole.span);
        Code::atom(quote!(#macro_name!(#row, #clauses #(, #params)*).#finish()))
    }

    pub fn parameter(&mut self, value: &Expr) -> Code {
        self.require(&value.ty, Ability::Stored);
        let is_number = value.ty.is_copy() && value.repr.form != Form::OptionRef;
        if is_number {
            self.receiver(value).place()
        } else {
            self.reference(value)
        }
    }
}

/// The runtime's function for work with this result. An `Error` rolls the work back.
pub(super) fn transaction_for(result: &Type) -> &'static str {
    match result {
        _ if result.is_fallible() => "db::try_transaction",
        _ if *result == Type::ERROR => "db::dry_run",
        _ => "db::transaction",
    }
}
