//! A site admin approves an access request. That may also create the customer's web account.

use std::slice;
use std::sync::Arc;

use serde::Deserialize;
use utoipa::ToSchema;

use super::checked_ship_tos;
use crate::admin::users::{self, ShipToEdit, UserView, ship_tos};
use crate::admin::{Actor, Operation, accounts};
use crate::app::App;
use crate::erp::{AccountAnswer, AddressAnswer, ErpError};
use crate::login::ErpAnswers;
use crate::model::error::{Error, Result};
use crate::model::{Account, AccountId, AddressNumber, Code, Restriction, User, UserKey};
use crate::store::{Db, Tx};
use crate::users::{Source, access_requests, provision};

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Approval {
    /// The first of `company.assignable_types` if left out.
    pub authorization_type: Option<String>,
    /// Restricts the user to these ship-tos.
    pub ship_tos: Option<Vec<AddressNumber>>,
    /// Needed if several active accounts have the customer number. It can also correct a wrong number.
    pub web_account_id: Option<String>,
}

fn filled(field: &Option<String>) -> Option<&str> {
    field.as_deref().map(str::trim).filter(|it| !it.is_empty())
}

/// `None` if the customer has no web account yet.
async fn account_for(
    db: &mut Db,
    number: AddressNumber,
    given: &Approval,
) -> Result<Option<AccountId>> {
    if let Some(id) = filled(&given.web_account_id) {
        let id = AccountId::parse(id).map_err(Error::rule)?;
        let missing = Error::rule(accounts::unknown(&id).to_string());
        return db.account(&id).await?.map(|it| Some(it.id)).ok_or(missing);
    }
    match &db.accounts_with(number).await?[..] {
        [first, second, ..] if second.is_active() => Err(Error::conflict(format!(
            "Several web accounts have the number {number}, among them {} and {}. Choose one.",
            first.id, second.id
        ))),
        all => Ok(all.first().map(|it| it.id.clone())),
    }
}

/// What the ERP says of a customer who has no web account.
struct NewCustomer(Arc<AccountAnswer>, Arc<AddressAnswer>);

impl NewCustomer {
    async fn ask(app: &App, actor: &Actor, number: AddressNumber) -> Result<Self> {
        actor.require(app, Operation::ChangeAccount).map_err(|refusal| {
            refusal.adding(Some(format!("The customer {number} has no web account yet.").into()))
        })?;
        let unknown = || {
            Error::conflict(format!(
                "Neither a web account nor the ERP has an active customer {number}. Choose an account, or reject the request."
            ))
        };
        let failed = |error: ErpError| {
            Error::refused(Code::Unavailable, format!("ERP: {error}"))
                .adding(Some("The ERP did not answer, so the request is still waiting.".into()))
        };
        let erp = app.erp.as_ref().ok_or_else(unknown)?;
        let account = Some(erp.account(number).await.map_err(failed)?)
            .filter(|it| it.found)
            .ok_or_else(unknown)?;
        let addresses = erp.addresses(number, Some(&account)).await.map_err(failed)?;
        Ok(Self(account, addresses))
    }

    async fn create(&self, app: &App, actor: &Actor, tx: &mut Tx) -> Result<Account> {
        let Self(answer, addresses) = self;
        let name = answer.name.clone().unwrap_or_else(|| format!("Customer {}", answer.number));
        let name = name.chars().take(Account::MAX_NAME_CHARS).collect();
        let account = accounts::create(app, actor, tx, answer.number, name).await?;
        let answers = ErpAnswers { of_account: Some(answer), of_addresses: Some(addresses) };
        Ok(answers.store(tx, &account, app.now()).await?)
    }
}

pub async fn approve(app: &App, actor: &Actor, id: &str, given: &Approval) -> Result<UserView> {
    actor.require(app, Operation::DecideAccessRequest)?;
    let request = access_requests::load(app, &mut app.store.read(), id).await?;
    let (number, allowed) =
        (request.erp_address_number, checked_ship_tos(given.ship_tos.as_deref())?);
    let usual = app.settings.people.usual_type();
    let role = User::parse_role(filled(&given.authorization_type).unwrap_or(usual))
        .map_err(Error::rule)?;
    actor.refuse_escalation(app, &role)?;
    let rule = users::id_rule(app, actor, &users::parse_new_id(&request.email)?).await?;
    let mut new_customer = None;
    match (account_for(&mut app.store.read(), number, given).await?, &allowed) {
        (None, _) => new_customer = Some(NewCustomer::ask(app, actor, number).await?),
        (Some(account), Some(allowed)) => {
            let user = access_requests::invitee(app, &request, &account)?;
            ship_tos::refresh_if_unknown(app, actor, &user, &ShipToEdit::Set(allowed.clone()))
                .await?;
        }
        (Some(_), None) => {}
    }

    let mut tx = app.store.begin().await?;
    tx.lock_erp_number(number).await?;
    let account = match (account_for(&mut tx, number, given).await?, new_customer) {
        (Some(id), _) => accounts::lock(&mut tx, id.as_str()).await?,
        (None, Some(customer)) => customer.create(app, actor, &mut tx).await?,
        (None, None) => {
            return Err(Error::conflict("The web account has just been removed. Try again."));
        }
    };
    access_requests::lock(&mut tx, &request).await?;
    if !account.is_active() || account.id.is_internal() {
        return Err(Error::conflict(format!("{} is not an active customer account.", account.id)));
    }
    // A change of email address takes this lock too.
    tx.lock_id(&UserKey::of(&request.email)).await?;
    if let Some(other) = access_requests::user_at(&mut tx, &request.email).await? {
        return Err(Error::conflict(format!(
            "The user {} already has that email address.",
            other.id
        )));
    }
    let mut user = User { role, ..access_requests::invitee(app, &request, &account.id)? };
    ship_tos::refuse_unknown(&mut tx, &user, allowed.as_ref()).await?;
    user.restriction = allowed.map(Restriction::by_site);
    let source = Source::Invitation { actor: &actor.name, rule };
    if !provision(app, &mut tx, source, actor.caller.as_ref(), slice::from_mut(&mut user)).await? {
        return Err(users::taken(rule));
    }
    access_requests::close_as_approved(&mut tx, &request, &user, |event| {
        actor.entry(app, event, None)
    })
    .await?;
    tx.commit().await?;
    Ok(UserView::of(app, user))
}
