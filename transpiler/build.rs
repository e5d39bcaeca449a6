//! Generates the parser from its grammar.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    lalrpop::Configuration::new()
        .set_in_dir("src/syntax")
        .emit_rerun_directives(true)
        .process()
}
