//! What a signed-in user can do.

use std::net::IpAddr;
use std::sync::Arc;

use crate::app::App;
use crate::error::{Error, Result};
use crate::login;
use crate::model::{
    Address, AddressNumber, AuditEntry, Caller, Code, Identity, Secret, Session, TokenHash, User,
};
use crate::new_password::NewPassword;

pub async fn refuse_if_blocked(app: &App, address: IpAddr) -> Result<()> {
    app.mirror.confirm_recent().await?;
    app.mirror.block_on(address).map_or(Ok(()), |_| Err(Code::Blocked.into()))
}

/// The first live session among the tokens that a request carries.
pub async fn authenticate(
    app: &App,
    address: IpAddr,
    tokens: &[TokenHash],
) -> Result<Arc<Session>> {
    refuse_if_blocked(app, address).await?;
    for hash in tokens {
        if let Some(session) = app.mirror.session(*hash).await? {
            return Ok(session);
        }
    }
    Err(Code::NoLongerValid.into())
}

pub async fn log_out(app: &App, tokens: &[TokenHash]) -> Result<()> {
    if tokens.is_empty() {
        return Ok(());
    }
    let mut tx = app.store.begin().await?;
    for hash in tokens {
        tx.end_session(*hash).await?;
    }
    Ok(tx.commit().await?)
}

/// Ends the user's other sessions.
pub async fn change_password(
    app: &App,
    caller: &Caller,
    session: &Session,
    current: Secret,
    new: &Secret,
) -> Result<()> {
    let user = login::confirm_password(app, caller, &session.user, current).await?;
    let _pass = app.throttle.enter(caller.address).await?;
    let new_password = NewPassword::vet(app, &user, new).await?;

    let mut tx = app.store.begin().await?;
    let user = tx.user(&session.user).await?.ok_or(Code::NoLongerValid)?;
    if !tx.spare_session(session.hash).await? {
        return Err(Code::NoLongerValid.into());
    }
    new_password.store(app, &mut tx, &user).await?;
    tx.add_to_audit(&AuditEntry::own(app.now(), "password.change", &user.id, caller));
    Ok(tx.commit().await?)
}

/// The active ones, as of the account's last refresh.
pub async fn addresses(app: &App, session: &Session) -> Result<Vec<Address>> {
    let book = app.store.read().address_book(&session.identity.web_account_id).await?;
    Ok(book.0.into_iter().filter(|address| address.status.is_active()).collect())
}

pub async fn choose_ship_to(
    app: &App,
    caller: &Caller,
    session: &Session,
    ship_to: AddressNumber,
) -> Result<Identity> {
    let account = &session.identity.web_account_id;
    let mut tx = app.store.begin().await?;
    // Holding the account keeps a refresh from retiring the address in between.
    tx.account(account).await?;
    let user = tx.user(&session.user).await?.ok_or(Code::NoLongerValid)?;
    if !tx.address_book(account).await?.usable().any(|usable| usable.ship_to == ship_to) {
        return Err(Error::rule(format!(
            "{ship_to} is not one of your active shipping addresses under an active billing address."
        )));
    }
    tx.save_user(&user, &User { ship_to: Some(ship_to), ..user.clone() }).await?;
    let (session, _) = tx.session(session.hash).await?.ok_or(Code::NoLongerValid)?;
    let entry = AuditEntry::own(app.now(), "ship_to.change", &user.id, caller);
    tx.add_to_audit(&entry.detailing(ship_to));
    tx.commit().await?;
    Ok(session.identity)
}
