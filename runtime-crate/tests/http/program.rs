//! Runs a function as a whole program, by starting this binary again for the same test.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};

use tsl_runtime::Places;

const BE_THE_PROGRAM: &str = "TSL_RUNTIME_TEST_PROGRAM";
const START: &str = "-- start";

/// A running program, which is killed when it is dropped.
pub struct Program {
    child: Child,
    output: Box<dyn BufRead + Send + Sync>,
}

pub struct Ending {
    pub status: Option<i32>,
    /// What had not been read yet.
    pub output: String,
    pub errors: String,
}

impl Program {
    /// All that the test does before its first call of this is done again in the program.
    pub fn start(environment: &[(&str, &str)], script: fn()) -> Self {
        Self::start_after("true", environment, script)
    }

    /// As `start`, in a shell that has run `setup`.
    pub fn start_after(setup: &str, environment: &[(&str, &str)], script: fn()) -> Self {
        if std::env::var_os(BE_THE_PROGRAM).is_some() {
            println!("\n{START}");
            tsl_runtime::run(script, &Places::NONE);
            std::process::exit(0);
        }
        let mut command = Command::new("sh");
        command
            .args(["-c", &format!("{setup} && exec \"$0\" \"$@\"")])
            .arg(std::env::current_exe().unwrap());
        command.args([
            "--exact",
            std::thread::current().name().unwrap(),
            "--nocapture",
        ]);
        command
            .env_remove("TSL_HOST")
            .env_remove("TSL_MAX_BODY")
            .env_remove("SSL_CERT_DIR");
        command
            .env(BE_THE_PROGRAM, "1")
            .envs(environment.iter().copied());
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut program = Self {
            output: Box::new(BufReader::new(child.stdout.take().unwrap())),
            child,
        };
        while program.line() != START {}
        program
    }

    /// Starts a program that calls `start(0)`, and gives its port too.
    pub fn serve(script: fn()) -> (Self, u16) {
        let mut program = Self::start(&[], script);
        let port = program.port();
        (program, port)
    }

    pub fn port(&mut self) -> u16 {
        let line = self.line();
        line.strip_prefix("Server listening on http://localhost:")
            .expect(&line)
            .parse()
            .unwrap()
    }

    pub fn line(&mut self) -> String {
        let mut line = String::new();
        assert_ne!(
            self.output.read_line(&mut line).unwrap(),
            0,
            "the output has ended"
        );
        line.trim_end().to_owned()
    }

    pub fn close_output(&mut self) {
        self.output = Box::new(std::io::empty());
    }

    #[cfg(target_os = "linux")]
    pub fn resident_mib(&self) -> usize {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let size = status
            .lines()
            .find_map(|line| line.strip_prefix("VmRSS:"))
            .unwrap();
        size.trim_end_matches("kB").trim().parse::<usize>().unwrap() / 1024
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn stop(self) -> Ending {
        self.signal("TERM");
        self.wait()
    }

    pub fn wait(mut self) -> Ending {
        let mut output = String::new();
        let mut errors = String::new();
        self.output.read_to_string(&mut output).unwrap();
        self.child
            .stderr
            .take()
            .unwrap()
            .read_to_string(&mut errors)
            .unwrap();
        Ending {
            status: self.child.wait().unwrap().code(),
            output,
            errors,
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
