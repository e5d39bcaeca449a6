//! A script's server as a router inside a Rust program's own axum app.

use std::cell::RefCell;
use std::sync::Arc;

use axum::Router;

use super::Server;
use super::service::Service;
use crate::instance::{self, Instance};
use crate::turn::Access;
use crate::{fault, role};

thread_local! {
    /// For each open call of `hosted`, the first server that was started in it.
    static STARTED: RefCell<Vec<Option<Server>>> = const { RefCell::new(Vec::new()) };
}

/// Runs a script's top level, in which `start` returns at once, and gives the server that it
/// started as a router. If it started none, the router is empty.
///
/// The router takes every path, so mount it with `nest_service` or `fallback_service`.
#[track_caller]
pub fn hosted(top_level: impl FnOnce()) -> Router {
    let instance = instance::current();
    hosted_in(&instance, || {
        // No job runs before the variables are set up.
        let _turn = Access::Write.take(&instance);
        role::as_script(top_level);
    })
}

#[track_caller]
pub(crate) fn hosted_in(instance: &Arc<Instance>, top_level: impl FnOnce()) -> Router {
    let mut started = None;
    {
        STARTED.with_borrow_mut(|calls| calls.push(None));
        let _close = Close(&mut started);
        top_level();
    }
    let Some(server) = started else {
        return Router::new();
    };
    let service = match instance.enter(|| Service::new(&server)) {
        Ok(service) => Arc::new(service),
        Err(problem) => fault(problem),
    };
    Router::new().fallback(move |request: axum::extract::Request| async move {
        service.respond(request).await
    })
}

/// Ends a call of `hosted`, also one that panics.
struct Close<'a>(&'a mut Option<Server>);

impl Drop for Close<'_> {
    fn drop(&mut self) {
        *self.0 = STARTED.with_borrow_mut(Vec::pop).flatten();
    }
}

/// Hands the server to the open call of `hosted`, if there is one.
pub(super) fn adopt(server: &Server) -> bool {
    STARTED.with_borrow_mut(|calls| {
        calls
            .last_mut()
            .map(|first| first.get_or_insert_with(|| server.clone()))
            .is_some()
    })
}
