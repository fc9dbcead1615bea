//! Changing one's own password while signed in.

use crate::app::App;
use crate::login::{self, NewPassword};
use crate::model::error::Result;
use crate::model::{AuditEntry, Caller, Code, Secret, Session};

/// Ends the user's other sessions.
pub async fn change(
    app: &App,
    caller: &Caller,
    session: &Session,
    current: Secret,
    new: &Secret,
) -> Result<()> {
    let user = login::confirm_password(app, caller, session, current).await?;
    let _pass = app.throttle.enter(caller.address, None).await?;
    let new_password = NewPassword::vet(app, Some(caller), &user, new).await?;

    let mut tx = app.store.begin().await?;
    let user = tx.lock_user(session.user).await?.ok_or(Code::NoLongerValid)?;
    if !tx.has_session(session.hash).await? {
        return Err(Code::NoLongerValid.into());
    }
    let after = new_password.store(app, &mut tx, &user, Some(session.hash)).await?;
    tx.keep_passkeys_whole(&user, &after).await?;
    tx.add_to_audit(&AuditEntry::own(app.now(), "password.change", &user.id, caller));
    Ok(tx.commit().await?)
}
