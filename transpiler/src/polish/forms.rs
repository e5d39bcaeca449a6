//! Recognises small forms of Rust syntax, seeing through the emitter's markers.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, ExprBinary, Ident, Lit, Macro, Pat, Stmt, Token, UnOp};

/// Moves an expression out of a node that is about to be replaced.
pub fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::PLACEHOLDER)
}

pub fn binary(left: Expr, op: BinOp, right: Expr) -> Expr {
    Expr::Binary(ExprBinary {
        attrs: Vec::new(),
        left: Box::new(left),
        op,
        right: Box::new(right),
    })
}

/// The name without the marker of a place.
pub fn plain(name: &Ident) -> String {
    let text = name.to_string();
    match text
        .strip_prefix("__tsl_at_")
        .and_then(|rest| rest.split_once('_'))
    {
        Some((_, plain)) => plain.to_owned(),
        None => text,
    }
}

/// Whether the two print alike.
pub fn alike(a: &impl ToTokens, b: &impl ToTokens) -> bool {
    fn same(a: TokenStream, b: TokenStream) -> bool {
        let mut a = a.into_iter();
        let mut b = b.into_iter();
        loop {
            let equal = match (a.next(), b.next()) {
                (None, None) => return true,
                (Some(TokenTree::Group(a)), Some(TokenTree::Group(b))) => {
                    a.delimiter() == b.delimiter() && same(a.stream(), b.stream())
                }
                (Some(TokenTree::Ident(a)), Some(TokenTree::Ident(b))) => plain(&a) == plain(&b),
                (Some(a), Some(b)) => a.to_string() == b.to_string(),
                _ => false,
            };
            if !equal {
                return false;
            }
        }
    }
    same(a.to_token_stream(), b.to_token_stream())
}

/// How often the code has this name, as an identifier or inside a format string.
pub fn uses(code: &impl ToTokens, name: &Ident) -> usize {
    fn count(tokens: TokenStream, name: &Ident) -> usize {
        let each = tokens.into_iter().map(|token| match token {
            TokenTree::Group(group) => count(group.stream(), name),
            TokenTree::Ident(ident) => usize::from(ident == *name),
            TokenTree::Literal(literal) => {
                let text = literal.to_string();
                text.matches(&format!("{{{name}}}")).count()
                    + text.matches(&format!("{{{name}:")).count()
            }
            TokenTree::Punct(_) => 0,
        });
        each.sum()
    }
    count(code.to_token_stream(), name)
}

pub fn macro_name(call: &Macro) -> String {
    call.path
        .segments
        .last()
        .map(|last| plain(&last.ident))
        .unwrap_or_default()
}

/// The arguments of a macro that takes nothing but expressions, without their parentheses.
pub fn macro_arguments(call: &Macro) -> Option<Punctuated<Expr, Token![,]>> {
    let known = [
        "println",
        "eprintln",
        "format",
        "format_args",
        "write",
        "writeln",
        "vec",
        "assert",
        "assert_eq",
        "query",
    ];
    struct Bare;
    impl VisitMut for Bare {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            visit_mut::visit_expr_mut(self, expr);
            if let Expr::Paren(inner) = expr {
                *expr = take(&mut inner.expr);
            }
        }
    }
    let is_known = known.contains(&macro_name(call).as_str());
    let mut arguments = is_known.then(|| {
        call.parse_body_with(Punctuated::<Expr, _>::parse_terminated)
            .ok()
    })??;
    arguments
        .iter_mut()
        .for_each(|argument| Bare.visit_expr_mut(argument));
    Some(arguments)
}

#[derive(PartialEq)]
pub enum Marker {
    Comment,
    Beside,
    Blank,
}

pub fn marker(stmt: &Stmt) -> Option<Marker> {
    let Stmt::Macro(stmt) = stmt else { return None };
    match macro_name(&stmt.mac).as_str() {
        "__tsl_comment" => Some(Marker::Comment),
        "__tsl_beside" => Some(Marker::Beside),
        "__tsl_blank" => Some(Marker::Blank),
        _ => None,
    }
}

/// The statements that are not comments or empty lines.
pub fn code(block: &Block) -> Vec<&Stmt> {
    block
        .stmts
        .iter()
        .filter(|stmt| marker(stmt).is_none())
        .collect()
}

/// The only statement, where no comment stands with it.
pub fn only_stmt(block: &Block) -> Option<&Stmt> {
    let mut stmts = block
        .stmts
        .iter()
        .filter(|stmt| marker(stmt) != Some(Marker::Blank));
    stmts.next().filter(|_| stmts.next().is_none())
}

pub fn only_tail(block: &Block) -> Option<&Expr> {
    match only_stmt(block)? {
        Stmt::Expr(tail, None) => Some(tail),
        _ => None,
    }
}

pub fn stmt_expr(stmt: &Stmt) -> Option<&Expr> {
    match stmt {
        Stmt::Expr(expr, _) => Some(expr),
        _ => None,
    }
}

pub fn as_block(expr: &Expr) -> Option<&Block> {
    match expr {
        Expr::Block(block) if block.label.is_none() => Some(&block.block),
        _ => None,
    }
}

/// What a branch gives, with or without braces.
pub fn branch_value(expr: &Expr) -> Option<&Expr> {
    as_block(expr).map_or(Some(expr), only_tail)
}

pub fn as_name(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Path(path) => path.path.get_ident(),
        _ => None,
    }
}

pub fn is_named(expr: &Expr, name: &str) -> bool {
    as_name(expr).is_some_and(|ident| ident == name)
}

/// The variable that a pattern declares, with or without `mut` and a type.
pub fn declared(pattern: &Pat) -> Option<&Ident> {
    match pattern {
        Pat::Ident(name) if name.by_ref.is_none() => Some(&name.ident),
        Pat::Type(typed) => declared(&typed.pat),
        _ => None,
    }
}

/// `x` in `Variant(x)`.
pub fn wrapped<'a>(expr: &'a Expr, variant: &str) -> Option<&'a Expr> {
    match expr {
        Expr::Call(call) if is_named(&call.func, variant) && call.args.len() == 1 => {
            call.args.first()
        }
        _ => None,
    }
}

/// `x` in the pattern `Variant(x)`.
pub fn unwrapped<'a>(pattern: &'a Pat, variant: &str) -> Option<&'a Pat> {
    match pattern {
        Pat::TupleStruct(tuple) if tuple.path.is_ident(variant) && tuple.elems.len() == 1 => {
            tuple.elems.first()
        }
        _ => None,
    }
}

pub fn as_bool(expr: &Expr) -> Option<bool> {
    match expr {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Bool(value),
            ..
        }) => Some(value.value),
        _ => None,
    }
}

pub fn as_integer(expr: &Expr) -> Option<i128> {
    match expr {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Int(value),
            ..
        }) => value.base10_parse().ok(),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            as_integer(&unary.expr).map(|value| -value)
        }
        _ => None,
    }
}

pub fn as_number(expr: &Expr) -> Option<f64> {
    match expr {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Float(value),
            ..
        }) => value.base10_parse().ok(),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            as_number(&unary.expr).map(|value| -value)
        }
        _ => as_integer(expr).map(|value| value as f64),
    }
}

/// A variable, or fields of one.
pub fn is_place(expr: &Expr) -> bool {
    match expr {
        Expr::Path(_) => true,
        Expr::Field(field) => is_place(&field.base),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && is_place(&unary.expr),
        _ => false,
    }
}

/// Whether any expression inside, those in macros included, passes the test.
pub fn contains(expr: &Expr, test: impl FnMut(&Expr) -> bool) -> bool {
    let mut search = Search { test, found: false };
    search.visit_expr(expr);
    search.found
}

pub fn block_contains(block: &Block, test: impl FnMut(&Expr) -> bool) -> bool {
    let mut search = Search { test, found: false };
    search.visit_block(block);
    search.found
}

pub fn stmt_contains(stmt: &Stmt, test: impl FnMut(&Expr) -> bool) -> bool {
    let mut search = Search { test, found: false };
    search.visit_stmt(stmt);
    search.found
}

struct Search<F> {
    test: F,
    found: bool,
}

impl<F: FnMut(&Expr) -> bool> Visit<'_> for Search<F> {
    fn visit_expr(&mut self, expr: &Expr) {
        self.found = self.found || (self.test)(expr);
        if !self.found {
            visit::visit_expr(self, expr);
        }
    }

    fn visit_macro(&mut self, call: &Macro) {
        macro_arguments(call)
            .iter()
            .flatten()
            .for_each(|argument| self.visit_expr(argument));
    }
}

/// Whether it may hold a guard of a shared cell, so that where its temporaries end matters.
pub fn holds_guard(expr: &Expr) -> bool {
    contains(
        expr,
        |part| matches!(part, Expr::MethodCall(call) if plain(&call.method).starts_with("borrow")),
    )
}

pub fn jumps(expr: &Expr) -> bool {
    contains(expr, |part| {
        matches!(
            part,
            Expr::Return(_) | Expr::Try(_) | Expr::Break(_) | Expr::Continue(_)
        )
    })
}

pub fn has_pattern(condition: &Expr) -> bool {
    match condition {
        Expr::Let(_) => true,
        Expr::Binary(chain) => {
            matches!(chain.op, BinOp::And(_))
                && (has_pattern(&chain.left) || has_pattern(&chain.right))
        }
        _ => false,
    }
}

/// `receiver.name(arguments)`, with the parentheses that the receiver needs.
pub fn method(receiver: Expr, name: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::MethodCall(syn::ExprMethodCall {
        attrs: Vec::new(),
        receiver: Box::new(receiver),
        dot_token: Default::default(),
        method: Ident::new(name, proc_macro2::Span::call_site()),
        turbofish: None,
        paren_token: Default::default(),
        args: arguments.into_iter().collect(),
    })
}

/// An item of the prelude by its short name, unless the module has a type of that name.
pub fn standard_name(items: &[syn::Item], path: syn::Path) -> syn::Path {
    let Some(name) = path.segments.last().map(|last| last.ident.clone()) else {
        return path;
    };
    let is_hidden = items.iter().any(|item| match item {
        syn::Item::Struct(model) => model.ident == name,
        syn::Item::Enum(choices) => choices.ident == name,
        syn::Item::Use(import) => uses(import, &name) > 0,
        syn::Item::Mod(module) => uses(module, &name) > 0,
        _ => false,
    });
    if is_hidden { path } else { name.into() }
}

/// `f` in `|a, b| f(a, b)`.
pub fn forwarded(closure: &syn::ExprClosure) -> Option<&Expr> {
    let Expr::Call(call) = &*closure.body else {
        return None;
    };
    let given = closure
        .inputs
        .iter()
        .map(|input| declared(input).filter(|_| matches!(input, Pat::Ident(_))));
    let passed: Vec<Option<&Ident>> = call.args.iter().map(as_name).collect();
    (!passed.contains(&None) && given.eq(passed) && closure.output == syn::ReturnType::Default)
        .then_some(&call.func)
}
