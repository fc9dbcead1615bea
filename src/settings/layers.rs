//! Stacks the built-in defaults, the site's file and the environment into one flat map.

use std::collections::BTreeMap;
use std::path::Path;

use config::{FileFormat, Format, Value, ValueKind};

use super::{spelling, webhooks};
use crate::model::text;

pub type Values = BTreeMap<String, Value>;

const DEFAULTS: &str = include_str!("../../config/default.toml");

/// Never add to it: a site may use a variable such as `ANTEROOM_ADMIN_KEY` for itself.
const FIRST_SECTIONS: [&str; 13] = [
    "login",
    "terms",
    "questions",
    "password",
    "throttle",
    "session",
    "server",
    "pages",
    "database",
    "erp",
    "mail",
    "audit",
    "log",
];

/// Settings that can be given in place or as the path of a file.
pub const FILE_FORMS: [(&str, &str); 15] = [
    ("terms.text", "terms.file"),
    ("secrets.key", "secrets.key_file"),
    ("database.url", "database.url_file"),
    ("erp.url", "erp.url_file"),
    ("erp.username", "erp.username_file"),
    ("erp.password", "erp.password_file"),
    ("erp.token", "erp.token_file"),
    ("erp.account_query", "erp.account_query_file"),
    ("erp.billing_query", "erp.billing_query_file"),
    ("erp.shipping_query", "erp.shipping_query_file"),
    ("erp.contacts_query", "erp.contacts_query_file"),
    ("directory.bind_password", "directory.bind_password_file"),
    ("mail.username", "mail.username_file"),
    ("mail.password", "mail.password_file"),
    ("mail.oauth_client_secret", "mail.oauth_client_secret_file"),
];

#[derive(Clone, Default)]
pub struct Layers {
    pub values: Values,
    /// Numbers that the parser would respell, such as 1.10, as they were written.
    pub written_numbers: BTreeMap<String, String>,
    pub problems: Vec<String>,
}

impl Layers {
    pub fn defaults() -> Self {
        Self::default().with_toml("the built-in defaults", DEFAULTS)
    }

    pub fn with_file(mut self, path: &Path) -> Self {
        match read_text(path) {
            Ok(toml) => return self.with_toml(&path.display().to_string(), &toml),
            Err(problem) => self.problems.push(problem),
        }
        self
    }

    pub fn with_toml(mut self, name: &str, toml: &str) -> Self {
        match FileFormat::Toml.parse(None, toml) {
            Ok(table) => {
                let mut layer = Values::new();
                flatten("", table, &mut layer);
                self.lay(layer);
                let spelling = spelling::examine(toml);
                self.written_numbers.extend(spelling.numbers);
                self.problems.extend(spelling.problems);
            }
            Err(error) => {
                let (why, hint) = (without_excerpt(&*error), spelling::hint_for_error(toml));
                self.problems.push(format!("{name}: {why}{hint}"));
            }
        }
        self
    }

    /// Values stay text here, so that `007` is not read as 7.
    pub fn with_variables(mut self, variables: impl Iterator<Item = (String, String)>) -> Self {
        let mut layer = Values::new();
        for (name, value) in variables {
            let Some(key) = name.strip_prefix("ANTEROOM_").map(str::to_lowercase) else { continue };
            if is_service_link(&key, &value) {
                continue;
            }
            if key.contains("__") || key == webhooks::KEY {
                layer.insert(key.replace("__", "."), value.into());
            } else if is_one_of_ours(&key) {
                self.problems.push(format!("{name}: put two underscores after the section's name"));
            }
        }
        self.lay(layer);
        self
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.lay(Values::from([(key.to_owned(), value.into())]));
        self
    }

    fn lay(&mut self, layer: Values) {
        for (inline, file) in FILE_FORMS {
            match (layer.contains_key(inline), layer.contains_key(file)) {
                (true, true) => self.problems.push(format!("{inline}: set it or {file}, not both")),
                (true, false) => drop(self.values.remove(file)),
                (false, true) => drop(self.values.remove(inline)),
                (false, false) => {}
            }
        }
        self.written_numbers.retain(|key, _| !layer.contains_key(key));
        self.values.extend(layer);
    }
}

/// Kubernetes describes each Service, such as `anteroom-server`, in variables named after it.
fn is_service_link(variable: &str, value: &str) -> bool {
    let words: Vec<_> = variable.split('_').collect();
    let is_port = |text: &str| text.parse::<u16>().is_ok();
    let is_url = ["tcp://", "udp://", "sctp://"].iter().any(|scheme| value.starts_with(scheme));
    match words[..] {
        // A Service's name never ends in a hyphen, so this is one of our keys.
        [_, "", "port" | "service", ..] => false,
        [.., "service", "host"] => true,
        [.., "port"] if is_url => true,
        [.., "port", port, "tcp" | "udp" | "sctp"]
        | [.., "port", port, "tcp" | "udp" | "sctp", "addr" | "port" | "proto"] => is_port(port),
        _ => words.windows(2).any(|pair| pair == ["service", "port"]) && is_port(value),
    }
}

/// Any name in one of `FIRST_SECTIONS`, and elsewhere only the real keys.
fn is_one_of_ours(variable: &str) -> bool {
    let section = variable.split('_').next().unwrap_or_default();
    let is_key = || Layers::defaults().values.keys().any(|key| key.replace('.', "_") == variable);
    FIRST_SECTIONS.contains(&section) || is_key()
}

pub fn read_text(path: &Path) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(|error| match std::env::current_dir() {
        Ok(folder) if path.is_relative() => {
            format!("{error}; a relative path starts at the working folder, {}", folder.display())
        }
        _ => error.to_string(),
    });
    bytes.and_then(|bytes| text::decode(&bytes)).map_err(|why| format!("{}: {why}", path.display()))
}

fn flatten(prefix: &str, table: config::Map<String, Value>, into: &mut Values) {
    for (name, value) in table {
        let key = format!("{prefix}{name}");
        match value.kind {
            ValueKind::Table(inner) => flatten(&format!("{key}."), inner, into),
            _ => drop(into.insert(key, value)),
        }
    }
}

/// The parser quotes the offending line, which may hold a password.
fn without_excerpt(error: &dyn std::error::Error) -> String {
    let is_excerpt = |line: &str| {
        line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|')
    };
    error.to_string().lines().filter(|line| !is_excerpt(line)).collect::<Vec<_>>().join(": ")
}
