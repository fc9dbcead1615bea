//! Approving a request because the ERP lists its address. In any doubt, it waits for a person.

use std::slice;

use crate::app::App;
use crate::model::error::Result;
use crate::model::{AccessRequest, AuditEntry, Caller, User, UserId};
use crate::store::Tx;
use crate::users::{Source, access_requests, is_in_directory, provision};

/// A request for which everything outside the database speaks.
pub struct Candidate {
    role: String,
}

impl Candidate {
    /// Asked outside any transaction.
    pub async fn of(app: &App, request: &AccessRequest) -> Option<Self> {
        let is_vouched_for = request.in_erp == Some(true) && request.erp_contact == Some(true);
        if !app.settings.self_service.approve_erp_contacts || !is_vouched_for {
            return None;
        }
        let id = UserId::parse(&request.email).ok()?;
        let is_no_staff = matches!(is_in_directory(app, &id).await, Ok(false));
        let role = app.settings.people.assignable.0.first().filter(|_| is_no_staff)?.clone();
        Some(Self { role })
    }
}

/// `tx` holds the lock of the customer's first account, which is an active one if there is any.
pub async fn approve(
    app: &App,
    caller: &Caller,
    tx: &mut Tx,
    request: &AccessRequest,
    candidate: Option<Candidate>,
) -> Result<bool> {
    let Some(Candidate { role }) = candidate else { return Ok(false) };
    let (accounts, sso) = (tx.accounts_with(request.erp_address_number).await?, app.sso.current());
    let Some(account) = access_requests::addressee(&accounts).filter(|it| it.is_active()) else {
        return Ok(false);
    };
    if sso.required_for(&role, Some(&account.id)).is_some()
        || sso.of_email(&request.email).any(|it| it.required)
        // The new user would reach the ship-tos that colleagues are kept from.
        || tx.has_restricted_users(&account.id).await?
        || tx.is_former_email(&request.email).await?
    {
        return Ok(false);
    }
    let mut user = User { role, ..access_requests::invitee(app, request, &account.id)? };
    let source = Source::ErpContact;
    let is_created = provision(app, tx, source, Some(caller), slice::from_mut(&mut user)).await?;
    if is_created {
        let entry = |event: &str| AuditEntry::new(app.now(), event, None, Some(caller));
        access_requests::close_as_approved(tx, request, &user, entry).await?;
    }
    Ok(is_created)
}
