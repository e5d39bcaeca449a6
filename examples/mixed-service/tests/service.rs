use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use ureq::Agent;

struct Service(Child);

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn the_script_and_the_host_serve_the_same_pages() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mixed-service"));
    let mut service = Service(
        command
            .env("PORT", "0")
            .env("WIKI_DB", ":memory:")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let mut line = String::new();
    BufReader::new(service.0.stdout.as_mut().unwrap())
        .read_line(&mut line)
        .unwrap();
    let base = line.trim().strip_prefix("Listening on ").unwrap();
    let agent: Agent = Agent::config_builder().proxy(None).build().into();
    let get = |path: &str| {
        agent
            .get(format!("{base}{path}"))
            .call()
            .unwrap()
            .body_mut()
            .read_to_string()
            .unwrap()
    };

    assert_eq!(
        get("/wiki/pages/home"),
        r#"{"slug":"home","title":"Home","text":"Start here."}"#
    );
    let created = agent
        .post(format!("{base}/wiki/pages"))
        .send(r#"{"title":"Tide Tables!","text":"High at six."}"#);
    assert_eq!(created.unwrap().status(), 201);
    assert_eq!(
        get("/search/six"),
        r#"[{"slug":"tide-tables","title":"Tide Tables!","text":"High at six."}]"#
    );
}
