//! `start`: binds the port and serves its connections until a signal comes.
//!
//! Connections go to hyper directly, because `axum::serve` limits neither the size of a request's
//! head nor its time.

use std::convert::Infallible;
use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::{TcpListener, TcpSocket, lookup_host};
use tokio::sync::oneshot;

use super::Server;
use super::service::Service;
use super::stalls::StallLimited;
use crate::jobs::{shutdown, task};
use crate::turn;

/// How many handlers that may be slow run at once. Further ones wait in line.
const MAX_SLOW_HANDLERS: usize = 1024;
/// The usual 128 makes a burst of connections wait a second for their retry.
const BACKLOG: u32 = 4096;

/// Only returns if the server cannot start.
pub(super) fn serve(server: &Server, host: &str, port: i64) -> Result<Infallible, String> {
    let port =
        u16::try_from(port).map_err(|_| format!("a port must be from 0 to 65535, not {port}"))?;
    let service = Service::new(server)?;
    // The runtime gets a thread of its own, as the caller may be on another: a handler, or a host's
    // async code.
    turn::released(|| {
        match std::thread::scope(|scope| scope.spawn(|| listen(service, host, port)).join()) {
            Ok(Ok(())) => shutdown::wait_for_exit(),
            Ok(Err(error)) if error.kind() == ErrorKind::AddrInUse => {
                Err(format!("port {port} is already in use on {host}"))
            }
            Ok(Err(error)) => Err(format!("cannot listen on port {port} of {host}: {error}")),
            Err(panic) => std::panic::resume_unwind(panic),
        }
    })
}

fn listen(service: Service, host: &str, port: u16) -> io::Result<()> {
    // Declared before the runtime, whose drop waits for the handlers of clients that have gone
    // away.
    let Some(_activity) = shutdown::begin_activity() else {
        return Ok(());
    };
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .thread_stack_size(task::STACK_BYTES)
        .max_blocking_threads(MAX_SLOW_HANDLERS)
        .build()?;
    let listener = runtime.block_on(bind(host, port))?;
    shutdown::watch_signals()?;
    let (stop, stopped) = oneshot::channel::<()>();
    shutdown::on_request(move || drop(stop));
    crate::output::start_logging();
    crate::println!("Server listening on {}", url(listener.local_addr()?));
    runtime.block_on(runtime.spawn(accept(listener, service, stopped)))?;
    Ok(())
}

async fn bind(host: &str, port: u16) -> io::Result<TcpListener> {
    // Of the addresses of a name such as `localhost`, more clients reach the IPv4 one.
    let address = lookup_host((host.trim_matches(['[', ']']), port))
        .await?
        .min_by_key(SocketAddr::is_ipv6);
    let address = address.ok_or(ErrorKind::AddrNotAvailable)?;
    let socket = if address.is_ipv4() {
        TcpSocket::new_v4()
    } else {
        TcpSocket::new_v6()
    }?;
    // On Unix this lets a restarted program have its port back at once. On Windows it would share a
    // port in use.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

fn url(address: SocketAddr) -> String {
    if address.ip().is_loopback() || address.ip().is_unspecified() {
        format!("http://localhost:{}", address.port())
    } else {
        format!("http://{address}")
    }
}

/// Serves connections until `stopped`, and then lets their open requests finish.
async fn accept(listener: TcpListener, service: Service, mut stopped: oneshot::Receiver<()>) {
    let mut protocol = http1::Builder::new();
    protocol
        .timer(TokioTimer::new())
        .header_read_timeout(service.limits.head_time)
        .max_header_size(service.limits.head_bytes);
    // A client may close its sending side and still wait for the answer.
    protocol.half_close(true).title_case_headers(true);
    let connections = GracefulShutdown::new();
    while let Some(accepted) =
        poll_fn(
            |context| match std::pin::Pin::new(&mut stopped).poll(context) {
                Poll::Ready(_) => Poll::Ready(None),
                Poll::Pending => listener.poll_accept(context).map(Some),
            },
        )
        .await
    {
        match accepted {
            Ok((stream, _)) => {
                stream.set_nodelay(true).ok();
                let stream = StallLimited::new(stream, service.limits.stall_time);
                let service = Arc::new(service.clone());
                let respond = service_fn(move |request| {
                    let service = Arc::clone(&service);
                    async move { Ok::<_, Infallible>(service.respond_on_own_port(request).await) }
                });
                tokio::spawn(
                    connections.watch(protocol.serve_connection(TokioIo::new(stream), respond)),
                );
            }
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::ConnectionAborted | ErrorKind::ConnectionReset
                ) => {}
            // Most likely no file descriptor is left, until some connection closes.
            Err(error) => {
                crate::eprintln!("error: cannot accept a connection: {error}");
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
        }
    }
    drop(listener);
    connections.shutdown().await;
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};

    use super::*;

    /// What an impatient server answers to a request that stops short.
    fn answer_to_stalled(request: &str) -> String {
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let listener = runtime.block_on(bind("127.0.0.1", 0)).unwrap();
        let mut client = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        client.write_all(request.as_bytes()).unwrap();
        client
            .set_read_timeout(Some(Duration::from_secs(20)))
            .unwrap();
        let mut service = Service::new(&Server::new()).unwrap();
        service.limits.head_time = Duration::from_millis(500);
        service.limits.body_time = Duration::from_millis(50);
        let (_stop, stopped) = oneshot::channel();
        runtime.spawn(accept(listener, service, stopped));
        let mut answer = String::new();
        client.read_to_string(&mut answer).unwrap();
        answer
    }

    #[test]
    fn a_stalled_head_loses_its_connection() {
        assert_eq!(answer_to_stalled("GET / HTTP/1.1\r\nHost:"), "");
    }

    #[test]
    fn a_client_that_stops_reading_does_not_hold_up_the_end() {
        // More than the system's buffers take.
        const LENGTH: usize = 64 << 20;
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let listener = runtime.block_on(bind("127.0.0.1", 0)).unwrap();
        let mut client = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        let server = Server::new();
        server.get("/", |_| {
            crate::http::Response::text(200, "x".repeat(LENGTH))
        });
        let mut service = Service::new(&server).unwrap();
        service.limits.stall_time = Duration::from_millis(200);
        let (stop, stopped) = oneshot::channel();
        let serving = runtime.spawn(accept(listener, service, stopped));

        client
            .write_all(b"GET / HTTP/1.1\r\nHost: a\r\n\r\n")
            .unwrap();
        client.read_exact(&mut [0]).unwrap();
        drop(stop);
        let ended = runtime
            .block_on(async { tokio::time::timeout(Duration::from_secs(20), serving).await });
        assert!(matches!(ended, Ok(Ok(()))));
        assert!(io::copy(&mut client, &mut io::sink()).unwrap() < LENGTH as u64);
    }

    #[test]
    fn a_stalled_body_gets_408() {
        let answer =
            answer_to_stalled("POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\nhalf");
        assert!(answer.starts_with("HTTP/1.1 408"), "{answer}");
    }
}
