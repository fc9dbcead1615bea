//! Finds text whatever its case, in any alphabet.
//!
//! SQLite lowers only ASCII, and PostgreSQL goes by its locale. So both lower ASCII alone, and the
//! statement itself replaces those other letters that could matter to the text that is wanted.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use super::sql::Sql;
use crate::model::text::fold_for_search;

/// SQLite limits how deeply calls nest. No name has this many different letters.
const MAX_REPLACEMENTS: usize = 200;

/// Every letter beyond ASCII that folding changes, with what it becomes.
static FOLDED: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    let has_case = |c: &char| c.is_lowercase() || c.to_lowercase().ne([*c]);
    let letters = ('\u{80}'..='\u{1FFFF}').filter(has_case).map(String::from);
    let pairs = letters.map(|letter| (letter.clone(), fold_for_search(&letter)));
    pairs.filter(|(letter, folded)| letter != folded).collect()
});

/// In the order in which they apply. `wanted` is folded.
fn replacements(wanted: &str) -> Vec<(String, String)> {
    let decomposed: String = wanted.nfd().collect();
    // `gros` ends halfway through the `ß` of `Großmann`.
    let overlaps = |folded: &str| {
        let mut splits = folded.char_indices().skip(1).map(|(at, _)| folded.split_at(at));
        splits.any(|(head, tail)| wanted.ends_with(head) || wanted.starts_with(tail))
    };
    let matters =
        |folded: &str| wanted.contains(folded) || decomposed.contains(folded) || overlaps(folded);
    let cases = FOLDED.iter().filter(|(_, folded)| matters(folded)).cloned();
    // Stored text may have its accents apart from their letters.
    let letters = wanted.chars().collect::<BTreeSet<_>>().into_iter().map(String::from);
    let accents = letters.filter_map(|letter| {
        let apart =
            if letter == "i" { "i\u{307}".into() } else { letter.nfd().collect::<String>() };
        (apart != letter).then_some((apart, letter))
    });
    cases.chain(accents).take(MAX_REPLACEMENTS).collect()
}

/// Appends a condition that one of the columns contains the text, in which `%` and `_` are plain.
pub(super) fn containing(select: Sql, columns: &[&str], text: &str) -> Sql {
    let wanted = fold_for_search(text.trim());
    let replacements = replacements(&wanted);
    let columns: Vec<_> = columns.iter().map(|column| format!("COALESCE({column}, '')")).collect();
    let mut select = select.then(&format!(
        r#" AND {}LOWER(({}) COLLATE "C")"#,
        "REPLACE(".repeat(replacements.len()),
        columns.join(" || ' ' || ")
    ));
    for (letter, folded) in replacements {
        select = select.then_value(", ", letter).then_value(", ", folded).then(")");
    }
    let plain = wanted.replace('!', "!!").replace('%', "!%").replace('_', "!_");
    Sql {
        worth_caching: false,
        ..select.then_value(" LIKE ", format!("%{plain}%")).then(" ESCAPE '!'")
    }
}
