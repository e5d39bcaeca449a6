//! The `App` of a server or a library, whose `AppState` holds the variables that would otherwise be
//! statics.
//!
//! A function that uses one takes `app: &App`. Where the signature is fixed, it asks for
//! `App::current()` instead.

mod reach;
mod router;
mod sending;
mod state;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
pub use router::{Handler, Router, Style};
use rustc_hash::{FxHashMap, FxHashSet};

use self::reach::Reach;
use super::Emitter;
use super::naming::{Convention, Names, Namespace, ident};
use crate::ir::{FunctionId, FunctionKind, ModuleId, VariableId};
use crate::options::{Options, Target};
use crate::ownership::program::{Expr, ExprKind, Function, Program, Site, Stmt, Visit};

pub struct App<'a> {
    pub type_name: String,
    pub state_name: String,
    /// What functions call their `App`. No variable or item has that name.
    pub handle: Ident,
    /// The fields of the state, in the script's order.
    pub fields: Vec<(VariableId, Ident)>,
    field_names: FxHashMap<VariableId, Ident>,
    pub router: Option<Router<'a>>,
    users: FxHashSet<FunctionId>,
    /// In the function that is being written, the handle is an `App` and no reference.
    pub is_owned: bool,
    /// The `next` of the middleware that is being written, if its calls are awaited.
    pub awaited: Option<VariableId>,
}

impl<'a> App<'a> {
    pub fn of(lowered: &'a Program, options: &Options, names: &mut Names) -> App<'a> {
        let reach = Reach::of(lowered);
        let is_wanted = options.target == Target::Library
            || (options.target == Target::Binary && reach.has_server());
        let variables = if is_wanted {
            state::variables(lowered)
        } else {
            Vec::new()
        };
        let mut taken = Namespace::default();
        let mut field = |variable: VariableId| {
            ident(&taken.claim(&lowered.declarations[variable].name, Convention::Snake))
        };
        let fields: Vec<(VariableId, Ident)> = variables
            .into_iter()
            .map(|variable| (variable, field(variable)))
            .collect();
        let field_names: FxHashMap<VariableId, Ident> = fields.iter().cloned().collect();

        let takes_turn = |function: &&Function| {
            is_wanted && function.turn.is_some() && is_called(lowered, function)
        };
        let mut users = reach.naming(|variable| field_names.contains_key(&variable));
        users.extend(
            lowered
                .named_functions()
                .filter(takes_turn)
                .map(|function| function.id),
        );
        let can_take = |id: FunctionId| {
            lowered
                .functions
                .get(&id)
                .is_some_and(|function| can_take(lowered, function))
        };
        reach.add_callers(&mut users, can_take);
        let router = Router::of(lowered, &reach, &users, names);
        if let Some(router) = router
            .as_ref()
            .filter(|router| router.handlers().any(Handler::takes_state))
        {
            users.insert(router.function);
            reach.add_callers(&mut users, can_take);
        }
        let mut claim = |name: &str| {
            if is_wanted {
                names.claim(ModuleId::ROOT, name, Convention::Camel)
            } else {
                name.into()
            }
        };
        let type_name = claim("App");
        let state_name = claim("AppState");
        App {
            type_name,
            state_name,
            handle: free_name(names),
            fields,
            field_names,
            router,
            users,
            is_owned: false,
            awaited: None,
        }
    }

    pub fn is_router(&self, function: FunctionId) -> bool {
        self.router
            .as_ref()
            .is_some_and(|router| router.function == function)
    }

    pub fn is_used(&self) -> bool {
        !self.users.is_empty()
    }

    pub fn is_used_by(&self, function: FunctionId) -> bool {
        self.users.contains(&function)
    }

    /// `app.name`, if the variable is a field of the state.
    pub fn field(&self, variable: VariableId) -> Option<TokenStream> {
        let handle = &self.handle;
        self.field_names
            .get(&variable)
            .map(|field| quote!(#handle.#field))
    }

    /// The handle as an argument.
    pub fn lent(&self) -> TokenStream {
        let handle = &self.handle;
        if self.is_owned {
            quote!(&#handle)
        } else {
            quote!(#handle)
        }
    }
}

/// Rust relies on an exported function's signature, and a second reference would hide what a result
/// borrows from.
fn can_take(lowered: &Program, function: &Function) -> bool {
    is_called(lowered, function) && !function.is_exported && function.lender.is_none()
}

fn is_called(lowered: &Program, function: &Function) -> bool {
    use FunctionKind::{Constructor, Free, Local, Method};
    matches!(
        lowered.declarations[function.id].kind,
        Free | Local | Method(_) | Constructor(_)
    )
}

fn free_name(names: &Names) -> Ident {
    let variables: FxHashSet<&String> = names.variables.values().collect();
    let is_free = |name: &String| {
        !variables.contains(name) && !names.items.values().any(|items| items.has(name))
    };
    let numbered = (2..).map(|number| format!("app_{number}"));
    let mut choices = ["app", "state", "instance"]
        .map(String::from)
        .into_iter()
        .chain(numbered);
    ident(&choices.find(is_free).unwrap_or_default())
}

impl Emitter<'_> {
    pub fn app_type(&self) -> TokenStream {
        self.item(ModuleId::ROOT, &self.app.type_name)
    }

    /// `-> T`
    pub fn result_of(&mut self, function: &Function) -> Option<TokenStream> {
        self.result_type(
            &self.program[function.id].result,
            self.classes.at(&Site::Result(function.id)),
        )
    }

    pub fn takes_app(&self, function: &Function) -> bool {
        self.app.is_used_by(function.id) && can_take(self.lowered, function)
    }

    /// The statements that `write` gives, after one that finds the app if the function uses it and
    /// is not given it.
    pub fn with_app(
        &mut self,
        function: &Function,
        write: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let is_closure = self.program[function.id].kind == FunctionKind::Closure;
        if !self.app.is_used_by(function.id) || self.takes_app(function) {
            self.app.is_owned &= is_closure;
            return write(self);
        }
        // Before edition 2024, which a library's host may have, a last expression's guards outlive
        // the variables.
        let is_guard = |expr: &Expr| matches!(expr.kind, ExprKind::Guard(..));
        let is_lent =
            self.options.target == Target::Library && any_in(&function.body.stmts, is_guard);
        let outer = std::mem::replace(&mut self.app.is_owned, !is_lent);
        let stmts = write(self);
        self.app.is_owned = outer;
        let app = self.app_type();
        let handle = &self.app.handle;
        if is_lent {
            let handle = handle.clone();
            let result = self
                .result_of(function)
                .filter(|_| function.lender.is_none());
            quote!(#app::with_current(|#handle| #result { #stmts }))
        } else {
            quote!(let #handle = #app::current(); #stmts)
        }
    }
}

/// Whether some expression in the statements passes the test.
pub fn any_in(stmts: &[Stmt], test: impl Fn(&Expr) -> bool) -> bool {
    struct Finder<F>(F, bool);

    impl<F: Fn(&Expr) -> bool> Visit for Finder<F> {
        fn expr(&mut self, expr: &Expr) {
            self.1 |= expr.any(&self.0);
        }
    }

    let mut finder = Finder(test, false);
    stmts.iter().for_each(|stmt| finder.stmt(stmt));
    finder.1
}
