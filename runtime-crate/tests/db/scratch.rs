//! An empty database for one test. The choice of database is the process's, so these tests take
//! turns.

use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::TempDir;
use tsl_runtime::db;

pub struct Scratch {
    /// What `db::configure` takes.
    pub name: String,
    folder: TempDir,
    _turn: MutexGuard<'static, ()>,
}

/// Runs `test` on an empty SQLite file, and then on an empty PostgreSQL schema.
pub fn on_each_engine(test: impl Fn(&Scratch)) {
    test(&Scratch::sqlite());
    if let Some(scratch) = Scratch::postgres() {
        println!("SQLite passed; now PostgreSQL");
        test(&scratch);
    }
}

impl Scratch {
    pub fn sqlite() -> Scratch {
        static TURN: Mutex<()> = Mutex::new(());
        assert!(
            std::env::var_os("TSL_DB").is_none(),
            "TSL_DB would send these tests to a real database"
        );
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = TempDir::new().unwrap();
        let scratch = Scratch {
            name: folder.path().join("test.db").display().to_string(),
            folder,
            _turn: turn,
        };
        scratch.reopen();
        scratch
    }

    pub fn postgres() -> Option<Scratch> {
        static NOTICE: Once = Once::new();
        let Some(url) = std::env::var("TSL_TEST_POSTGRES")
            .ok()
            .filter(|_| cfg!(feature = "postgres"))
        else {
            assert!(
                std::env::var_os("CI").is_none(),
                "CI must run this under .ci/postgres, with the feature `postgres`"
            );
            // Past the capture of a test's output, so that it is seen.
            let notice = "Skipped PostgreSQL: run the tests under .ci/postgres, with the feature `postgres`.";
            NOTICE.call_once(|| writeln!(std::io::stderr(), "{notice}").unwrap());
            return None;
        };
        let mut scratch = Scratch::sqlite();
        let schema = format!("test_{:x}", fastrand::u64(..));
        let joint = if url.contains('?') { '&' } else { '?' };
        scratch.name =
            format!("{url}{joint}application_name={schema}&options=-csearch_path%3D{schema}");
        scratch.sql(&format!("CREATE SCHEMA {schema}"));
        scratch.reopen();
        Some(scratch)
    }

    pub fn is_postgres(&self) -> bool {
        self.name.starts_with("postgres")
    }

    /// Forgets all that the process knows of the database, as a new run of the program would.
    pub fn reopen(&self) {
        db::configure(":memory:");
        db::configure(&self.name);
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs one statement on a connection of its own, and gives the first column, which must be
    /// text.
    pub fn sql(&self, sql: &str) -> Vec<String> {
        #[cfg(feature = "postgres")]
        if self.is_postgres() {
            return on_server(&self.name, sql);
        }
        let connection = rusqlite::Connection::open(&self.name).unwrap();
        let mut statement = connection.prepare(sql).unwrap();
        statement
            .query_map([], |row| row.get(0))
            .unwrap()
            .map(Result::unwrap)
            .collect()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        db::configure(":memory:");
        if let Some((_, schema)) = self
            .name
            .split_once("search_path%3D")
            .filter(|_| !std::thread::panicking())
        {
            self.sql(&format!("DROP SCHEMA {schema} CASCADE"));
        }
    }
}

#[cfg(feature = "postgres")]
fn on_server(url: &str, sql: &str) -> Vec<String> {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap()
        .block_on(async {
            let (client, connection) = tokio_postgres::connect(url, tokio_postgres::NoTls)
                .await
                .unwrap();
            tokio::spawn(connection);
            client
                .query(sql, &[])
                .await
                .unwrap()
                .iter()
                .map(|row| row.get(0))
                .collect()
        })
}
