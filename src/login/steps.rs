//! What a user brings for an action: its rules, and what it changes.

use std::collections::HashSet;

use serde::Deserialize;
use utoipa::ToSchema;

use super::NewPassword;
use super::stages::security_questions;
use crate::app::App;
use crate::model::error::{Error, Result};
use crate::model::{
    Action, AuditEntry, Caller, Question, Secret, StoredAnswer, TermsAcceptance, User, text,
};
use crate::proofs::password::is_blank_answer;
use crate::store::Tx;

#[derive(Deserialize, ToSchema)]
pub struct Answer {
    pub question_id: String,
    #[schema(value_type = String, max_length = 1024, format = Password)]
    pub answer: Secret,
}

pub enum Completion {
    Terms { version: String },
    Answers(Vec<Answer>),
    Password(Secret),
}

impl Completion {
    pub fn action(&self) -> Action {
        match self {
            Self::Terms { .. } => Action::AcceptTerms,
            Self::Answers(_) => Action::SetSecurityQuestions,
            Self::Password(_) => Action::ChangePassword,
        }
    }

    pub(super) async fn vet(&self, app: &App, user: &User) -> Result<Vetted> {
        let current = &app.settings.terms.version;
        match self {
            Self::Terms { version } if version == current => Ok(Vetted::Terms(version.clone())),
            Self::Terms { .. } => Err(Error::rule(format!(
                "The terms are now at version {current}. Please read and accept that version."
            ))),
            Self::Answers(answers) => vet_answers(app, user, answers).await.map(Vetted::Answers),
            Self::Password(password) => {
                NewPassword::vet(app, None, user, password).await.map(Vetted::Password)
            }
        }
    }
}

/// A completion that has met its rules, with its hashing done.
#[derive(Clone)]
pub enum Vetted {
    Terms(String),
    Answers(Vec<StoredAnswer>),
    Password(NewPassword),
}

impl Vetted {
    /// `before` is the user as `tx` holds them.
    pub async fn take_effect(
        self,
        app: &App,
        caller: &Caller,
        tx: &mut Tx,
        before: User,
    ) -> Result<User> {
        let entry = |event| AuditEntry::own(app.now(), event, &before.id, caller);
        match self {
            Self::Terms(version) => {
                tx.add_to_audit(&entry("terms.accept").detailing(format!("version {version}")));
                let address = Some(caller.address.to_string());
                let terms = Some(TermsAcceptance { version, at: app.now(), address });
                let after = User { terms, ..before.clone() };
                tx.save_user(&before, &after).await?;
                Ok(after)
            }
            Self::Answers(answers) => {
                tx.add_to_audit(&entry("questions.set"));
                for answer in &answers {
                    tx.add_answer(before.uid, answer).await?;
                }
                Ok(before)
            }
            Self::Password(password) => {
                tx.add_to_audit(&entry("password.change"));
                password.store(app, tx, &before, None).await
            }
        }
    }

    pub fn saved(&self) -> &'static str {
        match self {
            Self::Terms(_) => SAVED[0],
            Self::Answers(_) => SAVED[1],
            Self::Password(_) => SAVED[2],
        }
    }
}

const SAVED: [&str; 3] = [
    "Your acceptance of the terms is saved.",
    "Your security answers are saved.",
    "Your new password is saved. Use it from now on.",
];

pub fn is_denial_after_a_saved_step(error: &Error) -> bool {
    error.problems().iter().any(|problem| SAVED.contains(&problem.as_str()))
}

async fn vet_answers(app: &App, user: &User, given: &[Answer]) -> Result<Vec<StoredAnswer>> {
    let stored = app.store.read().answers(user.uid).await?;
    let missing = security_questions::missing(&app.settings, &stored);
    if missing == 0 {
        return Ok(Vec::new());
    }
    let free = |answer: &Answer| {
        security_questions::free(&app.settings, &stored).find(|q| q.id == answer.question_id)
    };
    let chosen: Vec<_> = given.iter().filter_map(free).collect();
    let room = Question::MAX_PER_USER.saturating_sub(stored.len());
    let rules = [
        (given.len() >= missing, format!("Answer {}.", text::count(missing, "question"))),
        (given.len() <= room, format!("Answer at most {}.", text::count(room, "question"))),
        (chosen.len() == given.len(), "Choose only from the questions offered.".into()),
        (
            chosen.iter().map(|question| &question.id).collect::<HashSet<_>>().len()
                == chosen.len(),
            "Choose a different question for each answer.".into(),
        ),
        (!given.iter().any(|it| is_blank_answer(&it.answer)), "No answer may be blank.".into()),
    ];
    Error::unless_no(
        rules.into_iter().filter(|(holds, _)| !holds).map(|(_, problem)| problem).collect(),
    )?;

    let mut hashed = Vec::new();
    for (question, given) in chosen.into_iter().zip(given) {
        hashed.push(StoredAnswer {
            question: question.clone(),
            hash: app.hasher.hash_answer(&given.answer).await?,
        });
    }
    Ok(hashed)
}
