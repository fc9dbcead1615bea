//! Excel's `.xlsx`.

use std::fmt::Display;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::{MAX_FILE_BYTES, RawRow, Sink};

const MAX_COLUMNS: usize = 16_384;

fn unreadable(error: impl Display) -> String {
    format!("it cannot be read as an .xlsx workbook: {error}")
}

fn open(path: &Path) -> Result<Xlsx<BufReader<File>>, String> {
    calamine::open_workbook(path).map_err(|error: calamine::XlsxError| unreadable(error))
}

/// The visible worksheets.
pub fn sheets(path: &Path) -> Result<Vec<String>, String> {
    let archive =
        zip::ZipArchive::new(File::open(path).map_err(unreadable)?).map_err(unreadable)?;
    if archive.decompressed_size().is_some_and(|size| size > MAX_FILE_BYTES.into()) {
        return Err("unpacked, it is larger than the limit of 1 GiB; split it".into());
    }
    let workbook = open(path)?;
    let sheets = workbook.sheets_metadata().iter();
    let visible = sheets.filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    Ok(visible.map(|sheet| sheet.name.clone()).collect())
}

pub fn read(path: &Path, sheet: &str, sink: Sink) -> Result<(), String> {
    let mut workbook = open(path)?;
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut current: Option<RawRow> = None;
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let (line, column) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
        if current.take_if(|row| row.line != line).is_some_and(|row| !sink(row)) {
            return Ok(());
        }
        if column >= MAX_COLUMNS {
            return Err(unreadable("a cell lies beyond the last column"));
        }
        let row =
            current.get_or_insert_with(|| RawRow { line, cells: Vec::new(), typed: Vec::new() });
        row.cells.resize(row.cells.len().max(column + 1), String::new());
        row.cells[column] = text_of(cell.get_value());
        if !matches!(
            cell.get_value(),
            DataRef::String(_) | DataRef::SharedString(_) | DataRef::Empty
        ) {
            row.typed.push(column);
        }
    }
    current.map(sink);
    Ok(())
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string().to_uppercase(),
        DataRef::DateTime(date) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        // Marks the cell as unreadable, as a bad byte in a text file does.
        DataRef::Error(error) => format!("{error}\u{FFFD}"),
    }
}
