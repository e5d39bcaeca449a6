//! `http.Server`: an axum router behind a script's rules and limits, or routes that are registered
//! while running.

mod convert;
mod disk;
mod entrance;
mod exchange;
mod files;
mod handler;
mod hosting;
mod incoming;
mod layer;
mod listener;
mod local;
mod ranges;
mod routes;
pub(crate) mod scope;
mod service;
mod stalls;
mod unrouted;

use std::fmt;
use std::sync::{Arc, PoisonError, RwLock};

use axum::Router;

use self::files::Folders;
use self::handler::Handler;
pub use self::handler::{Next, Placed, Registration, Reply};
pub use self::hosting::hosted;
pub(crate) use self::hosting::hosted_in;
pub use self::layer::{MiddlewareLayer, Rest, middleware, middleware_with_state};
pub use self::local::LocalRequest;
use self::routes::Routes;
pub use self::scope::extension;
pub use self::unrouted::Unrouted;
use super::Request;
use crate::role::{self, Role};
use crate::{Show, fault, show_model};

/// A server and all that is registered on it. Clones are the same server.
#[derive(Clone, Default)]
pub struct Server(Arc<RwLock<Arc<Site>>>);

/// What answers requests. Each request keeps the one that it started with, so a handler may
/// register more.
#[derive(Clone, Default)]
struct Site {
    routes: Routes,
    middleware: Vec<Handler<handler::Around>>,
    folders: Folders,
    /// If there is one, it answers, and the other fields are empty.
    router: Option<Router>,
}

macro_rules! route_methods {
    ($($name:ident $method:literal),*) => {$(
        #[doc = concat!("Answers ", $method, " requests to `path`, in which `:name` stands for any one segment.")]
        #[track_caller]
        pub fn $name<R: Reply>(&self, path: &str, handler: impl Fn(Request) -> R + Send + Sync + 'static) -> Registration {
            Registration::route(self, $method, path, Arc::new(move |request| handler(request).into_result()))
        }
    )*};
}

impl Server {
    pub fn new() -> Self {
        Self::default()
    }

    /// A server that answers with `router`. Nothing can be registered on it.
    ///
    /// The router gets each request with a body that has arrived whole, and without a trailing
    /// slash.
    pub fn of(router: Router) -> Self {
        Self(Arc::new(RwLock::new(Arc::new(Site {
            router: Some(router),
            ..Site::default()
        }))))
    }

    route_methods!(get "GET", post "POST", put "PUT", patch "PATCH", delete "DELETE");

    /// Runs `middleware` around every request, inside all that was added before it.
    #[track_caller]
    pub fn middleware<R: Reply>(
        &self,
        middleware: impl Fn(Request, Next) -> R + Send + Sync + 'static,
    ) -> Registration {
        Registration::middleware(
            self,
            Arc::new(move |request, next| middleware(request, next).into_result()),
        )
    }

    /// Serves the files in `folder` under the path `prefix`.
    #[track_caller]
    pub fn static_files(&self, prefix: &str, folder: &str) {
        self.check_open();
        self.change(|site| site.folders.add(prefix, folder));
    }

    /// A request that goes through the middleware and the routes on this thread, with no port.
    #[track_caller]
    pub fn request(&self, method: &str, path: &str) -> LocalRequest {
        LocalRequest::new(self, method, path)
    }

    /// Serves on the address in `TSL_HOST`, or else on loopback, until a signal ends the program.
    /// Inside [`hosted`] or a test it returns at once.
    #[track_caller]
    pub fn start(&self, port: i64) {
        let host = std::env::var("TSL_HOST")
            .ok()
            .filter(|host| !host.is_empty());
        self.start_on(port, host.as_deref().unwrap_or("127.0.0.1"));
    }

    /// As [`start`](Self::start), on the given address.
    #[track_caller]
    pub fn start_on(&self, port: i64, host: &str) {
        if hosting::adopt(self) || role::current() == Role::Test {
            return;
        }
        let Err(problem) = listener::serve(self, host, port);
        fault(problem)
    }

    #[track_caller]
    fn check_open(&self) {
        if self.site().router.is_some() {
            fault("this server was made of a Router; add routes, layers and folders to that");
        }
    }

    fn site(&self) -> Arc<Site> {
        Arc::clone(&self.0.read().unwrap_or_else(PoisonError::into_inner))
    }

    fn change(&self, change: impl FnOnce(&mut Site)) {
        change(Arc::make_mut(
            &mut self.0.write().unwrap_or_else(PoisonError::into_inner),
        ));
    }
}

impl PartialEq for Server {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").finish_non_exhaustive()
    }
}

impl Show for Server {
    fn write_to(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_model(f, "Server", &[])
    }
}
