//! The one place that turns a file, however it was saved, into rows of text.

mod delimited;
mod encoding;
mod workbook;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use super::Table;

pub const MAX_FILE_BYTES: u64 = 1 << 30;
/// A title and blank lines may stand above the header.
const MAX_HEADER_ROW: usize = 50;

#[derive(Clone)]
pub struct RawRow {
    pub line: u64,
    pub cells: Vec<String>,
    /// The cells that a workbook holds as a number or a date, and not as text.
    pub typed: Vec<usize>,
}

/// Returns false to stop reading.
type Sink<'a> = &'a mut dyn FnMut(RawRow) -> bool;

#[derive(Clone)]
enum Format {
    Delimited { encoding: &'static encoding_rs::Encoding, delimiter: u8 },
    Workbook { sheet: String },
}

#[derive(Clone)]
pub struct Source {
    path: PathBuf,
    format: Format,
    pub header: RawRow,
    /// For each header cell, our column of that name.
    pub columns: Vec<Option<&'static str>>,
    /// Set when the encoding had to be inferred.
    pub remark: Option<&'static str>,
}

impl Source {
    pub fn open(
        path: &Path,
        table: Table,
        encoding: Option<&'static encoding_rs::Encoding>,
        sheet: Option<&str>,
    ) -> Result<Self, String> {
        let (formats, remark) = match start_of(path)?.as_slice() {
            [] => return Err("the file is empty".into()),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => {
                return Err(
                    "it is an .xls or a password-protected workbook; save it as .xlsx or CSV"
                        .into(),
                );
            }
            [0x1F, 0x8B, ..] => return Err("it is compressed; unpack it first".into()),
            [b'P', b'K', 3, 4, ..] => {
                let sheets = workbook::sheets(path)?
                    .into_iter()
                    .filter(|name| sheet.is_none_or(|wanted| name == wanted));
                (sheets.map(|sheet| Format::Workbook { sheet }).collect::<Vec<_>>(), None)
            }
            start => {
                let (encoding, remark) = encoding::detect(path, start, encoding)?;
                (b",;\t|".map(|delimiter| Format::Delimited { encoding, delimiter }).into(), remark)
            }
        };
        if formats.is_empty() {
            return Err("the workbook has no such sheet".into());
        }

        let (mut found, mut failure) = (Vec::new(), None);
        for format in formats {
            match find_header(path, &format, table) {
                Ok(header) => found.extend(header.map(|(header, columns)| Self {
                    path: path.into(),
                    format,
                    header,
                    columns,
                    remark,
                })),
                Err(why) => failure = failure.or(Some(why)),
            }
        }
        if found.len() > 1 && found[0].is_workbook() {
            return Err(format!(
                "{} sheets have a header for {}; pick one with --sheet NAME",
                found.len(),
                table.name()
            ));
        }
        let no_header = || {
            format!(
                "it has no header row; one of its first {MAX_HEADER_ROW} rows must name {}",
                table.key().join(", ")
            )
        };
        let best =
            found.into_iter().rev().max_by_key(|source| source.columns.iter().flatten().count());
        let source = best.ok_or_else(|| failure.unwrap_or_else(no_header))?;
        match table.columns().iter().find(|name| {
            source.columns.iter().flatten().filter(|column| column == name).count() > 1
        }) {
            Some(name) => {
                Err(format!("line {}: the column {name} is there twice", source.header.line))
            }
            None => Ok(source.allowing_a_trailing_separator()),
        }
    }

    /// Some tools end every row but the header with a separator.
    fn allowing_a_trailing_separator(mut self) -> Self {
        let is_longer = |row: &RawRow| row.cells.len() == self.header.cells.len() + 1;
        let first_rows: Vec<_> = self.rows().take(20).map_while(Result::ok).collect();
        if first_rows.len() > 1 && first_rows.iter().all(is_longer) {
            self.header.cells.push(String::new());
            self.columns.push(None);
        }
        self
    }

    pub fn is_workbook(&self) -> bool {
        matches!(self.format, Format::Workbook { .. })
    }

    pub fn ignored_columns(&self) -> Vec<String> {
        let named = self.header.cells.iter().zip(&self.columns);
        named
            .filter(|(name, column)| column.is_none() && !name.trim().is_empty())
            .map(|(name, _)| name.trim().into())
            .collect()
    }

    /// The data rows, read afresh on a thread of their own and never all in memory.
    pub fn rows(&self) -> impl Iterator<Item = Result<RawRow, String>> + use<> {
        let (sender, receiver) = mpsc::sync_channel(2);
        let source = self.clone();
        std::thread::spawn(move || {
            // In batches, since waking the other thread costs more than parsing a row.
            let mut batch = Vec::new();
            let ending = source.format.read(&source.path, &mut |row| {
                batch.extend(source.is_data(&row).then_some(Ok(Some(row))));
                batch.len() < 250 || sender.send(std::mem::take(&mut batch)).is_ok()
            });
            batch.push(ending.map(|()| None));
            let _ = sender.send(batch);
        });
        // A reader that dies must not look like the end of the file.
        let cut_short = Err("it could not be read to its end".into());
        receiver.into_iter().flatten().chain([cut_short]).map_while(Result::transpose).fuse()
    }

    /// Not a blank row, a repeated header, or what SQL Server's tools print around a result.
    fn is_data(&self, row: &RawRow) -> bool {
        let mut filled = row
            .cells
            .iter()
            .map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || c == '\x1A'))
            .filter(|cell| !cell.is_empty());
        let is_rule = filled.clone().all(|cell| cell.bytes().all(|byte| byte == b'-'));
        let is_footer = match (filled.next(), filled.next()) {
            (Some(only), None) => {
                only.starts_with('(') && only.ends_with(" affected)")
                    || only.starts_with("Completion time: ")
            }
            _ => false,
        };
        row.line > self.header.line && !is_rule && !is_footer && row.cells != self.header.cells
    }
}

impl Format {
    fn read(&self, path: &Path, sink: Sink) -> Result<(), String> {
        match self {
            Self::Delimited { encoding, delimiter } => {
                delimited::read(path, encoding, *delimiter, sink)
            }
            Self::Workbook { sheet } => workbook::read(path, sheet, sink),
        }
    }
}

fn start_of(path: &Path) -> Result<Vec<u8>, String> {
    let metadata = path.metadata().map_err(|error| error.to_string())?;
    if !metadata.is_file() {
        return Err("it is not a file".into());
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err("it is larger than the limit of 1 GiB; split it".into());
    }
    let mut start = Vec::new();
    File::open(path)
        .and_then(|file| file.take(4).read_to_end(&mut start))
        .map_err(|error| error.to_string())?;
    Ok(start)
}

type Header = (RawRow, Vec<Option<&'static str>>);

fn find_header(path: &Path, format: &Format, table: Table) -> Result<Option<Header>, String> {
    let (mut header, mut seen) = (None, 0);
    format.read(path, &mut |row| {
        let columns: Vec<_> = row.cells.iter().map(|cell| table.column_named(cell)).collect();
        if table.key().into_iter().all(|key| columns.contains(&Some(key))) {
            header = Some((row, columns));
        }
        seen += 1;
        header.is_none() && seen < MAX_HEADER_ROW
    })?;
    Ok(header)
}
