//! Method chains and lists that the standard library has a shorter form for.
//!
//! ```text
//! before: all.iter().fold(0_i64, |a, b| a + b)
//! after:  all.iter().sum::<i64>()
//! ```

use super::forms::*;
use syn::{BinOp, Expr, ExprMethodCall, Ident, Pat, PathArguments, Stmt, parse_quote};

/// What an array can do as well as a `Vec`.
const SLICE_METHODS: &[&str] = &[
    "iter",
    "iter_mut",
    "into_iter",
    "is_empty",
    "contains",
    "length",
    "joined",
    "join",
    "concat",
    "locate",
    "get_at_mut",
    "includes",
    "index_of",
    "slice",
    "get_at",
    "has_index",
    "swap_at",
    "sort_values",
    "sort_on",
    "reverse",
];

pub fn rewrite(expr: &mut Expr) -> Option<Expr> {
    match expr {
        Expr::MethodCall(call) => {
            if SLICE_METHODS.contains(&plain(&call.method).as_str()) {
                unbox_list(&mut call.receiver);
            }
            uncopied(call);
            total(call)
                .or_else(|| copies(call))
                .or_else(|| fallback(call))
                .or_else(|| clamp(call))
        }
        Expr::Closure(closure) => constructor(closure),
        Expr::Call(call) => typed_variant(call),
        Expr::Index(index) => {
            unbox_list(&mut index.expr);
            None
        }
        Expr::ForLoop(each) => {
            match &mut *each.expr {
                Expr::Reference(borrow) => unbox_list(&mut borrow.expr),
                Expr::MethodCall(copy)
                    if copy.method == "to_vec" && is_all_members(&copy.receiver) =>
                {
                    *each.expr = take(&mut copy.receiver);
                }
                source => unbox_list(source),
            }
            None
        }
        _ => None,
    }
}

fn is_all_members(expr: &Expr) -> bool {
    matches!(expr, Expr::Path(list) if list.path.segments.len() > 1 && list.path.segments.last().is_some_and(|last| last.ident == "ALL"))
}

fn list(expr: &Expr) -> Option<&proc_macro2::TokenStream> {
    match expr {
        Expr::Macro(list) if macro_name(&list.mac) == "vec" => Some(&list.mac.tokens),
        _ => None,
    }
}

/// `vec![a, b]` as `[a, b]`.
fn unbox_list(expr: &mut Expr) {
    if let Some(elements) = list(expr) {
        *expr = parse_quote!([#elements]);
    }
}

/// A list that never grows is an array, or else says that it is a `Vec` if it may be lent as one.
pub fn settle_list(declaration: &mut Stmt, later: &[Stmt], vector: &syn::Path) -> Option<()> {
    let Stmt::Local(local) = declaration else {
        return None;
    };
    let (Pat::Ident(binding), Some(init)) = (&local.pat, &mut local.init) else {
        return None;
    };
    list(&init.expr)?;
    let name = &binding.ident;
    let is_it = |expr: &Expr| as_name(expr) == Some(name);
    let is_lent = |expr: &Expr| matches!(expr, Expr::Reference(borrow) if is_it(&borrow.expr));
    let mut as_slice = 0;
    let mut lent = 0;
    let mut users = Vec::new();
    for stmt in later.iter().filter(|stmt| uses(stmt, name) > 0) {
        // From here on the name is another variable's.
        if let Stmt::Local(syn::Local {
            pat,
            init: Some(init),
            ..
        }) = stmt
            && declared(pat) == Some(name)
        {
            users.push(Stmt::Expr((*init.expr).clone(), None));
            break;
        }
        users.push(stmt.clone());
    }
    let users = syn::Block {
        brace_token: Default::default(),
        stmts: users,
    };
    block_contains(&users, |part| {
        lent += usize::from(is_lent(part));
        as_slice += usize::from(match part {
            Expr::MethodCall(call) => {
                is_it(&call.receiver) && SLICE_METHODS.contains(&plain(&call.method).as_str())
            }
            Expr::Index(index) => is_it(&index.expr),
            _ => false,
        });
        false
    });
    let all = uses(&users, name);
    if as_slice == all {
        unbox_list(&mut init.expr);
    } else if as_slice + lent == all {
        local.pat = Pat::Type(parse_quote!(#binding: #vector<_>));
    }
    Some(())
}

/// The parameters and the body of the closure that is the last argument.
pub fn callback(call: &ExprMethodCall) -> Option<(Vec<&Ident>, &Expr)> {
    let Expr::Closure(closure) = call.args.last()? else {
        return None;
    };
    Some((
        closure.inputs.iter().map(declared).collect::<Option<_>>()?,
        &closure.body,
    ))
}

/// `fold(0, |sum, item| sum + item)`
fn total(call: &mut ExprMethodCall) -> Option<Expr> {
    let (names, Expr::Binary(step)) = callback(call).filter(|_| call.method == "fold")? else {
        return None;
    };
    let sides = [as_name(&step.left)?, as_name(&step.right)?];
    let name = match (as_integer(call.args.first()?)?, step.op) {
        _ if names != sides && names != [sides[1], sides[0]] => return None,
        (0, BinOp::Add(_)) => "sum",
        (1, BinOp::Mul(_)) => "product",
        _ => return None,
    };
    let Expr::MethodCall(mut total) = method(take(&mut call.receiver), name, []) else {
        return None;
    };
    total.turbofish = Some(parse_quote!(::<i64>));
    Some(Expr::MethodCall(total))
}

/// `iter().map(|item| item.clone())`, and `map(|item| item)`.
fn copies(call: &mut ExprMethodCall) -> Option<Expr> {
    let (names, body) = callback(call).filter(|_| call.method == "map")?;
    let ([name], Expr::MethodCall(source)) = (&names[..], &*call.receiver) else {
        return None;
    };
    if as_name(body) == Some(name) && (source.method == "copied" || source.method == "into_iter") {
        return Some(take(&mut call.receiver));
    }
    let clones = matches!(body, Expr::MethodCall(clone) if clone.method == "clone" && as_name(&clone.receiver) == Some(name));
    (clones && (source.method == "iter" || source.method == "values"))
        .then(|| method(take(&mut call.receiver), "cloned", []))
}

/// A slice that is only measured or printed needs no copy.
fn uncopied(call: &mut ExprMethodCall) {
    if ["joined", "length", "is_empty"].contains(&plain(&call.method).as_str())
        && call
            .args
            .iter()
            .all(|argument| matches!(argument, Expr::Lit(_)))
        && let Expr::MethodCall(copy) = &mut *call.receiver
        && copy.method == "to_vec"
    {
        *call.receiver = take(&mut copy.receiver);
    }
}

/// `unwrap_or_else(String::new)`, and `map(f).unwrap_or(0)`.
fn fallback(call: &mut ExprMethodCall) -> Option<Expr> {
    let value = call.args.first()?;
    if call.method == "unwrap_or_else" {
        let maker = match value {
            Expr::Closure(closure) => match &*closure.body {
                Expr::Call(made) if made.args.is_empty() => &made.func,
                _ => return None,
            },
            _ => value,
        };
        return makes_empty(maker)
            .then(|| method(take(&mut call.receiver), "unwrap_or_default", []));
    }
    let Expr::MethodCall(mapped) = &mut *call.receiver else {
        return None;
    };
    (call.method == "unwrap_or" && mapped.method == "map" && as_number(value).is_some()).then(
        || {
            method(
                take(&mut mapped.receiver),
                "map_or",
                [value.clone()].into_iter().chain(mapped.args.clone()),
            )
        },
    )
}

pub fn makes_empty(function: &Expr) -> bool {
    let Expr::Path(path) = function else {
        return false;
    };
    let names: Vec<String> = path
        .path
        .segments
        .iter()
        .map(|segment| segment.ident.to_string())
        .collect();
    matches!(&names[..], [.., owner, new] if new == "new" && ["String", "Vec", "VecDeque", "Map"].contains(&owner.as_str()))
}

/// `|value| Shape::Circle(value)` and `|| String::new()`.
fn constructor(closure: &syn::ExprClosure) -> Option<Expr> {
    let function @ Expr::Path(path) = forwarded(closure)? else {
        return None;
    };
    let last = path.path.segments.last()?.ident.to_string();
    // A module's static has capitals too, and is no function even if it can be called.
    let owner = path
        .path
        .segments
        .iter()
        .nth_back(1)
        .map(|owner| owner.ident.to_string());
    let is_variant = match owner {
        Some(owner) => {
            owner.starts_with(char::is_uppercase) && last.starts_with(char::is_uppercase)
        }
        None => ["Some", "Ok", "Err"].contains(&last.as_str()),
    };
    (is_variant || makes_empty(function)).then(|| function.clone())
}

/// `n.min(9).max(0)`, of integers: with floats, `clamp` treats NaN differently.
fn clamp(outer: &mut ExprMethodCall) -> Option<Expr> {
    let Expr::MethodCall(inner) = &mut *outer.receiver else {
        return None;
    };
    let (low, high) = match (
        inner.method.to_string().as_str(),
        outer.method.to_string().as_str(),
    ) {
        ("max", "min") => (inner.args.first()?, outer.args.first()?),
        ("min", "max") => (outer.args.first()?, inner.args.first()?),
        _ => return None,
    };
    let bounds = (as_integer(low)? < as_integer(high)?).then(|| [low.clone(), high.clone()])?;
    Some(method(take(&mut inner.receiver), "clamp", bounds))
}

/// `identity::<Result<T, E>>(Ok(value))` as `Ok::<T, E>(value)`, and likewise `Err` and `None`.
fn typed_variant(call: &mut syn::ExprCall) -> Option<Expr> {
    let Expr::Path(function) = &*call.func else {
        return None;
    };
    let identity = function
        .path
        .segments
        .last()
        .filter(|last| last.ident == "identity" && function.path.segments.len() == 3)?;
    let PathArguments::AngleBracketed(given) = &identity.arguments else {
        return None;
    };
    let syn::GenericArgument::Type(syn::Type::Path(sum)) = given.args.first()? else {
        return None;
    };
    let PathArguments::AngleBracketed(parts) = &sum.path.segments.last()?.arguments else {
        return None;
    };
    let parts = &parts.args;
    let value = call.args.first()?;
    if is_named(value, "None") {
        return Some(parse_quote!(None::<#parts>));
    }
    let (variant, held) = ["Ok", "Err"]
        .into_iter()
        .find_map(|variant| Some((variant, wrapped(value, variant)?)))?;
    let variant = quote::format_ident!("{variant}");
    Some(parse_quote!(#variant::<#parts>(#held)))
}

/// A choice between texts that is only printed needs no `String`.
pub fn print_directly(argument: &mut Expr) {
    if matches!(argument, Expr::If(_) | Expr::Match(_))
        && let Some(texts) = texts(argument)
    {
        for text in texts {
            *text = match text {
                Expr::MethodCall(owned) => take(&mut owned.receiver),
                _ => parse_quote!(""),
            };
        }
    }
}

fn texts(expr: &mut Expr) -> Option<Vec<&mut Expr>> {
    fn of_block(block: &mut syn::Block) -> Option<Vec<&mut Expr>> {
        match block.stmts.last_mut()? {
            Stmt::Expr(tail, None) => texts(tail),
            _ => None,
        }
    }
    let is_text = match &*expr {
        Expr::MethodCall(owned) => {
            owned.method == "to_owned" && matches!(*owned.receiver, Expr::Lit(_))
        }
        other => *other == parse_quote!(String::new()),
    };
    match expr {
        _ if is_text => Some(vec![expr]),
        Expr::Block(block) => of_block(&mut block.block),
        Expr::If(choice) => {
            let mut all = of_block(&mut choice.then_branch)?;
            all.extend(texts(&mut choice.else_branch.as_mut()?.1)?);
            Some(all)
        }
        Expr::Match(choice) => {
            let each = choice.arms.iter_mut().map(|arm| texts(&mut arm.body));
            Some(
                each.collect::<Option<Vec<_>>>()?
                    .into_iter()
                    .flatten()
                    .collect(),
            )
        }
        _ => None,
    }
}
