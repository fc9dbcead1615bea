//! What makes a new password too weak. There are no composition rules.

use zxcvbn::Score;

use crate::model::Secret;

pub fn weaknesses(password: &str, min_length: usize, personal: &[String]) -> Vec<String> {
    let length = password.chars().count();
    let mut problems = Vec::new();
    if length < min_length {
        problems.push(format!("Use at least {min_length} characters."));
    }
    if length > Secret::MAX_CHARS {
        problems.push(format!("Use at most {} characters.", Secret::MAX_CHARS));
    }
    let parts = personal.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric()));
    let known: Vec<&str> = personal.iter().map(String::as_str).chain(parts).collect();
    // A score of 3 means about 10^8 guesses or more.
    if zxcvbn::zxcvbn(password, &known).score() < Score::Three {
        problems.push(
            "That password is too common or easy to guess. A few unrelated words work well.".into(),
        );
    }
    problems
}
