//! Patterns on an `Option` or a `Result` that its methods or `?` say in fewer words.
//!
//! ```text
//! before: if let Some(x) = &a.b { Some(x.n) } else { None }
//! after:  a.b.as_ref().map(|x| x.n)
//! ```

use super::branches::is_none;
use super::forms::*;
use super::values::Values;
use syn::{Expr, Local, Pat, parse_quote};

/// A choice between `Some(name)` and `None`, each with one value.
pub struct Choice<'a> {
    pub subject: &'a Expr,
    pub name: &'a Pat,
    pub present: &'a Expr,
    pub missing: &'a Expr,
}

impl<'a> Choice<'a> {
    pub fn of(expr: &'a Expr) -> Option<Choice<'a>> {
        let (subject, pattern, present, missing) = two_ways(expr)?;
        Some(Choice {
            subject,
            name: unwrapped(pattern, "Some").filter(|name| is_binding(name))?,
            present,
            missing,
        })
    }
}

/// The subject, the pattern for a value, what that gives, and what anything else gives.
fn two_ways(expr: &Expr) -> Option<(&Expr, &Pat, &Expr, &Expr)> {
    match expr {
        Expr::If(choice) => {
            let Expr::Let(test) = &*choice.cond else {
                return None;
            };
            Some((
                &test.expr,
                &test.pat,
                only_tail(&choice.then_branch)?,
                branch_value(&choice.else_branch.as_ref()?.1)?,
            ))
        }
        Expr::Match(choice) => {
            let [first, second] = &choice.arms[..] else {
                return None;
            };
            let is_reversed = is_none(&first.pat) || unwrapped(&first.pat, "Err").is_some();
            let (present, missing) = if is_reversed {
                (second, first)
            } else {
                (first, second)
            };
            Some((
                &choice.expr,
                &present.pat,
                branch_value(&present.body)?,
                branch_value(&missing.body)?,
            ))
        }
        _ => None,
    }
}

fn is_binding(pattern: &Pat) -> bool {
    declared(pattern).is_some() && !is_none(pattern)
}

pub fn rewrite(expr: &mut Expr, values: &Values) -> Option<Expr> {
    if let Some(outcome) = without_error(expr) {
        return Some(method(values.receiver(outcome)?, "ok", []));
    }
    let Choice {
        subject,
        name,
        present,
        missing,
    } = Choice::of(expr)?;
    // A closure could not leave the function, and would not coerce its result.
    let coerces = |value: &Expr| {
        matches!(value, Expr::Reference(_))
            || contains(value, |part| matches!(part, Expr::Closure(_)))
    };
    if jumps(present) || holds_guard(subject) {
        return None;
    }
    let (call, value) = match (wrapped(present, "Some"), as_bool(missing)) {
        (_, Some(false)) => ("is_some_and", present),
        (_, Some(true)) => ("is_none_or", present),
        (Some(value), _)
            if is_named(missing, "None") && !coerces(value) && as_name(value).is_none() =>
        {
            ("map", value)
        }
        (None, _)
            if is_named(missing, "None")
                && matches!(present, Expr::MethodCall(_) | Expr::Field(_))
                && !coerces(present) =>
        {
            ("and_then", present)
        }
        _ => return None,
    };
    // `|x| f(x)` would need the types to be shortened rightly.
    if matches!(value, Expr::Call(call) if call.args.len() == 1 && as_name(&call.args[0]).is_some())
    {
        return None;
    }
    Some(method(
        values.receiver(subject)?,
        call,
        [parse_quote!(|#name| #value)],
    ))
}

/// The subject of `if let Ok(x) = subject { Some(x) } else { None }`, or of such a `match`.
fn without_error(expr: &Expr) -> Option<&Expr> {
    let (subject, pattern, kept, dropped) = two_ways(expr)?;
    let name = declared(unwrapped(pattern, "Ok")?)?;
    (as_name(wrapped(kept, "Some")?) == Some(name) && is_named(dropped, "None")).then_some(subject)
}

/// The subject and the name of `let Some(name) = subject else { return None };`
pub fn passes_on_none(local: &Local) -> Option<(&Expr, &Pat)> {
    let init = local.init.as_ref()?;
    let Expr::Return(leave) = stmt_expr(only_stmt(as_block(&init.diverge.as_ref()?.1)?)?)? else {
        return None;
    };
    is_named(leave.expr.as_ref()?, "None").then_some((&init.expr, unwrapped(&local.pat, "Some")?))
}

pub fn question_mark(local: &mut Local, values: &Values) -> Option<()> {
    let (subject, name) = passes_on_none(local).filter(|(_, name)| is_binding(name))?;
    let subject = values.receiver(subject)?;
    local.pat = name.clone();
    let init = local.init.as_mut()?;
    init.diverge = None;
    *init.expr = Expr::Try(syn::ExprTry {
        attrs: Vec::new(),
        expr: Box::new(subject),
        question_token: Default::default(),
    });
    Some(())
}
