//! Keeps a cell as text in a spreadsheet, in a way that import can undo exactly.

use std::borrow::Cow;

/// What a spreadsheet would run, or import would read as nothing, however many apostrophes precede it.
fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠']) || is_null(bare)
}

pub fn is_null(text: &str) -> bool {
    text == "NULL"
}

pub fn guard(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

pub fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn any_text_comes_back_and_none_is_a_formula(text in "([-'=+@a]|NULL){0,4}") {
            let cell = guard(&text);
            prop_assert!(!cell.starts_with(['=', '+', '-', '@']) && !is_null(&cell));
            prop_assert_eq!(unguard(&cell), &text);
        }
    }
}
