//! A server whose routes are fixed: the program has one, and sets it up in plain statements of one
//! top level.

use super::{handlers, middleware, new_free_function, paths};
use crate::builtins::{Builtin, Effect};
use crate::ir::*;
use crate::options::Options;
use crate::simplify::facts::{Facts, Uses};
use crate::simplify::nodes::{new_variable, read};
use crate::simplify::shape::{as_literal, as_variable};

pub struct Server {
    module: ModuleId,
    variable: VariableId,
    /// This and the following are positions among the module's statements.
    declaration: usize,
    registrations: Vec<usize>,
    /// The first statement after the registrations that may use the server, or else the end.
    first_use: usize,
}

/// A statement such as `server.get("/", handler)`.
pub struct Registration<'a> {
    pub builtin: Builtin,
    pub server: VariableId,
    /// Absent for middleware.
    pub path: Option<&'a str>,
    /// Absent for a folder.
    pub handler: Option<FunctionId>,
}

impl Registration<'_> {
    /// Gives nothing unless all its arguments are written out.
    pub fn of(stmt: &Stmt) -> Option<Registration<'_>> {
        let StmtKind::Expr(Expr {
            kind: ExprKind::Builtin(builtin, operands),
            ..
        }) = &stmt.kind
        else {
            return None;
        };
        let (server, arguments) = operands
            .split_first()
            .filter(|_| builtin.row().has(Effect::SetsUp))?;
        let mut found = Registration {
            builtin: *builtin,
            server: as_variable(server)?,
            path: None,
            handler: None,
        };
        for argument in arguments {
            match (&argument.kind, as_literal(argument)) {
                (ExprKind::Closure(handler), _) => found.handler = Some(*handler),
                (_, Some(Literal::Str(text))) => found.path = found.path.or(Some(text)),
                _ => return None,
            }
        }
        Some(found)
    }
}

impl Server {
    pub fn find(program: &Program, facts: &Facts) -> Option<Server> {
        let count = |is_counted: fn(Builtin) -> bool| {
            let mut count = 0;
            for id in &facts.live {
                program[*id].body.each_expr(|expr| {
                    count += usize::from(
                        matches!(expr.kind, ExprKind::Builtin(builtin, _) if is_counted(builtin)),
                    );
                });
            }
            count
        };
        let server = program
            .run_order
            .iter()
            .find_map(|module| Server::in_module(program, facts, *module))?;
        let is_alone = count(|builtin| builtin == Builtin::NewServer) == 1;
        let is_complete =
            count(|builtin| builtin.row().has(Effect::SetsUp)) == server.registrations.len();
        (is_alone && is_complete).then_some(server)
    }

    fn in_module(program: &Program, facts: &Facts, module: ModuleId) -> Option<Server> {
        let stmts = &program[program[module].top_level].body.stmts;
        let (declaration, variable) =
            stmts
                .iter()
                .enumerate()
                .find_map(|(position, stmt)| match &stmt.kind {
                    StmtKind::Let(
                        variable,
                        Some(Expr {
                            kind: ExprKind::Builtin(Builtin::NewServer, _),
                            ..
                        }),
                    ) => Some((position, *variable)),
                    _ => None,
                })?;
        let is_movable = |registration: Registration| {
            let mut free = registration
                .handler
                .into_iter()
                .flat_map(|handler| facts.free_variables(handler));
            registration.server == variable
                && free.all(|free| {
                    free != variable && matches!(program[free].kind, VariableKind::Global(_))
                })
        };
        let registrations: Vec<usize> = (declaration..stmts.len())
            .filter(|at| Registration::of(&stmts[*at]).is_some_and(is_movable))
            .collect();
        let may_use = |at: &usize| {
            let uses = Uses::of(&stmts[*at]);
            let is_captured = facts.captured.contains(&variable);
            facts.with_callees(&uses).any(|uses| {
                uses.variables.contains(&variable) || (uses.calls_values && is_captured)
            })
        };
        let mut others =
            (declaration + 1..stmts.len()).filter(|at| registrations.binary_search(at).is_err());
        let first_use = others.find(may_use).unwrap_or(stmts.len());
        let is_fixed = first_use > *registrations.last()? && !facts.assigned.contains(&variable);
        is_fixed.then_some(Server {
            module,
            variable,
            declaration,
            registrations,
            first_use,
        })
    }

    /// The server is then made just before its first use, when the variables of its handlers have
    /// their values.
    pub fn gather(self, program: &mut Program, facts: &Facts, options: &Options) {
        let top_level = program[self.module].top_level;
        let mut stmts: Vec<Option<Stmt>> = std::mem::take(&mut program[top_level].body.stmts)
            .into_iter()
            .map(Some)
            .collect();
        let mut take =
            |position: usize| stmts[position].take().expect("each position is taken once");
        let mut declaration = take(self.declaration);
        let mut registrations: Vec<Stmt> = self
            .registrations
            .iter()
            .map(|position| take(*position))
            .collect();
        let later = stmts.split_off(self.first_use);
        program[top_level]
            .body
            .stmts
            .extend(stmts.into_iter().flatten());
        let position = program[top_level].body.stmts.len();
        program[top_level]
            .body
            .stmts
            .extend(later.into_iter().flatten());

        let span = declaration.span;
        let Variable { name, ty, .. } = program[self.variable].clone();
        let own = new_variable(program, &name, ty.clone(), VariableKind::Local, span);
        for stmt in &mut registrations {
            if let StmtKind::Expr(Expr {
                kind: ExprKind::Builtin(_, operands),
                ..
            }) = &mut stmt.kind
            {
                operands[0].kind = ExprKind::Variable(own);
            }
        }
        let StmtKind::Let(_, Some(value)) = &mut declaration.kind else {
            unreachable!("it was found as a `Let`")
        };
        let mut body = vec![Stmt::new(StmtKind::Let(own, Some(value.clone())), span)];
        body.extend(registrations);
        body.push(Stmt::new(
            StmtKind::Return(Some(read(program, own, span))),
            span,
        ));
        let router = new_free_function(program, "router", self.module, body, ty, span);
        value.kind = ExprKind::Call(router, Vec::new());
        program[top_level].body.stmts.insert(position, declaration);

        let registrations: Vec<Registration> = program[router]
            .body
            .stmts
            .iter()
            .filter_map(Registration::of)
            .collect();
        if paths::suit_axum(&registrations)
            && middleware::keeps_the_route(program, facts, &registrations)
        {
            handlers::name(program, router, options);
            program.router = Some(router);
        }
    }
}
