//! A lost password: a mailed link, and the user's answers where any are set.
//! It never reactivates a user and never signs anyone in.

use std::time::{Duration, Instant};

use crate::app::App;
use crate::error::{Error, Result};
use crate::login::{Answer, blur_duration};
use crate::mail::letters;
use crate::model::{
    AuditEntry, Caller, Code, Question, Secret, StoredAnswer, TokenHash, User, UserId, UserKey,
};
use crate::new_password::NewPassword;
use crate::session::refuse_if_blocked;
use crate::store::{Db, RecoveryLink, Tx};

const LINKS_PER_HOUR: i64 = 3;
const WRONG_ANSWERS_PER_LINK: i64 = 3;

/// The reply and its timing are the same whether or not a mail goes out.
pub async fn request(
    app: &App,
    caller: &Caller,
    user_id: &str,
    return_to: Option<&str>,
) -> Result<()> {
    let started = Instant::now();
    refuse_if_blocked(app, caller.address).await?;
    let pass = app.throttle.enter(caller.address).await?;
    let mut tx = app.store.begin().await?;
    if let Some(user) = tx.user(&UserKey::of(user_id)).await?
        && send_link(app, &mut tx, &user, return_to).await?.is_ok()
    {
        tx.add_to_audit(&AuditEntry::new(
            app.now(),
            "recovery.request",
            Some(&user.id),
            Some(caller),
        ))
        .await?;
    }
    tx.commit().await?;
    drop(pass);
    blur_duration(started).await;
    Ok(())
}

/// The inner error says why no link was sent. `tx` must hold the user's lock.
pub async fn send_link(
    app: &App,
    tx: &mut Tx,
    user: &User,
    return_to: Option<&str>,
) -> Result<Result<(), &'static str>> {
    if user.email.is_none() {
        return Ok(Err("The user has no email address."));
    }
    if tx.recovery_links_since(&user.key, app.now() - Duration::from_hours(1)).await?
        >= LINKS_PER_HOUR
    {
        return Ok(Err("The user has had three links within the hour."));
    }
    let return_to = return_to.and_then(|url| app.settings.server.safe_return(url));
    let link = tx.add_recovery_link(&user.key, return_to.as_deref(), app.now()).await?;
    if let Some(letter) = letters::recovery(&app.settings, user, link) {
        tx.queue(letter).await?;
    }
    Ok(Ok(()))
}

/// The link with its user, who is locked first when `db` is a transaction.
async fn open_link(app: &App, db: &mut Db, token: &Secret) -> Result<(RecoveryLink, User)> {
    let hash = TokenHash::of(token.expose());
    let link = db.live_recovery_link(hash, app.now()).await?.ok_or(Code::NoLongerValid)?;
    let user = db.user(&link.user).await?.ok_or(Code::NoLongerValid)?;
    let link = db.live_recovery_link(hash, app.now()).await?.ok_or(Code::NoLongerValid)?;
    Ok((link, user))
}

/// Does not use the link up: mail scanners open links.
pub async fn questions(
    app: &App,
    caller: &Caller,
    token: &Secret,
) -> Result<(UserId, Vec<Question>)> {
    refuse_if_blocked(app, caller.address).await?;
    let mut db = app.store.read();
    let (_, user) = open_link(app, &mut db, token).await?;
    Ok((user.id, db.answers(&user.key).await?.into_iter().map(|answer| answer.question).collect()))
}

/// Returns where the user was going when they asked for the link.
pub async fn complete(
    app: &App,
    caller: &Caller,
    token: &Secret,
    answers: &[Answer],
    password: &Secret,
) -> Result<Option<String>> {
    refuse_if_blocked(app, caller.address).await?;
    let mut pass = app.throttle.enter(caller.address).await?;
    let (_, user) = open_link(app, &mut app.store.read(), token).await?;
    let stored = app.store.read().answers(&user.key).await?;
    let vetted = match all_right(app, &stored, answers).await? {
        true => Some(NewPassword::vet(app, &user, password).await),
        false => None,
    };

    // Nothing is told until the link is found live under the lock, so parallel guesses gain nothing.
    let mut tx = app.store.begin().await?;
    let (link, user) = open_link(app, &mut tx, token).await?;
    let Some(vetted) = vetted else {
        pass.count_failure();
        let void = tx.count_wrong_answers(link.id, WRONG_ANSWERS_PER_LINK).await?;
        tx.add_to_audit(&AuditEntry::new(
            app.now(),
            "recovery.wrong_answers",
            Some(&user.id),
            Some(caller),
        ))
        .await?;
        tx.commit().await?;
        return Err(Error::rule(match void {
            true => "The answers do not match, and this link no longer works. Ask for a new one.",
            false => "The answers do not match the ones you gave before.",
        }));
    };
    vetted?.store(app, &mut tx, &user).await?;
    tx.add_to_audit(&AuditEntry::own(app.now(), "recovery.complete", &user.id, caller)).await?;
    tx.commit().await?;
    Ok(link.return_to)
}

/// Checks every answer, so that time does not tell which was wrong.
async fn all_right(app: &App, stored: &[StoredAnswer], given: &[Answer]) -> Result<bool> {
    let mut right = true;
    for StoredAnswer { question, hash } in stored {
        let answer = given.iter().find(|answer| answer.question_id == question.id);
        let answer = answer.map(|answer| answer.answer.clone()).unwrap_or_default();
        right &= app.hasher.check_answer(&answer, hash).await?;
    }
    Ok(right)
}
