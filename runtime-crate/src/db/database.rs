//! One database: its pool of connections, the queue of its writers, and the tables known to be ready.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::catalog::Ready;
use super::engine::{Lock, PATIENCE, waited_too_long};
use super::permits::Permits;
use super::problem::{Outcome, Problem};
use super::session::Session;
use super::target::Target;
use crate::schema::Dialect;

pub(super) struct Database {
    pub target: Target,
    #[allow(clippy::vec_box, reason = "a session moves in and out for every operation")]
    idle: Mutex<Vec<Box<Session>>>,
    connections: Permits,
    /// Writers that would exclude each other wait here, in order and without holding a connection.
    writers: Permits,
    ready: Arc<Mutex<Vec<Arc<Ready>>>>,
}

/// The use of one connection, until this is dropped.
pub(super) struct Lease {
    session: Option<Box<Session>>,
    database: Arc<Database>,
    is_writer: bool,
    has_connection: bool,
}

impl Database {
    pub fn new(target: Target) -> Arc<Database> {
        let connections = Permits::new(target.most_connections());
        Arc::new(Database {
            target,
            idle: Mutex::default(),
            connections,
            writers: Permits::new(1),
            ready: Arc::default(),
        })
    }

    /// A connection for work that will take `lock`, or only read.
    pub fn lease(self: Arc<Self>, lock: Option<Lock>) -> Outcome<Lease> {
        let is_writer = lock.is_some_and(|lock| lock == Lock::Exclusive || self.target.dialect() == Dialect::Sqlite);
        if is_writer && !self.writers.acquire(PATIENCE) {
            return Err(Problem::new(waited_too_long()));
        }
        let has_connection = self.connections.acquire(PATIENCE);
        let mut lease = Lease { session: None, database: self, is_writer, has_connection };
        if !has_connection {
            return Err(Problem::new(waited_too_long()));
        }
        lease.session = Some(lease.database.session()?);
        Ok(lease)
    }

    /// Half of them, which leaves a margin for the threads that take one before the caller does.
    #[cfg(feature = "server")]
    pub fn has_spare_connections(&self) -> bool {
        self.connections.free() * 2 > self.target.most_connections()
    }

    fn session(&self) -> Outcome<Box<Session>> {
        while let Some(session) = { self.idle().pop() } {
            if session.is_reusable() {
                return Ok(session);
            }
        }
        Ok(Box::new(Session::new(self.target.connect()?, self.target.dialect(), Arc::clone(&self.ready))))
    }

    pub fn close_idle(&self) {
        self.idle().clear();
    }

    #[allow(clippy::vec_box, reason = "as for the field")]
    fn idle(&self) -> MutexGuard<'_, Vec<Box<Session>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Lease {
    #[inline]
    pub fn session(&mut self) -> &mut Session {
        self.session.as_mut().expect("a lease that was handed out has its session until it is dropped")
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(session) = self.session.take().filter(|session| session.is_reusable()) {
            self.database.idle().push(session);
        }
        if self.has_connection {
            self.database.connections.release();
        }
        if self.is_writer {
            self.database.writers.release();
        }
    }
}

#[cfg(test)]
#[cfg(feature = "server")]
mod tests {
    use super::*;

    #[test]
    fn connections_stop_being_spare_well_before_they_run_out() {
        let folder = tempfile::tempdir().unwrap();
        let database = Database::new(Target::parse(folder.path().join("busy.db").as_os_str()).unwrap());
        let mut leases: Vec<Lease> = (0..32).map(|_| Arc::clone(&database).lease(None).unwrap()).collect();
        assert!(!database.has_spare_connections());
        leases.pop();
        assert!(database.has_spare_connections());
    }
}
