//! What a command prints: text for people, or the same facts as JSON.

use comfy_table::{Table, presets};
use serde::Serialize;
use serde_json::{Value, json};

use crate::admin::warnings::Warned;
use crate::model::error::Result;
use crate::model::text;

#[derive(Default)]
pub struct Report {
    json: Value,
    text: String,
    /// For standard error.
    remark: String,
    /// For standard error too, but not beside JSON.
    footnote: Option<String>,
    failed: bool,
}

impl Report {
    pub fn new(data: impl Serialize, text: impl Into<String>) -> Self {
        Self { json: json!(data), text: text.into(), ..Self::default() }
    }

    /// The warnings go to standard error, and are in the JSON too.
    pub fn warned<T: Serialize>(data: &Warned<T>, text: impl Into<String>) -> Self {
        let lines = data.warnings.iter().map(|it| format!("warning: {}\n", text::printable(it)));
        Self::new(data, text).remarking(String::from_iter(lines))
    }

    pub fn failure(data: impl Serialize, why: impl Into<String>) -> Self {
        Self::new(data, "").remarking(why).failed_if(true)
    }

    pub fn remarking(self, remark: impl Into<String>) -> Self {
        Self { remark: self.remark + &remark.into(), ..self }
    }

    pub fn with_footnote(self, footnote: Option<String>) -> Self {
        Self { footnote, ..self }
    }

    pub fn table<T: Serialize>(rows: &[T], columns: &[&str], when_empty: &str) -> Self {
        Self::new(rows, if rows.is_empty() { when_empty.into() } else { table(rows, columns) })
    }

    pub fn failed_if(self, failed: bool) -> Self {
        Self { failed, ..self }
    }
}

pub struct Printed {
    pub status: u8,
    pub stdout: String,
    pub stderr: String,
}

pub fn print(result: Result<Report>, as_json: bool) -> Printed {
    let line = |text: String| if text.is_empty() { text } else { format!("{}\n", text.trim_end()) };
    let report = result.unwrap_or_else(|error| {
        let json =
            json!({ "status": "failed", "code": error.code(), "message": error.to_string() });
        Report::failure(json, format!("error: {error}"))
    });
    let stdout =
        if as_json && !report.json.is_null() { format!("{:#}", report.json) } else { report.text };
    let footnote = report.footnote.filter(|_| !as_json).unwrap_or_default();
    Printed {
        status: report.failed.into(),
        stdout: line(stdout),
        stderr: line(report.remark) + &line(footnote),
    }
}

/// Stored text may hold a terminal's escape sequences.
fn cell(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::Bool(flag) => if *flag { "yes" } else { "no" }.into(),
        Value::String(string) => text::printable(string),
        Value::Array(items) if items.is_empty() => "-".into(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(", "),
        Value::Object(map) if map.is_empty() => "-".into(),
        Value::Object(map) => {
            Vec::from_iter(map.iter().map(|(name, it)| format!("{name} = {}", cell(it)))).join(", ")
        }
        other => other.to_string(),
    }
}

fn plain_table(header: Option<Vec<String>>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).add_rows(rows);
    if let Some(header) = header {
        table.set_header(header);
    }
    for column in table.column_iter_mut() {
        column.set_padding((0, 2));
    }
    table.trim_fmt()
}

/// `columns` are names of the rows' JSON fields.
pub fn table<T: Serialize>(rows: &[T], columns: &[&str]) -> String {
    let header = columns.iter().map(|name| name.replace('_', " ").to_uppercase()).collect();
    let cells = |row: Value| columns.iter().map(|name| cell(&row[name])).collect();
    plain_table(Some(header), rows.iter().map(|row| cells(json!(row))))
}

/// One line per field.
pub fn fields(record: &impl Serialize) -> String {
    let record = json!(record);
    let fields = record.as_object().into_iter().flatten();
    plain_table(None, fields.map(|(name, value)| vec![name.replace('_', " "), cell(value)]))
}
