//! An empty schema for one case, on the server that `.ci/postgres` starts.

use std::process::Command;

use crate::process::run;

/// Without one, the cases are not run on PostgreSQL, which CI does not allow.
pub fn server() -> Option<String> {
    let server = std::env::var("TSL_TEST_POSTGRES").ok();
    assert!(
        server.is_some() || std::env::var_os("CI").is_none(),
        "CI must run the tests under .ci/postgres"
    );
    server
}

/// It is dropped with all its tables.
pub struct Schema {
    server: String,
    name: String,
}

impl Schema {
    pub fn create() -> Result<Schema, String> {
        let server = server().ok_or("TSL_TEST_POSTGRES is not set")?;
        let schema = Schema {
            server,
            name: format!("case_{:x}", fastrand::u64(..)),
        };
        schema
            .execute(&format!("CREATE SCHEMA {}", schema.name))
            .map(|()| schema)
    }

    pub fn url(&self) -> String {
        let joint = if self.server.contains('?') { '&' } else { '?' };
        format!(
            "{}{joint}options=-csearch_path%3D{}",
            self.server, self.name
        )
    }

    fn execute(&self, sql: &str) -> Result<(), String> {
        let finished = run(Command::new("psql").args([
            "--no-psqlrc",
            "--command",
            sql,
            "--dbname",
            &self.server,
        ]))?;
        if finished.status == Some(0) {
            Ok(())
        } else {
            Err(finished.stderr)
        }
    }
}

impl Drop for Schema {
    fn drop(&mut self) {
        let _ = self.execute(&format!("DROP SCHEMA {} CASCADE", self.name));
    }
}
