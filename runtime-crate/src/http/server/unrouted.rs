//! The answer to a request that no route takes: a static file, 404, or 405.

use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::http::header::ALLOW;
use axum::http::request::Parts;
use axum::http::{HeaderMap, Uri};
use tower::Service;

use super::convert::{self, Outcome, PassedOn};
use super::files::{File, Folders};
use super::{routes, scope};
use crate::http::{Request, Response, headers};
use crate::role::{self, Role};

/// Ends the routes of a router. Layers that are added afterwards run around these answers too.
pub trait Unrouted {
    /// Answers 404, or 405 where only other methods have the path.
    #[must_use]
    fn or_not_found(self) -> Self;

    /// As `or_not_found`, but first looks for a file. Each pair is a path and the folder that is
    /// served under it.
    #[must_use]
    fn or_files(self, folders: &[(&str, &str)]) -> Self;
}

impl Unrouted for Router {
    fn or_not_found(self) -> Self {
        self.or_files(&[])
    }

    fn or_files(self, folders: &[(&str, &str)]) -> Self {
        let mut served = Folders::default();
        folders
            .iter()
            .for_each(|(prefix, root)| served.add(prefix, root));
        if role::current() != Role::Test {
            served.warn_of_missing();
        }
        let served = Arc::new(served);
        let without_path = {
            let served = Arc::clone(&served);
            move |head| refuse_or_serve(head, served, Vec::new())
        };
        let routes = self.clone();
        let without_method = async move |head: Parts| {
            let allowed = allowed_methods(routes, &head).await;
            refuse_or_serve(head, served, allowed).await
        };
        self.fallback(without_path)
            .method_not_allowed_fallback(without_method)
    }
}

/// axum tells them only in its own refusal, for which no handler runs.
async fn allowed_methods(mut routes: Router, head: &Parts) -> Vec<&'static str> {
    let mut again = axum::extract::Request::new(Body::empty());
    *again.method_mut() = head.method.clone();
    *again.uri_mut() = head.uri.clone();
    let refusal = convert::infallible(routes.call(again).await);
    let listed = refusal
        .headers()
        .get(ALLOW)
        .and_then(|listed| listed.to_str().ok())
        .unwrap_or_default();
    routes::METHODS
        .into_iter()
        .filter(|method| listed.split(',').any(|other| other == *method))
        .collect()
}

async fn refuse_or_serve(
    head: Parts,
    folders: Arc<Folders>,
    allowed: Vec<&'static str>,
) -> axum::response::Response {
    if folders.is_empty() {
        let request = convert::request(&head.method, &head.uri, &HeaderMap::new(), String::new());
        return convert::encode(answer(&request, &head.uri, None, allowed, false));
    }
    scope::off_the_workers(move || {
        let uri = convert::sent_address(&head);
        let request = convert::request(&head.method, uri, &head.headers, String::new());
        let file = folders.find(&routes::decoded_segments(uri.path()));
        let has_middleware = head.extensions.get::<PassedOn>().is_some();
        convert::encode(answer(&request, uri, file, allowed, has_middleware))
    })
    .await
}

/// `allowed` are the methods that the path has a route for.
pub(super) fn answer(
    request: &Request,
    uri: &Uri,
    file: Option<File>,
    mut allowed: Vec<&'static str>,
    has_middleware: bool,
) -> Outcome {
    match file {
        Some(file) if matches!(request.method.as_str(), "GET" | "HEAD") => {
            return file.serve(request, uri, has_middleware);
        }
        Some(_) if !allowed.contains(&"GET") => drop(allowed.splice(..0, ["GET", "HEAD"])),
        None if allowed.is_empty() => return (Response::text(404, "Not Found"), None),
        _ => {}
    }
    let mut response = Response::text(405, "Method Not Allowed");
    headers::append(&mut response.headers, "Allow", allowed.join(", "));
    (response, None)
}
