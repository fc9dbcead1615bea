//! Stores what the ERP said of an account, for a login or a refresh.

use crate::erp::{AccountAnswer, AddressAnswer};
use crate::model::Account;
use crate::model::error::Fault;
use crate::store::Tx;

/// Writes only what differs, and nothing from an answer older than what is stored.
/// `before` is the account as `tx` read and locked it.
pub async fn store_answers(
    tx: &mut Tx,
    before: &Account,
    of_account: Option<&AccountAnswer>,
    of_addresses: Option<&AddressAnswer>,
) -> Result<Account, Fault> {
    let (mut account, now) = (before.clone(), tx.now());
    let is_its_own = |number| before.erp_number == Some(number);
    if let Some(answer) =
        of_account.filter(|answer| is_its_own(answer.number) && !answer.is_outdated_by(before, now))
    {
        account.missing_from_erp = !answer.found;
        account.confirmed_at = Some(answer.asked_at);
        if let Some(name) = &answer.name {
            account.name = name.chars().take(Account::MAX_NAME_CHARS).collect();
        }
    }
    if let Some(answer) = of_addresses
        .filter(|answer| is_its_own(answer.number) && !answer.is_outdated_by(before, now))
    {
        if answer.differs_from(before) {
            tx.replace_address_book(&account.id, &answer.book).await?;
            account.addresses_digest = Some(answer.digest.clone());
        }
        account.addresses_confirmed_at = Some(answer.asked_at);
    }
    let has_news = account.missing_from_erp != before.missing_from_erp
        || account.name != before.name
        || account.addresses_digest != before.addresses_digest;
    if has_news {
        tx.save_account(Some(before), &account).await?;
    } else if account != *before {
        tx.reconfirm_account(&account);
    }
    Ok(account)
}
