//! Whether middleware leaves a request's route alone, so that it can run after the route has been
//! chosen.

use rustc_hash::FxHashSet;

use super::fixed::Registration;
use crate::builtins::{Builtin, LibraryType};
use crate::ir::*;
use crate::simplify::facts::Facts;

/// The fields of a request by which its route is found, or that the route fills.
const ROUTING: [&str; 3] = ["method", "path", "params"];

pub fn keeps_the_route(program: &Program, facts: &Facts, registrations: &[Registration]) -> bool {
    let (middleware, routes): (Vec<_>, Vec<_>) = registrations
        .iter()
        .partition(|it| it.builtin == Builtin::Middleware);
    if middleware.is_empty() {
        return true;
    }
    // What a route's own body does to its request concerns nobody else.
    let routes: FxHashSet<FunctionId> = routes.iter().filter_map(|route| route.handler).collect();
    let params = facts
        .live
        .iter()
        .flat_map(|id| program[*id].params.iter().copied())
        .collect();
    let mut finder = Finder {
        params,
        may_reroute: false,
    };
    facts
        .live
        .iter()
        .filter(|id| !routes.contains(id))
        .for_each(|id| finder.block(&program[*id].body));
    !finder.may_reroute
}

pub fn is_request(ty: &Type) -> bool {
    matches!(ty, Type::Model(model) if model.record() == Some(LibraryType::Request))
}

/// The request and the field's name, if the expression is a field of one.
pub fn as_request_field(expr: &Expr) -> Option<(&Expr, &'static str)> {
    let ExprKind::Field(base, position) = &expr.kind else {
        return None;
    };
    let (Type::Model(model), true) = (&base.ty, is_request(&base.ty)) else {
        return None;
    };
    Some((base, model.declared_field(*position)?.name))
}

/// Looks for a change to one of those fields, and for any request but the one that a function was
/// given.
struct Finder {
    params: FxHashSet<VariableId>,
    may_reroute: bool,
}

impl Visit for Finder {
    fn stmt(&mut self, stmt: &Stmt) {
        if let StmtKind::Assign { target, .. } | StmtKind::Update { target, .. } = &stmt.kind {
            self.may_reroute |= is_request(&target.ty);
            target.each(|part| {
                self.may_reroute |=
                    as_request_field(part).is_some_and(|(_, field)| ROUTING.contains(&field));
            });
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Lookup(map, key) | ExprKind::Index(map, key) = &expr.kind
            && let Some((request, "params")) = as_request_field(map)
        {
            self.expr(request);
            return self.expr(key);
        }
        let is_given =
            matches!(&expr.kind, ExprKind::Variable(variable) if self.params.contains(variable));
        self.may_reroute |= is_request(&expr.ty) && !is_given;
        self.may_reroute |= matches!(as_request_field(expr), Some((_, "params")));
        walk_expr(self, expr);
    }
}
