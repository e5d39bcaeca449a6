//! What things are called in Rust, and the path to them from the module that is being written.

mod names;
mod paths;
mod scopes;

pub use names::{Convention, Names, Namespace, ident, legal};
pub use paths::{Paths, path};

use crate::options::Target;
use crate::ownership::program::Program;

impl Names {
    pub fn of(program: &Program, target: Target) -> Names {
        let mut names = Names::of_items(program);
        if matches!(target, Target::Binary | Target::Library) {
            names.name_extern_callers(program);
        }
        scopes::name_variables(program, &mut names);
        names
    }
}
