//! Sends a case's requests to its server, on the loopback address, and checks the replies.

use std::collections::BTreeMap;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use serde_json::Value;
use ureq::Agent;
use ureq::http::Request;

use crate::process::Process;

/// Values from earlier replies, by the names under which later paths use them.
type Kept = BTreeMap<String, String>;

pub(crate) fn check(command: &mut Command, requests: &str) -> Result<(), String> {
    let requests: Vec<Value> =
        serde_json::from_str(requests).map_err(|error| format!("bad requests: {error}"))?;
    let mut server = Process::start(command.stdin(Stdio::null()))?;
    let port = server.wait_for_port()?;
    let mut kept = Kept::new();
    for request in &requests {
        let found = send_all(port, request, &kept)
            .map_err(|why| format!("{why}\n{}", server.log("err")))?;
        kept.extend(found);
    }
    server.terminate();
    match server.finish()?.status {
        Some(0) => Ok(()),
        status => Err(format!("status {status:?} when asked to stop")),
    }
}

fn send_all(port: u16, request: &Value, kept: &Kept) -> Result<Kept, String> {
    let count = |key: &str| request[key].as_u64().unwrap_or(1);
    let send_share = |lane: u64| {
        let mut turns = (lane..count("repeat")).step_by(count("parallel") as usize);
        turns.try_fold(Kept::new(), |_, _| exchange(port, request, kept))
    };
    thread::scope(|scope| {
        let lanes: Vec<_> = (0..count("parallel"))
            .map(|lane| scope.spawn(move || send_share(lane)))
            .collect();
        lanes.into_iter().try_fold(Kept::new(), |_, lane| {
            lane.join().expect("a client does not panic")
        })
    })
}

fn exchange(port: u16, request: &Value, kept: &Kept) -> Result<Kept, String> {
    let method = request["method"].as_str().unwrap_or("GET");
    let template = request["path"].as_str().unwrap_or("/").to_owned();
    let path = kept.iter().fold(template, |path, (name, value)| {
        path.replace(&format!("{{{name}}}"), value)
    });
    let failed = |why: &dyn std::fmt::Display| format!("{method} {path}: {why}");

    let mut headers: BTreeMap<&str, &str> = pairs(&request["headers"]).collect();
    let body = match request.get("json") {
        Some(json) => {
            headers.entry("Content-Type").or_insert("application/json");
            json.to_string()
        }
        None => request["body"].as_str().unwrap_or_default().to_owned(),
    };
    let head = Request::builder()
        .method(method)
        .uri(format!("http://127.0.0.1:{port}{path}"));
    let head = headers
        .into_iter()
        .fold(head, |head, (name, value)| head.header(name, value));
    let mut reply = agent()
        .run(head.body(body).map_err(|error| failed(&error))?)
        .map_err(|error| failed(&error))?;
    let text = reply
        .body_mut()
        .read_to_string()
        .map_err(|error| failed(&error))?;

    let expect = &request["expect"];
    let json: Value = serde_json::from_str(&text).unwrap_or_default();
    let has_header = |(name, start): (&str, &str)| {
        let values: Vec<&[u8]> = reply
            .headers()
            .get_all(name)
            .iter()
            .map(|value| value.as_bytes())
            .collect();
        !values.is_empty() && values.join(&b", "[..]).starts_with(start.as_bytes())
    };
    let is_right = expect["status"] == reply.status().as_u16()
        && expect.get("body").is_none_or(|body| *body == text)
        && expect
            .get("json")
            .is_none_or(|expected| same_json(expected, &json))
        && pairs(&expect["headers"]).all(has_header);
    if !is_right {
        return Err(failed(&format!(
            "{} {text:?} {:?}\nexpected {expect}",
            reply.status(),
            reply.headers()
        )));
    }
    let field = |name: &str| {
        json[name]
            .as_str()
            .map_or_else(|| json[name].to_string(), str::to_owned)
    };
    Ok(pairs(&request["keep"])
        .map(|(name, key)| (name.to_owned(), field(key)))
        .collect())
}

fn agent() -> Agent {
    let config = Agent::config_builder()
        .proxy(None)
        .http_status_as_error(false)
        .max_redirects(0);
    config
        .allow_non_standard_methods(true)
        .timeout_global(Some(Duration::from_secs(60)))
        .build()
        .into()
}

fn pairs(object: &Value) -> impl Iterator<Item = (&str, &str)> {
    object
        .as_object()
        .into_iter()
        .flatten()
        .filter_map(|(name, value)| Some((name.as_str(), value.as_str()?)))
}

/// As `==`, except that `1` and `1.0` are the same.
fn same_json(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Number(one), Value::Number(other)) if one.is_f64() != other.is_f64() => {
            one.as_f64() == other.as_f64()
        }
        (Value::Array(one), Value::Array(other)) => {
            one.len() == other.len()
                && one
                    .iter()
                    .zip(other)
                    .all(|(one, other)| same_json(one, other))
        }
        (Value::Object(one), Value::Object(other)) => {
            one.len() == other.len()
                && one
                    .iter()
                    .all(|(key, one)| other.get(key).is_some_and(|it| same_json(one, it)))
        }
        _ => one == other,
    }
}
