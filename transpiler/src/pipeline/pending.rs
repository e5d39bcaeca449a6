//! Stands in for the stages that are not built yet.

pub mod check {
    use crate::diagnostic::{Diagnostic, Diagnostics};
    use crate::{ir, load, options, resolve, source};

    pub fn check(
        _: &load::Script,
        _: &resolve::Names,
        _: &source::Sources,
        _: &options::Options,
        diagnostics: &mut Diagnostics,
    ) -> Option<ir::Program> {
        diagnostics.push(Diagnostic::unplaced("the checker is not built yet"));
        None
    }
}

pub mod ownership {
    use crate::diagnostic::Diagnostic;

    pub struct Plan;

    impl Plan {
        pub fn warnings(&self) -> Vec<Diagnostic> {
            Vec::new()
        }

        pub fn explain(&self) -> Vec<Diagnostic> {
            Vec::new()
        }
    }

    pub fn plan(_: &mut crate::ir::Program, _: &crate::options::Options) -> Plan {
        Plan
    }
}

pub mod emit_stage {
    use crate::{emit, ir, options};

    pub fn emit(_: &ir::Program, _: &super::ownership::Plan, _: &options::Options, _: &emit::Settings) -> emit::Output {
        let tokens = quote::quote!(
            fn main() {
                println!("the emitter is not built yet");
            }
        );
        emit::Output { files: vec![emit::File { module_path: Vec::new(), tokens }], ..Default::default() }
    }
}
