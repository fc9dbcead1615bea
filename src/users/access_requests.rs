//! What happens to an access request, whoever decides it: a site admin, a company admin or the ERP's word.

use futures_util::future::join_all;

use crate::app::App;
use crate::mail::to_requester;
use crate::model::error::{Error, Result};
use crate::model::{
    AccessRequest, Account, AccountId, AuditEntry, Detail, Uid, User, UserId, UserKey, email,
};
use crate::store::{Db, Tx};
use crate::texts::say;

/// In one list. A request's own page always asks about it.
const MAX_ASKED_AGAIN: usize = 4;

pub fn gone() -> Error {
    Error::not_found(say("problem-no-such-request"))
}

pub async fn load(app: &App, db: &mut Db, id: &str) -> Result<AccessRequest> {
    let id = Uid(id.trim().parse().map_err(|_| gone())?);
    db.waiting_request(id, app.now()).await?.ok_or_else(gone)
}

/// After the account's lock. Of two who decide at once, the second finds it gone.
pub async fn lock(tx: &mut Tx, request: &AccessRequest) -> Result<()> {
    tx.lock_requests_from(&request.email).await?;
    let now = tx.now();
    tx.waiting_request(request.id, now).await?.map(drop).ok_or_else(gone)
}

/// The user who has this address, or has it as their id and no other.
pub async fn user_at(db: &mut Db, address: &str) -> Result<Option<User>> {
    let key = UserKey::of(address);
    let by_email = db.user_with_email(&key, None, None).await?;
    let by_id = db.user_by_id(&key).await?.filter(|it| it.matches_claim(address, address));
    Ok(by_email.or(by_id))
}

/// If the ERP fails, the request stays as it is: an error is no answer.
pub async fn ask_erp(app: &App, request: &mut AccessRequest) {
    let (Some(erp), number) = (&app.erp, request.erp_address_number) else { return };
    let (account, contacts) = tokio::join!(erp.account(number), erp.contacts(number));
    if let Some(error) = account.as_ref().err().or(contacts.as_ref().err()) {
        tracing::warn!(erp_number = number.get(), %error, "the ERP did not answer about an access request");
    }
    if let Ok(account) = account {
        (request.in_erp, request.erp_name) = (Some(account.found), account.name.clone());
    }
    if let Ok(Some(all)) = contacts {
        request.erp_contact = Some(all.iter().any(|it| email::is_same(it, &request.email)));
    }
}

/// For requests that were confirmed during an outage. It only informs the approver.
pub async fn ask_erp_again(app: &App, requests: &mut [AccessRequest]) -> Result<()> {
    let has_contacts = app.settings.erp.may_list_contacts();
    let is_open =
        |it: &&mut AccessRequest| it.in_erp.is_none() || has_contacts && it.erp_contact.is_none();
    let ask = async |request: &mut AccessRequest| -> Result<()> {
        let before = (request.in_erp, request.erp_contact);
        ask_erp(app, request).await;
        if before != (request.in_erp, request.erp_contact) {
            let mut tx = app.store.begin().await?;
            tx.save_erp_word(request).await?;
            tx.commit().await?;
        }
        Ok(())
    };
    let mut asking = Vec::new();
    for request in requests.iter_mut().filter(is_open).take(MAX_ASKED_AGAIN) {
        asking.push(ask(request));
    }
    join_all(asking).await.into_iter().collect()
}

/// Among the accounts with a request's number, active ones first, the one whose company admins may decide it.
pub fn addressee(accounts: &[Account]) -> Option<&Account> {
    match accounts {
        [only] => Some(only),
        [first, second, ..] if first.is_active() && !second.is_active() => Some(first),
        _ => None,
    }
}

/// The user whom approving would invite, apart from their type and ship-tos.
pub fn invitee(app: &App, request: &AccessRequest, account: &AccountId) -> Result<User> {
    Ok(User {
        name: Some(request.name.clone()),
        email: Some(request.email.clone()),
        language: Some(request.language.clone()).filter(|_| app.settings.texts.has_choice()),
        account_id: Some(account.clone()),
        ..User::new(UserId::parse(&request.email).map_err(Error::rule)?, app.now())
    })
}

pub fn detail(request: &AccessRequest) -> Detail {
    Detail::AccessRequest { id: request.id, erp_number: request.erp_address_number }
}

/// `user` has just been invited. `entry` makes the approver's audit entry for an event.
pub async fn close_as_approved(
    tx: &mut Tx,
    request: &AccessRequest,
    user: &User,
    entry: impl FnOnce(&str) -> AuditEntry,
) -> Result<()> {
    // An address has one user, so its other requests can come to nothing.
    tx.remove_requests_from(&request.email).await?;
    tx.add_to_audit(&AuditEntry {
        user_id: Some(user.id.clone()),
        stable_id: Some(user.uid),
        web_account_id: user.account_id.clone(),
        ..entry("access_request.approve").detailing(detail(request))
    });
    Ok(())
}

pub async fn reject(
    app: &App,
    mut tx: Tx,
    request: &AccessRequest,
    entry: impl FnOnce(&str) -> AuditEntry,
) -> Result<()> {
    lock(&mut tx, request).await?;
    // Or asking again would get automatic approval where a person has said no.
    if app.settings.erp.may_list_contacts() && request.erp_contact != Some(false) {
        tx.give_up_email(&request.email).await?;
    }
    // After the hash, which is the order of an erasure.
    tx.remove_request(request.id).await?;
    tx.queue(to_requester::rejection(&app.settings, request)).await?;
    tx.add_to_audit(&entry("access_request.reject").detailing(detail(request)));
    Ok(tx.commit().await?)
}
