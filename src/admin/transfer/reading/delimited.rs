//! CSV and its relatives.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{RawRow, Sink};

const MAX_ROW_BYTES: u64 = 256 * 1024;
/// Appended as a last row. The parser lets an open quote swallow the rest of a file, and so this too.
const END: &str = "\u{3}end";

pub fn read(
    path: &Path,
    encoding: &'static Encoding,
    delimiter: u8,
    sink: Sink,
) -> Result<(), String> {
    let file = File::open(path).map_err(|error| error.to_string())?;
    let text = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .bom_override(true)
        .strip_bom(true)
        .build(file);
    let text = PlainLineEnds { text, after_cr: false }.chain(io::Cursor::new(format!("\n{END}\n")));
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.take(0));

    let mut record = csv::StringRecord::new();
    let mut held: Option<RawRow> = None;
    loop {
        reader.get_mut().set_limit(MAX_ROW_BYTES);
        let more = reader.read_record(&mut record).map_err(|error| error.to_string());
        // The parser's own start position is from before any blank lines, so count back from the end.
        let breaks = record.iter().map(|cell| cell.matches('\n').count() as u64).sum::<u64>();
        let line = reader.position().line().saturating_sub(breaks + 1).max(1);
        if reader.get_ref().limit() == 0 {
            return Err(format!(
                "the row near line {line} is longer than the limit of 256 KiB; is a quote left open?"
            ));
        }
        if !more? {
            // That row's last line end was inside the quote, so it was counted twice.
            let line = held.map_or(line, |row| row.line + 1);
            return Err(format!("a quote in the row at line {line} is never closed"));
        }
        // A row is passed on only once the next one shows that it ended properly.
        if held.take().is_some_and(|row| !sink(row)) || record.iter().eq([END]) {
            return Ok(());
        }
        held = Some(RawRow {
            line,
            cells: record.iter().map(str::to_owned).collect(),
            typed: Vec::new(),
        });
    }
}

/// Turns CRLF and a lone CR into LF, the only line end that the parser counts.
struct PlainLineEnds<R> {
    text: R,
    after_cr: bool,
}

impl<R: Read> Read for PlainLineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (length, mut kept) = (self.text.read(buffer)?, 0);
            for at in 0..length {
                let byte = buffer[at];
                if byte != b'\n' || !self.after_cr {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_cr = byte == b'\r';
            }
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
        }
    }
}
