//! The server, the client and jobs. Every socket here is one that the test has opened on loopback.
#![cfg(test)]
#![cfg(all(unix, feature = "server", feature = "client", feature = "cron"))]

mod client;
mod concurrency;
mod files;
mod hosted;
mod instances;
mod jobs;
mod lifecycle;
mod limits;
mod messages;
mod middleware;
mod process;
mod program;
mod routers;
mod routing;
mod wire;

/// The message of the fault that `body` raises.
fn fault_of<T>(body: impl FnOnce() -> T) -> String {
    tsl_runtime::catch(body)
        .err()
        .expect("a fault")
        .message()
        .to_owned()
}

/// The status and the body of an answer.
fn summary(response: &tsl_runtime::Response) -> (i64, &str) {
    (response.status, &response.body)
}
