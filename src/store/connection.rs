//! Sends a statement to SQLite or PostgreSQL. With `open.rs`, the only place that tells them apart.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::try_join3;
use futures_util::{TryFutureExt, TryStreamExt};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Executor, SqlSafeStr, SqliteConnection};
use tokio::time::timeout;

use super::Result;
use super::sql::{Sql, sql};
use super::value::{Row, Value};
use crate::model::error::Fault;
use crate::runtime::pool::{Pool, Turn};
use crate::runtime::postgres::{self, Postgres};
use crate::settings::PostgresUrl;

const PATIENCE: Duration = Duration::from_secs(10);

/// Our row locks are written for this level, whatever the server's default. Without the limits, a
/// replica that vanishes mid-transaction would hold its locks until TCP gives up.
const BEGIN_ON_POSTGRES: &str = "BEGIN ISOLATION LEVEL READ COMMITTED; \
    SET LOCAL idle_in_transaction_session_timeout = '15s'; SET LOCAL lock_timeout = '8s'";

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("no answer within 10 s")]
    Silence,
    #[error(transparent)]
    Sqlite(#[from] sqlx::Error),
    #[error(transparent)]
    Postgres(#[from] postgres::Error),
}

/// A server that has gone silent must become an error, not a login that hangs.
pub(super) async fn patiently<T>(
    work: impl Future<Output = Result<T, impl Into<postgres::Error>>>,
) -> Result<T, Failure> {
    Ok(timeout(PATIENCE, work).await.map_err(|_| Failure::Silence)?.map_err(Into::into)?)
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

enum Connection {
    Sqlite(SqliteConnection),
    Postgres(Postgres),
}

#[derive(Default)]
pub(super) struct Reply {
    pub rows: Vec<Row>,
    pub rows_changed: u64,
}

impl Connection {
    async fn open(target: &Target) -> Result<Self, Failure> {
        Ok(match target {
            Target::Sqlite(options) => Self::Sqlite(options.connect().await?),
            Target::Postgres(url) => {
                let postgres = patiently(Postgres::connect(url)).await?;
                if postgres.is_own_session {
                    patiently(postgres.client.batch_execute("SET lock_timeout = '8s'")).await?;
                }
                Self::Postgres(postgres)
            }
        })
    }

    /// Outside a transaction. A read that we give up on must not go on waiting for a lock, or the
    /// server would run out of connections. Behind a pooler only a transaction can have that limit.
    async fn run_alone(&mut self, sql: &Sql) -> Result<Reply, Failure> {
        match self {
            Self::Postgres(pooled) if !pooled.is_own_session && sql.text != BEGIN_ON_POSTGRES => {
                let send = |text| pooled.client.batch_execute(text).err_into();
                let read = run_on_postgres(pooled, sql, "");
                Ok(patiently(try_join3(send(BEGIN_ON_POSTGRES), read, send("COMMIT"))).await?.1)
            }
            _ => self.run(sql, "").await,
        }
    }

    async fn run(&mut self, sql: &Sql, row_lock: &str) -> Result<Reply, Failure> {
        match self {
            Self::Sqlite(sqlite) => Ok(run_on_sqlite(sqlite, sql).await?),
            Self::Postgres(postgres) => patiently(run_on_postgres(postgres, sql, row_lock)).await,
        }
    }
}

async fn run_on_sqlite(sqlite: &mut SqliteConnection, sql: &Sql) -> sqlx::Result<Reply> {
    let text = AssertSqlSafe(sql.text_for_sqlite()).into_sql_str();
    let query = sqlx::query(text).persistent(sql.worth_caching);
    let query = sql.values.iter().fold(query, |query, value| match value {
        Value::Int(value) => query.bind(value),
        Value::Bool(value) => query.bind(value),
        Value::Text(value) => query.bind(value),
        Value::Bytes(value) => query.bind(value),
    });
    let (mut results, mut reply) = (sqlite.fetch_many(query), Reply::default());
    while let Some(result) = results.try_next().await? {
        match result {
            sqlx::Either::Left(done) => reply.rows_changed += done.rows_affected(),
            sqlx::Either::Right(row) => reply.rows.push(Row::Sqlite(row)),
        }
    }
    Ok(reply)
}

async fn run_on_postgres(
    postgres: &Postgres,
    sql: &Sql,
    row_lock: &str,
) -> Result<Reply, postgres::Error> {
    // Only the simple protocol takes several statements at once.
    if sql.text == BEGIN_ON_POSTGRES {
        postgres.client.batch_execute(BEGIN_ON_POSTGRES).await?;
        return Ok(Reply::default());
    }
    let (text, values) =
        ([&sql.text, row_lock].concat(), sql.values.iter().map(Value::for_postgres));
    let mut results =
        std::pin::pin!(postgres.query(&text, values.collect(), sql.worth_caching).await?);
    let rows = results.as_mut().map_ok(Row::Postgres).try_collect().await?;
    Ok(Reply { rows, rows_changed: results.rows_affected().unwrap_or(0) })
}

/// Connections to one target.
pub(super) struct Connections {
    target: Target,
    pool: Pool<Connection>,
}

impl Connections {
    pub fn new(target: Target, size: usize) -> Arc<Self> {
        Arc::new(Self { target, pool: Pool::new(size) })
    }

    /// Runs a statement that is safe to repeat, and keeps hold of the connection that it ran on.
    async fn start_with(&self, sql: &Sql) -> Result<(Reply, Turn<Connection>, Connection)> {
        let turn = timeout(PATIENCE, self.pool.turn()).await;
        let turn = turn.map_err(|_| Fault::of("database", "it is too busy"))?;
        let work = |mut connection: Connection| async move {
            Ok((connection.run_alone(sql).await?, connection))
        };
        // A file does not restart as a server does.
        let is_final = |failure: &Failure| {
            matches!(failure, Failure::Silence) || matches!(self.target, Target::Sqlite(_))
        };
        let result = turn.run(Connection::open(&self.target), work, is_final).await;
        if let Err(Failure::Silence) = result {
            turn.discard_kept();
        }
        let (reply, connection) = result?;
        Ok((reply, turn, connection))
    }

    pub async fn begin(&self) -> Result<Db> {
        let begin = sql!(match self.target {
            // A deferred transaction that reads and then writes fails at once under contention.
            Target::Sqlite(_) => "BEGIN IMMEDIATE",
            Target::Postgres(_) => BEGIN_ON_POSTGRES,
        });
        let (_, turn, connection) = Box::pin(self.start_with(&begin)).await?;
        Ok(Db(Link::Transaction(Some(Box::new((turn, connection))))))
    }

    pub async fn close(&self) {
        for connection in self.pool.drain() {
            match connection {
                Connection::Sqlite(sqlite) => drop(sqlx::Connection::close(sqlite).await),
                Connection::Postgres(postgres) => postgres.close().await,
            }
        }
    }
}

/// Somewhere to read from, or an open transaction.
pub struct Db(Link);

enum Link {
    Reader(Arc<Connections>),
    /// Empty while a statement runs, so one that fails or is cancelled closes the connection.
    Transaction(Option<Box<(Turn<Connection>, Connection)>>),
}

impl Db {
    pub(super) fn reader(connections: &Arc<Connections>) -> Self {
        Self(Link::Reader(Arc::clone(connections)))
    }

    pub(super) async fn send(&mut self, sql: &Sql) -> Result<Reply> {
        match &mut self.0 {
            Link::Reader(connections) => {
                let (reply, turn, connection) = connections.start_with(sql).await?;
                turn.give_back(connection);
                Ok(reply)
            }
            Link::Transaction(slot) => {
                let mut open = slot
                    .take()
                    .ok_or_else(|| Fault::of("database", "the transaction has failed"))?;
                let (turn, connection) = &mut *open;
                // After a failover the others may be just as dead, or read-only.
                let reply =
                    connection.run(sql, sql.row_lock).await.inspect_err(|_| turn.discard_kept())?;
                *slot = Some(open);
                Ok(reply)
            }
        }
    }

    pub(super) async fn commit(mut self, last_writes: Vec<Sql>) -> Result<()> {
        if self.is_sqlite_transaction() {
            Sql::joined(last_writes, |_| [String::new(), "; ".into()], "COMMIT")
                .execute(&mut self)
                .await?;
        } else {
            if !last_writes.is_empty() {
                let around = |index| {
                    [
                        format!("{} write{index} AS (", if index == 0 { "WITH" } else { "," }),
                        ")".into(),
                    ]
                };
                Sql::joined(last_writes, around, " SELECT").execute(&mut self).await?;
            }
            sql!("COMMIT").execute(&mut self).await?;
        }
        if let Some((turn, connection)) = self.take_transaction() {
            turn.give_back(connection);
        }
        Ok(())
    }

    /// For the rest of this connection's life. A large import writes all over the indexes, and
    /// SQLite would otherwise spill each page to its log and read it back many times.
    pub async fn prepare_for_bulk(&mut self) -> Result<()> {
        if self.is_sqlite_transaction() {
            sql!("PRAGMA cache_size = -150000").execute(self).await?;
        }
        Ok(())
    }

    fn is_sqlite_transaction(&self) -> bool {
        matches!(&self.0, Link::Transaction(Some(open)) if matches!(open.1, Connection::Sqlite(_)))
    }

    fn take_transaction(&mut self) -> Option<(Turn<Connection>, Connection)> {
        match &mut self.0 {
            Link::Transaction(slot) => slot.take().map(|open| *open),
            Link::Reader(_) => None,
        }
    }
}

impl Drop for Db {
    fn drop(&mut self) {
        if let Some((turn, mut connection)) = self.take_transaction()
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            runtime.spawn(async move {
                if connection.run(&sql!("ROLLBACK"), "").await.is_ok() {
                    turn.give_back(connection);
                }
            });
        }
    }
}
