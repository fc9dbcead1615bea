//! Sends a statement to SQLite or PostgreSQL. Only this, `db.rs` and `open.rs` tell them apart.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::TryStreamExt;
use futures_util::future::try_join_all;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Executor, SqlSafeStr, SqliteConnection};
use tokio::time::timeout;

use super::Result;
use super::sql::{Sql, sql};
use super::value::{Row, Value};
use crate::model::error::Fault;
use crate::runtime::postgres::{self, Postgres};
use crate::settings::PostgresUrl;

pub(super) const TIMEOUT: Duration = Duration::from_secs(10);

const LIST_TIME_LIMIT: Duration = Duration::from_secs(5);

/// Our row locks are written for this level, whatever the server's default. Without the limits, a
/// replica that vanishes mid-transaction would hold its locks until TCP gives up.
pub(super) const BEGIN_ON_POSTGRES: &str = "BEGIN ISOLATION LEVEL READ COMMITTED; \
    SET LOCAL idle_in_transaction_session_timeout = '15s'; SET LOCAL lock_timeout = '8s'";

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("no answer within 10 s")]
    Silence,
    #[error("a search or list was cancelled after 5 s; narrow it")]
    TooSlow,
    #[error(transparent)]
    Sqlite(#[from] sqlx::Error),
    #[error(transparent)]
    Postgres(#[from] postgres::Error),
}

impl Failure {
    /// A deadlock, or `lock_timeout`.
    pub fn is_about_a_lock(&self) -> bool {
        matches!(self, Self::Postgres(error) if matches!(error.state.as_deref(), Some("40P01" | "55P03")))
    }
}

/// A server that has gone silent must become an error, not a login that hangs.
pub(super) async fn with_timeout<T>(
    work: impl Future<Output = Result<T, impl Into<postgres::Error>>>,
) -> Result<T, Failure> {
    Ok(timeout(TIMEOUT, work).await.map_err(|_| Failure::Silence)?.map_err(Into::into)?)
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        Self::of("database", failure)
    }
}

impl From<sqlx::Error> for Fault {
    fn from(error: sqlx::Error) -> Self {
        Self::of("database", error)
    }
}

impl From<tokio_postgres::Error> for Fault {
    fn from(error: tokio_postgres::Error) -> Self {
        Self::of("database", postgres::Error::from(error))
    }
}

pub(super) enum Target {
    Sqlite(Box<SqliteConnectOptions>),
    Postgres(Arc<PostgresUrl>),
}

pub(super) enum Connection {
    Sqlite(SqliteConnection),
    Postgres(Postgres),
}

#[derive(Default)]
pub(super) struct Reply {
    pub rows: Vec<Row>,
    pub rows_changed: u64,
}

impl Reply {
    pub fn optional<T>(&self, read: fn(&Row) -> Result<T>) -> Result<Option<T>> {
        self.rows.last().map(read).transpose()
    }
}

impl Connection {
    pub async fn open(target: &Target) -> Result<Self, Failure> {
        Ok(match target {
            Target::Sqlite(options) => Self::Sqlite(options.connect().await?),
            Target::Postgres(url) => {
                let postgres = with_timeout(Postgres::connect(url)).await?;
                if postgres.is_own_session {
                    with_timeout(postgres.client.batch_execute("SET lock_timeout = '8s'")).await?;
                }
                Self::Postgres(postgres)
            }
        })
    }

    /// Outside a transaction. A read that we give up on must not go on waiting for a lock, or the
    /// server would run out of connections. Behind a pooler only a transaction can have that limit.
    pub async fn run_alone(&mut self, sql: &Sql) -> Result<Vec<Reply>, Failure> {
        match self {
            Self::Postgres(pooled) if !pooled.is_own_session => {
                let within = [&sql!(BEGIN_ON_POSTGRES), sql, &sql!("COMMIT")];
                Ok(self.run(&within, false).await?.drain(1..2).collect())
            }
            _ => self.run(&[sql], false).await,
        }
    }

    /// The database itself stops the query at the limit, or when we stop waiting for it.
    pub async fn run_with_time_limit(&mut self, sql: &Sql) -> Result<Vec<Reply>, Failure> {
        let deadline = Instant::now() + LIST_TIME_LIMIT;
        let result = match self {
            Self::Sqlite(sqlite) => {
                let waiting = Arc::new(());
                let waiter = Arc::downgrade(&waiting);
                let may_go_on = move || waiter.strong_count() > 0 && Instant::now() < deadline;
                sqlite.lock_handle().await?.set_progress_handler(10_000, may_go_on);
                let replies = run_on_sqlite(sqlite, &[sql]).await;
                sqlite.lock_handle().await?.remove_progress_handler();
                replies.map_err(Failure::from)
            }
            Self::Postgres(_) => {
                let limit = sql!(
                    "SELECT set_config('statement_timeout', $1, TRUE)",
                    LIST_TIME_LIMIT.as_millis().to_string()
                );
                let within = [&sql!(BEGIN_ON_POSTGRES), &limit, sql, &sql!("COMMIT")];
                self.run(&within, false).await.map(|mut replies| replies.drain(2..3).collect())
            }
        };
        match result {
            Err(Failure::Sqlite(_) | Failure::Postgres(_)) if Instant::now() >= deadline => {
                Err(Failure::TooSlow)
            }
            result => result,
        }
    }

    /// They are one trip. After one that fails, SQLite runs no more, and a `COMMIT` on PostgreSQL rolls back.
    pub async fn run(&mut self, statements: &[&Sql], locks: bool) -> Result<Vec<Reply>, Failure> {
        match self {
            Self::Sqlite(sqlite) => Ok(run_on_sqlite(sqlite, statements).await?),
            Self::Postgres(postgres) => {
                with_timeout(run_on_postgres(postgres, statements, locks)).await
            }
        }
    }
}

/// Waking the connection's thread costs more than a short statement does, so they go as one text.
async fn run_on_sqlite(
    sqlite: &mut SqliteConnection,
    statements: &[&Sql],
) -> sqlx::Result<Vec<Reply>> {
    let wanted = Vec::from_iter(statements.iter().copied().filter(|it| !it.is_for_postgres_only));
    let mut replies = match wanted[..] {
        [] => Vec::new(),
        [only] => fetch(sqlite, only).await?,
        _ => fetch(sqlite, &Sql::joined(wanted, |_| [String::new(), ";".into()])).await?,
    }
    .into_iter();
    let reply_to = |sql: &&Sql| if sql.is_for_postgres_only { None } else { replies.next() };
    Ok(statements.iter().map(reply_to).map(Option::unwrap_or_default).collect())
}

/// A reply for each statement in the text.
async fn fetch(sqlite: &mut SqliteConnection, sql: &Sql) -> sqlx::Result<Vec<Reply>> {
    let text = AssertSqlSafe(sql.text_for_sqlite()).into_sql_str();
    let query = sqlx::query(text).persistent(sql.worth_caching);
    let query = sql.values.iter().fold(query, |query, value| match value {
        Value::Int(value) => query.bind(value),
        Value::Bool(value) => query.bind(value),
        Value::Text(value) => query.bind(value),
        Value::Bytes(value) => query.bind(value),
    });
    let (mut results, mut replies, mut rows) = (sqlite.fetch_many(query), Vec::new(), Vec::new());
    while let Some(result) = results.try_next().await? {
        match result {
            sqlx::Either::Left(done) => replies.push(Reply {
                rows: std::mem::take(&mut rows),
                rows_changed: done.rows_affected(),
            }),
            sqlx::Either::Right(row) => rows.push(Row::Sqlite(row)),
        }
    }
    Ok(replies)
}

async fn run_on_postgres(
    postgres: &Postgres,
    statements: &[&Sql],
    locks: bool,
) -> Result<Vec<Reply>, postgres::Error> {
    let texts = Vec::from_iter(
        statements.iter().map(|sql| [&*sql.text, if locks { sql.row_lock } else { "" }].concat()),
    );
    let mut queries = Vec::new();
    for (sql, text) in statements.iter().zip(&texts) {
        let values = sql.values.iter().map(Value::for_postgres).collect();
        let query = match text.as_str() {
            BEGIN_ON_POSTGRES => None,
            _ => Some(postgres.ready(text, values, sql.worth_caching).await?),
        };
        queries.push(async move {
            let Some(query) = query else {
                // Only the simple protocol takes several statements in one text.
                postgres.client.batch_execute(text).await?;
                return Ok(Reply::default());
            };
            let mut results = std::pin::pin!(query.await?);
            let rows = results.as_mut().map_ok(Row::Postgres).try_collect().await?;
            Ok(Reply { rows, rows_changed: results.rows_affected().unwrap_or(0) })
        });
    }
    try_join_all(queries).await
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn sqlite_stops_a_list_at_its_limit_or_when_nobody_waits() {
        let endless = sql!(
            "WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT COUNT(*) FROM r"
        );
        let mut connection = Connection::open(&Target::Sqlite(Box::default())).await.unwrap();
        assert!(
            timeout(Duration::from_millis(100), connection.run_with_time_limit(&endless))
                .await
                .is_err()
        );
        // This waits for the connection's thread, so it ends only if the first query has.
        assert!(matches!(connection.run_with_time_limit(&endless).await, Err(Failure::TooSlow)));
    }
}
