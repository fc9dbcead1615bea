//! What company admins need to know of their account, and of nobody outside it.

use super::sql::sql;
use super::value::values;
use super::{Db, Result, Tx, users};
use crate::model::{AccountId, Roles, Time, User, UserKey};

/// Or one lockout could fill the outbox.
const MAX_ADMINS_TO_MAIL: usize = 50;

/// Who, other than a full admin, picks a new user's id.
#[derive(PartialEq)]
pub enum IdChooser {
    /// A company admin, a role or a scoped API key.
    Person,
    /// The IdP has verified the email address, which another company admin's invitation has not.
    Connection,
}

impl Db {
    /// The first few of those whom nobody has deactivated.
    pub async fn company_admins(
        &mut self,
        account: &AccountId,
        admins: &Roles,
    ) -> Result<Vec<User>> {
        let mut roles = self.roles_in(account).await?;
        roles.retain(|role| admins.has(role));
        if roles.is_empty() {
            return Ok(Vec::new());
        }
        sql!("SELECT * FROM users WHERE account_id = $1 AND COALESCE(deactivated_by, 'lockout') = 'lockout' AND role IN", account)
            .then_list(&roles)
            .then_value(" ORDER BY user_key LIMIT ", MAX_ADMINS_TO_MAIL)
            .all(self, users::from_row)
            .await
    }

    pub async fn has_restricted_users(&mut self, account: &AccountId) -> Result<bool> {
        sql!(
            "SELECT 1 FROM users WHERE account_id = $1 AND allowed_ship_tos IS NOT NULL LIMIT 1",
            account
        )
        .exists(self)
        .await
    }

    /// Whether anyone else has, or has had, that id in any spelling, or has it as their email address.
    pub async fn is_id_anothers(&mut self, user: &User, chooser: IdChooser) -> Result<bool> {
        let mut spellings = Vec::from(user.key.spellings());
        spellings.push(user.key.as_read().with_other_domain_form());
        let mut select = sql!("SELECT 1 FROM users WHERE uid <> $1 AND (", user.uid);
        // A leading `FALSE OR` would be simpler, but makes SQLite read every user.
        for term in ["user_key IN", " OR visible_key IN", " OR email_key IN"] {
            select = select.then(term).then_list(&spellings);
        }
        if chooser == IdChooser::Connection {
            select = select
                .then_value(
                    " AND NOT (id_is_companys AND invited_until IS NOT NULL AND account_id <> ",
                    &user.account_id,
                )
                .then(")");
        }
        let is_held =
            select.then(") LIMIT 1").exists(self).await? | self.has_look_alike(user).await?;
        let is_former = self.former_ids_among(&[&user.key]).await?.has_one_like(&user.key);
        Ok(is_held | (is_former && self.only_former_owner(&user.key).await? != Some(user.uid)))
    }

    /// A key that only reads like another parts from it at a backtick or outside ASCII,
    /// so a few short stretches of the index hold them all.
    async fn has_look_alike(&mut self, user: &User) -> Result<bool> {
        let read = user.key.as_read();
        let starts = read.as_str().char_indices().map(|(end, _)| &read.as_str()[..end]);
        let stretches = starts.flat_map(|start| {
            [('`', 'a'), ('\u{80}', char::MAX)]
                .map(|(from, to)| values![format!("{start}{from}"), format!("{start}{to}")])
        });
        let keys: Vec<UserKey> = sql!("SELECT user_key FROM (VALUES")
            .then_rows(stretches)
            .then(") AS stretch CROSS JOIN users WHERE user_key >= column1 AND user_key < column2")
            .all(self, |row| row.get("user_key"))
            .await?;
        Ok(keys.iter().any(|key| *key != user.key && key.as_read() == read))
    }

    /// How many there were, and when the first was.
    pub async fn company_invitations_since(
        &mut self,
        account: &AccountId,
        since: Time,
    ) -> Result<(i64, Option<Time>)> {
        sql!(
            "SELECT COUNT(*) AS count, MIN(at) AS first FROM company_invitations WHERE account_id = $1 AND at > $2",
            account,
            since
        )
        .one(self, |row| Ok((row.get("count")?, row.maybe("first")?)))
        .await
    }
}

impl Tx {
    pub async fn count_company_invitation(&mut self, account: &AccountId) -> Result<()> {
        sql!(
            "INSERT INTO company_invitations (account_id, at) VALUES ($1, $2)",
            account,
            self.now()
        )
        .execute(self)
        .await
    }
}
