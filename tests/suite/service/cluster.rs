//! A PostgreSQL server that belongs to one test, which may therefore restart it.

use std::net::TcpListener;
use std::os::unix::fs::chown;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

pub struct Cluster {
    programs: PathBuf,
    data: TempDir,
    port: u16,
    user: Option<u32>,
}

impl Cluster {
    /// Gives `None` if PostgreSQL is not installed.
    pub fn start() -> Option<Self> {
        let programs = find_programs()?;
        let data = tempfile::tempdir().unwrap();
        let user = rustix::process::geteuid().is_root().then_some(NOBODY);
        chown(&data, user, user).unwrap();
        let port = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap()
            .port();
        let cluster = Self {
            programs,
            data,
            port,
            user,
        };
        let options = [
            "--username=postgres",
            "--auth=trust",
            "--encoding=UTF8",
            "--no-locale",
            "--no-sync",
        ];
        succeed(cluster.command("initdb").args(options));
        cluster.control("start");
        Some(cluster)
    }

    pub fn url(&self) -> String {
        format!("postgres://postgres@127.0.0.1:{}/postgres", self.port)
    }

    /// Runs `pg_ctl start` or `pg_ctl stop`, and waits for it.
    pub fn control(&self, action: &str) {
        let settings = format!(
            "-h 127.0.0.1 -p {} -c unix_socket_directories= -c fsync=off",
            self.port
        );
        succeed(self.command("pg_ctl").args([
            action,
            "--wait",
            "--mode=fast",
            "--log=log",
            "-o",
            &settings,
        ]));
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(self.programs.join(program));
        command
            .current_dir(&self.data)
            .env("PGDATA", self.data.path());
        if let Some(user) = self.user {
            command.uid(user).gid(user);
        }
        command
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.command("pg_ctl")
            .args(["stop", "--mode=immediate"])
            .output()
            .ok();
    }
}

/// Debian keeps the server's programs off the `PATH`.
fn find_programs() -> Option<PathBuf> {
    let on_path: Vec<PathBuf> =
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
    let versions = std::fs::read_dir("/usr/lib/postgresql")
        .into_iter()
        .flatten()
        .flatten();
    let mut folders = on_path
        .into_iter()
        .chain(versions.map(|version| version.path().join("bin")));
    folders.find(|folder| folder.join("initdb").is_file() && folder.join("pg_ctl").is_file())
}

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{command:?}\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
}
