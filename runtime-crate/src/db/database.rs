//! One database: its pool of connections, the queue of its writers, and the tables known to be
//! ready.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::catalog::Ready;
use super::engine::{Files, Lock, PATIENCE, waited_too_long};
use super::permits::Permits;
use super::problem::{Outcome, Problem};
use super::session::Session;
use super::target::Target;
use crate::schema::Dialect;

/// Of PostgreSQL's ten connections, this leaves one for a transaction and two for readers.
const MOST_SHARERS: usize = 7;

pub(super) struct Database {
    pub target: Target,
    #[allow(
        clippy::vec_box,
        reason = "a session moves in and out for every operation"
    )]
    idle: Mutex<Vec<Box<Session>>>,
    connections: Permits,
    /// Writers that would exclude each other wait here, in order and without holding a connection.
    writers: Permits,
    /// Writers that run side by side may all wait for one transaction, so they get only some of the
    /// connections.
    sharers: Permits,
    ready: Arc<Mutex<Vec<Arc<Ready>>>>,
    /// What the open connections to a SQLite file have open.
    files: Mutex<Weak<Files>>,
}

/// The use of one connection, until this is dropped.
pub(super) struct Lease {
    session: Option<Box<Session>>,
    database: Arc<Database>,
    /// The lock in whose queue it has a place.
    lock: Option<Lock>,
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
            sharers: Permits::new(MOST_SHARERS),
            ready: Arc::default(),
            files: Mutex::default(),
        })
    }

    /// A connection for work that will take `lock`, or only read.
    pub fn lease(self: Arc<Self>, lock: Option<Lock>) -> Outcome<Lease> {
        let lock = lock.map(|lock| {
            if self.target.dialect() == Dialect::Sqlite {
                Lock::Exclusive
            } else {
                lock
            }
        });
        if lock.is_some_and(|lock| !self.queue(lock).acquire(PATIENCE)) {
            return Err(Problem::new(waited_too_long()));
        }
        let has_connection = self.connections.acquire(PATIENCE);
        let mut lease = Lease {
            session: None,
            database: self,
            lock,
            has_connection,
        };
        if !has_connection {
            return Err(Problem::new(waited_too_long()));
        }
        lease.session = Some(lease.database.session()?);
        Ok(lease)
    }

    fn queue(&self, lock: Lock) -> &Permits {
        if lock == Lock::Exclusive {
            &self.writers
        } else {
            &self.sharers
        }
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
        Ok(Box::new(Session::new(
            self.target.connect(&self.files)?,
            self.target.dialect(),
            Arc::clone(&self.ready),
        )))
    }

    pub fn close_idle(&self) {
        let sessions = std::mem::take(&mut *self.idle());
        self.close(sessions);
    }

    /// The last connection to close removes SQLite's log, so none may be opening, and count on that
    /// log, meanwhile.
    fn close(&self, sessions: impl Sized) {
        let _files = self.files.lock();
        drop(sessions);
    }

    #[allow(clippy::vec_box, reason = "as for the field")]
    fn idle(&self) -> MutexGuard<'_, Vec<Box<Session>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Lease {
    #[inline]
    pub fn session(&mut self) -> &mut Session {
        self.session
            .as_mut()
            .expect("a lease that was handed out has its session until it is dropped")
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        match self.session.take() {
            Some(session) if session.is_reusable() => self.database.idle().push(session),
            Some(session) => self.database.close(session),
            None => {}
        }
        if self.has_connection {
            self.database.connections.release();
        }
        if let Some(lock) = self.lock {
            self.database.queue(lock).release();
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
        let database =
            Database::new(Target::parse(folder.path().join("busy.db").as_os_str()).unwrap());
        let mut leases: Vec<Lease> = (0..32)
            .map(|_| Arc::clone(&database).lease(None).unwrap())
            .collect();
        assert!(!database.has_spare_connections());
        leases.pop();
        assert!(database.has_spare_connections());
    }
}
