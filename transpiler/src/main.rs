//! The `tsl2rs` command.

mod cli;

fn main() -> std::process::ExitCode {
    cli::main()
}
