//! Names and signatures that the script chose and clippy would not.

use super::super::forms::*;
use super::Lints;
use heck::ToSnakeCase;
use syn::visit::{self, Visit};
use syn::{Block, Expr, FnArg, Ident, ImplItemFn, ItemEnum, ReturnType, Signature, Stmt, Type};

const MOST_ARGUMENTS: usize = 7;
const MOST_TYPE_COMPLEXITY: usize = 250;

pub fn function(lints: &mut Lints, signature: &Signature, body: &Block) {
    lints.note(
        "clippy::too_many_arguments",
        signature.inputs.len() > MOST_ARGUMENTS,
    );
    for input in &signature.inputs {
        if let FnArg::Typed(typed) = input
            && let (Some(name), Type::ImplTrait(_)) = (declared(&typed.pat), &*typed.ty)
        {
            let wraps_it = |part: &Expr| matches!(part, Expr::Closure(closure) if forwarded(closure).and_then(as_name) == Some(name));
            lints.note("clippy::redundant_closure", block_contains(body, wraps_it));
        }
    }
    let calls = recursive_calls(&signature.ident, body);
    if calls.is_empty() {
        return;
    }
    let parameters = signature.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(typed) => Some(declared(&typed.pat)),
        FnArg::Receiver(_) => None,
    });
    for (position, name) in parameters.enumerate() {
        let Some(name) = name else { continue };
        let passed_on: usize = calls
            .iter()
            .filter_map(|arguments| arguments.get(position))
            .map(|argument| uses(argument, name))
            .sum();
        lints.note(
            "clippy::only_used_in_recursion",
            passed_on > 0 && passed_on == uses(body, name),
        );
    }
    lints.note(
        "unconditional_recursion",
        always_recurses(&signature.ident, body),
    );
}

/// The arguments, if this calls the function of that name.
fn arguments_for(function: &Ident, expr: &Expr) -> Option<Vec<Expr>> {
    match expr {
        Expr::Call(call) if as_name(&call.func) == Some(function) => {
            Some(call.args.iter().cloned().collect())
        }
        Expr::MethodCall(call) if call.method == *function && is_named(&call.receiver, "self") => {
            Some(call.args.iter().cloned().collect())
        }
        _ => None,
    }
}

fn recursive_calls(function: &Ident, body: &Block) -> Vec<Vec<Expr>> {
    let mut calls = Vec::new();
    block_contains(body, |part| {
        calls.extend(arguments_for(function, part));
        false
    });
    calls
}

/// Whether a call of the function comes before any way out.
fn always_recurses(function: &Ident, block: &Block) -> bool {
    for stmt in &block.stmts {
        let in_macro = match stmt {
            Stmt::Macro(call) => macro_arguments(&call.mac).unwrap_or_default(),
            _ => Default::default(),
        };
        let parts: Vec<&Expr> = match stmt {
            Stmt::Local(local) => local
                .init
                .iter()
                .flat_map(|init| {
                    std::iter::once(&*init.expr)
                        .chain(init.diverge.iter().map(|(_, other)| &**other))
                })
                .collect(),
            Stmt::Expr(expr, _) => vec![expr],
            _ => in_macro.iter().collect(),
        };
        // Every argument of a macro is evaluated, but the `else` of a `let` may not be.
        let certain = if matches!(stmt, Stmt::Local(_)) {
            1
        } else {
            parts.len()
        };
        if parts
            .iter()
            .take(certain)
            .any(|part| must_call(function, part))
        {
            return true;
        }
        if parts.into_iter().any(jumps) {
            return false;
        }
    }
    false
}

fn must_call(function: &Ident, expr: &Expr) -> bool {
    match expr {
        Expr::If(choice) => {
            must_call(function, &choice.cond)
                || (always_recurses(function, &choice.then_branch)
                    && choice
                        .else_branch
                        .as_ref()
                        .is_some_and(|(_, other)| must_call(function, other)))
        }
        Expr::Match(choice) => {
            must_call(function, &choice.expr)
                || choice.arms.iter().all(|arm| must_call(function, &arm.body))
        }
        Expr::Block(inner) => always_recurses(function, &inner.block),
        Expr::Binary(logic) if matches!(logic.op, syn::BinOp::And(_) | syn::BinOp::Or(_)) => {
            must_call(function, &logic.left)
        }
        Expr::ForLoop(each) => must_call(function, &each.expr),
        Expr::While(repeat) => must_call(function, &repeat.cond),
        Expr::Closure(_) => false,
        _ => {
            let is_call = |part: &Expr| arguments_for(function, part).is_some();
            let may_skip_it = |part: &Expr| {
                matches!(part, Expr::If(_) | Expr::Match(_) | Expr::Closure(_))
                    && contains(part, is_call)
                    && !must_call(function, part)
            };
            is_call(expr) || (contains(expr, is_call) && !contains(expr, may_skip_it))
        }
    }
}

pub fn method(lints: &mut Lints, owner: &Type, method: &ImplItemFn) {
    let signature = &method.sig;
    let name = signature.ident.to_string();
    let receiver = signature
        .receiver()
        .map(|receiver| quote::quote!(#receiver).to_string());
    let (has_receiver, by_value, changes) = receiver.map_or((false, false, false), |text| {
        (true, !text.contains('&'), text.contains("mut"))
    });
    let result = match &signature.output {
        ReturnType::Type(_, result) => Some(&**result),
        ReturnType::Default => None,
    };
    let is_unconventional = (name.starts_with("from_") && has_receiver)
        || (name.starts_with("into_") && !by_value)
        || (name.starts_with("is_") && by_value)
        || (name.starts_with("to_") && (changes || by_value));
    lints.note(
        "clippy::wrong_self_convention",
        is_unconventional || (name == "new" && has_receiver),
    );
    lints.note("clippy::new_ret_no_self", name == "new" && has_receiver);
    let gives_string = matches!(result, Some(Type::Path(path)) if path.path.is_ident("String"));
    lints.note(
        "clippy::inherent_to_string",
        name == "to_string" && gives_string && signature.inputs.len() == 1,
    );
    let is_namesake = matches!(owner, Type::Path(path) if path.path.get_ident().is_some_and(|owner| owner.to_string().to_snake_case() == name));
    lints.note(
        "clippy::self_named_constructors",
        is_namesake && !has_receiver,
    );
    let like_trait = match (name.as_str(), signature.inputs.len()) {
        ("add" | "sub" | "mul" | "div" | "rem", 2) | ("neg" | "not", 1) => by_value,
        ("next", 1) => changes,
        ("clone", 1) | ("cmp" | "eq", 2) => has_receiver && !changes,
        _ => false,
    };
    lints.note(
        "clippy::should_implement_trait",
        like_trait && result.is_some() && method.vis != syn::Visibility::Inherited,
    );
}

pub fn binding(lints: &mut Lints, name: &Ident) {
    let name = name.to_string();
    lints.note(
        "clippy::disallowed_names",
        ["foo", "baz", "quux"].contains(&name.as_str()),
    );
    lints.note(
        "clippy::just_underscores_and_digits",
        name.chars()
            .all(|letter| letter == '_' || letter.is_ascii_digit()),
    );
}

pub fn variants(lints: &mut Lints, choices: &ItemEnum) {
    const FEWEST_COMPARED: usize = 3;
    if choices.variants.len() < FEWEST_COMPARED {
        return;
    }
    let words = |name: &Ident| {
        name.to_string()
            .to_snake_case()
            .split('_')
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let own = words(&choices.ident);
    let names: Vec<_> = choices
        .variants
        .iter()
        .map(|variant| words(&variant.ident))
        .collect();
    let repeats_own = names
        .iter()
        .any(|name| *name != own && (name.starts_with(&own) || name.ends_with(&own)));
    let share = |end: fn(&[String]) -> Option<&String>| {
        names
            .iter()
            .all(|name| name.len() > 1 && end(name) == end(&names[0]))
    };
    lints.note(
        "clippy::enum_variant_names",
        repeats_own || share(<[String]>::first) || share(<[String]>::last),
    );
}

/// Weighs a type as clippy does: each part costs more the deeper it is.
pub fn is_complex(ty: &Type) -> bool {
    struct Weight {
        total: usize,
        depth: usize,
    }
    impl Visit<'_> for Weight {
        fn visit_type(&mut self, ty: &Type) {
            let (cost, deeper) = match ty {
                Type::Reference(_) | Type::Infer(_) => (1, 0),
                Type::TraitObject(object) if object.bounds.iter().any(takes_reference) => {
                    (50 * self.depth, 1)
                }
                Type::TraitObject(_) => (20 * self.depth, 0),
                Type::Paren(_) => (0, 0),
                Type::ImplTrait(_) => return,
                _ => (10 * self.depth, 1),
            };
            self.total += cost;
            self.depth += deeper;
            visit::visit_type(self, ty);
            self.depth -= deeper;
        }

        fn visit_parenthesized_generic_arguments(
            &mut self,
            arguments: &syn::ParenthesizedGenericArguments,
        ) {
            // The parameters count as a tuple, and a missing result as another.
            self.total += 10
                * self.depth
                * if arguments.output == ReturnType::Default {
                    2
                } else {
                    1
                };
            self.visit_return_type(&arguments.output);
            self.depth += 1;
            arguments
                .inputs
                .iter()
                .for_each(|input| self.visit_named_arg(input));
            self.depth -= 1;
        }
    }
    fn takes_reference(bound: &syn::TypeParamBound) -> bool {
        quote::quote!(#bound).to_string().contains('&')
    }
    let mut weight = Weight { total: 0, depth: 1 };
    weight.visit_type(ty);
    weight.total > MOST_TYPE_COMPLEXITY
}
