//! Somewhere to read from, or an open transaction, and the pool that lends each its connection.

use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::time::timeout;

use super::Result;
use super::connection::{BEGIN_ON_POSTGRES, Connection, Failure, Reply, TIMEOUT, Target};
use super::group_commit::Member;
use super::lanes::{Lane, Lanes};
use super::sql::{Sql, sql};
use crate::model::error::Fault;
use crate::runtime::pool::{Pool, Turn};

/// Connections to one target.
pub(super) struct Connections {
    target: Target,
    pool: Pool<Connection>,
    lanes: Lanes,
}

impl Connections {
    pub fn new(target: Target, size: usize) -> Arc<Self> {
        Arc::new(Self { target, pool: Pool::new(size), lanes: Lanes::new(size) })
    }

    /// Runs one read, or begins a transaction. Both are safe to repeat. It keeps hold of the connection.
    async fn start_with(
        &self,
        statements: &[&Sql],
        begins: bool,
        lane: &Lane,
    ) -> Result<(Vec<Reply>, Turn<Connection>, Connection)> {
        let turn = async { Some(self.pool.turn_within(self.lanes.enter(lane).await?).await) };
        let turn = unless_too_busy(turn).await?;
        let work = |mut connection: Connection| async move {
            let replies = match (begins, lane) {
                (true, _) => connection.run(statements, true).await?,
                (false, Lane::List(_)) => connection.run_with_time_limit(statements[0]).await?,
                (false, _) => connection.run_alone(statements[0]).await?,
            };
            Ok((replies, connection))
        };
        // A file does not restart as a server does.
        let is_final = |failure: &Failure| {
            matches!(failure, Failure::Silence | Failure::TooSlow)
                || failure.is_about_a_lock()
                || matches!(self.target, Target::Sqlite(_))
        };
        let result = turn.run(Connection::open(&self.target), work, is_final).await;
        if let Err(Failure::Silence) = result {
            turn.discard_kept();
        }
        let (reply, connection) = result?;
        Ok((reply, turn, connection))
    }

    /// With the replies to its first reads.
    pub async fn open_transaction(
        &self,
        lane: &Lane,
        reads: &[Sql],
    ) -> Result<(Vec<Reply>, Turn<Connection>, Connection)> {
        let begin = sql!(match self.target {
            // A deferred transaction that reads and then writes fails at once under contention.
            Target::Sqlite(_) => "BEGIN IMMEDIATE",
            Target::Postgres(_) => BEGIN_ON_POSTGRES,
        });
        let statements = Vec::from_iter([&begin].into_iter().chain(reads));
        let (mut replies, turn, connection) =
            self.start_with(&statements, true, lane).boxed().await?;
        Ok((replies.split_off(1), turn, connection))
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

/// `turn` yields `None` if too many wait already.
pub(super) async fn unless_too_busy<T>(turn: impl Future<Output = Option<T>>) -> Result<T> {
    let turn = timeout(TIMEOUT, turn).await.ok().flatten();
    turn.ok_or_else(|| Fault::of("database", "it is too busy"))
}

pub(super) fn has_failed() -> Fault {
    Fault::of("database", "the transaction has failed")
}

/// Somewhere to read from, or an open transaction.
pub struct Db(Via);

enum Via {
    Reader(Arc<Connections>, Lane),
    /// Empty while a statement runs, so one that fails or is cancelled closes the connection.
    Transaction(Option<Box<(Turn<Connection>, Connection)>>),
    Group(Option<Member>),
}

impl Db {
    pub(super) fn reader(connections: &Arc<Connections>, lane: Lane) -> Self {
        Self(Via::Reader(Arc::clone(connections), lane))
    }

    pub(super) fn transaction(turn: Turn<Connection>, connection: Connection) -> Self {
        Self(Via::Transaction(Some(Box::new((turn, connection)))))
    }

    pub(super) fn in_group(member: Member) -> Self {
        Self(Via::Group(Some(member)))
    }

    pub(super) async fn send(&mut self, sql: &Sql) -> Result<Reply> {
        Ok(self.send_together(&[sql]).await?.pop().unwrap_or_default())
    }

    /// Only a transaction takes several. The box hides the drivers' futures from the compiler,
    /// which would otherwise prove them `Send` again for every handler, and slow the build.
    pub(super) fn send_together<'a>(
        &'a mut self,
        statements: &'a [&Sql],
    ) -> BoxFuture<'a, Result<Vec<Reply>>> {
        Box::pin(self.run(statements))
    }

    async fn run(&mut self, statements: &[&Sql]) -> Result<Vec<Reply>> {
        match &mut self.0 {
            Via::Reader(connections, lane) => {
                let (reply, turn, connection) =
                    connections.start_with(statements, false, lane).await?;
                turn.give_back(connection);
                Ok(reply)
            }
            Via::Transaction(slot) => {
                let mut open = slot.take().ok_or_else(has_failed)?;
                let (turn, connection) = &mut *open;
                // After a failover the others may be just as dead, or read-only.
                let reply =
                    connection.run(statements, true).await.inspect_err(|_| turn.discard_kept())?;
                *slot = Some(open);
                Ok(reply)
            }
            Via::Group(member) => member.as_mut().ok_or_else(has_failed)?.run(statements).await,
        }
    }

    pub(super) async fn commit(mut self, last_writes: Vec<Sql>) -> Result<()> {
        match &mut self.0 {
            Via::Group(member) => {
                member.take().ok_or_else(has_failed)?.commit(last_writes).boxed().await
            }
            _ => self.commit_now(last_writes).await,
        }
    }

    pub(super) async fn commit_now(mut self, mut last_writes: Vec<Sql>) -> Result<()> {
        if !self.is_sqlite_transaction() && !last_writes.is_empty() {
            // As one statement, which PostgreSQL starts and ends once.
            let around = |index| {
                [format!("{} write{index} AS (", if index == 0 { "WITH" } else { "," }), ")".into()]
            };
            last_writes = vec![Sql::joined(&last_writes, around).then(" SELECT")];
        }
        last_writes.push(sql!("COMMIT"));
        self.send_together(&Vec::from_iter(&last_writes)).await?;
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
        matches!(&self.0, Via::Transaction(Some(open)) if matches!(open.1, Connection::Sqlite(_)))
    }

    fn take_transaction(&mut self) -> Option<(Turn<Connection>, Connection)> {
        match &mut self.0 {
            Via::Transaction(slot) => slot.take().map(|open| *open),
            Via::Reader(..) | Via::Group(_) => None,
        }
    }
}

impl Drop for Db {
    fn drop(&mut self) {
        if let Some((turn, mut connection)) = self.take_transaction()
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            runtime.spawn(async move {
                if connection.run(&[&sql!("ROLLBACK")], false).await.is_ok() {
                    turn.give_back(connection);
                }
            });
        }
    }
}
