//! A script's function as a route or as middleware: what it needs to run, and what happens when it
//! fails.

use std::panic::Location;
use std::sync::Arc;

use super::{Server, convert};
use crate::http::{Request, Response};
use crate::jobs::task;
use crate::turn::Access;
use crate::{Error, Fault, sync};

/// The rest of the middleware, and then the route.
pub type Next = sync::Function<dyn Fn(Request) -> Response + Send + Sync>;

pub(super) type Answer = dyn Fn(Request) -> Result<Response, Error> + Send + Sync;
pub(super) type Around = dyn Fn(Request, Next) -> Result<Response, Error> + Send + Sync;

/// What a handler may return.
pub trait Reply {
    fn into_result(self) -> Result<Response, Error>;
}

impl Reply for Response {
    fn into_result(self) -> Result<Response, Error> {
        Ok(self)
    }
}

impl Reply for Result<Response, Error> {
    fn into_result(self) -> Self {
        self
    }
}

/// For the result of a handler that is an `async fn`.
pub trait Placed {
    /// Makes an `Error` a fault, which the log shows with the caller's place.
    fn placed(self) -> Result<Response, Fault>;
}

impl Placed for Result<Response, Error> {
    #[track_caller]
    fn placed(self) -> Result<Response, Fault> {
        let place = Location::caller();
        self.map_err(|error| Fault::at(error, place))
    }
}

pub(super) struct Handler<F: ?Sized> {
    function: Arc<F>,
    /// As the log calls it.
    name: Arc<str>,
    place: &'static Location<'static>,
    pub needs: Needs,
}

impl<F: ?Sized> Handler<F> {
    /// Calls the function and gives a response that can be sent: its own, or a bare 500 once the
    /// cause is logged.
    pub fn answer(&self, call: impl FnOnce(&F) -> Result<Response, Error>) -> Response {
        let checked = || {
            let response = call(&self.function)?;
            convert::check(&response).map_err(Error::new)?;
            Ok(response)
        };
        task::attempt(&self.name, self.place, checked)
            .unwrap_or_else(|| Response::text(500, "Internal Server Error"))
    }
}

impl<F: ?Sized> Clone for Handler<F> {
    fn clone(&self) -> Self {
        Self {
            function: Arc::clone(&self.function),
            name: Arc::clone(&self.name),
            ..*self
        }
    }
}

/// The conditions under which a handler may run.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    pub access: Access,
    /// It never takes long, so an async worker may run it.
    pub quick: bool,
}

impl Needs {
    pub fn and(self, other: Self) -> Self {
        Self {
            access: self.access.max(other.access),
            quick: self.quick && other.quick,
        }
    }
}

/// A route or middleware that takes effect at the end of its statement, once the methods here have
/// described it.
pub struct Registration {
    server: Server,
    role: Role,
    place: &'static Location<'static>,
    needs: Needs,
}

enum Role {
    Route {
        method: &'static str,
        path: String,
        function: Arc<Answer>,
    },
    Middleware(Arc<Around>),
}

impl Registration {
    #[track_caller]
    pub(super) fn route(
        server: &Server,
        method: &'static str,
        path: &str,
        function: Arc<Answer>,
    ) -> Self {
        Self::new(
            server,
            Role::Route {
                method,
                path: path.to_owned(),
                function,
            },
        )
    }

    #[track_caller]
    pub(super) fn middleware(server: &Server, function: Arc<Around>) -> Self {
        Self::new(server, Role::Middleware(function))
    }

    #[track_caller]
    fn new(server: &Server, role: Role) -> Self {
        server.check_open();
        Self {
            server: server.clone(),
            role,
            place: Location::caller(),
            needs: Needs::default(),
        }
    }

    /// The handler reads variables that something else changes, so it runs beside other readers
    /// only.
    pub fn reads_state(mut self) -> Self {
        self.needs.access = self.needs.access.max(Access::Read);
        self
    }

    /// The handler changes shared variables, so it runs apart from all that use any.
    pub fn changes_state(mut self) -> Self {
        self.needs.access = Access::Write;
        self
    }

    /// The handler cannot take long, so it needs no thread of its own.
    pub fn quick(mut self) -> Self {
        self.needs.quick = true;
        self
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let place = self.place;
        let needs = self.needs;
        self.server.change(|site| match &self.role {
            Role::Route {
                method,
                path,
                function,
            } => {
                let name = format!("{method} {path}").into();
                site.routes.add(
                    method,
                    path,
                    Handler {
                        function: Arc::clone(function),
                        name,
                        place,
                        needs,
                    },
                );
            }
            Role::Middleware(function) => {
                site.middleware.push(Handler {
                    function: Arc::clone(function),
                    name: "middleware".into(),
                    place,
                    needs,
                });
            }
        });
    }
}
