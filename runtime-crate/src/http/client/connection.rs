//! What the client adds to ureq's connections: it learns when a kept one had been closed, and it
//! can address a proxy.

use std::io::{self, ErrorKind};
use std::{error, fmt};

use ureq::Error;
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, NextTimeout, Transport};

/// Wraps each connection that ureq opens.
#[derive(Debug)]
pub(super) struct Watcher {
    /// Whether requests have the path `/URL`, of which a proxy is to get just the URL. ureq can
    /// write only paths.
    pub forwards: bool,
}

impl<T: Transport> Connector<T> for Watcher {
    type Out = Connection<T>;

    fn connect(
        &self,
        _: &ConnectionDetails,
        opened: Option<T>,
    ) -> Result<Option<Self::Out>, Error> {
        let forwards = self.forwards;
        Ok(opened.map(|inner| Connection {
            inner,
            forwards,
            starts_request: true,
            may_be_stale: false,
        }))
    }
}

#[derive(Debug)]
pub(super) struct Connection<T> {
    inner: T,
    forwards: bool,
    starts_request: bool,
    /// It has been kept from an earlier request, and nothing has come on it since.
    may_be_stale: bool,
}

impl<T> Connection<T> {
    fn explain(&self, error: Error) -> Error {
        use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
        let is_closed = matches!(&error, Error::Io(cause)
            if matches!(cause.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof));
        if is_closed && self.may_be_stale {
            Stale::error()
        } else {
            error
        }
    }
}

impl<T: Transport> Transport for Connection<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn transmit_output(&mut self, mut amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let head = &mut self.inner.buffers().output()[..amount];
        if self.forwards
            && self.starts_request
            && let Some(slash) = head.iter().position(|byte| *byte == b'/')
        {
            head.copy_within(slash + 1.., slash);
            amount -= 1;
        }
        self.starts_request = false;
        self.inner
            .transmit_output(amount, timeout)
            .map_err(|error| self.explain(error))
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        let has_input = self
            .inner
            .await_input(timeout)
            .map_err(|error| self.explain(error))?;
        if self.may_be_stale && !has_input {
            return Err(Stale::error());
        }
        self.may_be_stale = false;
        Ok(has_input)
    }

    /// ureq asks this between two requests, and at no other time.
    fn is_open(&mut self) -> bool {
        self.starts_request = true;
        self.may_be_stale = true;
        self.inner.is_open()
    }

    fn is_tls(&self) -> bool {
        self.inner.is_tls()
    }
}

/// The failure of a kept connection that was closed before any reply came on it.
#[derive(Debug)]
pub(super) struct Stale;

impl Stale {
    pub fn caused(error: &Error) -> bool {
        matches!(error, Error::Io(error) if error.get_ref().is_some_and(|cause| cause.is::<Self>()))
    }

    fn error() -> Error {
        Error::Io(io::Error::new(ErrorKind::ConnectionAborted, Self))
    }
}

impl fmt::Display for Stale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the server closed a kept connection without a reply, and may or may not have acted on the request")
    }
}

impl error::Error for Stale {}
