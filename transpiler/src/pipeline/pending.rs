//! Stands in for the stages that are not built yet.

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
