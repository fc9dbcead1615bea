//! Runs one `$1`-style SQL text on either database. This is the only place that tells them apart.

use std::borrow::Cow;
use std::fmt::Write;
use std::time::Duration;

use sqlx::{AssertSqlSafe, PgPool, Postgres, SqlSafeStr, Sqlite, SqlitePool, Transaction};

use super::Result;
use super::value::{Bind, Row, Value};
use crate::error::Fault;

/// Rows per statement in bulk work; both databases allow about 32,000 parameters.
pub const BATCH: usize = 500;

/// A pool to read from, or an open transaction.
pub struct Db(pub(super) Link);

pub(super) enum Link {
    Sqlite(SqlitePool),
    Postgres(PgPool),
    SqliteTx(Transaction<'static, Sqlite>),
    PostgresTx(Transaction<'static, Postgres>),
}

impl Db {
    pub(super) async fn commit(self) -> Result<()> {
        match self.0 {
            Link::SqliteTx(tx) => Ok(tx.commit().await?),
            Link::PostgresTx(tx) => patiently(tx.commit()).await,
            Link::Sqlite(_) | Link::Postgres(_) => Ok(()),
        }
    }
}

/// A server that has gone silent must become an error, not a login that hangs.
pub(super) async fn patiently<T>(work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    match tokio::time::timeout(Duration::from_secs(10), work).await {
        Ok(result) => Ok(result?),
        Err(_) => Err(Fault::of("database", "no answer within 10 s")),
    }
}

/// `sql!("... $1 ... $2", first, second)`
macro_rules! sql {
    ($text:expr $(, $value:expr)* $(,)?) => {
        $crate::store::sql::Sql::new($text, vec![$($crate::store::value::Bind::bind(&$value)),*])
    };
}
pub(super) use sql;

#[must_use]
pub(super) struct Sql {
    text: Cow<'static, str>,
    values: Vec<Value>,
    row_lock: &'static str,
    worth_caching: bool,
}

macro_rules! query {
    ($db:ty, $sql:expr) => {{
        let text = AssertSqlSafe($sql.text).into_sql_str();
        let query = sqlx::query::<$db>(text).persistent($sql.worth_caching);
        $sql.values.into_iter().fold(query, |query, value| match value {
            Value::Int(value) => query.bind(value),
            Value::Bool(value) => query.bind(value),
            Value::Text(value) => query.bind(value),
            Value::Bytes(value) => query.bind(value),
        })
    }};
}

impl Sql {
    /// Only our own text ever goes into a statement; users' text is always a bound value.
    pub fn new(text: impl Into<Cow<'static, str>>, values: Vec<Value>) -> Self {
        Self { text: text.into(), values, row_lock: "", worth_caching: true }
    }

    pub fn then(mut self, text: &str) -> Self {
        self.text.to_mut().push_str(text);
        self
    }

    /// Appends `text` and then a placeholder for `value`.
    pub fn then_value(mut self, text: &str, value: impl Bind) -> Self {
        self.values.push(value.bind());
        let number = self.values.len();
        self.then(&format!("{text}${number}"))
    }

    /// Appends `($1, $2), ($3, $4)`, for a `VALUES` clause.
    pub fn then_rows(mut self, rows: impl IntoIterator<Item = Vec<Value>>) -> Self {
        let text = self.text.to_mut();
        for (index, row) in rows.into_iter().enumerate() {
            text.push_str(if index == 0 { " (" } else { ", (" });
            for (column, value) in row.into_iter().enumerate() {
                self.values.push(value);
                let comma = if column == 0 { "" } else { ", " };
                let _ = write!(text, "{comma}${}", self.values.len());
            }
            text.push(')');
            self.worth_caching = index == 0 || index + 1 == BATCH;
        }
        self
    }

    /// Appends `($1, $2, $3)`, for an `IN`. The list may not be empty.
    pub fn then_list<T: Bind>(self, items: &[T]) -> Self {
        let listed = self.then_rows([items.iter().map(Bind::bind).collect()]);
        Self { worth_caching: items.len() == 1 || items.len() == BATCH, ..listed }
    }

    /// Inside a transaction, holds the selected rows until it ends. SQLite's one writer needs nothing.
    pub fn locking(self) -> Self {
        Self { row_lock: " FOR NO KEY UPDATE", ..self }
    }

    /// Like `locking`, but passes over rows that another transaction holds.
    pub fn skipping_locked(self) -> Self {
        Self { row_lock: " FOR UPDATE SKIP LOCKED", ..self }
    }

    fn finished(self, db: &Db) -> Self {
        // SQLite would read a missing value as NULL.
        debug_assert!(!self.text.contains(&format!("${}", self.values.len() + 1)), "{}", self.text);
        match (&db.0, self.row_lock) {
            (Link::PostgresTx(_), lock) if !lock.is_empty() => self.then(lock),
            _ => self,
        }
    }

    /// The number of rows changed.
    pub async fn run(self, db: &mut Db) -> Result<u64> {
        let sql = self.finished(db);
        Ok(match &mut db.0 {
            Link::Sqlite(pool) => query!(Sqlite, sql).execute(&*pool).await?.rows_affected(),
            Link::SqliteTx(tx) => query!(Sqlite, sql).execute(&mut **tx).await?.rows_affected(),
            Link::Postgres(pool) => {
                patiently(query!(Postgres, sql).execute(&*pool)).await?.rows_affected()
            }
            Link::PostgresTx(tx) => {
                patiently(query!(Postgres, sql).execute(&mut **tx)).await?.rows_affected()
            }
        })
    }

    pub async fn execute(self, db: &mut Db) -> Result<()> {
        self.run(db).await.map(drop)
    }

    async fn rows(self, db: &mut Db) -> Result<Vec<Row>> {
        let sql = self.finished(db);
        let sqlite = |rows: Vec<_>| rows.into_iter().map(Row::Sqlite).collect();
        let postgres = |rows: Vec<_>| rows.into_iter().map(Row::Postgres).collect();
        Ok(match &mut db.0 {
            Link::Sqlite(pool) => sqlite(query!(Sqlite, sql).fetch_all(&*pool).await?),
            Link::SqliteTx(tx) => sqlite(query!(Sqlite, sql).fetch_all(&mut **tx).await?),
            Link::Postgres(pool) => {
                postgres(patiently(query!(Postgres, sql).fetch_all(&*pool)).await?)
            }
            Link::PostgresTx(tx) => {
                postgres(patiently(query!(Postgres, sql).fetch_all(&mut **tx)).await?)
            }
        })
    }

    pub async fn all<T>(self, db: &mut Db, read: fn(&Row) -> Result<T>) -> Result<Vec<T>> {
        Box::pin(self.rows(db)).await?.iter().map(read).collect()
    }

    pub async fn optional<T>(self, db: &mut Db, read: fn(&Row) -> Result<T>) -> Result<Option<T>> {
        Ok(self.all(db, read).await?.pop())
    }

    pub async fn one<T>(self, db: &mut Db, read: fn(&Row) -> Result<T>) -> Result<T> {
        self.optional(db, read)
            .await?
            .ok_or_else(|| Fault::of("database", "a required row is missing"))
    }

    pub async fn exists(self, db: &mut Db) -> Result<bool> {
        Ok(self.optional(db, |_| Ok(())).await?.is_some())
    }
}

/// `INSERT INTO table (...) VALUES ... ON CONFLICT (key) DO UPDATE`, where the key is the first columns.
pub(super) fn upsert(
    table: &str,
    columns: &str,
    key_columns: usize,
    rows: impl IntoIterator<Item = Vec<Value>>,
) -> Sql {
    let names: Vec<_> = columns.split(',').map(str::trim).collect();
    let (key, rest) = names.split_at(key_columns);
    let updates: Vec<_> = rest.iter().map(|name| format!("{name} = excluded.{name}")).collect();
    sql!(format!("INSERT INTO {table} ({columns}) VALUES")).then_rows(rows).then(&format!(
        " ON CONFLICT ({}) DO UPDATE SET {}",
        key.join(", "),
        updates.join(", ")
    ))
}
