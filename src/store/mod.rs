//! All of our SQL, each query written once for SQLite and PostgreSQL.
//!
//! Reads are methods of [`Db`] and writes are methods of [`Tx`], one file per aggregate.
//! A transaction that locks both takes the account before the user.

mod accounts;
mod addresses;
mod api_keys;
mod audit;
mod backup;
mod blocks;
mod changes;
mod credentials;
mod messages;
mod open;
mod outbox;
mod recovery_links;
mod search;
mod sessions;
mod sql;
mod tickets;
mod upkeep;
mod users;
mod value;

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use backup::back_up;
pub use changes::Change;
pub use outbox::{Backlog, DueLetter};
pub use recovery_links::RecoveryLink;
pub use search::{UserFilter, Window};
use sql::Link;
pub use sql::{BATCH, Db};
use sqlx::{PgPool, SqlitePool};

use crate::error::Fault;
use crate::model::Clock;

type Result<T> = std::result::Result<T, Fault>;

#[derive(Clone)]
pub struct Store {
    pools: Pools,
    clock: Clock,
    announcements: Arc<AtomicU64>,
}

#[derive(Clone)]
enum Pools {
    Sqlite { readers: SqlitePool, writer: SqlitePool },
    Postgres(PgPool),
}

impl Store {
    pub fn read(&self) -> Db {
        Db(match &self.pools {
            Pools::Sqlite { readers, .. } => Link::Sqlite(readers.clone()),
            Pools::Postgres(pool) => Link::Postgres(pool.clone()),
        })
    }

    /// Dropping the transaction rolls it back.
    pub async fn begin(&self) -> Result<Tx> {
        let link = match &self.pools {
            // A deferred transaction that reads and then writes fails at once under contention.
            Pools::Sqlite { writer, .. } => {
                Link::SqliteTx(writer.begin_with("BEGIN IMMEDIATE").await?)
            }
            Pools::Postgres(pool) => Link::PostgresTx(sql::patiently(pool.begin()).await?),
        };
        Ok(Tx { db: Db(link), store: self.clone(), changes: Vec::new() })
    }

    /// Rises whenever this process commits something that it may also hold in memory.
    pub fn announcements(&self) -> u64 {
        self.announcements.load(Ordering::SeqCst)
    }

    pub async fn close(&self) {
        match &self.pools {
            Pools::Sqlite { readers, writer } => {
                readers.close().await;
                writer.close().await;
            }
            Pools::Postgres(pool) => pool.close().await,
        }
    }
}

pub struct Tx {
    db: Db,
    store: Store,
    changes: Vec<Change>,
}

impl Tx {
    pub async fn commit(mut self) -> Result<()> {
        let announced = self.publish_changes().await?;
        let committed = self.db.commit().await;
        // Even after an error: a commit whose reply was lost may have happened.
        if announced {
            self.store.announcements.fetch_add(1, Ordering::SeqCst);
        }
        committed
    }
}

impl Deref for Tx {
    type Target = Db;
    fn deref(&self) -> &Db {
        &self.db
    }
}

impl DerefMut for Tx {
    fn deref_mut(&mut self) -> &mut Db {
        &mut self.db
    }
}

impl From<sqlx::Error> for Fault {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::PoolTimedOut => Self::of("database", "it is unreachable or too busy"),
            error => Self::of("database", error),
        }
    }
}
