//! A handler that needs only its path's parameters and the body gets them as variables, which
//! become extractors.
//!
//! Script: `function(req) { return greet(req.params["name"] ?? "") }`.
//! Result: `var name = RouteParameter(req, "name")`, `return greet(name)`.

use super::fixed::Registration;
use super::middleware::as_request_field;
use crate::builtins::Builtin;
use crate::ir::*;
use crate::simplify::facts::Facts;
use crate::simplify::nodes::{builtin, literal, new_variable, read};
use crate::simplify::shape::{as_literal, as_variable, mentions};

pub fn name_parts_of_requests(program: &mut Program) {
    let Some(router) = program.router else { return };
    let facts = Facts::of(program);
    let stmts = program[router].body.stmts.clone();
    for registration in stmts.iter().filter_map(Registration::of) {
        if let Registration {
            path: Some(path),
            handler: Some(handler),
            ..
        } = registration
            && let [request] = program[handler].params[..]
            && !facts.captured.contains(&request)
        {
            name_parts(program, handler, request, path);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Part<'a> {
    Parameter(&'a str),
    Body,
}

/// Changes nothing if the handler does anything else with its request.
fn name_parts(program: &mut Program, handler: FunctionId, request: VariableId, path: &str) {
    let mut body = program[handler].body.clone();
    let mut namer = Namer {
        program,
        request,
        path,
        named: Vec::new(),
    };
    namer.adopt_declarations(&mut body);
    namer.block(&mut body);
    let named = namer.named;
    if mentions(&body.stmts, None, request) > 0 {
        return;
    }
    let span = program[handler].span;
    let declarations = named.into_iter().map(|(part, variable)| {
        let request = read(program, request, span);
        let value = match part {
            Part::Parameter(name) => builtin(
                Builtin::RouteParameter,
                vec![request, literal(Literal::Str(name.into()), span)],
                Type::Str,
                span,
            ),
            Part::Body => builtin(Builtin::RequestBody, vec![request], Type::Str, span),
        };
        Stmt::new(StmtKind::Let(variable, Some(value)), span)
    });
    body.stmts.splice(..0, declarations);
    program[handler].body = body;
}

struct Namer<'a, 'p> {
    program: &'p mut Program,
    request: VariableId,
    path: &'a str,
    named: Vec<(Part<'a>, VariableId)>,
}

impl<'a> Namer<'a, '_> {
    /// `const id = req.params["id"] ?? ""` has named the part already, unless that is read again.
    fn adopt_declarations(&mut self, body: &mut Block) {
        let mut read = Vec::new();
        body.each_expr(|expr| read.extend(self.part_in(expr)));
        body.stmts.retain(|stmt| {
            let StmtKind::Let(variable, Some(value)) = &stmt.kind else {
                return true;
            };
            let is_read_once =
                |part: &Part| read.iter().filter(|other| *other == part).count() == 1;
            let has_comment = !stmt.notes.above.is_empty() || stmt.notes.beside.is_some();
            let part = self
                .part_in(value)
                .filter(is_read_once)
                .filter(|_| !has_comment);
            self.named.extend(part.map(|part| (part, *variable)));
            part.is_none()
        });
    }

    /// The part that is the expression's value, which is a string.
    fn part_in(&self, expr: &Expr) -> Option<Part<'a>> {
        match &expr.kind {
            ExprKind::Coalesce(found, fallback) if as_literal(fallback).is_some() => {
                self.parameter_in(found)
            }
            ExprKind::Narrow(found) if expr.ty == Type::Str => self.parameter_in(found),
            ExprKind::Format(pieces) if let [Piece::Value(found, None)] = &pieces[..] => {
                self.parameter_in(found)
            }
            ExprKind::Index(..) => self.parameter_in(expr),
            _ => self.is_field(expr, "body").then_some(Part::Body),
        }
    }

    /// The parameter that the expression looks up, if the route has it.
    fn parameter_in(&self, expr: &Expr) -> Option<Part<'a>> {
        let (ExprKind::Lookup(map, key) | ExprKind::Index(map, key)) = &expr.kind else {
            return None;
        };
        let Literal::Str(key) = as_literal(key).filter(|_| self.is_field(map, "params"))? else {
            return None;
        };
        Segment::all_of(self.path).find_map(|segment| match segment {
            Segment::Parameter(name) if name == key => Some(Part::Parameter(name)),
            _ => None,
        })
    }

    fn is_field(&self, expr: &Expr, name: &str) -> bool {
        as_request_field(expr)
            .is_some_and(|(base, field)| field == name && as_variable(base) == Some(self.request))
    }

    fn keys_of(&mut self, target: &mut Expr) {
        match &mut target.kind {
            ExprKind::Index(base, key) | ExprKind::Lookup(base, key) => {
                self.keys_of(base);
                self.expr(key);
            }
            ExprKind::Field(base, _) | ExprKind::Narrow(base) => self.keys_of(base),
            _ => {}
        }
    }

    fn replace(&mut self, expr: &mut Expr, part: Part<'a>) {
        let known = self
            .named
            .iter()
            .find(|(other, _)| *other == part)
            .map(|(_, variable)| *variable);
        let variable = known.unwrap_or_else(|| {
            let name = if let Part::Parameter(name) = part {
                name
            } else {
                "body"
            };
            let variable = new_variable(
                self.program,
                name,
                Type::Str,
                VariableKind::Local,
                expr.span,
            );
            self.named.push((part, variable));
            variable
        });
        *expr = read(self.program, variable, expr.span);
    }
}

impl VisitMut for Namer<'_, '_> {
    /// A request that is changed stays whole. Only the keys and indexes of a target are read.
    fn stmt(&mut self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::Assign { target, value } | StmtKind::Update { target, value, .. } => {
                self.keys_of(target);
                self.expr(value);
            }
            _ => walk_stmt_mut(self, stmt),
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        if let Some(part) = self.part_in(expr) {
            return self.replace(expr, part);
        }
        if let ExprKind::Format(pieces) = &mut expr.kind {
            for piece in pieces {
                if let Piece::Value(value, None) = piece
                    && let Some(part) = self.parameter_in(value)
                {
                    self.replace(value, part);
                }
            }
        }
        walk_expr_mut(self, expr);
    }
}
