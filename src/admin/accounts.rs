//! Finding, adding, correcting and disabling web accounts.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Actor, AdminTx, refresh};
use crate::admin::Operation;
use crate::app::App;
use crate::model::error::{Error, Result};
use crate::model::{
    Account, AccountId, Address, AddressNumber, Attributes, Code, Detail, Status, Time, text,
};
use crate::store::{AccountOrder, Listed, Tx, UserFilter, Window};

const MAX_CANDIDATES: usize = 200;

#[derive(Serialize, ToSchema)]
pub struct AccountView {
    pub web_account_id: AccountId,
    /// Null for the internal account.
    pub erp_address_number: Option<AddressNumber>,
    pub name: String,
    pub status: Status,
    pub disabled_by_admin: bool,
    /// Whether the ERP's last answer lacked the account.
    pub missing_from_erp: bool,
    /// When the ERP last answered, whether or not it returned the account.
    pub erp_confirmed_at: Option<Time>,
    /// The `attr_` columns of the ERP's account query.
    #[schema(value_type = std::collections::BTreeMap<String, String>)]
    pub attributes: Attributes,
}

#[derive(Serialize, ToSchema)]
pub struct AccountDetail {
    #[serde(flatten)]
    pub account: AccountView,
    pub addresses: Vec<Address>,
}

impl From<Account> for AccountView {
    fn from(account: Account) -> Self {
        Self {
            status: account.status(),
            web_account_id: account.id,
            erp_address_number: account.erp_number,
            name: account.name,
            disabled_by_admin: account.disabled,
            missing_from_erp: account.missing_from_erp,
            erp_confirmed_at: account.confirmed_at,
            attributes: account.attributes,
        }
    }
}

pub(super) fn unknown(id: &AccountId) -> Error {
    Error::not_found(format!("There is no web account {id}."))
}

pub(super) async fn load(app: &App, id: &str) -> Result<Account> {
    let id = AccountId::parse(id).map_err(Error::not_found)?;
    app.store.read().account(&id).await?.ok_or_else(|| unknown(&id))
}

pub(super) async fn lock(tx: &mut Tx, id: &str) -> Result<Account> {
    let id = AccountId::parse(id).map_err(Error::not_found)?;
    tx.lock_account(&id).await?.ok_or_else(|| unknown(&id))
}

pub async fn summary(app: &App, actor: &Actor, id: &str) -> Result<AccountView> {
    actor.require(app, Operation::ViewAccounts)?;
    load(app, id).await.map(AccountView::from)
}

pub async fn show(app: &App, actor: &Actor, id: &str) -> Result<AccountDetail> {
    actor.require(app, Operation::ViewAccounts)?;
    let account = load(app, id).await?;
    let addresses = app.store.read().address_book(&account.id).await?.0;
    Ok(AccountDetail { addresses, account: account.into() })
}

pub async fn find(
    app: &App,
    actor: &Actor,
    text: Option<&str>,
    order: AccountOrder,
    window: Window,
) -> Result<Listed<AccountView>> {
    actor.require(app, Operation::ViewAccounts)?;
    Ok(actor.read_lists(app).find_accounts(text, order, window).await?.map(AccountView::from))
}

/// For a field that takes an id, an ERP number or a name. Also returns whether the text was only part of the name.
pub async fn resolve(app: &App, actor: &Actor, typed: &str) -> Result<(Account, bool)> {
    let mut db = actor.read_lists(app);
    if let Ok(id) = AccountId::parse(typed)
        && let Some(account) = db.account(&id).await?
    {
        return Ok((account, false));
    }
    if !actor.may(Operation::ViewAccounts) {
        return Err(Error::rule(format!(
            "There is no web account {}. Type its ID. A search by name or ERP number needs the permission accounts:read.",
            text::shortened(typed.trim())
        )));
    }
    let mut exact = match typed.parse() {
        Ok(number) => db.accounts_with(number).await?,
        Err(_) => Vec::new(),
    };
    let mut similar = Vec::new();
    if exact.is_empty() {
        similar = db
            .find_accounts(Some(typed), AccountOrder::Name, Window::first(MAX_CANDIDATES))
            .await?
            .items;
        let name = text::fold_for_search(typed);
        exact = similar.extract_if(.., |it| text::fold_for_search(&it.name) == name).collect();
    }
    let is_partial = exact.is_empty();
    match if is_partial { &similar[..] } else { &exact[..] } {
        [] => Err(Error::rule(format!(
            "There is no web account {}. Type its ID, name or ERP number.",
            text::shortened(typed.trim())
        ))),
        [account] => Ok((account.clone(), is_partial)),
        several => {
            let named =
                Vec::from_iter(several.iter().take(5).map(|it| format!("{} ({})", it.id, it.name)));
            Err(Error::rule(format!(
                "Several accounts match, among them {}. Type the ID of one.",
                named.join(", ")
            )))
        }
    }
}

pub async fn find_addresses(
    app: &App,
    actor: &Actor,
    id: &str,
    text: Option<&str>,
    window: Window,
) -> Result<Listed<Address>> {
    actor.require(app, Operation::ViewAccounts)?;
    let book = actor.read_lists(app).address_book(&load(app, id).await?.id).await?;
    Ok(window.of_matching(book.0, text, Address::describe))
}

pub async fn add(
    app: &App,
    actor: &Actor,
    erp_number: AddressNumber,
    name: &str,
) -> Result<AccountDetail> {
    actor.require(app, Operation::ChangeAccount)?;
    let name = text::required_line("A name", name, Account::MAX_NAME_CHARS).map_err(Error::rule)?;
    let mut tx = app.store.begin().await?;
    let account = create(app, actor, &mut tx, erp_number, name).await?;
    tx.commit().await?;
    Ok(AccountDetail { account: account.into(), addresses: Vec::new() })
}

pub(super) async fn create(
    app: &App,
    actor: &Actor,
    tx: &mut Tx,
    erp_number: AddressNumber,
    name: String,
) -> Result<Account> {
    let account = Account::new(tx.next_account_id().await?, Some(erp_number), name);
    tx.save_account(None, &account).await?;
    let detail = Detail::AccountAdded { id: account.id.to_string(), erp_number };
    tx.add_to_audit(
        &actor
            .entry(app, "account.add", None)
            .changing_account(None, Some(&account))
            .detailing(detail),
    );
    Ok(account)
}

/// The internal account holds the admins, so only they may change it.
pub fn may_change(actor: &Actor, id: &AccountId) -> bool {
    actor.may(Operation::ChangeAccount) && !(actor.is_limited() && id.is_internal())
}

pub(super) fn require_change(app: &App, actor: &Actor, id: &str) -> Result<()> {
    actor.require(app, Operation::ChangeAccount)?;
    if AccountId::parse(id).is_ok_and(|id| !may_change(actor, &id)) {
        let why = "A role or a scoped API key cannot change the internal account.";
        return Err(actor.refusal(app, "a change to the internal account", why));
    }
    Ok(())
}

/// For a change that ends the sessions of the account's users.
async fn refuse_if_privileged(app: &App, actor: &Actor, tx: &mut Tx, id: &AccountId) -> Result<()> {
    let roles = tx.roles_in(id).await?;
    actor.refuse_to_affect(app, &roles, "The account has a user of a privileged type")
}

/// A field that is left out stays as it is.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AccountEdit {
    /// It lasts until the ERP gives one.
    pub name: Option<String>,
    /// The new ERP address number. Changing it ends the account's sessions and deletes its stored addresses.
    pub erp_address_number: Option<AddressNumber>,
}

pub async fn edit(app: &App, actor: &Actor, id: &str, edit: &AccountEdit) -> Result<AccountDetail> {
    require_change(app, actor, id)?;
    let name =
        edit.name.as_deref().map(|it| text::required_line("A name", it, Account::MAX_NAME_CHARS));
    let name = name.transpose().map_err(Error::rule)?;
    let mut tx = app.store.begin().await?;
    let before = lock(&mut tx, id).await?;
    let mut account = Account { name: name.unwrap_or(before.name.clone()), ..before.clone() };
    if let Some(number) = edit.erp_address_number.filter(|it| Some(*it) != before.erp_number) {
        if before.id.is_internal() {
            return Err(Error::conflict("The internal account is not in the ERP."));
        }
        refuse_if_privileged(app, actor, &mut tx, &before.id).await?;
        // What the ERP has said was about another customer.
        account = Account {
            disabled: before.disabled,
            ..Account::new(account.id, Some(number), account.name)
        };
        tx.remove_addresses(&account.id).await?;
    }
    if account != before {
        tx.save_account(Some(&before), &account).await?;
        tx.add_to_audit(
            &actor
                .entry(app, "account.edit", None)
                .changing_account(Some(&before), Some(&account))
                .detailing(Detail::of_account(&account)),
        );
    }
    tx.commit().await?;
    show(app, actor, id).await
}

/// For one that was added by mistake. Nothing may still point to it.
pub async fn remove(app: &App, actor: &Actor, id: &str) -> Result<()> {
    require_change(app, actor, id)?;
    let mut tx = app.store.begin().await?;
    let account = lock(&mut tx, id).await?;
    let (id, sso) = (Some(account.id.clone()), app.sso.current());
    let mut has =
        async |filter| tx.find_users(&filter, None, Window::first(0)).await.map(|it| it.total > 0);
    let obstacle = if account.id.is_internal() {
        Some("The internal account cannot be removed.")
    } else if has(UserFilter { account: id.clone(), ..UserFilter::default() }).await? {
        Some("The account has users. Move or erase them first, or deactivate the account instead.")
    } else if has(UserFilter { granted: id.clone(), ..UserFilter::default() }).await? {
        Some("Users have a grant for the account. Revoke those first.")
    } else if tx.api_keys().await?.iter().any(|it| it.accounts.contains(&account.id)) {
        Some("An API key names the account. Revoke that first.")
    } else {
        sso.of_account(id.as_ref())
            .next()
            .map(|_| "An SSO connection names the account. Remove that first.")
    };
    if let Some(why) = obstacle {
        return Err(Error::conflict(why));
    }
    tx.remove_account(&account.id).await?;
    tx.add_to_audit(
        &actor
            .entry(app, "account.remove", None)
            .changing_account(Some(&account), None)
            .detailing(Detail::of_account(&account)),
    );
    Ok(tx.commit().await?)
}

/// Activating asks the ERP, and leaves the account inactive if the ERP does not return it.
pub async fn set_status(
    app: &App,
    actor: &Actor,
    id: &str,
    status: Status,
) -> Result<AccountDetail> {
    require_change(app, actor, id)?;
    let mut guarded = AdminTx::begin(app, actor).await?;
    let before = lock(&mut guarded.tx, id).await?;
    refuse_if_privileged(app, actor, &mut guarded.tx, &before.id).await?;
    let mut account = Account { disabled: !status.is_active(), ..before.clone() };
    if status.is_active() && account.missing_from_erp {
        // The admin's word is not the ERP's: the next login must ask it.
        (account.missing_from_erp, account.confirmed_at) = (false, None);
    }
    guarded.tx.save_account(Some(&before), &account).await?;
    let event = if status.is_active() { "account.activate" } else { "account.deactivate" };
    guarded
        .commit(
            actor
                .entry(app, event, None)
                .changing_account(Some(&before), Some(&account))
                .detailing(Detail::Account { id: account.id.to_string() }),
        )
        .await?;
    if status.is_active() && before.missing_from_erp && app.erp.is_some() {
        match refresh::refresh_one(app, actor, id).await {
            Err(error) if error.code() != Code::Unavailable => return Err(error),
            _ => {}
        }
    }
    show(app, actor, id).await
}
