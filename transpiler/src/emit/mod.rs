//! Prints the lowered program as Rust tokens. It cannot fail, and decides nothing about types or
//! ownership.
//!
//! Lowered: `Call(greet, Borrow(Field(Guard(user), name)))`.
//! Rust: `greet(&user.borrow().name)`.
//!
//! Each folder uses only those before it: `naming`, `types`, `body`, `items`.

mod body;
mod items;
mod naming;
mod output;
mod types;

pub use output::*;

use crate::ir;
use crate::options::Options;
use crate::ownership::program::{Classes, Program};

pub fn emit(lowered: &Program, options: &Options, settings: &Settings) -> Output {
    let names = naming::Names::of(lowered);
    let mut emitter = Emitter {
        lowered,
        program: &lowered.declarations,
        classes: &lowered.classes,
        options,
        settings,
        paths: naming::Paths::new(&names),
        names,
        needs: types::Needs::default(),
        locals: body::Locals::default(),
        wants: body::Wants::default(),
        output: Output::default(),
    };
    emitter.output.files = emitter.files();
    emitter.output
}

struct Emitter<'a> {
    lowered: &'a Program,
    /// The lowered program's declarations.
    program: &'a ir::Program,
    classes: &'a Classes,
    options: &'a Options,
    settings: &'a Settings,
    names: naming::Names,
    paths: naming::Paths,
    needs: types::Needs,
    locals: body::Locals,
    wants: body::Wants,
    output: Output,
}
