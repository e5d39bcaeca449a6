//! One request on its way through the middleware to a route, a file or a refusal. All of it runs on
//! one thread.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError};

use axum::http::Uri;

use super::convert::Outcome;
use super::files::Attachment;
use super::handler::Needs;
use super::routes::{self, Route};
use super::{Site, unrouted};
use crate::http::{Request, Response};
use crate::turn::Access;
use crate::{instance, sync};

pub(super) struct Exchange {
    site: Arc<Site>,
    /// As it was sent.
    uri: Uri,
    route: Option<Arc<Route>>,
    /// Of the middleware and the route together, which are atomic as a whole.
    pub needs: Needs,
}

impl Exchange {
    /// Finds the route, and gives the request its parameters.
    pub fn new(site: Arc<Site>, uri: Uri, request: &mut Request) -> Self {
        let route = find_route(&site, &routes::decoded_segments(uri.path()), request);
        let needs = site
            .middleware
            .iter()
            .fold(needs_of(&site, route.as_deref()), |all, one| {
                all.and(one.needs)
            });
        Self {
            site,
            uri,
            route,
            needs,
        }
    }

    /// The caller holds the turn that `needs` asks for, and says whether it is an async worker.
    pub fn run(self, request: Request, on_worker: bool) -> Outcome {
        let (response, attachment) = if self.site.middleware.is_empty() {
            self.answer(request)
        } else {
            let method = request.method.clone();
            let path = request.path.clone();
            let chain = Arc::new(Chain {
                exchange: self,
                method,
                path,
                on_worker,
                attachment: Mutex::new(None),
            });
            let response = chain.pass(0, request);
            (response, chain.replace_attachment(None))
        };
        let file = attachment.and_then(|attachment| attachment.unless_replaced_by(&response));
        (response, file)
    }

    pub fn has_middleware(&self) -> bool {
        !self.site.middleware.is_empty()
    }

    fn answer(&self, request: Request) -> Outcome {
        match &self.route {
            Some(route) => (route.handler.answer(|function| function(request)), None),
            None => self.without_route(&routes::decoded_segments(self.uri.path()), &request),
        }
    }

    fn without_route(&self, segments: &[Cow<'_, str>], request: &Request) -> Outcome {
        let file = self.site.folders.find(segments);
        unrouted::answer(
            request,
            &self.uri,
            file,
            self.site.routes.methods(segments),
            self.has_middleware(),
        )
    }
}

/// What the `next` functions of one request share.
struct Chain {
    exchange: Exchange,
    /// This and the path are what the route was found by.
    method: String,
    path: String,
    on_worker: bool,
    attachment: Mutex<Option<Attachment>>,
}

impl Chain {
    fn pass(self: &Arc<Self>, position: usize, request: Request) -> Response {
        if let Some(middleware) = self.exchange.site.middleware.get(position) {
            let chain = Arc::clone(self);
            let next = Arc::new(move |request| chain.pass(position + 1, request));
            return middleware.answer(|function| function(request, sync::Function(next)));
        }
        let (response, attachment) = if request.path == self.path && request.method == self.method {
            self.exchange.answer(request)
        } else {
            self.reroute(request)
        };
        self.replace_attachment(attachment);
        response
    }

    /// Middleware has changed the method or the path, so another route answers, which may need more
    /// than the first.
    fn reroute(&self, mut request: Request) -> Outcome {
        let path = request.path.clone();
        let segments = if path == self.path {
            routes::decoded_segments(self.exchange.uri.path())
        } else {
            routes::segments(&path).map(Cow::Borrowed).collect()
        };
        let route = find_route(&self.exchange.site, &segments, &mut request);
        let needs = needs_of(&self.exchange.site, route.as_deref());
        let answer = || match &route {
            Some(route) => (route.handler.answer(|function| function(request)), None),
            None => self.exchange.without_route(&segments, &request),
        };
        let answer = || {
            let _turn = needs.access.take(&instance::current());
            answer()
        };
        let may_wait = !needs.quick || needs.access > self.exchange.needs.access;
        if self.on_worker && may_wait {
            tokio::task::block_in_place(answer)
        } else {
            answer()
        }
    }

    fn replace_attachment(&self, attachment: Option<Attachment>) -> Option<Attachment> {
        std::mem::replace(
            &mut self
                .attachment
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
            attachment,
        )
    }
}

fn find_route(site: &Site, segments: &[Cow<'_, str>], request: &mut Request) -> Option<Arc<Route>> {
    let route = site.routes.find(&request.method, segments);
    request.params = route
        .map(|route| route.params(segments))
        .unwrap_or_default();
    route.cloned()
}

fn needs_of(site: &Site, route: Option<&Route>) -> Needs {
    route.map_or(
        Needs {
            access: Access::None,
            quick: site.folders.is_empty(),
        },
        |route| route.handler.needs,
    )
}
