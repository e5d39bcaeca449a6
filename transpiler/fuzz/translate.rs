//! Any text is refused with a reason, or becomes Rust that parses. No stage may panic or hang.
#![no_main]

use std::path::Path;

use tsl2rs::options::Options;
use tsl2rs::pipeline::Translation;
use tsl2rs::project::{Code, Root};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut translation = Translation::default();
    let script = translation.load_text("fuzz.tsl", text, Path::new(env!("CARGO_MANIFEST_DIR")));
    let planned = script.and_then(|script| translation.plan(&script, &Options::default()));
    let report = translation.report(false);
    match planned {
        Some(planned) => drop(Code::print(
            &planned.emit(Root::Main.runtime()),
            &translation.sources,
            Root::Main,
        )),
        None => assert!(report.contains("error: "), "refused without a reason"),
    }
});
