//! Stage 6: has the user answered enough security questions?

use crate::login::decision::Decision;
use crate::login::facts::{Facts, Missing};
use crate::model::{Action, Question, StoredAnswer, text};
use crate::settings::Settings;

pub fn decide(facts: &Facts) -> Result<Decision, Missing> {
    let required = facts.settings.login.required_answers;
    if required == 0 {
        return Ok(Decision::skip("questions are not forced"));
    }
    facts.user()?;
    let answers = facts.answers()?;
    let reason = format!("{} set, {required} required", text::count(answers.len(), "question"));
    Ok(match missing(facts.settings, answers) {
        0 => Decision::pass(reason),
        more => Decision::ask(
            Action::SetSecurityQuestions,
            reason,
            format!("the user sets {more} more at the next login"),
        ),
    })
}

pub fn missing(settings: &Settings, answers: &[StoredAnswer]) -> usize {
    settings.login.required_answers.saturating_sub(answers.len())
}

/// The site's questions that the user has not answered.
pub fn free<'a>(
    settings: &'a Settings,
    answers: &[StoredAnswer],
) -> impl Iterator<Item = &'a Question> {
    settings
        .login
        .questions
        .iter()
        .filter(move |question| answers.iter().all(|answer| answer.question.id != question.id))
}
