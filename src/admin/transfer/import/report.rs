//! What an import did, would do, or found wrong.

use serde::Serialize;

use super::ImportOptions;
use crate::admin::transfer::reading::Source;

#[derive(Default, Serialize)]
pub struct ImportReport {
    pub table: &'static str,
    pub dry_run: bool,
    pub rows: u64,
    pub created: usize,
    pub updated: usize,
    pub unchanged: usize,
    pub ignored_columns: Vec<String>,
    /// Where the file was not followed, or was read in a way that the admin should know of.
    pub notes: Vec<Note>,
    pub problems: Vec<Problem>,
}

#[derive(Serialize)]
pub struct Note {
    pub note: &'static str,
    pub lines: Vec<u64>,
}

#[derive(Serialize)]
pub struct Problem {
    pub line: u64,
    pub column: Option<&'static str>,
    /// Left out where it is, or might be, a password.
    pub value: Option<String>,
    pub problem: String,
}

impl ImportReport {
    pub(super) fn new(options: &ImportOptions, source: &Source) -> Self {
        Self {
            table: options.table.name(),
            dry_run: options.dry_run,
            ignored_columns: source.ignored_columns(),
            notes: source.remark.into_iter().map(|note| Note { note, lines: Vec::new() }).collect(),
            ..Self::default()
        }
    }

    pub(super) fn remark(&mut self, note: &'static str, line: Option<u64>) {
        match self.notes.iter_mut().find(|known| known.note == note) {
            Some(known) => known.lines.extend(line),
            None => self.notes.push(Note { note, lines: line.into_iter().collect() }),
        }
    }
}
