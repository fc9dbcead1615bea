//! Changing one's own email address. It takes a recent login, and then the new mailbox and a session together.

use std::time::Duration;

use super::{details, email_links, factors};
use crate::app::App;
use crate::authn::Session;
use crate::login;
use crate::model::EmailLinkPurpose::EmailChange;
use crate::model::error::{Error, Result};
use crate::model::{AuditEntry, Caller, Code, Secret, User, UserId, email};
use crate::store::{Db, IdChooser};
use crate::texts::say;
use crate::users::is_in_directory;

const LINKS_PER_HOUR: i64 = 3;
const HOUR: Duration = Duration::from_hours(1);

/// Why this user cannot change their address, if they cannot.
pub(super) async fn obstacle(app: &App, db: &mut Db, user: &User) -> Result<Option<Error>> {
    let settings = &app.settings;
    if !settings.self_service.can_change_email || settings.people.is_privileged(&user.role) {
        return Ok(Some(Error::refused(Code::NotAllowed, say("problem-email-is-fixed"))));
    }
    Ok(details::is_managed(app, db, user).await?.then(details::managed))
}

/// It does not look for another user with the address: only the mailbox's owner may learn of one.
pub async fn request(app: &App, caller: &Caller, session: &Session, typed: &str) -> Result<()> {
    let (mut tx, user) = details::lock(app, caller, session).await?;
    obstacle(app, &mut tx, &user).await?.map_or(Ok(()), Err)?;
    factors::require_recent_login(app, caller, session, &user)?;
    let email = User::parse_email(typed).map_err(Error::rule)?;
    let email = email.ok_or_else(|| Error::rule(say("problem-email")))?;
    if user.confirmed_email() == Some(&email) {
        return Err(Error::rule(say("problem-same-email")));
    }
    if tx.links_since(user.uid, EmailChange, app.now() - HOUR).await? >= LINKS_PER_HOUR {
        app.refusals.note(caller, Some(&user.id), "too many changes of email address");
        return Err(Error::RateLimited { retry_after: HOUR });
    }
    let link = tx.add_email_change(user.uid, &email).await?;
    tx.queue(app.mail_to(&user, Some(caller)).confirm_new_email(&email, link)).await?;
    tx.add_to_audit(&AuditEntry::own(app.now(), "email_change.request", &user, caller));
    Ok(tx.commit().await?)
}

pub async fn cancel(app: &App, caller: &Caller, session: &Session) -> Result<()> {
    let (mut tx, user) = details::lock(app, caller, session).await?;
    tx.void_email_change(user.uid).await?;
    Ok(tx.commit().await?)
}

/// The link's id and its address. Asking does not use it up.
pub async fn open(
    app: &App,
    caller: &Caller,
    session: &Session,
    token: &Secret,
) -> Result<(i64, String)> {
    login::refuse_if_delegated(app, caller, session)?;
    let opened = email_links::open(app, caller, EmailChange, token).await?;
    if opened.user.uid != session.user {
        app.refusals.note(
            caller,
            Some(&session.identity.user_id),
            "another user's confirmation link",
        );
        return Err(Error::refused(Code::NotAllowed, say("problem-link-of-another")));
    }
    Ok((opened.link.id, opened.link.new_email.clone().ok_or_else(|| opened.dead())?))
}

pub async fn confirm(app: &App, caller: &Caller, session: &Session, token: &Secret) -> Result<()> {
    let (link, email) = open(app, caller, session, token).await?;
    let as_id = UserId::parse(&email).map_err(Error::rule)?;
    let is_in_directory = is_in_directory(app, &as_id).await?;
    let (mut tx, before) = details::lock(app, caller, session).await?;
    if tx.is_link_void(link).await? {
        return Err(email_links::dead(app, caller, EmailChange));
    }
    obstacle(app, &mut tx, &before).await?.map_or(Ok(()), Err)?;
    // An application may take an email address for a user id, so it must be free as one.
    let renamed = User { key: as_id.key(), id: as_id, ..before.clone() };
    tx.lock_id(&renamed.key).await?;
    if tx.is_id_anothers(&renamed, IdChooser::Person).await? || is_in_directory {
        return Err(Error::conflict(say("problem-email-taken")));
    }
    // An id that was their confirmed address is theirs, whoever picked it.
    let is_id_proven =
        before.confirmed_email().is_some_and(|it| email::is_same(it, before.id.as_str()));
    let user = User {
        email: Some(email),
        email_is_unconfirmed: false,
        id_is_companys: before.id_is_companys && !is_id_proven,
        ..before.clone()
    };
    tx.queue_any(app.mail_to(&before, Some(caller)).email_changed(&user, app.now())).await?;
    tx.void_email_change(user.uid).await?;
    details::save(tx, caller, &before, &user).await
}
