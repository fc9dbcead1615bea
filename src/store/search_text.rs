//! The column `search`, which holds a row's searchable text as `text::fold_for_search` gives it.
//!
//! SQL can fold ASCII alone. So the column may be null in a row that has nothing else, which spares
//! an upgrade most rows and the audit trail most copies. It is empty in a row that waits for `refold`.

use super::sql::{BATCH, Sql, sql};
use super::upgrade_progress::UpgradeProgress;
use super::value::{Row, Value, values};
use super::{Result, Store, Tx};
use crate::model::text;

pub(super) struct Searchable {
    pub table: &'static str,
    key: &'static str,
    read_key: fn(&Row) -> Result<Vec<Value>>,
    columns: &'static [&'static str],
}

fn text_key(row: &Row) -> Result<Vec<Value>> {
    Ok(values![row.get::<String>("row_key")?])
}

fn number_key(row: &Row) -> Result<Vec<Value>> {
    Ok(values![row.get::<i64>("row_key")?])
}

pub(super) const USERS: Searchable = Searchable {
    table: "users",
    key: "user_key",
    read_key: text_key,
    columns: &["user_key", "email_key", "full_name"],
};
pub(super) const ACCOUNTS: Searchable = Searchable {
    table: "accounts",
    key: "id",
    read_key: text_key,
    columns: &["id", "name", "CAST(erp_number AS TEXT)"],
};
pub(super) const BLOCKS: Searchable = Searchable {
    table: "blocks",
    key: "ip_range",
    read_key: text_key,
    columns: &["ip_range", "reason"],
};
pub(super) const OUTBOX: Searchable = Searchable {
    table: "outbox",
    key: "id",
    read_key: number_key,
    columns: &["recipient", "subject", "last_error"],
};
pub(super) const DELIVERIES: Searchable = Searchable {
    table: "webhook_deliveries",
    key: "id",
    read_key: number_key,
    columns: &["webhook", "event", "last_error"],
};
pub(super) const LOGOUTS: Searchable = Searchable {
    table: "oidc_logouts",
    key: "id",
    read_key: number_key,
    columns: &["client", "last_error"],
};
pub(super) const AUDIT: Searchable = Searchable {
    table: "audit",
    key: "id",
    read_key: number_key,
    columns: &[
        "event",
        "user_key",
        "actor",
        "outcome",
        "stage",
        "address",
        "request_id",
        "detail",
        "account_id",
    ],
};

/// The column's value, from those of a table's searchable columns.
pub(super) fn of<const N: usize>(parts: [Option<&str>; N]) -> String {
    text::fold_for_search(&parts.map(Option::unwrap_or_default).join("|"))
}

/// As `of`, for a table that is written far more than it is searched.
pub(super) fn unless_ascii<const N: usize>(parts: [Option<&str>; N]) -> Option<String> {
    parts.iter().flatten().any(|part| !part.is_ascii()).then(|| of(parts))
}

/// A `LIKE` pattern in which `%` and `_` are plain. It needs `ESCAPE '!'`.
pub(super) fn anywhere(text: &str) -> String {
    format!("%{}%", text.replace('!', "!!").replace('%', "!%").replace('_', "!_"))
}

impl Searchable {
    fn joined(&self) -> String {
        Vec::from_iter(self.columns.iter().map(|it| format!("COALESCE({it}, '')")))
            .join(" || '|' || ")
    }

    /// Appends a condition that the row has every word of what was typed.
    pub fn narrow(&self, select: Sql, typed: Option<&str>) -> Sql {
        let Some(typed) = typed else { return select };
        let folded = format!(
            r#" AND COALESCE(search, REPLACE(REPLACE(REPLACE(LOWER(({}) COLLATE "C"), ' ', ''), '''', ''), '`', '')) LIKE "#,
            self.joined()
        );
        let words = text::search_words(typed).into_iter();
        let select = words.fold(select, |select, word| {
            select.then_value(&folded, anywhere(&word)).then(" ESCAPE '!'")
        });
        Sql { worth_caching: false, ..select }
    }
}

impl Tx {
    /// For after an `UPDATE` that has changed searchable text, and set `search = ''`.
    pub(super) async fn refold(&mut self, table: &Searchable) -> Result<()> {
        while self.refold_batch(table).await? {}
        Ok(())
    }

    /// Whether there may be more.
    async fn refold_batch(&mut self, of: &Searchable) -> Result<bool> {
        let Searchable { table, key, read_key, .. } = of;
        let select = format!(
            "SELECT {key} AS row_key, {} AS joined FROM {table} WHERE search = '' LIMIT $1",
            of.joined()
        );
        let mut folded = Vec::new();
        for row in sql!(select, BATCH).locking().send(self).await?.rows {
            folded.push(
                [read_key(&row)?, values![text::fold_for_search(&row.get::<String>("joined")?)]]
                    .concat(),
            );
        }
        let count = folded.len();
        if count > 0 {
            let update =
                sql!(format!("UPDATE {table} SET search = column2 FROM (VALUES")).then_rows(folded);
            update.then(&format!(") AS folded WHERE {key} = column1")).execute(self).await?;
        }
        Ok(count == BATCH)
    }
}

impl Store {
    /// Finishes what a migration has begun, in short transactions.
    pub(super) async fn refold_all(&self, progress: &mut UpgradeProgress) -> Result<()> {
        for table in [USERS, ACCOUNTS, BLOCKS, OUTBOX, AUDIT] {
            let count = format!("SELECT COUNT(*) AS count FROM {} WHERE search = ''", table.table);
            let waiting: i64 = sql!(count).one(&mut self.read(), |row| row.get("count")).await?;
            let (mut done, mut has_more) = (0, waiting > 0);
            while has_more {
                let batch = async {
                    let mut tx = self.begin().await?;
                    let has_more = tx.refold_batch(&table).await?;
                    tx.commit().await.map(|()| has_more)
                };
                let task =
                    format!("preparing the search of {} ({done} of {waiting} rows)", table.table);
                has_more = progress.during(task, batch).await?;
                done += BATCH;
            }
        }
        Ok(())
    }
}
