//! Collapses nested and trivial `if`, `match` and `while`.
//!
//! ```text
//! before: if a { one(); } else { if b { two(); } else {} }
//! after:  if a { one(); } else if b { two(); }
//! ```

use super::conditions::not;
use super::forms::*;
use super::operands::unbrace;
use syn::{BinOp, Block, Expr, ExprIf, ExprMatch, Pat, Stmt, parse_quote};

pub fn rewrite(expr: &mut Expr) -> Option<Expr> {
    match expr {
        Expr::If(choice) => {
            unbrace(&mut choice.cond);
            collapse(choice);
            as_condition(choice).or_else(|| as_flag(choice))
        }
        Expr::Match(choice) => {
            unbrace(&mut choice.expr);
            for arm in &mut choice.arms {
                join_neighbours(&mut arm.pat);
                if let Some(value) = as_block(&arm.body).and_then(arm_value) {
                    *arm.body = value;
                    arm.comma = Some(Default::default());
                }
            }
            as_matches(choice).or_else(|| as_if_let(choice))
        }
        Expr::Let(test) => {
            let (_, name) = [("Some", "is_some"), ("Ok", "is_ok"), ("Err", "is_err")]
                .into_iter()
                .find(|(variant, _)| matches!(unwrapped(&test.pat, variant), Some(Pat::Wild(_))))
                .or_else(|| is_none(&test.pat).then_some(("None", "is_none")))?;
            Some(method(take(&mut test.expr), name, []))
        }
        Expr::While(repeat) if as_bool(&repeat.cond) == Some(true) => {
            Some(Expr::Loop(syn::ExprLoop {
                attrs: Vec::new(),
                label: repeat.label.take(),
                loop_token: Default::default(),
                body: take_block(&mut repeat.body),
            }))
        }
        _ => None,
    }
}

fn take_block(block: &mut Block) -> Block {
    Block {
        brace_token: block.brace_token,
        stmts: std::mem::take(&mut block.stmts),
    }
}

/// What an arm can say without braces.
fn arm_value(body: &Block) -> Option<Expr> {
    match only_stmt(body)? {
        Stmt::Expr(Expr::If(_) | Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_), _) => None,
        Stmt::Expr(value, None) => Some(value.clone()),
        Stmt::Expr(value @ (Expr::Return(_) | Expr::Break(_) | Expr::Continue(_)), _) => {
            Some(value.clone())
        }
        Stmt::Macro(print) if macro_name(&print.mac).ends_with("println") => {
            Some(Expr::Macro(syn::ExprMacro {
                attrs: Vec::new(),
                mac: print.mac.clone(),
            }))
        }
        _ => None,
    }
}

pub fn is_none(pattern: &Pat) -> bool {
    matches!(pattern, Pat::Ident(name) if name.ident == "None")
}

/// Takes out the `if` that is all there is in a block.
fn take_if(block: &mut Block, wanted: impl Fn(&ExprIf) -> bool) -> Option<ExprIf> {
    matches!(only_stmt(block)?, Stmt::Expr(Expr::If(inner), _) if wanted(inner)).then(|| {
        block.stmts.drain(..).find_map(|stmt| match stmt {
            Stmt::Expr(Expr::If(inner), _) => Some(inner),
            _ => None,
        })
    })?
}

fn collapse(choice: &mut ExprIf) {
    choice
        .else_branch
        .take_if(|(_, otherwise)| as_block(otherwise).is_some_and(|block| block.stmts.is_empty()));
    match &mut choice.else_branch {
        Some((_, otherwise)) => {
            if let Expr::Block(block) = &mut **otherwise
                && let Some(inner) = take_if(&mut block.block, |_| true)
            {
                **otherwise = Expr::If(inner);
            } else if !matches!(**otherwise, Expr::If(_) | Expr::Block(_)) {
                // The `else if` has itself become a plain value.
                **otherwise = parse_quote!({ #otherwise });
            }
        }
        None => {
            if let Some(inner) =
                take_if(&mut choice.then_branch, |inner| inner.else_branch.is_none())
            {
                let mut both = binary(
                    take(&mut choice.cond),
                    BinOp::And(Default::default()),
                    *inner.cond,
                );
                while let Some(better) = super::conditions::rewrite(&mut both) {
                    both = better;
                }
                *choice.cond = both;
                choice.then_branch = inner.then_branch;
            }
        }
    }
}

/// `if c { true } else { false }`
fn as_condition(choice: &mut ExprIf) -> Option<Expr> {
    let then = as_bool(only_tail(&choice.then_branch)?)?;
    let otherwise = as_bool(branch_value(&choice.else_branch.as_ref()?.1)?)?;
    holds_as(&mut choice.cond, then, otherwise)
}

/// `if c { flag = true; } else { flag = false; }`
fn as_flag(choice: &mut ExprIf) -> Option<Expr> {
    let Expr::Assign(then) = stmt_expr(only_stmt(&choice.then_branch)?)? else {
        return None;
    };
    let Expr::Assign(otherwise) =
        stmt_expr(only_stmt(as_block(&choice.else_branch.as_ref()?.1)?)?)?
    else {
        return None;
    };
    if !is_place(&then.left) || then.left != otherwise.left {
        return None;
    }
    let value = holds_as(
        &mut choice.cond,
        as_bool(&then.right)?,
        as_bool(&otherwise.right)?,
    )?;
    Some(Expr::Assign(syn::ExprAssign {
        right: Box::new(value),
        ..then.clone()
    }))
}

fn holds_as(condition: &mut Expr, then: bool, otherwise: bool) -> Option<Expr> {
    let holds = match condition {
        _ if then == otherwise => return None,
        Expr::Let(syn::ExprLet { pat, expr, .. }) => parse_quote!(matches!(#expr, #pat)),
        _ if has_pattern(condition) => return None,
        _ => take(condition),
    };
    Some(if then { holds } else { not(holds) })
}

/// `match x { A | B => true, _ => false }`
fn as_matches(choice: &ExprMatch) -> Option<Expr> {
    let (last, others) = choice.arms.split_last()?;
    let otherwise = as_bool(&last.body)?;
    if others.is_empty()
        || others
            .iter()
            .any(|arm| as_bool(&arm.body) != Some(!otherwise) || matches!(arm.pat, Pat::Guard(_)))
    {
        return None;
    }
    let subject = &choice.expr;
    let patterns = others.iter().map(|arm| &arm.pat);
    let holds = parse_quote!(matches!(#subject, #(#patterns)|*));
    Some(if otherwise { not(holds) } else { holds })
}

/// `match x { A(a) => { … } _ => {} }`
fn as_if_let(choice: &mut ExprMatch) -> Option<Expr> {
    let is_idle = |body: &Expr| as_block(body).is_some_and(|block| block.stmts.is_empty());
    let [first, second] = &mut choice.arms[..] else {
        return None;
    };
    let (busy, idle) = if is_idle(&second.body) {
        (first, second)
    } else {
        (second, first)
    };
    if !is_idle(&idle.body) || matches!(busy.pat, Pat::Wild(_) | Pat::Guard(_)) {
        return None;
    }
    let body = match take(&mut busy.body) {
        Expr::Block(block) => block.block,
        value => parse_quote!({ #value; }),
    };
    let test = syn::ExprLet {
        attrs: Vec::new(),
        let_token: Default::default(),
        pat: Box::new(busy.pat.clone()),
        eq_token: Default::default(),
        expr: Box::new(take(&mut choice.expr)),
    };
    let mut test = Expr::Let(test);
    let cond = Box::new(rewrite(&mut test).unwrap_or(test));
    Some(Expr::If(ExprIf {
        attrs: Vec::new(),
        if_token: Default::default(),
        cond,
        then_branch: body,
        else_branch: None,
    }))
}

/// `1 | 2 | 3`
fn join_neighbours(pattern: &mut Pat) -> Option<()> {
    let Pat::Or(alternatives) = pattern else {
        return None;
    };
    let ends = alternatives.cases.iter().map(|case| match case {
        Pat::Lit(value) => as_integer(&Expr::Lit(value.clone())).map(|value| (value, value)),
        Pat::Range(range) => {
            let beyond = i128::from(matches!(range.limits, syn::RangeLimits::HalfOpen(_)));
            Some((
                as_integer(range.start.as_ref()?)?,
                as_integer(range.end.as_ref()?)? - beyond,
            ))
        }
        _ => None,
    });
    let mut ends = ends.collect::<Option<Vec<_>>>()?;
    ends.sort_unstable();
    let is_pair = matches!(ends[..], [(a, b), (c, d)] if a == b && c == d);
    if !is_pair && ends.windows(2).all(|pair| pair[0].1 + 1 == pair[1].0) {
        let [start, end] =
            [ends.first()?.0, ends.last()?.1].map(proc_macro2::Literal::i128_unsuffixed);
        *pattern = parse_quote!(#start..=#end);
    }
    Some(())
}
