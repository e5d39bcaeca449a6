//! The routes of a server that is written as an axum router, and where each handler's body runs.

use proc_macro2::Ident;
use rustc_hash::FxHashSet;

use super::reach::Reach;
use super::sending;
use crate::builtins::Builtin;
use crate::emit::naming::{Convention, Names, ident};
use crate::ir::{FunctionId, Notes};
use crate::ownership::program::{
    ClosureKind, ExprKind, Function, Operation, Program, StmtKind, Turn,
};

#[derive(Clone)]
pub struct Router<'a> {
    pub function: FunctionId,
    /// Each with its method, as axum names it, and its path.
    pub routes: Vec<(&'static str, &'a str, Handler<'a>)>,
    /// The outermost first.
    pub middleware: Vec<Handler<'a>>,
    /// Each path with its folder, and the script's comments on them.
    pub folders: Vec<(&'a str, &'a str, &'a Notes)>,
}

#[derive(Clone)]
pub struct Handler<'a> {
    pub name: Ident,
    pub function: &'a Function,
    pub notes: &'a Notes,
    pub style: Style,
    pub turn: Option<Turn>,
    pub uses_app: bool,
    is_quick: bool,
}

/// Where a handler's body stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// In the `async fn` itself.
    Direct,
    /// In `app.briefly`.
    Brief,
    /// In `app.blocking`.
    Blocking,
}

impl Handler<'_> {
    pub fn takes_state(&self) -> bool {
        self.uses_app || self.style != Style::Direct
    }
}

impl<'a> Router<'a> {
    pub(super) fn of(
        lowered: &'a Program,
        reach: &Reach,
        users: &FxHashSet<FunctionId>,
        names: &mut Names,
    ) -> Option<Router<'a>> {
        let program = &lowered.declarations;
        let function = program.router?;
        let mut router = Router {
            function,
            routes: Vec::new(),
            middleware: Vec::new(),
            folders: Vec::new(),
        };
        let [_, registrations @ .., _] = &lowered.functions.get(&function)?.body.stmts[..] else {
            return None;
        };
        for stmt in registrations {
            let StmtKind::Discard(call) = &stmt.kind else {
                return None;
            };
            let ExprKind::Operation(Operation::Builtin(builtin), operands) = &call.kind else {
                return None;
            };
            let ExprKind::Closure(closure) = &operands.last()?.kind else {
                router
                    .folders
                    .push((operands[1].text()?, operands[2].text()?, &stmt.notes));
                continue;
            };
            let (ClosureKind::Stored { is_quick }, []) = (closure.kind, &closure.captures[..])
            else {
                return None;
            };
            let id = closure.function.id;
            let is_free = closure.function.turn.is_none()
                && !reach.uses_database(id)
                && !program[id].result.is_fallible();
            let handler = Handler {
                name: ident(&names.claim(
                    program[function].module,
                    &program[id].name,
                    Convention::Snake,
                )),
                function: &closure.function,
                notes: &stmt.notes,
                style: match is_quick {
                    true if is_free => Style::Direct,
                    true => Style::Brief,
                    false => Style::Blocking,
                },
                turn: closure.function.turn,
                uses_app: users.contains(&id),
                is_quick,
            };
            match builtin {
                Builtin::Middleware => router.middleware.push(handler),
                _ => router
                    .routes
                    .push((builtin.row().name, operands[1].text()?, handler)),
            }
        }
        router.settle_middleware(lowered, reach).then_some(router)
    }

    pub fn handlers(&self) -> impl Iterator<Item = &Handler<'a>> {
        self.middleware
            .iter()
            .chain(self.routes.iter().map(|(_, _, handler)| handler))
    }

    /// Middleware that takes a turn takes that of all inside it, which makes a request atomic.
    ///
    /// Gives `false` where the turn depends on the route, which a layer does not know.
    fn settle_middleware(&mut self, lowered: &Program, reach: &Reach) -> bool {
        let routes = || self.routes.iter().map(|(_, _, handler)| handler);
        let of_routes = routes().map(|route| route.turn).fold(None, stronger);
        let mut is_all_quick = self.folders.is_empty() && routes().all(|route| route.is_quick);
        let mut of_middleware = None;
        for handler in self.middleware.iter_mut().rev() {
            of_middleware = stronger(of_middleware, handler.turn);
            let of_all = stronger(of_middleware, of_routes);
            handler.turn = handler.turn.and(of_middleware);
            // A transaction that waited for the turn could meet a turn that waits for the
            // transaction.
            let must_come_first =
                handler.turn.is_some() || reach.opens_transaction(handler.function.id);
            if must_come_first && handler.turn != of_all {
                return false;
            }
            is_all_quick &= handler.is_quick;
            if handler.style != Style::Direct
                || !sending::can_await(&lowered.classes, handler.function)
            {
                handler.style = if is_all_quick && handler.turn == of_all {
                    Style::Brief
                } else {
                    Style::Blocking
                };
            }
        }
        true
    }
}

fn stronger(first: Option<Turn>, second: Option<Turn>) -> Option<Turn> {
    if second == Some(Turn::Write) {
        second
    } else {
        first.or(second)
    }
}
