//! Prints the lowered program as Rust tokens. It cannot fail, and decides nothing about types or
//! ownership.
//!
//! Lowered: `Call(greet, Borrow(Field(Guard(user), name)))`.
//! Rust: `greet(&user.borrow().name)`.
//!
//! Each folder uses only those before it: `naming`, `types`, `app`, `body`, `items`.

mod app;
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
    let mut names = naming::Names::of(lowered, options.target);
    let app = app::App::of(lowered, options, &mut names);
    let mut emitter = Emitter {
        lowered,
        program: &lowered.declarations,
        classes: &lowered.classes,
        options,
        settings,
        paths: naming::Paths::new(&names),
        names,
        app,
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
    app: app::App<'a>,
    needs: types::Needs,
    locals: body::Locals,
    wants: body::Wants,
    output: Output,
}
