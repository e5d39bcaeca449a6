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
    let routes: Vec<&str> = rust.split("\"/").skip(1).collect();
    assert_eq!(routes.len(), 18, "{rust}");
    for route in routes {
        let path = route.split('"').next().unwrap();
        for method in ["reads_state", "changes_state", "quick"] {
            assert_eq!(
                route.contains(&format!(".{method}()")),
                path.contains(method),
                "{path} in\n{rust}"
            );
        }
    }
    assert!(
        rust.contains("server.middleware(|req, next| next(req)).quick();"),
        "{rust}"
    );
}
