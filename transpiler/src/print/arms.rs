//! A `match` arm that starts with a block, such as `match x { … }[0]`, needs parentheses around
//! that block. Left to add them itself, prettyplease puts a second pair around a long arm, which
//! rustc warns of.

use syn::visit_mut::{self, VisitMut};
use syn::{Expr, parse_quote};

pub fn parenthesise_starts(file: &mut syn::File) {
    Arms.visit_file_mut(file);
}

struct Arms;

impl VisitMut for Arms {
    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        visit_mut::visit_arm_mut(self, arm);
        parenthesise_start(&mut arm.body);
    }
}

fn parenthesise_start(expr: &mut Expr) {
    let start = match expr {
        Expr::Assign(assignment) => &mut assignment.left,
        Expr::Binary(operation) => &mut operation.left,
        Expr::Call(call) => &mut call.func,
        Expr::Cast(cast) => &mut cast.expr,
        Expr::Index(index) => &mut index.expr,
        Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::MethodCall(syn::ExprMethodCall {
            receiver: inner, ..
        })
        | Expr::Try(syn::ExprTry { expr: inner, .. }) => return parenthesise_start(inner),
        Expr::Block(syn::ExprBlock { block, .. }) => {
            // The braces around a lone expression are not printed.
            if let [syn::Stmt::Expr(only, None)] = &mut block.stmts[..] {
                parenthesise_start(only);
            }
            return;
        }
        _ => return,
    };
    if matches!(**start, Expr::Block(_) | Expr::If(_) | Expr::Match(_)) {
        **start = parse_quote!((#start));
    } else {
        parenthesise_start(start);
    }
}
