//! HTTP as a script sees it: requests and responses as plain values, a server and a client.

mod body;
#[cfg(feature = "client")]
pub mod client;
mod headers;
mod message;
#[cfg(feature = "server")]
mod server;

#[cfg(feature = "server")]
pub use axum::Router;
pub use headers::headers;
pub use message::{Request, Response};
#[cfg(feature = "server")]
pub use server::{
    LocalRequest, MiddlewareLayer, Next, Placed, Registration, Reply, Rest, Server, Unrouted,
    extension, hosted, middleware, middleware_with_state,
};
#[cfg(feature = "server")]
pub(crate) use server::{hosted_in, scope};
