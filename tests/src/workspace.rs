//! Where the repository and its build folder are, and cargo set to share that folder.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("this crate is in the workspace")
}

/// The one that this executable was built in.
pub fn target_folder() -> PathBuf {
    let executable = env::current_exe().expect("a test knows its path");
    let is_target = |folder: &&Path| {
        folder.join("CACHEDIR.TAG").exists() || folder.join(".rustc_info.json").exists()
    };
    executable
        .ancestors()
        .find(is_target)
        .map_or_else(|| repository().join("target"), Path::to_owned)
}

/// Cargo in `folder`, reusing the dependencies that the workspace has built.
pub fn cargo(folder: &Path) -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    // Build scripts watch what cargo told this process about its own package, and would run again.
    for (name, _) in env::vars_os() {
        let name = name.to_string_lossy();
        if name.starts_with("CARGO_PKG_")
            || name.starts_with("CARGO_MANIFEST_")
            || name == "OUT_DIR"
        {
            cargo.env_remove(&*name);
        }
    }
    cargo
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", target_folder())
        .env("CARGO_TERM_COLOR", "never");
    cargo
}
