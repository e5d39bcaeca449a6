//! Lays out a statement that ends in a long closure as rustfmt does, with the closure's body one
//! level in. prettyplease would put every argument on a line of its own, and the body three levels
//! in.

use syn::{Block, Expr, ExprMethodCall, Stmt, parse_quote};

/// A statement as the text before the block, the block, and the text after it.
pub(super) struct Split {
    pub before: String,
    pub body: Block,
    pub after: String,
}

/// `stub` is a name that the statement does not contain, and `prepare` is applied to whatever gets
/// printed here.
pub(super) fn split(
    stmt: &Stmt,
    stub: &syn::Ident,
    mut prepare: impl FnMut(&mut Stmt),
) -> Option<Split> {
    let Stmt::Expr(Expr::Call(_) | Expr::MethodCall(_), _) = stmt else {
        return None;
    };
    let mut frame = stmt.clone();
    let Stmt::Expr(call, _) = &mut frame else {
        return None;
    };
    let body = match std::mem::replace(closure_body(call)?, parse_quote!({ #stub })) {
        Expr::Block(body) if body.label.is_none() => body.block,
        value => parse_quote!({ #value }),
    };
    let mut one_line = |mut stmt: Stmt| {
        prepare(&mut stmt);
        let text = prettyplease::unparse(&parse_quote!(fn f() { #stmt }));
        let lines: Vec<&str> = text.lines().collect();
        (lines.len() == 3).then(|| lines[1].trim().to_owned())
    };
    if body.stmts.len() < 2 && one_line(stmt.clone()).is_some() {
        return None;
    }
    let text = one_line(frame)?;
    let (before, after) = text.split_once(&format!("{{ {stub} }}"))?;
    Some(Split {
        before: before.to_owned(),
        body,
        after: after.to_owned(),
    })
}

/// The body of the closure in `name.method(…)` or `function(…)`, after which only calls without
/// arguments may follow.
fn closure_body(call: &mut Expr) -> Option<&mut Expr> {
    let arguments = match call {
        Expr::MethodCall(ExprMethodCall { receiver, args, .. }) => match **receiver {
            Expr::Path(_) => args,
            _ if args.is_empty() => return closure_body(receiver),
            _ => return None,
        },
        Expr::Call(call) => &mut call.args,
        _ => return None,
    };
    match arguments
        .iter_mut()
        .rev()
        .find(|argument| is_closure(argument))?
    {
        Expr::Closure(closure) => Some(&mut closure.body),
        with_copies => Some(with_copies),
    }
}

/// Also one that follows the copies of what it captures, in a block.
fn is_closure(argument: &Expr) -> bool {
    match argument {
        Expr::Block(copies) => matches!(
            copies.block.stmts.last(),
            Some(Stmt::Expr(Expr::Closure(_), None))
        ),
        other => matches!(other, Expr::Closure(_)),
    }
}
