//! What pasting, and a phone's keyboard, make of text without the person seeing it.

use icu_properties::CodePointSetData;
use icu_properties::props::DefaultIgnorableCodePoint;

/// Such as a zero-width space, a soft hyphen or a direction mark.
pub fn is_invisible(character: char) -> bool {
    CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(character)
        || matches!(character, '\u{2800}' | '\u{FFF9}'..='\u{FFFB}')
}

/// Without invisible characters, and with ASCII's quotes, dash and space for their finer kinds.
pub fn plain(text: &str) -> String {
    let simplify = |character| match character {
        '‘' | '’' | '‚' | '‛' | 'ʼ' | '′' | '´' | '`' | '＇' => '\'',
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' | '＂' => '"',
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        space if space.is_whitespace() => ' ',
        other => other,
    };
    text.chars().filter(|it| !is_invisible(*it)).map(simplify).collect()
}

/// As a phone with smart punctuation would type plain text.
pub fn curled(text: &str) -> String {
    let mut doubles = ['“', '”'].into_iter().cycle();
    let curl = |character| match character {
        '\'' => '’',
        '"' => doubles.next().unwrap_or('"'),
        other => other,
    };
    text.chars().map(curl).collect()
}
