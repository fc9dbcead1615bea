//! One bounded run of wrk, in which every reply must be the expected one.

use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::NamedTempFile;

/// Requests that wrk sends in turn.
pub struct Load {
    requests: NamedTempFile,
    /// Text that each body must have. Without it, wrk checks only that no status is 400 or more.
    expected: &'static str,
}

pub struct Measured {
    pub per_second: f64,
    pub p99_millis: f64,
}

impl Load {
    /// Each request is a header line and a body.
    pub fn new(
        requests: impl IntoIterator<Item = (String, String)>,
        expected: &'static str,
    ) -> Self {
        let mut file = NamedTempFile::new().unwrap();
        let lines: String =
            requests.into_iter().map(|(header, body)| format!("{header}\t{body}\n")).collect();
        file.write_all(lines.as_bytes()).unwrap();
        Self { requests: file, expected }
    }

    pub fn run(&self, url: &str, connections: u32, seconds: u32) -> Measured {
        self.start(url, connections, seconds, 0)()
    }

    /// Returns the function that waits for the result.
    pub fn start(
        &self,
        url: &str,
        connections: u32,
        seconds: u32,
        pause_millis: u32,
    ) -> impl FnOnce() -> Measured + use<> {
        let child = Command::new("wrk")
            .args(["-t1", &format!("-c{connections}"), &format!("-d{seconds}"), "--timeout", "60"])
            .args(["-s", concat!(env!("CARGO_MANIFEST_DIR"), "/benches/service/load.lua"), url])
            .env("REQUESTS", self.requests.path())
            .env("EXPECTED", self.expected)
            .env("PAUSE", pause_millis.to_string())
            .stdout(Stdio::piped())
            .spawn()
            .expect("wrk is not installed");
        let url = url.to_owned();
        move || {
            let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
            let result: serde_json::Value =
                serde_json::from_str(output.lines().last().unwrap_or_default()).expect(&output);
            let number = |name: &str| result[name].as_f64().unwrap();
            assert!(
                number("replies") > 0.0 && number("unexpected") == 0.0,
                "{url} gave unexpected replies:\n{output}"
            );
            Measured {
                per_second: number("replies") / number("seconds"),
                p99_millis: number("p99_millis"),
            }
        }
    }
}
