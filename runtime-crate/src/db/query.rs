//! A query that `query!` has checked, and the ways to run it.

use std::marker::PhantomData;
use std::sync::Arc;

use super::catalog::Ready;
use super::check::Term;
use super::describe::Describer;
use super::engine::Lock;
use super::problem::{Outcome, Problem, or_fault};
use super::record::Declaration;
use super::session::Session;
use super::sql::{Binding, Clauses, Finish, Plan};
use super::stored::{Model, Param, Stored};
use super::transaction::with_session;
use super::value::{Value, check_text};
use super::write;
use crate::Error;
use crate::schema::{Dialect, Type};

/// Selects rows of a model, with SQL that is checked against the struct when it is compiled.
///
/// `query!(Parcel, "WHERE grams > ?1 ORDER BY code DESC LIMIT 10",
/// least)` gives a [`Query`](crate::db::Query). The text is any of `WHERE`, `ORDER
/// BY`, `LIMIT` and `OFFSET`, in that order; `?1`, `?2`, … are the arguments after it. Its
/// operators have a script's meaning on every engine: null equals null, and `/` gives a float.
#[macro_export]
macro_rules! query {
    ($model:ty, $clauses:literal $(, $argument:expr)* $(,)?) => {
        $crate::db::expansion::checked_query!([$crate] $model, $clauses $(($argument))*)
    };
}

/// The rows of `M` that a [`query!`](crate::query) selects. They come in key order unless it says
/// otherwise.
#[must_use = "a query does nothing until `all`, `first`, `count` or `delete` runs it"]
pub struct Query<M> {
    request: Request,
    model: PhantomData<fn() -> M>,
}

/// A query without its Rust type, so that most of the code is compiled once.
struct Request {
    declaration: &'static Declaration,
    clauses: &'static Clauses,
    arguments: Vec<Argument>,
}

pub struct Argument {
    value: Outcome<Value>,
    describe: fn(&mut Describer) -> Type,
}

#[inline]
pub fn argument<T: Param + ?Sized>(value: &T) -> (Argument, Term<T::Kind>) {
    (
        Argument {
            value: value.store(),
            describe: T::describe,
        },
        Term::default(),
    )
}

#[inline]
pub fn query<M: Model>(clauses: &'static Clauses, arguments: Vec<Argument>) -> Query<M> {
    Query {
        request: Request {
            declaration: M::DECLARATION,
            clauses,
            arguments,
        },
        model: PhantomData,
    }
}

impl<M: Stored> Query<M> {
    #[track_caller]
    pub fn all(self) -> Vec<M> {
        or_fault(self.load_all())
    }

    #[track_caller]
    pub fn first(self) -> Option<M> {
        or_fault(self.load_first())
    }

    #[track_caller]
    pub fn count(self) -> i64 {
        or_fault(self.request.count())
    }

    /// Removes the rows, and gives their number.
    #[track_caller]
    pub fn delete(self) -> i64 {
        or_fault(self.request.delete())
    }

    pub fn try_all(self) -> Result<Vec<M>, Error> {
        Ok(self.load_all()?)
    }

    pub fn try_first(self) -> Result<Option<M>, Error> {
        Ok(self.load_first()?)
    }

    pub fn try_count(self) -> Result<i64, Error> {
        Ok(self.request.count()?)
    }

    pub fn try_delete(self) -> Result<i64, Error> {
        Ok(self.request.delete()?)
    }

    fn load_all(self) -> Outcome<Vec<M>> {
        let mut models = Vec::new();
        self.request.records(Finish::All, &mut |record| {
            M::load(record).map(|model| models.push(model))
        })?;
        Ok(models)
    }

    fn load_first(self) -> Outcome<Option<M>> {
        let mut first = None;
        self.request.records(Finish::First, &mut |record| {
            M::load(record).map(|model| first = Some(model))
        })?;
        Ok(first)
    }
}

impl Request {
    fn records(
        self,
        finish: Finish,
        on_record: &mut dyn FnMut(Value) -> Outcome<()>,
    ) -> Outcome<()> {
        let declaration = self.declaration;
        self.run(finish, |session, ready, sql, parameters| {
            session.query(sql, parameters, &mut |mut row| {
                for (value, column) in row.iter_mut().zip(&ready.table.columns) {
                    value
                        .decode(column.storage())
                        .map_err(|problem| problem.in_field(&column.field))?;
                }
                on_record(Value::Record(declaration, row))
            })
        })
    }

    fn count(self) -> Outcome<i64> {
        self.run(Finish::Count, |session, _, sql, parameters| {
            match session.rows(sql, parameters)?.concat()[..] {
                [Value::Integer(count)] => Ok(count),
                _ => Err(Problem::new("the database gave no count")),
            }
        })
    }

    fn delete(self) -> Outcome<i64> {
        self.run(Finish::Delete, |session, _, sql, parameters| {
            write::write(session, Lock::Exclusive, sql, parameters).map(u64::cast_signed)
        })
    }

    fn run<T>(
        self,
        finish: Finish,
        work: impl FnOnce(&mut Session, &Ready, &str, &[Value]) -> Outcome<T>,
    ) -> Outcome<T> {
        let (lock, verb) = if finish == Finish::Delete {
            (Some(Lock::Exclusive), "delete")
        } else {
            (None, "find")
        };
        let outcome = with_session(lock, |session| {
            let (ready, plan) = &*self.plan(session, finish)?;
            let parameters = plan
                .bindings
                .iter()
                .map(|binding| self.parameter(binding, session.dialect));
            let parameters = parameters.collect::<Outcome<Vec<_>>>()?;
            work(session, ready, &plan.sql, &parameters)
        });
        outcome.map_err(|problem| {
            problem.during(format_args!("cannot {verb} {}", self.declaration.name))
        })
    }

    fn plan(&self, session: &mut Session, finish: Finish) -> Outcome<Arc<(Arc<Ready>, Plan)>> {
        let key = (
            std::ptr::from_ref(self.clauses).addr(),
            self.declaration.identity(),
            finish,
        );
        if let Some(known) = session.plans.get(&key) {
            return Ok(Arc::clone(known));
        }
        let ready = session.table(self.declaration)?;
        let types: Vec<_> = self
            .arguments
            .iter()
            .map(|argument| (argument.describe)(&mut Describer::default()))
            .collect();
        let plan = Plan::new(session.dialect, &ready.table, self.clauses, &types, finish);
        Ok(Arc::clone(
            session.plans.entry(key).or_insert(Arc::new((ready, plan))),
        ))
    }

    fn parameter(&self, binding: &Binding, dialect: Dialect) -> Outcome<Value> {
        let argument = |position: usize| {
            self.arguments[position]
                .value
                .as_ref()
                .map_err(Problem::new)
        };
        match *binding {
            Binding::Constant(ref value) => Ok(value.clone()),
            Binding::IsNull(position) => Ok(Value::Boolean(argument(position)?.is_null())),
            Binding::Amount(position, clause, most) => match argument(position)? {
                Value::Integer(amount @ 0..) => Ok(Value::Integer(most.min(*amount))),
                other => Err(Problem::new(format_args!(
                    "the {clause} is {}; it must be 0 or more",
                    other.describe()
                ))),
            },
            Binding::Argument(position, storage) => match argument(position)? {
                Value::Float(number) if number.is_nan() => Ok(Value::Null),
                value => {
                    value
                        .as_text()
                        .map_or(Ok(()), |text| check_text(text, dialect))?;
                    let mut value = value.clone();
                    value.encode(storage).map(|()| value)
                }
            },
        }
    }
}
