//! One's own name and language, and the rule for who may change their name and email address.

use std::time::Duration;

use serde::Deserialize;
use utoipa::ToSchema;

use crate::app::App;
use crate::authn::Session;
use crate::login;
use crate::model::error::{Error, Result};
use crate::model::{AuditEntry, Caller, Code, Detail, User};
use crate::store::{Db, Tx};
use crate::texts::say;

/// Each is an audit entry, and each former name is work for an erasure.
const EDITS_PER_DAY: i64 = 20;
const DAY: Duration = Duration::from_hours(24);

/// A field that is left out stays as it is. An empty one is cleared.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OwnDetails {
    pub name: Option<String>,
    pub language: Option<String>,
}

/// Whether LDAP, SCIM or required SSO is the source of their name and email address.
pub(super) async fn is_managed(app: &App, db: &mut Db, user: &User) -> Result<bool> {
    let (sso, account) = (app.sso.current(), user.account_id.as_ref());
    let still_provisions = |id: String| sso.get(&id).is_some_and(|it| it.serves(account));
    Ok(user.is_ldap()
        || sso.required_for(&user.role, account).is_some()
        || db.scim_record(user.uid).await?.connection.is_some_and(still_provisions))
}

pub(super) fn managed() -> Error {
    Error::conflict(say("details-managed"))
}

/// The session is read again too, since a change in between may have ended it.
pub(super) async fn lock(app: &App, caller: &Caller, session: &Session) -> Result<(Tx, User)> {
    login::refuse_if_delegated(app, caller, session)?;
    let mut tx = app.store.begin().await?;
    let user = tx.lock_user(session.user).await?.ok_or(Code::NoLongerValid)?;
    match tx.has_session(session.hash).await? {
        true => Ok((tx, user)),
        false => Err(Code::NoLongerValid.into()),
    }
}

pub(super) async fn save(mut tx: Tx, caller: &Caller, before: &User, after: &User) -> Result<()> {
    tx.save_user(before, after).await?;
    let entry = AuditEntry::of_user(tx.now(), "user.edit", Some(before), after, Some(caller));
    tx.add_to_audit(
        &entry.by(&after.id.as_actor()).detailing(Detail::of_profile(None, before, after)),
    );
    Ok(tx.commit().await?)
}

pub async fn edit(app: &App, caller: &Caller, session: &Session, given: &OwnDetails) -> Result<()> {
    let (mut tx, before) = lock(app, caller, session).await?;
    let mut user = before.clone();
    if let Some(name) = &given.name {
        user.name = User::parse_name(name).map_err(Error::rule)?;
    }
    if let Some(tag) = &given.language {
        user.language = app.settings.texts.parse_for_user(tag).map_err(Error::rule)?;
    }
    if user.name != before.name && is_managed(app, &mut tx, &before).await? {
        return Err(managed());
    }
    if user == before {
        return Ok(());
    }
    if tx.own_edits_since(&before, app.now() - DAY).await? >= EDITS_PER_DAY {
        app.refusals.note(caller, Some(&before.id), "too many changes of their own details");
        return Err(Error::RateLimited { retry_after: DAY });
    }
    save(tx, caller, &before, &user).await
}
