//! What the ERP said about one account, and when it was asked.

use std::time::Duration;

use crate::model::{Account, AddressBook, AddressNumber, Time};

pub struct AccountAnswer {
    pub number: AddressNumber,
    pub asked_at: Time,
    pub found: bool,
    pub name: Option<String>,
}

pub struct AddressAnswer {
    pub number: AddressNumber,
    pub asked_at: Time,
    pub book: AddressBook,
    pub digest: Vec<u8>,
}

impl AccountAnswer {
    pub fn is_outdated_by(&self, account: &Account) -> bool {
        is_newer(account.confirmed_at, self.asked_at)
    }
}

impl AddressAnswer {
    pub fn is_outdated_by(&self, account: &Account) -> bool {
        is_newer(account.addresses_confirmed_at, self.asked_at)
    }

    pub fn differs_from(&self, account: &Account) -> bool {
        account.addresses_digest.as_ref() != Some(&self.digest)
    }
}

/// A time more than a day ahead came from a wrong clock, and must not freeze the account.
fn is_newer(stored: Option<Time>, asked_at: Time) -> bool {
    stored.is_some_and(|stored| {
        asked_at < stored && stored.since(asked_at) < Duration::from_hours(24)
    })
}
