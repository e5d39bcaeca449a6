//! Blocks, statements and the declaration of variables.

use proc_macro2::TokenStream;
use quote::quote;

use super::Expectation;
use super::code::Level;
use super::inference::is_vague;
use crate::builtins::Builtin;
use crate::emit::Emitter;
use crate::emit::naming::ident;
use crate::ir::{Literal, Type};
use crate::ownership::program::{
    Binding, Block, Expr, ExprKind, Operation, Pattern, Stmt, StmtKind, Storage, Use,
};

impl Emitter<'_> {
    pub(super) fn block(&mut self, block: &Block, expectation: Expectation) -> TokenStream {
        let stmts = self.stmts(&block.stmts);
        let tail = block
            .tail
            .as_ref()
            .map(|tail| self.value(tail, expectation));
        quote!({ #stmts #tail })
    }

    pub fn stmts(&mut self, stmts: &[Stmt]) -> TokenStream {
        let mut tokens = TokenStream::new();
        for stmt in stmts {
            // A `const` is an item, and takes its comments with it.
            if matches!(stmt.kind, StmtKind::Define(name, _) if self.lowered.variable(name).storage == Storage::Const)
            {
                continue;
            }
            let code = self.stmt(&stmt.kind);
            if stmt.notes.blank_before && !tokens.is_empty() {
                tokens.extend(quote!(__tsl_blank!();));
            }
            let above = &stmt.notes.above;
            let beside = stmt.notes.beside.iter().filter(|_| !code.is_empty());
            tokens.extend(quote!(#(__tsl_comment!(#above);)* #code #(__tsl_beside!(#beside);)*));
            tokens.extend(
                stmt.notes
                    .below
                    .iter()
                    .map(|line| quote!(__tsl_comment!(#line);)),
            );
        }
        tokens
    }

    fn stmt(&mut self, stmt: &StmtKind) -> TokenStream {
        match stmt {
            StmtKind::Let(binding, value) => self.declare(*binding, value.as_ref()),
            StmtKind::Define(_, None) => quote!(),
            StmtKind::Define(variable, Some(value)) => {
                let value = self.typed(value);
                let name = self.variable(*variable);
                quote!(#name.set(#value);)
            }
            StmtKind::Assign { target, value } => self.assign(target, value),
            StmtKind::Update {
                target,
                op,
                value,
                span,
            } => self.update(target, *op, value, *span),
            StmtKind::Repoint(variable, value) => {
                let name = self.variable(*variable);
                let value = self.typed(value);
                quote!(#name = #value;)
            }
            StmtKind::Discard(expr) => self.discard(expr),
            StmtKind::While {
                condition,
                body,
                step,
            } => self.repeat(condition.as_ref(), body, step),
            StmtKind::For {
                pattern,
                source,
                body,
            } => self.for_each(pattern, source, body),
            StmtKind::LetElse {
                subject,
                case,
                otherwise,
            } => self.let_else(subject, case, otherwise),
            StmtKind::Return(
                None
                | Some(Expr {
                    kind: ExprKind::Literal(Literal::Null),
                    ..
                }),
            ) => quote!(return;),
            StmtKind::Return(Some(value)) if value.ty == Type::Never => self.discard(value),
            StmtKind::Return(Some(value)) if value.ty == Type::Null => {
                let effect = self.discard(value);
                quote!(#effect return;)
            }
            StmtKind::Return(Some(value)) => {
                let value = self.typed(value);
                quote!(return #value;)
            }
            StmtKind::Break => quote!(break;),
            StmtKind::Continue => quote!(continue;),
            StmtKind::Sequence(stmts) => self.stmts(stmts),
        }
    }

    fn discard(&mut self, expr: &Expr) -> TokenStream {
        use Operation::{Call, CallValue, Query, Try};
        if let ExprKind::Operation(Operation::Builtin(builtin), operands) = &expr.kind
            && let Some(statement) = self.builtin_statement(expr, *builtin, operands)
        {
            return statement;
        }
        let code = self.open(expr);
        let is_inspected = matches!(expr.kind, ExprKind::Use(Use::Inspect, _));
        let gives_nothing = matches!(expr.ty, Type::Null | Type::Never) && !is_inspected;
        let is_call = matches!(
            expr.as_made().operation(),
            Some(Call(_) | CallValue(_) | Try | Query(_) | Operation::Builtin(Builtin::Pop))
        );
        match code.level() {
            Level::Loose if gives_nothing => quote!(#code),
            _ if gives_nothing || (is_call && !expr.ty.is_fallible()) => quote!(#code;),
            _ => quote!(let _ = #code;),
        }
    }

    /// Declares its variables from here on.
    pub fn pattern(&mut self, pattern: &Pattern) -> TokenStream {
        match pattern {
            Pattern::Ignored => quote!(_),
            Pattern::Name(binding) => self.bind(*binding),
            Pattern::Referent(inner) => {
                let inner = self.pattern(inner);
                quote!(&#inner)
            }
            Pattern::Pair(first, second) => {
                let first = self.pattern(first);
                let second = self.pattern(second);
                quote!((#first, #second))
            }
        }
    }

    pub fn bind(&mut self, binding: Binding) -> TokenStream {
        let name = &self.names.variables[&binding.variable];
        let name = if binding.is_read {
            ident(name)
        } else {
            ident(&format!("_{name}"))
        };
        self.locals.declare(binding.variable, quote!(#name));
        if binding.is_mutable {
            quote!(mut #name)
        } else {
            quote!(#name)
        }
    }

    fn declare(&mut self, binding: Binding, value: Option<&Expr>) -> TokenStream {
        // Each reference that the variable is given must be coerced to one type.
        let is_repointed =
            binding.repr.borrows() && self.lowered.variable(binding.variable).is_assigned;
        let code = value.map(|value| match value.borrow_mode() {
            Some(_) if !is_repointed => self.reference(value),
            _ => self.typed(value),
        });
        let code = code.map(|code| quote!(= #code));
        let needs_type = is_repointed || value.is_none_or(is_vague);
        let ty = needs_type
            .then(|| self.variable_type(binding.variable, binding.repr))
            .map(|ty| quote!(: #ty));
        let name = self.bind(binding);
        quote!(let #name #ty #code;)
    }
}
