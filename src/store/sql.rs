//! Builds a `$1`-style statement that both databases understand.

use std::borrow::Cow;
use std::fmt::Write;

use super::connection::Reply;
use super::value::{Bind, Row, Value};
use super::{Db, Result};
use crate::model::error::Fault;

/// Rows per statement in bulk work; both databases allow about 32,000 parameters.
pub const BATCH: usize = 500;

/// `sql!("... $1 ... $2", first, second)`
macro_rules! sql {
    ($text:expr $(, $value:expr)* $(,)?) => {
        $crate::store::sql::Sql::new($text, vec![$($crate::store::value::Bind::bind(&$value)),*])
    };
}
pub(super) use sql;

#[derive(Clone)]
#[must_use]
pub(super) struct Sql {
    pub text: Cow<'static, str>,
    pub values: Vec<Value>,
    /// Appended inside a PostgreSQL transaction.
    pub row_lock: &'static str,
    pub worth_caching: bool,
    pub is_for_postgres_only: bool,
}

impl Sql {
    /// Only our own text ever goes into a statement; users' text is always a bound value.
    pub fn new(text: impl Into<Cow<'static, str>>, values: Vec<Value>) -> Self {
        Self {
            text: text.into(),
            values,
            row_lock: "",
            worth_caching: true,
            is_for_postgres_only: false,
        }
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

    /// As `then_value`, if there is a value.
    pub fn then_any(self, text: &str, value: Option<impl Bind>) -> Self {
        match value {
            Some(value) => self.then_value(text, value),
            None => self,
        }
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

    /// Holds the selected rows until the transaction ends. SQLite's one writer needs nothing.
    pub fn locking(self) -> Self {
        Self { row_lock: " FOR NO KEY UPDATE", ..self }
    }

    /// Keeps out only `locking_against_all`, and waits only for that.
    pub fn locking_lightly(self) -> Self {
        Self { row_lock: " FOR KEY SHARE", ..self }
    }

    /// Like `locking`, but `locking_lightly` waits too, as does a row that would come to point to one of these.
    pub fn locking_against_all(self) -> Self {
        Self { row_lock: " FOR UPDATE", ..self }
    }

    /// Like `locking_against_all`, but passes over rows that another transaction holds.
    pub fn skipping_locked(self) -> Self {
        Self { row_lock: " FOR UPDATE SKIP LOCKED", ..self }
    }

    /// The text with each placeholder replaced.
    fn renamed(&self, mut rename: impl FnMut(usize) -> String) -> String {
        let mut pieces = self.text.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (number, rest) =
                piece.split_at(piece.bytes().take_while(u8::is_ascii_digit).count());
            text += &rename(number.parse().unwrap_or(0));
            text += rest;
        }
        text
    }

    /// Binding named parameters takes SQLite quadratic time, so a long run of them loses its names.
    pub fn text_for_sqlite(&self) -> String {
        let (mut count, mut in_order) = (0, true);
        let unnamed = (self.values.len() > 50).then(|| {
            self.renamed(|number| {
                count += 1;
                in_order &= number == count;
                "?".into()
            })
        });
        unnamed.filter(|_| in_order).unwrap_or_else(|| self.text.to_string())
    }

    /// Several statements as one text, with their placeholders renumbered.
    pub fn joined<'a>(
        statements: impl IntoIterator<Item = &'a Self>,
        around: fn(usize) -> [String; 2],
    ) -> Self {
        let mut joined = sql!("");
        for (index, statement) in statements.into_iter().enumerate() {
            let [prefix, suffix] = around(index);
            let text = statement.renamed(|number| format!("${}", joined.values.len() + number));
            joined = joined.then(&prefix).then(&text).then(&suffix);
            joined.values.extend_from_slice(&statement.values);
        }
        joined
    }

    pub async fn send(self, db: &mut Db) -> Result<Reply> {
        // SQLite would read a missing value as NULL.
        debug_assert!(!self.text.contains(&format!("${}", self.values.len() + 1)), "{}", self.text);
        // Boxed, or every caller's future would be as large as a driver's.
        Box::pin(db.send(&self)).await
    }

    /// The number of rows changed.
    pub async fn run(self, db: &mut Db) -> Result<u64> {
        Ok(self.send(db).await?.rows_changed)
    }

    pub async fn execute(self, db: &mut Db) -> Result<()> {
        self.send(db).await.map(drop)
    }

    pub async fn all<T>(self, db: &mut Db, read: fn(&Row) -> Result<T>) -> Result<Vec<T>> {
        self.send(db).await?.rows.iter().map(read).collect()
    }

    pub async fn optional<T>(self, db: &mut Db, read: fn(&Row) -> Result<T>) -> Result<Option<T>> {
        self.send(db).await?.optional(read)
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

/// Every `INSERT` names its columns, so that a migration cannot shift them.
pub(super) fn insert(
    table: &str,
    columns: &str,
    rows: impl IntoIterator<Item = Vec<Value>>,
) -> Sql {
    sql!(format!("INSERT INTO {table} ({columns}) VALUES")).then_rows(rows)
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
    insert(table, columns, rows).then(&format!(
        " ON CONFLICT ({}) DO UPDATE SET {}",
        key.join(", "),
        updates.join(", ")
    ))
}
