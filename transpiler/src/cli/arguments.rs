//! The command line. Doc comments here are the text of `--help`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, Parser, Subcommand};
use tsl2rs::options::{Options, Target};
use tsl2rs::project::TslSource;

/// Turns a TotalScript program into a Rust project.
#[derive(Debug, Parser)]
#[command(
    name = "tsl2rs",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
#[command(
    arg_required_else_help = true,
    after_help = "Start with:\n  tsl2rs run app.tsl\n  tsl2rs app.tsl && cargo build --release"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub generate: Generate,
}

#[derive(Debug, Args)]
pub struct Generate {
    /// The script to translate
    #[arg(required = true)]
    pub script: Option<PathBuf>,
    /// Write the project here instead of in the working directory
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Print the Rust and write nothing
    #[arg(long, conflicts_with_all = ["output", "module", "force"])]
    pub stdout: bool,
    /// Write a library crate instead of a program
    #[arg(long, group = "hosted")]
    pub lib: bool,
    /// Write modules into this folder of an existing crate
    #[arg(long, value_name = "DIR", group = "hosted", conflicts_with = "output")]
    pub module: Option<PathBuf>,
    /// Where a library gets the `tsl` crate: a git URL, or the path of a checkout
    #[arg(long, value_name = "SOURCE", requires = "hosted", value_parser = tsl_source)]
    pub tsl: Option<TslSource>,
    /// Make integers wrap whatever the build profile says
    #[arg(long)]
    pub wrapping: bool,
    /// Replace files that tsl2rs did not write, or that were edited since
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub translate: Translate,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Build a script in a shared cache and run it
    Run(Run),
    /// Report a script's errors and warnings
    Check {
        script: PathBuf,
        /// List each value that needs a shared cell in Rust, and why
        #[arg(long)]
        explain: bool,
        /// Check it as a library, whose functions Rust may call
        #[arg(long)]
        lib: bool,
        #[command(flatten)]
        translate: Translate,
    },
    /// Run the tests of a script and of its modules
    Test {
        script: PathBuf,
        /// Run only the tests whose names contain this
        filter: Option<String>,
        /// Optimise fully, which takes longer to build
        #[arg(long)]
        release: bool,
        #[command(flatten)]
        translate: Translate,
    },
    /// Print the tables of a script's stored models
    Schema {
        script: PathBuf,
        /// As PostgreSQL has them
        #[arg(long)]
        postgres: bool,
    },
}

#[derive(Debug, Args)]
pub struct Run {
    /// Optimise fully, which takes longer to build
    #[arg(long)]
    pub release: bool,
    /// Restart the program whenever the script or one of its modules changes
    #[arg(long)]
    pub watch: bool,
    #[command(flatten)]
    pub translate: Translate,
    /// The script, then the program's own arguments
    #[arg(required = true, trailing_var_arg = true, value_names = ["SCRIPT", "ARGS"], num_args = 1..)]
    pub command: Vec<OsString>,
}

#[derive(Debug, Clone, Copy, Default, Hash, Args)]
pub struct Translate {
    /// Refuse a union or optional that is used without narrowing
    #[arg(long)]
    pub strict: bool,
    /// Let the program open PostgreSQL URLs as well as SQLite files
    #[arg(long)]
    pub postgres: bool,
    #[arg(long, hide = true)]
    pub share_everything: bool,
}

impl Arguments {
    /// Exits on wrong usage, and after `--help` or `--version`.
    pub fn read() -> Arguments {
        Arguments::try_parse().unwrap_or_else(|error| match error.get(ContextKind::InvalidSubcommand) {
            // Clap takes any second word for a command.
            Some(word) => {
                let message = format!(
                    "unexpected `{word}`: give one script, after the command (run, check, test or schema) if there is one"
                );
                Arguments::command().error(ErrorKind::UnknownArgument, message).exit()
            }
            None => error.exit(),
        })
    }
}

impl Translate {
    pub fn options(self, target: Target) -> Options {
        Options {
            target,
            strict: self.strict,
            share_everything: self.share_everything,
            ..Options::default()
        }
    }
}

fn tsl_source(text: &str) -> Result<TslSource, &'static str> {
    TslSource::parse(text).ok_or("it is neither a URL nor a folder that holds the `tsl` crate")
}
