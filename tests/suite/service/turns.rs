//! A handler waits for no more than it must. That it waits for no less is shown by
//! `tests/cases/http/state.tsl`.

use tsl_tests::{Mode, Program, repository};

#[test]
fn each_route_is_described_as_its_path_says() {
    let translated = Program::translate(
        &repository().join("tests/suite/service/turns.tsl"),
        Mode::Plain,
    )
    .unwrap();
    let rust = &translated.program.expect(&translated.report).files[0].1;
    let handlers: Vec<&str> = rust.split("async fn get_").skip(1).collect();
    assert_eq!(handlers.len(), 18, "{rust}");
    for handler in handlers {
        let path = handler.split('(').next().unwrap();
        let found = [
            ("reads_state", handler.contains("app.read()")),
            ("changes_state", handler.contains("app.write()")),
            ("quick", !handler.contains(".blocking(")),
        ];
        for (word, is_so) in found {
            assert_eq!(is_so, path.contains(word), "{path} in\n{rust}");
        }
    }
    assert!(rust.contains("{\n    next.run(req).await\n}"), "{rust}");
}
