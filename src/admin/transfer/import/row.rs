//! Typed cells of one row. A cell that is wrong is reported, and reads as empty.

use super::report::{ImportReport, Problem};
use super::{Job, Record};
use crate::admin::transfer::reading::RawRow;
use crate::admin::transfer::tables::SECRET_COLUMNS;
use crate::admin::transfer::{cells, dates};
use crate::model::{AccountId, AddressNumber, Secret, Status, Time, text};

pub struct Row<'a> {
    pub job: &'a Job<'a>,
    raw: &'a RawRow,
    report: &'a mut ImportReport,
}

impl<'a> Row<'a> {
    pub fn new(job: &'a Job, raw: &'a RawRow, report: &'a mut ImportReport) -> Self {
        Self { job, raw, report }
    }

    pub fn parse<R: Record>(&mut self) -> Option<R> {
        let (cells, header) = (&self.raw.cells, &self.job.source.header.cells);
        let is_filled = |cell: &&String| !cell.trim().is_empty();
        let width = header.iter().rposition(|cell| is_filled(&cell)).map_or(0, |last| last + 1);
        // Even an empty surplus cell may mean that the ones before it have slid.
        let is_too_long = cells.len() > header.len() && !self.job.source.is_workbook();
        let shape_problem = if is_too_long || cells.iter().skip(width).any(|cell| is_filled(&cell))
        {
            Some(
                "The row has more cells than the header. Put quotes around a value that contains the separator.",
            )
        } else if width > 1 && is_stray_line(cells) {
            Some("This looks like a line of text or a total, not a row of the table. Remove it.")
        } else {
            None
        };
        if let Some(problem) = shape_problem {
            self.report.problems.push(Problem {
                line: self.line(),
                column: None,
                value: None,
                problem: problem.into(),
            });
            return None;
        }
        if cells.len() < width && !self.job.source.is_workbook() {
            self.note(
                "The row has fewer cells than the header; the missing ones were taken as empty.",
            );
        }
        if width > 1 && cells.iter().filter(is_filled).count() == 1 && cells[0].trim().contains(' ')
        {
            self.note(
                "The row has only some words in its first cell. Check that it is not a footer.",
            );
        }
        R::parse(self)
    }

    pub fn line(&self) -> u64 {
        self.raw.line
    }

    /// Only `export` writes these, so the rows are of users who were stored before.
    pub fn is_from_export(&self) -> bool {
        ["TermsVersion", "TermsAcceptedAt", "TermsAcceptedFrom"]
            .iter()
            .all(|it| self.place(it).is_some())
    }

    fn place(&self, column: &str) -> Option<usize> {
        self.job.source.columns.iter().position(|name| *name == Some(column))
    }

    fn untrimmed(&self, column: &str) -> Option<&'a str> {
        let cell = self.raw.cells.get(self.place(column)?)?;
        Some(cell.as_str()).filter(|cell| !cell.trim().is_empty() && !cells::is_null(cell.trim()))
    }

    pub fn problem(&mut self, column: &'static str, problem: impl Into<String>) {
        // In a row that is short of cells, a password may have slid into any column.
        let source = &self.job.source;
        let has_secrets = SECRET_COLUMNS.iter().any(|secret| self.place(secret).is_some());
        let may_have_slid = has_secrets
            && !source.is_workbook()
            && self.raw.cells.len() != source.header.cells.len();
        let value =
            self.untrimmed(column).filter(|_| !SECRET_COLUMNS.contains(&column) && !may_have_slid);
        let value =
            value.map(|value| value.lines().next().unwrap_or_default().chars().take(60).collect());
        self.report.problems.push(Problem {
            line: self.line(),
            column: Some(column),
            value,
            problem: problem.into(),
        });
    }

    pub fn note(&mut self, note: &'static str) {
        self.report.remark(note, Some(self.line()));
    }

    fn read<T, E: Into<String>>(
        &mut self,
        column: &'static str,
        cell: &str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        let parsed = match cell.contains('\u{FFFD}') {
            true => Err("The cell is damaged: an error value, or bytes that do not fit the encoding. See --encoding.".into()),
            false => parse(cell).map_err(Into::into),
        };
        parsed.map_err(|problem| self.problem(column, problem)).ok()
    }

    /// `None` for a column that is absent, and for a cell that is empty, `NULL` or wrong.
    pub fn optional<T, E: Into<String>>(
        &mut self,
        column: &'static str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        self.read(column, cells::unguard(self.untrimmed(column)?.trim()), parse)
    }

    pub fn required<T, E: Into<String>>(
        &mut self,
        column: &'static str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        if self.untrimmed(column).is_none() {
            self.problem(column, "This may not be empty.");
        }
        self.optional(column, parse)
    }

    pub fn text(&mut self, column: &'static str, max_chars: usize) -> Option<String> {
        self.optional(column, |cell| {
            text::line("This", &cell.replace(['\n', '\r', '\t'], " "), max_chars)
        })
    }

    pub fn flag(&mut self, column: &'static str) -> Option<bool> {
        self.optional(column, |cell| {
            text::parse_flag(cell.strip_suffix(".0").unwrap_or(cell))
                .ok_or("Expected True or False, 1 or 0, Y or N, Yes or No.")
        })
    }

    pub fn status(&mut self, column: &'static str) -> Option<Status> {
        self.optional(column, |cell| match cell.to_ascii_lowercase().as_str() {
            "active" => Ok(Status::Active),
            "inactive" | "deactivated" => Ok(Status::Inactive),
            _ => Err("Expected Active, Inactive or Deactivated."),
        })
    }

    pub fn date(&mut self, column: &'static str) -> Option<Time> {
        let order = self.job.date_order;
        self.optional(column, |cell| dates::parse(cell, order))
    }

    /// JDE writes 0 for none.
    pub fn address_number(&mut self, column: &'static str) -> Option<AddressNumber> {
        self.optional(column, |cell| {
            if whole_number(cell) == Some(0) {
                Ok(None)
            } else {
                parse_address_number(cell).map(Some)
            }
        })?
    }

    pub fn known_account(&self) -> impl FnOnce(&str) -> Result<AccountId, String> + use<'a> {
        let known = &self.job.account_ids;
        |cell| {
            let id = AccountId::parse(cell)?;
            if known.contains(&id) {
                Ok(id)
            } else {
                Err("There is no such web account. Import the accounts first.".into())
            }
        }
    }

    pub fn note_if_not_text(&mut self, column: &str) {
        if self.place(column).is_some_and(|place| self.raw.typed.contains(&place)) {
            self.note("The workbook holds this user id or password as a number or a date, so Excel may have changed it, as 007 to 7.");
        }
    }

    /// Exactly as written, unless the file pads its cells and the admin has said so.
    pub fn password(&mut self) -> Option<Secret> {
        let written = self.untrimmed("Password")?;
        let password = if self.job.options.trim_passwords { written.trim() } else { written };
        let is_padded = |cell: &str| cell != cell.trim();
        if is_padded(password) && self.job.source.header.cells.iter().any(|cell| is_padded(cell)) {
            self.problem("Password", "It starts or ends with a space, as the header's cells do. Remove the padding, or pass --trim-passwords.");
        } else if is_padded(password) {
            self.note("The password starts or ends with a space, which was kept. If that is padding, pass --trim-passwords.");
        }
        self.read("Password", password, |password| {
            text::line("A password", password, Secret::MAX_CHARS).map(|_| Secret::new(password))
        })
    }
}

fn is_stray_line(cells: &[String]) -> bool {
    let filled: Vec<_> =
        cells.iter().map(|cell| cell.trim()).filter(|cell| !cell.is_empty()).collect();
    match filled[..] {
        [only] => cells.len() == 1 && (only.contains(' ') || !only.contains(char::is_alphanumeric)),
        [label, ref sums @ ..] => {
            ["total", "grand total"].iter().any(|total| label.eq_ignore_ascii_case(total))
                && sums.iter().all(|sum| sum.parse::<f64>().is_ok())
        }
        [] => false,
    }
}

/// Refuses `4.200`, which may mean thousands, and `8.00E+07`, which has lost digits.
pub fn whole_number(cell: &str) -> Option<u32> {
    let cell = cell.replace(',', ".").to_ascii_lowercase();
    let (mantissa, exponent) = cell.split_once('e').map_or((&*cell, None), |(m, e)| (m, Some(e)));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let is_plain = match exponent {
        Some(exponent) => decimals >= exponent.parse().ok()?,
        None => decimals != 3,
    };
    let number = cell.parse::<f64>().ok().filter(|number| is_plain && number.fract() == 0.0)?;
    u32::try_from(number as i64).ok()
}

pub fn parse_address_number(cell: &str) -> Result<AddressNumber, String> {
    AddressNumber::try_from(i64::from(whole_number(cell).unwrap_or(0)))
}
