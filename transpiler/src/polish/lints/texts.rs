//! Questions about a text or a list whose answer clippy can see already.

use super::super::forms::*;
use super::Lints;
use syn::{Expr, Stmt};

fn is_written_out(value: &Expr) -> bool {
    matches!(value, Expr::Lit(_) | Expr::Array(_))
}

fn emptiness_subject(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::MethodCall(call) if call.method == "is_empty" => Some(&call.receiver),
        _ => None,
    }
}

pub fn check(lints: &mut Lints, expr: &Expr) {
    lints.note(
        "clippy::const_is_empty",
        emptiness_subject(expr).is_some_and(is_written_out),
    );
}

pub fn declaration(lints: &mut Lints, local: &syn::Local, later: &[&Stmt]) {
    if let (Some(name), Some(init)) = (declared(&local.pat), &local.init)
        && is_written_out(&init.expr)
        && as_number(&init.expr).is_none()
    {
        let is_asked = |part: &Expr| emptiness_subject(part).and_then(as_name) == Some(name);
        lints.note(
            "clippy::const_is_empty",
            later.iter().any(|stmt| stmt_contains(stmt, is_asked)),
        );
    }
}
