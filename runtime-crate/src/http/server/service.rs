//! The async side of a request: reads it within the limits, and chooses the thread for its
//! handlers.

use std::sync::Arc;

use axum::body::{Bytes, HttpBody};
use axum::http::Version;
use axum::http::header::HOST;
use hyper::body::Incoming;

use super::convert::{self, Outcome, encode};
use super::exchange::Exchange;
use super::incoming::{self, Limits};
use super::scope::{self, Scope};
use super::{Server, entrance};
use crate::http::{Request, Response};
use crate::instance::{self, Instance};

/// A handler without a loop still takes time in proportion to the body that it parses or splits.
const MAX_QUICK_BODY: usize = 16 << 10;

#[derive(Clone)]
pub(super) struct Service {
    server: Server,
    instance: Arc<Instance>,
    pub limits: Limits,
}

impl Service {
    pub fn new(server: &Server) -> Result<Self, String> {
        let limits = Limits::from_environment()?;
        server.site().folders.warn_of_missing();
        Ok(Self {
            server: server.clone(),
            instance: instance::current(),
            limits,
        })
    }

    /// As `respond`, with the check of `Host` that is up to whoever owns the port.
    pub async fn respond_on_own_port(
        &self,
        request: axum::http::Request<Incoming>,
    ) -> axum::response::Response {
        let hosts = request.headers().get_all(HOST).iter().count();
        if hosts > 1 || (hosts == 0 && request.version() == Version::HTTP_11) {
            return encode((
                Response::text(400, "The request must have one Host header"),
                None,
            ));
        }
        self.respond(request).await
    }

    pub async fn respond<B>(&self, request: axum::http::Request<B>) -> axum::response::Response
    where
        B: HttpBody<Data = Bytes> + Unpin,
    {
        let (mut head, body) = request.into_parts();
        let body = match incoming::read(&head, body, self.limits).await {
            Ok(body) => body,
            Err(refusal) => return encode((refusal, None)),
        };
        let site = self.server.site();
        let scope = Scope::of(&head.extensions);
        let Some(router) = &site.router else {
            let mut request = convert::request(&head.method, &head.uri, &head.headers, body);
            let exchange = Exchange::new(site, head.uri, &mut request);
            return encode(self.run(exchange, request, scope).await);
        };
        let is_large = body.len() > MAX_QUICK_BODY;
        entrance::hide_outer_parameters(&mut head).await;
        let answer = entrance::answer(router.clone(), head, body);
        if is_large {
            let instance = Arc::clone(&self.instance);
            let drive = move || instance.enter(|| scope::drive(answer));
            return scope
                .spawn_blocking(drive)
                .await
                .unwrap_or_else(convert::failure);
        }
        let mut answer = std::pin::pin!(answer);
        std::future::poll_fn(|context| {
            self.instance
                .enter(|| scope.enter(|| answer.as_mut().poll(context)))
        })
        .await
    }

    async fn run(&self, exchange: Exchange, request: Request, scope: Scope) -> Outcome {
        let access = exchange.needs.access;
        if request.body.len() <= MAX_QUICK_BODY
            && may_run_on_worker(&exchange)
            && let Some(_turn) = scope::turn_on_worker(&self.instance, access)
        {
            return self
                .instance
                .enter(|| scope.enter(|| exchange.run(request, true)));
        }
        let instance = Arc::clone(&self.instance);
        let finished = scope.spawn_blocking(move || {
            let _turn = access.take(&instance);
            instance.enter(|| exchange.run(request, false))
        });
        finished
            .await
            .unwrap_or_else(|_| (Response::text(500, "Internal Server Error"), None))
    }
}

fn may_run_on_worker(exchange: &Exchange) -> bool {
    // Middleware can send the request on to a slow route, and only a runtime with several threads
    // can then stand in.
    exchange.needs.quick && (!exchange.has_middleware() || scope::has_several_workers())
}
