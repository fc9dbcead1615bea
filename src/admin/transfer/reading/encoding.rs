//! Works out a text file's encoding, and refuses to guess where a guess could change a letter.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::model::text;

const ENOUGH_TO_GUESS: usize = 1 << 20;

/// With a remark for the report when the file did not say.
pub fn detect(
    path: &Path,
    start: &[u8],
    given: Option<&'static Encoding>,
) -> Result<(&'static Encoding, Option<&'static str>), String> {
    if let Some(encoding) = text::marked_encoding(start).or(given) {
        return Ok((encoding, None));
    }
    let survey = Survey::of(path).map_err(|error| error.to_string())?;
    let Some(line) = survey.first_line_not_utf8 else { return Ok((UTF_8, None)) };

    let guess = survey.detector.guess(None, Utf8Detection::Deny);
    let high_bytes = Vec::from_iter(survey.high_bytes);
    let reads_the_same =
        guess.is_single_byte() && guess.decode(&high_bytes).0 == WINDOWS_1252.decode(&high_bytes).0;
    if reads_the_same && !survey.has_utf8 {
        return Ok((
            WINDOWS_1252,
            Some(
                "The file is not UTF-8, and was read as Windows-1252. If that is wrong, pass --encoding.",
            ),
        ));
    }
    let why = if survey.has_utf8 {
        "though other text in the file is".into()
    } else {
        format!("and may be {} or windows-1252", guess.name())
    };
    Err(format!(
        "line {line} is not UTF-8, {why}; mend the file, or name its encoding with --encoding"
    ))
}

struct Survey {
    first_line_not_utf8: Option<u64>,
    /// Some line has letters beyond ASCII, and they are mostly valid UTF-8.
    has_utf8: bool,
    high_bytes: BTreeSet<u8>,
    detector: EncodingDetector,
}

impl Survey {
    fn of(path: &Path) -> std::io::Result<Self> {
        let detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        let mut survey = Self {
            first_line_not_utf8: None,
            has_utf8: false,
            high_bytes: BTreeSet::new(),
            detector,
        };
        let (mut file, mut line, mut fed) = (BufReader::new(File::open(path)?), Vec::new(), 0);
        for number in 1.. {
            line.clear();
            if file.by_ref().take(ENOUGH_TO_GUESS as u64).read_until(b'\n', &mut line)? == 0 {
                break;
            }
            match str::from_utf8(&line) {
                Ok(text) => survey.has_utf8 |= !text.is_ascii(),
                // A line this long is refused later, for its length.
                Err(_) if line.len() == ENOUGH_TO_GUESS => break,
                Err(_) => {
                    survey.first_line_not_utf8.get_or_insert(number);
                    let sequences: usize = line
                        .utf8_chunks()
                        .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
                        .sum();
                    survey.has_utf8 |=
                        sequences >= line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
                    survey.high_bytes.extend(line.iter().filter(|byte| !byte.is_ascii()));
                    if fed < ENOUGH_TO_GUESS {
                        fed += line.len();
                        survey.detector.feed(&line, false);
                    }
                }
            }
        }
        survey.detector.feed(b"\n", true);
        Ok(survey)
    }
}
