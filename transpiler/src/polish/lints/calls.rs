//! Calls that clippy would shorten, where that would lose a fault's place or needs a copy that
//! syntax cannot rule out.

use super::super::chains::callback;
use super::super::forms::*;
use super::Lints;
use syn::{BinOp, Expr, UnOp};

pub fn check(lints: &mut Lints, expr: &Expr) {
    let is_copied = |argument: &Expr| {
        matches!(argument, Expr::Reference(borrow) if borrow.mutability.is_none()
            && matches!(&*borrow.expr, Expr::MethodCall(copy) if copy.method == "to_vec"))
    };
    // Such braces let go of a cell.
    let is_braced = |argument: &Expr| as_block(argument).and_then(only_tail).is_some();
    match expr {
        Expr::Call(call) => {
            lints.note("unused_braces", call.args.iter().any(is_braced));
            lints.note(
                "clippy::redundant_closure_call",
                matches!(*call.func, Expr::Closure(_)),
            );
            lints.note(
                "clippy::unnecessary_to_owned",
                call.args.iter().any(is_copied),
            );
        }
        Expr::MethodCall(call) => {
            lints.note("unused_braces", call.args.iter().any(is_braced));
            lints.note(
                "clippy::unnecessary_to_owned",
                call.args.iter().any(is_copied),
            );
            let is_called = |expr: &Expr, name: &str| matches!(expr, Expr::MethodCall(call) if call.method == name);
            lints.note(
                "clippy::suspicious_map",
                call.method == "count" && is_called(&call.receiver, "map"),
            );
            if let Expr::MethodCall(copies) = &*call.receiver {
                let is_copy = (copies.method == "cloned" || copies.method == "copied")
                    && is_called(&copies.receiver, "iter");
                lints.note(
                    "clippy::iter_cloned_collect",
                    call.method == "collect" && is_copy,
                );
            }
            let Some((names, body)) = callback(call) else {
                return;
            };
            let is_item = |expr: &Expr| match expr {
                Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                    as_name(&unary.expr) == names.last().copied()
                }
                _ => false,
            };
            match (call.method.to_string().as_str(), body) {
                ("any", Expr::Binary(test)) if matches!(test.op, BinOp::Eq(_)) => {
                    let is_direct = matches!(&*call.receiver, Expr::MethodCall(source) if source.method == "iter");
                    lints.note(
                        "clippy::manual_contains",
                        is_direct && (is_item(&test.left) || is_item(&test.right)),
                    );
                }
                ("fold", Expr::Binary(step)) if matches!(step.op, BinOp::And(_) | BinOp::Or(_)) => {
                    lints.note(
                        "clippy::unnecessary_fold",
                        call.args.first().and_then(as_bool).is_some(),
                    );
                }
                ("map", Expr::MethodCall(copy)) if copy.method == "clone" => {
                    lints.note(
                        "clippy::map_clone",
                        as_name(&copy.receiver) == names.last().copied(),
                    );
                }
                ("map", Expr::Path(_)) => lints.note(
                    "clippy::map_identity",
                    as_name(body) == names.last().copied(),
                ),
                ("map", Expr::Block(steps)) => {
                    let result = steps
                        .block
                        .stmts
                        .last()
                        .and_then(stmt_expr)
                        .and_then(as_name);
                    lints.note(
                        "clippy::manual_inspect",
                        result.is_some() && result == names.last().copied(),
                    );
                }
                _ => {}
            }
        }
        Expr::Reference(borrow) if borrow.mutability.is_none() => {
            let is_one_copy = matches!(&*borrow.expr, Expr::Array(array)
                if array.elems.len() == 1 && matches!(&array.elems[0], Expr::MethodCall(copy) if copy.method == "clone"));
            lints.note("clippy::cloned_ref_to_slice_refs", is_one_copy);
        }
        Expr::Closure(closure) => {
            if let Some(Expr::Path(callee)) = forwarded(closure) {
                let may_fault = callee
                    .path
                    .segments
                    .iter()
                    .any(|segment| segment.ident != plain(&segment.ident));
                // Clippy would take the function out of its static through two dereferences.
                let is_static = callee
                    .path
                    .segments
                    .last()
                    .is_some_and(|last| !last.ident.to_string().contains(char::is_lowercase));
                lints.note("clippy::redundant_closure", may_fault || is_static);
            }
        }
        _ => {}
    }
}
