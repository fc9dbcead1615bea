//! All that a login needs to begin, and again under its locks, in one trip each.

use std::net::IpAddr;

use super::credentials::familiar_key;
use super::sql::{Sql, sql};
use super::{Db, Hold, Result, Store, Tx, accounts, failures, users};
use crate::model::{Account, AccountId, Uid, User, UserKey};
use crate::runtime::rate_limit::{Failure, RateKey};
use crate::settings::LoginSettings;

pub enum Who {
    Typed(UserKey),
    /// As `Typed`, or else the one user who has this email address.
    TypedOrEmail(UserKey),
    Known(Uid),
}

impl Who {
    pub fn nobody() -> Self {
        Self::Known(Uid(uuid::Uuid::nil()))
    }

    pub fn typed(text: &str, settings: &LoginSettings) -> Self {
        let key = UserKey::of(text);
        if settings.by_email { Self::TypedOrEmail(key) } else { Self::Typed(key) }
    }
}

pub struct Snapshot {
    pub user: Option<User>,
    pub account: Option<Account>,
    /// Whether the user has signed in from that IP address before.
    pub familiar: bool,
    pub change_serial: i64,
}

impl Db {
    /// It costs the same whether or not the user exists.
    pub async fn snapshot(&mut self, who: &Who, address: Option<IpAddr>) -> Result<Snapshot> {
        const START: &str = "SELECT users.*, accounts.*, counters.number AS change_serial,
            familiar.address AS familiar FROM counters LEFT JOIN users ON ";
        // With a bare `$1` in a join, SQLite would plan the statement anew on each run.
        let select = match who {
            Who::Typed(key) => users::then_matching_key(sql!(START).then("users.user_key = "), key),
            Who::TypedOrEmail(key) => {
                let by_id =
                    users::then_matching_key(sql!(START).then("users.user_key = COALESCE("), key);
                users::then_has_email(by_id.then(", (SELECT MIN(user_key) FROM users WHERE "), key)
                    .then(" HAVING COUNT(*) = 1))")
            }
            Who::Known(uid) => sql!(START, uid).then("users.uid = (SELECT $1)"),
        };
        select
            .then(" LEFT JOIN accounts ON accounts.id = users.account_id")
            .then(" LEFT JOIN familiar_addresses familiar ON familiar.user_uid = users.uid")
            .then_value(" AND familiar.address = (SELECT ", address.map(familiar_key))
            .then(") WHERE counters.name = 'change in format 3'")
            .one(self, |row| {
                let (uid, account) = (row.maybe::<Uid>("uid")?, row.maybe::<AccountId>("id")?);
                Ok(Snapshot {
                    user: uid.map(|_| users::from_row(row)).transpose()?,
                    account: account.map(|_| accounts::from_row(row)).transpose()?,
                    familiar: row.maybe::<String>("familiar")?.is_some(),
                    change_serial: row.get("change_serial")?,
                })
            })
            .await
    }
}

/// What a login reads under its locks.
pub struct Held {
    pub account: Option<Account>,
    pub user: Option<User>,
    /// The IP address's, at every replica, oldest first.
    pub failures: Vec<Failure>,
}

impl Store {
    /// Locks the account, the user and the client's IP address, in that order.
    pub async fn begin_login(
        &self,
        account: Option<(&AccountId, Hold)>,
        user: Option<Uid>,
        rate_key: Option<(RateKey, Hold)>,
    ) -> Result<(Tx, Held)> {
        let mut reads = Vec::new();
        // The last statement of each is the one that reads.
        let mut add = |statements: &[Sql]| {
            reads.extend_from_slice(statements);
            reads.len() - 1
        };
        let account = account.map(|(id, hold)| add(&accounts::holding(id, hold)));
        let user = user.map(|uid| add(&[users::with_uid(uid).locking()]));
        let failures =
            rate_key.map(|(it, hold)| add(&failures::holding(it, hold, self.clock.now())));
        let (tx, mut replies) = self.begin_in_group(&reads).await?;
        let mut reply =
            |of: Option<usize>| of.map(|at| std::mem::take(&mut replies[at])).unwrap_or_default();
        let held = Held {
            account: reply(account).optional(accounts::from_row)?,
            user: reply(user).optional(users::from_row)?,
            failures: failures::of_reply(&reply(failures))?,
        };
        Ok((tx, held))
    }
}
