//! Completing an action, which uses up its ticket and restarts the pipeline at stage 1.

use std::collections::HashSet;

use serde::Deserialize;
use utoipa::ToSchema;

use super::facts::Proof;
use super::stages::security_questions;
use super::{Attempt, NewPassword, Outcome, Prompt, refuse_if_blocked};
use crate::app::App;
use crate::model::error::{Error, Result};
use crate::model::{
    Action, AuditEntry, Caller, Code, Question, Secret, StoredAnswer, TermsAcceptance, Ticket,
    TokenHash, User, text,
};
use crate::store::Who;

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
}

/// A completion that has met its rules, with its hashing done.
enum Vetted {
    Terms(TermsAcceptance),
    Answers(Vec<StoredAnswer>),
    Password(NewPassword),
}

async fn open_ticket(app: &App, hash: TokenHash) -> Result<(Ticket, User)> {
    let mut db = app.store.read();
    let ticket = db.live_ticket(hash, app.now()).await?.ok_or(Code::NoLongerValid)?;
    let user = db.user(ticket.user).await?.ok_or(Code::NoLongerValid)?;
    Ok((ticket, user))
}

/// What a ticket is for. Asking does not use it up.
pub async fn pending(app: &App, caller: &Caller, ticket: &Secret) -> Result<Prompt> {
    refuse_if_blocked(app, caller.address).await?;
    let (ticket, user) = open_ticket(app, TokenHash::of(ticket.expose())).await?;
    Ok(Prompt::new(&app.settings, &mut app.store.read(), &user, ticket.action, ticket.return_to)
        .await?)
}

pub async fn complete(
    app: &App,
    caller: &Caller,
    ticket: &Secret,
    completion: Completion,
) -> Result<Outcome> {
    let mut attempt = Attempt::new(app, caller);
    let result = Box::pin(async {
        attempt.enter().await?;
        attempt.report.stage = "ticket";
        let hash = TokenHash::of(ticket.expose());
        let (ticket, mut user) = open_ticket(app, hash).await?;
        attempt.report.user = Some(user.id.clone());
        if ticket.action != completion.action() {
            return Err(Code::NoLongerValid.into());
        }
        app.cache.confirm_now().await?;
        // A blocked address changes nothing. It goes straight to the pipeline, to be denied on the record.
        if app.cache.block_on(caller.address).is_none() {
            let vetted = vet(app, caller, &user, completion).await?;
            user = apply(app, caller, hash, &user, vetted).await?;
        }
        let proof = Proof::Ticket { password_version: user.password_version };
        attempt.log_in(Who::Known(user.uid), proof, ticket.return_to).await
    })
    .await;
    attempt.conclude(result).await
}

async fn vet(app: &App, caller: &Caller, user: &User, completion: Completion) -> Result<Vetted> {
    match completion {
        Completion::Terms { version } if version == app.settings.terms.version => {
            Ok(Vetted::Terms(TermsAcceptance {
                version,
                at: app.now(),
                address: Some(caller.address.to_string()),
            }))
        }
        Completion::Terms { .. } => Err(Error::rule(format!(
            "The terms are now at version {}. Please read and accept that version.",
            app.settings.terms.version
        ))),
        Completion::Answers(answers) => vet_answers(app, user, &answers).await.map(Vetted::Answers),
        Completion::Password(password) => {
            NewPassword::vet(app, user, &password).await.map(Vetted::Password)
        }
    }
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
        (
            given.iter().all(|a| !a.answer.expose().trim().is_empty()),
            "No answer may be blank.".into(),
        ),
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

async fn apply(
    app: &App,
    caller: &Caller,
    ticket: TokenHash,
    user: &User,
    vetted: Vetted,
) -> Result<User> {
    let mut tx = app.store.begin().await?;
    let before = tx.lock_user(user.uid).await?.ok_or(Code::NoLongerValid)?;
    if !tx.use_ticket(ticket).await? {
        return Err(Code::NoLongerValid.into());
    }
    let entry = |event| AuditEntry::own(app.now(), event, &before.id, caller);
    let (after, entry) = match vetted {
        Vetted::Terms(terms) => {
            let entry = entry("terms.accept").detailing(format!("version {}", terms.version));
            let after = User { terms: Some(terms), ..before.clone() };
            tx.save_user(&before, &after).await?;
            (after, entry)
        }
        Vetted::Answers(answers) => {
            // A second ticket must not add to, or replace, what a first one has settled.
            let stored = tx.answers(before.uid).await?;
            let open = security_questions::missing(&app.settings, &stored) > 0;
            let is_new = |answer: &&StoredAnswer| {
                open && stored.iter().all(|s| s.question.id != answer.question.id)
            };
            for answer in answers.iter().filter(is_new) {
                tx.add_answer(before.uid, answer).await?;
            }
            (before.clone(), entry("questions.set"))
        }
        Vetted::Password(password) => {
            (password.store(app, &mut tx, &before, None).await?, entry("password.change"))
        }
    };
    tx.add_to_audit(&entry);
    tx.commit().await?;
    Ok(after)
}
