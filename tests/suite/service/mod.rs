//! Whole services under concurrent use, on loopback.

mod cluster;
mod load;
mod turns;
mod two_processes;

use std::collections::BTreeMap;
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use serde_json::Value;
use tsl_tests::{Batch, Built, Mode, Process, Program, repository};
use ureq::Agent;

const BANK: &str = "examples/bank/bank.tsl";
const WAREHOUSE: &str = "tests/suite/service/warehouse.tsl";

/// Starts one of the two scripts, which are built together at the first call.
fn command_for(script: &str) -> Command {
    static BUILT: LazyLock<BTreeMap<&str, Built>> = LazyLock::new(|| {
        let mut batch = Batch::new("service");
        let keys = [BANK, WAREHOUSE].map(|script| {
            let translated = Program::translate(&repository().join(script), Mode::Plain).unwrap();
            let mut program = translated.program.expect(&translated.report);
            program.features.insert("postgres");
            (script, batch.add(script, program))
        });
        let built = batch.build();
        keys.into_iter()
            .map(|(script, key)| (script, built[&key].clone()))
            .collect()
    });
    BUILT[script]
        .command()
        .unwrap_or_else(|| panic!("{}", BUILT[script].complaints.join("\n")))
}

/// A running script, which is killed when it is dropped.
struct Service {
    process: Process,
    port: u16,
}

impl Service {
    fn start(script: &str, database: &str) -> Self {
        let mut command = command_for(script);
        command
            .arg(format!("--db={database}"))
            .env("PORT", "0")
            .env_remove("TSL_HOST");
        let mut process =
            Process::start(command.current_dir(repository().join(script).parent().unwrap()))
                .unwrap();
        Self {
            port: process.wait_for_port().unwrap(),
            process,
        }
    }

    /// A client that keeps one connection.
    fn client(&self) -> Client {
        let settings = Agent::config_builder()
            .proxy(None)
            .http_status_as_error(false);
        let agent = settings
            .timeout_global(Some(Duration::from_secs(60)))
            .build()
            .into();
        Client {
            agent,
            base: format!("http://127.0.0.1:{}", self.port),
        }
    }

    /// Asks it to stop, sees that it does so in good order, and gives its standard error.
    fn stop(mut self) -> String {
        self.process.terminate();
        let finished = self.process.finish().unwrap();
        assert_eq!(finished.status, Some(0), "{}", finished.stderr);
        finished.stderr
    }
}

struct Client {
    agent: Agent,
    base: String,
}

impl Client {
    /// The JSON of an answer that must be a 200.
    fn get(&self, path: &str) -> Value {
        let mut reply = self
            .agent
            .get(format!("{}{path}", self.base))
            .call()
            .unwrap();
        assert_eq!(reply.status(), 200, "GET {path}");
        serde_json::from_str(&reply.body_mut().read_to_string().unwrap()).unwrap()
    }

    /// The status of the answer.
    fn post(&self, path: &str, body: &Value) -> u16 {
        let request = self
            .agent
            .post(format!("{}{path}", self.base))
            .content_type("application/json");
        let mut reply = request.send(body.to_string()).unwrap();
        reply.body_mut().read_to_vec().unwrap();
        reply.status().as_u16()
    }
}
