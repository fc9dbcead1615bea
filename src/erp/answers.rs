//! What the ERP said about one account, and when it was asked.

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
    pub fn is_outdated_by(&self, account: &Account, now: Time) -> bool {
        is_newer(account.confirmed_at, self.asked_at, now)
    }
}

impl AddressAnswer {
    pub fn is_outdated_by(&self, account: &Account, now: Time) -> bool {
        is_newer(account.addresses_confirmed_at, self.asked_at, now)
    }

    pub fn differs_from(&self, account: &Account) -> bool {
        account.addresses_digest.as_ref() != Some(&self.digest)
    }
}

fn is_newer(stored: Option<Time>, asked_at: Time, now: Time) -> bool {
    stored.is_some_and(|stored| asked_at < stored && !stored.is_from_a_wrong_clock(now))
}
