//! A connection, with the state of its transaction and what it has prepared.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::fast::RandomState;

use super::batch::Batch;
use super::catalog::{self, Ready};
use super::engine::{Connection, Lock, OnRow};
use super::namesakes;
use super::problem::{Cause, Outcome, Problem};
use super::record::Declaration;
use super::sql::{Finish, Plan};
use super::value::Value;
use crate::output;
use crate::schema::Dialect;

/// A query's clauses and model, by address.
pub(super) type PlanKey = (usize, usize, Finish);

pub(super) struct Session {
    connection: Box<dyn Connection>,
    pub dialect: Dialect,
    /// How many transactions are open, one inside the other.
    depth: usize,
    /// What went wrong in the open transaction. The engine may have undone it, so nothing more may
    /// run in it.
    failure: Option<String>,
    /// The tables that every connection can rely on.
    committed: Arc<Mutex<Vec<Arc<Ready>>>>,
    /// Those made ready in the open transaction, which a rollback may take away again.
    provisional: Vec<Arc<Ready>>,
    /// What to say once the open transaction is committed, each with the depth that it belongs to.
    notices: Vec<(usize, String)>,
    tables: HashMap<usize, Arc<Ready>, RandomState>,
    pub plans: HashMap<PlanKey, Arc<(Arc<Ready>, Plan)>, RandomState>,
    /// The `save_all` that is under way.
    pub saving: Option<Batch>,
}

impl Session {
    pub fn new(
        connection: Box<dyn Connection>,
        dialect: Dialect,
        committed: Arc<Mutex<Vec<Arc<Ready>>>>,
    ) -> Session {
        let (provisional, notices, tables, plans) = Default::default();
        Session {
            connection,
            dialect,
            depth: 0,
            failure: None,
            committed,
            provisional,
            notices,
            tables,
            plans,
            saving: None,
        }
    }

    pub fn is_reusable(&self) -> bool {
        self.depth == 0 && self.connection.is_usable()
    }

    pub fn is_in_transaction(&self) -> bool {
        self.depth > 0
    }

    pub fn label(&self) -> &str {
        self.connection.label()
    }

    /// Runs one statement that gives rows.
    pub fn query(&mut self, sql: &str, parameters: &[Value], on_row: OnRow) -> Outcome<()> {
        self.watched(|connection| connection.query(sql, parameters, on_row))
    }

    pub fn rows(&mut self, sql: &str, parameters: &[Value]) -> Outcome<Vec<Vec<Value>>> {
        let mut rows = Vec::new();
        self.query(sql, parameters, &mut |row| {
            rows.push(row);
            Ok(())
        })?;
        Ok(rows)
    }

    /// Runs one statement, and gives the number of rows that it changed.
    pub fn execute(&mut self, sql: &str, parameters: &[Value]) -> Outcome<u64> {
        self.watched(|connection| connection.execute(sql, parameters))
    }

    /// Runs statements that are not worth keeping prepared.
    pub fn batch(&mut self, sql: &str) -> Outcome<()> {
        self.watched(|connection| connection.batch(sql))
    }

    fn watched<T>(&mut self, run: impl FnOnce(&mut dyn Connection) -> Outcome<T>) -> Outcome<T> {
        if let Some(failure) = &self.failure {
            return Err(Problem::new(format_args!(
                "the transaction has already failed: {failure}"
            )));
        }
        run(&mut *self.connection).inspect_err(|problem| {
            let is_harmless = match problem.cause() {
                Cause::Refusal => true,
                Cause::Duplicate(_) => self.dialect == Dialect::Sqlite,
                Cause::Engine => false,
            };
            if self.depth > 0 && !is_harmless {
                self.failure = Some(problem.to_string());
            }
        })
    }

    pub fn begin(&mut self, lock: Lock) -> Outcome<()> {
        if self.depth == 0 {
            self.connection.begin(lock)?
        } else {
            self.control("SAVEPOINT nested")?
        }
        self.depth += 1;
        Ok(())
    }

    /// Ends the innermost transaction. If it cannot be kept, it is undone.
    pub fn commit(&mut self) -> Outcome<()> {
        let outcome = if self.depth == 1 {
            self.watched(|connection| connection.commit())
        } else {
            self.control("RELEASE SAVEPOINT nested")
        };
        outcome.inspect_err(|_| self.roll_back())?;
        self.depth -= 1;
        self.notices
            .iter_mut()
            .for_each(|(depth, _)| *depth = self.depth.min(*depth));
        if self.depth == 0 {
            self.publish();
            self.notices
                .drain(..)
                .for_each(|(_, notice)| output::write_error(&notice));
        }
        Ok(())
    }

    /// Writes to standard error, if and when the open transaction is committed.
    pub fn announce(&mut self, notice: String) {
        self.notices.push((self.depth, notice));
    }

    fn control(&mut self, sql: &str) -> Outcome<()> {
        self.watched(|connection| connection.control(sql))
    }

    pub fn roll_back(&mut self) {
        self.depth -= 1;
        self.notices.retain(|(depth, _)| *depth <= self.depth);
        if self.depth == 0 {
            // If this fails, either the engine has undone everything itself or the connection is no
            // longer usable.
            let _ = self.connection.batch("ROLLBACK");
            self.failure = None;
        } else {
            let outcome = self
                .connection
                .batch("ROLLBACK TO SAVEPOINT nested; RELEASE SAVEPOINT nested");
            self.failure = outcome
                .err()
                .map(|problem| self.failure.take().unwrap_or_else(|| problem.to_string()));
        }
        if !self.provisional.is_empty() {
            self.provisional.clear();
            self.tables.clear();
            self.plans.clear();
        }
    }

    /// Does all of `work` or none, whether or not a transaction is open.
    pub fn atomically<T>(
        &mut self,
        lock: Lock,
        work: impl FnOnce(&mut Session) -> Outcome<T>,
    ) -> Outcome<T> {
        self.begin(lock)?;
        let result = work(self).inspect_err(|_| self.roll_back())?;
        self.commit().map(|()| result)
    }

    /// The model's table, which is created or adapted first if need be.
    pub fn table(&mut self, declaration: &'static Declaration) -> Outcome<Arc<Ready>> {
        if let Some(ready) = self.tables.get(&declaration.identity()) {
            return Ok(Arc::clone(ready));
        }
        let wanted = declaration.table()?;
        let committed = self
            .committed
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let known = committed
            .iter()
            .chain(&self.provisional)
            .find(|ready| ready.table.model == wanted.model)
            .cloned();
        drop(committed);
        let ready = match known {
            Some(ready) if ready.wanted == wanted => ready,
            Some(_) => return Err(namesakes::clash(&wanted.model)),
            None => {
                let ready = Arc::new(catalog::make_ready(self, wanted)?);
                self.provisional.push(Arc::clone(&ready));
                ready
            }
        };
        if self.depth == 0 {
            self.publish();
        }
        self.tables
            .insert(declaration.identity(), Arc::clone(&ready));
        Ok(ready)
    }

    fn publish(&mut self) {
        if !self.provisional.is_empty() {
            self.committed
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .append(&mut self.provisional);
        }
    }
}
