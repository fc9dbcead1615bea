//! Users as SCIM searches and describes them.

use crate::model::scim::{ScimNames, ScimRecord};
use crate::model::{AccountId, Uid, User, UserKey};
use crate::store::sql::{Sql, sql, upsert};
use crate::store::value::{Row, values};
use crate::store::{Db, Listed, Result, Tx, Window, users};

/// One term of a filter.
pub enum ScimCondition {
    Uid(Uid),
    UserName(UserKey),
    Email(UserKey),
    ExternalId(String),
    DisplayName(String),
    Active(bool),
    /// About something that no user has.
    Never,
}

impl ScimCondition {
    /// Whether an index finds the few users who meet it.
    pub fn is_selective(&self) -> bool {
        !matches!(self, Self::DisplayName(_) | Self::Active(_))
    }

    fn narrow(&self, select: Sql) -> Sql {
        let spellings = |key: &UserKey| [key.clone(), key.with_other_domain_form()];
        match self {
            Self::Uid(uid) => select.then_value(" AND uid = ", uid),
            Self::UserName(key) => select.then(" AND user_key IN").then_list(&spellings(key)),
            Self::Email(key) => select.then(" AND email_key IN").then_list(&spellings(key)),
            Self::ExternalId(id) => select.then_value(" AND external_id = ", id),
            Self::DisplayName(name) => select
                .then_value(" AND LOWER(COALESCE(display_name, full_name)) = LOWER(", name)
                .then(")"),
            Self::Active(wanted) => select
                .then_value(" AND (COALESCE(deactivated_by, 'lockout') = 'lockout') = ", wanted),
            Self::Never => select.then(" AND uid IS NULL"),
        }
    }
}

fn record_from_row(row: &Row) -> Result<ScimRecord> {
    Ok(ScimRecord {
        connection: row.maybe("connection")?,
        external_id: row.maybe("external_id")?,
        names: ScimNames {
            display: row.maybe("display_name")?,
            formatted: row.maybe("formatted_name")?,
            given: row.maybe("given_name")?,
            family: row.maybe("family_name")?,
        },
        is_deleted: row.maybe("is_deleted")?.unwrap_or_default(),
        updated_at: row.maybe("updated_at")?,
    })
}

impl Db {
    /// It is empty for a user of whom SCIM has said nothing.
    pub async fn scim_record(&mut self, user: Uid) -> Result<ScimRecord> {
        let select = sql!("SELECT * FROM scim_users WHERE user_uid = $1", user);
        Ok(select.optional(self, record_from_row).await?.unwrap_or_default())
    }

    /// The accounts' users who meet every condition, except LDAP users, deleted users and those of a hidden type.
    pub async fn find_scim_users(
        &mut self,
        accounts: &[AccountId],
        conditions: &[ScimCondition],
        is_hidden_type: impl Fn(&str) -> bool,
        window: Window,
    ) -> Result<Listed<(User, ScimRecord)>> {
        // The empty text keeps SQLite from reading the whole account when another index is better.
        let blind = if conditions.iter().any(ScimCondition::is_selective) { " || ''" } else { "" };
        let select = |columns: &str| {
            let select = sql!(format!(
                "SELECT {columns} FROM users LEFT JOIN scim_users ON user_uid = uid
                 WHERE directory_key IS NULL AND NOT (is_deleted IS TRUE AND scim_deactivation IS NOT NULL)
                   AND account_id{blind} IN"
            ));
            conditions.iter().fold(select.then_list(accounts), |select, it| it.narrow(select))
        };
        let mut hidden: Vec<String> =
            select("DISTINCT role").all(self, |row| row.get("role")).await?;
        hidden.retain(|role| is_hidden_type(role));
        let visible = match hidden.is_empty() {
            true => select("*"),
            false => select("*").then(" AND role NOT IN").then_list(&hidden),
        };
        let read = |row: &Row| Ok((users::from_row(row)?, record_from_row(row)?));
        window.fetch(self, visible, &format!("user_key{blind}"), read).await
    }
}

impl Tx {
    /// So that a later connection with that id cannot link them. End the sessions first, as SCIM does.
    pub async fn disown_scim_users(&mut self, connection: &str) -> Result<()> {
        sql!("UPDATE scim_users SET connection = NULL WHERE connection = $1", connection)
            .execute(self)
            .await
    }

    /// The caller holds the user's lock.
    pub async fn save_scim_record(&mut self, user: Uid, record: &mut ScimRecord) -> Result<()> {
        const COLUMNS: &str = "user_uid, connection, external_id, display_name, formatted_name, given_name, \
            family_name, is_deleted, updated_at";
        record.updated_at = Some(self.now());
        let ScimRecord { connection, external_id, names, is_deleted, updated_at } = &*record;
        let ScimNames { display, formatted, given, family } = names;
        let row = values![
            user,
            connection,
            external_id,
            display,
            formatted,
            given,
            family,
            is_deleted,
            updated_at
        ];
        upsert("scim_users", COLUMNS, 1, [row]).execute(self).await
    }
}
