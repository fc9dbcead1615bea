//! Where TOML means something other than what a person wrote: `1.10`, and `"C:\new"`.

use toml::de::{DeTable, DeValue};

const USE_SINGLE_QUOTES: &str =
    "in double quotes a backslash starts an escape, so put a Windows path in single quotes";

#[derive(Default)]
pub struct Spelling {
    /// Each key with its number as written, where the number would be printed otherwise.
    pub numbers: Vec<(String, String)>,
    pub problems: Vec<String>,
}

pub fn examine(toml: &str) -> Spelling {
    let mut spelling = Spelling::default();
    if let Ok(table) = DeTable::parse(toml) {
        spelling.add(toml, "", table.get_ref());
    }
    spelling
}

impl Spelling {
    fn add(&mut self, toml: &str, prefix: &str, table: &DeTable) {
        for (name, value) in table {
            let (key, written) = (format!("{prefix}{}", name.get_ref()), &toml[value.span()]);
            let is_one_line =
                ["file", "dir", "url", "username"].iter().any(|end| key.ends_with(end));
            let is_plain = written.parse::<i64>().is_ok_and(|it| it.to_string() == written)
                || written.parse::<f64>().is_ok_and(|it| it.to_string() == written);
            match value.get_ref() {
                DeValue::Table(inner) => self.add(toml, &format!("{key}."), inner),
                DeValue::Array(items) => {
                    let mut inner = Self::default();
                    for table in items.iter().filter_map(|item| item.get_ref().as_table()) {
                        inner.add(toml, &format!("{key}."), table);
                    }
                    self.problems.extend(inner.problems);
                }
                DeValue::Integer(_) | DeValue::Float(_) if !is_plain => {
                    self.numbers.push((key, written.into()));
                }
                DeValue::String(text)
                    if is_one_line
                        && written.contains('\\')
                        && !written.contains('\n')
                        && text.trim().contains(char::is_control) =>
                {
                    self.problems.push(format!("{key}: {USE_SINGLE_QUOTES}"));
                }
                _ => {}
            }
        }
    }
}

/// What to add to the parser's message. Empty if nothing.
pub fn hint_for_error(toml: &str) -> String {
    let Err(error) = DeTable::parse(toml) else { return String::new() };
    let at = error.span().map(|span| span.start);
    let line = at.and_then(|at| toml.lines().nth(toml.get(..at)?.matches('\n').count()));
    let is_heading = line.is_some_and(|it| it.trim_start().starts_with('['));
    if is_heading && error.message().contains("duplicate") {
        return "; the file has this section twice, so put its keys under the first".into();
    }
    let has_escape =
        line.and_then(|line| line.split_once('"')).is_some_and(|it| it.1.contains('\\'));
    if has_escape { format!("; {USE_SINGLE_QUOTES}") } else { String::new() }
}
