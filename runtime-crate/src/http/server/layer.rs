//! A script's middleware as a tower layer.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};

use axum::body::Body;
use axum::extract::State;
use axum::http::request::Parts;
use axum::response::IntoResponse;
use axum::routing::Route;
use percent_encoding::percent_decode_str;
use tower::{Layer, Service};

use super::convert::{self, PassedOn};
use super::entrance::{Name, recovered};
use super::files::Attachment;
use super::handler::Next;
use super::scope;
use crate::http::{Request, Response};
use crate::{Fault, fault, sync};

type Answer<T> = Pin<Box<dyn Future<Output = T> + Send>>;
type Around = dyn Fn(Request, Rest) -> Answer<Result<Response, Fault>> + Send + Sync;

/// A layer for `Router::layer`, as axum's `from_fn` makes, of a function on a script's requests and
/// responses.
///
/// It runs once the route has been chosen, so it sees the parameters, and must not change the
/// method or the path.
pub fn middleware<A: Future<Output: Outcome> + Send + 'static>(
    function: impl Fn(Request, Rest) -> A + Send + Sync + 'static,
) -> MiddlewareLayer {
    MiddlewareLayer(Arc::new(move |request, rest| {
        let answer = function(request, rest);
        Box::pin(async { answer.await.into_result() })
    }))
}

/// As [`middleware`], for a function that takes `State` first.
pub fn middleware_with_state<
    S: Clone + Send + Sync + 'static,
    A: Future<Output: Outcome> + Send + 'static,
>(
    state: S,
    function: impl Fn(State<S>, Request, Rest) -> A + Send + Sync + 'static,
) -> MiddlewareLayer {
    middleware(move |request, rest| function(State(state.clone()), request, rest))
}

/// What middleware may give.
pub trait Outcome {
    fn into_result(self) -> Result<Response, Fault>;
}

impl Outcome for Response {
    fn into_result(self) -> Result<Response, Fault> {
        Ok(self)
    }
}

impl Outcome for Result<Response, Fault> {
    fn into_result(self) -> Self {
        self
    }
}

/// What [`middleware`] gives.
#[derive(Clone)]
pub struct MiddlewareLayer(Arc<Around>);

impl Layer<Route> for MiddlewareLayer {
    type Service = Middleware;

    fn layer(&self, inner: Route) -> Middleware {
        Middleware(Arc::new((Arc::clone(&self.0), inner)))
    }
}

/// axum clones a service for each request, which for a `Route` would clone all the layers inside
/// it.
#[derive(Clone)]
pub struct Middleware(Arc<(Arc<Around>, Route)>);

impl Service<axum::extract::Request> for Middleware {
    type Response = axum::response::Response;
    type Error = Infallible;
    type Future = Answer<Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: axum::extract::Request) -> Self::Future {
        let this = self.clone();
        Box::pin(async { Ok(recovered("middleware", this.answer(request)).await) })
    }
}

impl Middleware {
    async fn answer(self, request: axum::extract::Request) -> axum::response::Response {
        let (mut head, body) = request.into_parts();
        let request = match convert::routed_request(&mut head, body).await {
            Ok(request) => request,
            Err(refusal) => return refusal,
        };
        let attachment = Arc::default();
        let rest = Rest {
            head,
            owner: self.clone(),
            attachment: Arc::clone(&attachment),
        };
        let response = match (self.0.0)(request, rest).await {
            Ok(response) => response,
            Err(fault) => return fault.into_response(),
        };
        if let Err(problem) = convert::check(&response) {
            return Fault::unplaced(problem).into_response();
        }
        let attachment = attachment
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        let attachment = attachment.and_then(|attachment| attachment.unless_replaced_by(&response));
        convert::encode((response, attachment))
    }
}

/// The layers inside a piece of middleware, and then the route.
#[derive(Clone)]
pub struct Rest {
    head: Parts,
    owner: Middleware,
    /// The file that the latest answer stands for.
    attachment: Arc<Mutex<Option<Attachment>>>,
}

impl Rest {
    pub async fn run(self, mut request: Request) -> Response {
        let Self {
            mut head,
            owner,
            attachment,
        } = self;
        let has_same_path =
            percent_decode_str(convert::sent_address(&head).path()).eq(request.path.bytes());
        if request.method != head.method.as_str() || !has_same_path {
            fault(
                "the route has been chosen, so this middleware cannot change the method or the path",
            );
        }
        if !convert::are_same(&request.headers, &head.headers) {
            head.headers = convert::header_map(&request.headers);
        }
        let body = std::mem::take(&mut request.body);
        let body = if body.is_empty() {
            Body::empty()
        } else {
            Body::from(body)
        };
        head.extensions.insert(PassedOn {
            uri: head.uri.clone(),
            request,
        });
        let name = Name::of(&head);
        let answer = owner
            .0
            .1
            .clone()
            .call(axum::extract::Request::from_parts(head, body));
        let (response, file) =
            convert::decode(recovered(name, async { convert::infallible(answer.await) }).await)
                .await;
        *attachment.lock().unwrap_or_else(PoisonError::into_inner) = file;
        response
    }

    /// The same as a function that blocks, for middleware that runs in `App::blocking`.
    ///
    /// The route then runs on the middleware's thread, and so within its turn and its transaction.
    pub fn blocking(self) -> Next {
        sync::Function(Arc::new(move |request| {
            scope::drive(self.clone().run(request))
        }))
    }
}
