//! All of our SQL, each query written once for SQLite and PostgreSQL.
//!
//! Reads are methods of [`Db`] and writes are methods of [`Tx`], one file per aggregate.
//! Only a method named `lock_…` locks what it reads. docs/explanation/architecture.md has the order of locks.

mod access_requests;
mod accounts;
mod acting;
mod addresses;
mod api_keys;
mod audit;
mod backup;
mod blocks;
mod challenges;
mod changes;
mod company;
mod connection;
mod credentials;
mod db;
mod email_links;
mod erasure;
mod failures;
mod files;
mod flows;
mod former_emails;
mod former_ids;
mod group_commit;
mod identity_links;
mod lanes;
mod mentions;
mod messages;
mod migrations;
mod oidc;
mod open;
mod outbox;
mod passkeys;
mod postgres_schema;
mod queues;
mod refused_secrets;
mod retry_queue;
mod scim;
mod search;
mod search_text;
mod session_ship_tos;
mod sessions;
mod sign_in_links;
mod snapshot;
mod sql;
mod sqlite_schema;
mod sso;
mod trusted_browsers;
mod upgrade_progress;
mod upkeep;
mod users;
mod value;
mod webhooks;
mod window;

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub use audit::{AuditFilter, AuditOrder};
pub use backup::back_up;
pub use changes::{Change, News, Place};
pub use company::IdChooser;
pub use db::Db;
pub use email_links::{LinkOrigin, LiveEmailLink};
pub use former_ids::FormerIds;
pub use oidc::{Logout, NewTokens};
pub use queues::Hold;
pub use retry_queue::{Backlog, Due, RetryQueue};
pub use scim::ScimCondition;
pub use search::AccountOrder;
pub use sessions::StoredSession;
pub use snapshot::{Held, Snapshot, Who};
pub use sql::BATCH;
pub use sso::{SsoFailure, StoredConnection};
pub use upgrade_progress::UPGRADE_LOG;
pub use upkeep::{Probe, Probes};
pub use users::{UserBatches, UserFilter};
pub use webhooks::DeliveryFilter;
pub use window::{Listed, Window};

use self::connection::Reply;
use self::db::Connections;
use self::group_commit::GroupCommit;
use self::lanes::Lane;
use crate::model::error::Fault;
use crate::model::{AuditEntry, Clock, Roles};
use crate::settings::OidcClient;

type Result<T, E = Fault> = std::result::Result<T, E>;

#[derive(Clone)]
pub struct Store {
    readers: Arc<Connections>,
    /// SQLite's one writer, or the same PostgreSQL connections again.
    writers: Arc<Connections>,
    /// Only on SQLite. PostgreSQL groups commits by itself.
    group_commit: Option<Arc<GroupCommit>>,
    clock: Clock,
    /// So that saving a user can end their acting for an account that they have lost.
    any_account: Arc<Roles>,
    /// So that saving a user's default ship-to can leave their sessions' alone.
    own_ship_to: bool,
    /// So that saving a user can sign them out of those that do not allow their new type.
    oidc_clients: Arc<[Arc<OidcClient>]>,
    announcements: Arc<AtomicU64>,
    has_log: Arc<AtomicBool>,
}

impl Store {
    pub fn read(&self) -> Db {
        Db::reader(&self.readers, Lane::General)
    }

    /// For searches, lists and reports. They share a small part of the pool, and take turns by `caller`.
    pub fn read_lists(&self, caller: &str) -> Db {
        Db::reader(&self.readers, Lane::List(caller.into()))
    }

    /// For the cache's poll, on which every session check depends.
    pub fn read_urgently(&self) -> Db {
        Db::reader(&self.readers, Lane::Vital)
    }

    /// Dropping the transaction rolls it back.
    pub async fn begin(&self) -> Result<Tx> {
        Ok(self.begin_in(&Lane::General, &[]).await?.0)
    }

    /// The reads cost no trip of their own.
    async fn begin_in(&self, lane: &Lane, reads: &[sql::Sql]) -> Result<(Tx, Vec<Reply>)> {
        let (replies, turn, connection) = self.writers.open_transaction(lane, reads).await?;
        Ok((self.tx_on(Db::transaction(turn, connection)), replies))
    }

    /// As `begin_in`, for frequent work that may share its commit with others. `group_commit/` has the condition.
    async fn begin_in_group(&self, reads: &[sql::Sql]) -> Result<(Tx, Vec<Reply>)> {
        let Some(groups) = &self.group_commit else {
            return self.begin_in(&Lane::General, reads).await;
        };
        let (member, replies) = Box::pin(groups.join(&self.writers, reads)).await?;
        Ok((self.tx_on(Db::in_group(member)), replies))
    }

    fn tx_on(&self, db: Db) -> Tx {
        Tx {
            db,
            store: self.clone(),
            changes: Vec::new(),
            audit: Vec::new(),
            acting_ends: Vec::new(),
            deferred: Vec::new(),
            queues_joined: 0,
        }
    }

    /// Whether it is a server, which replicas on other machines may use too.
    pub fn is_shared(&self) -> bool {
        Arc::ptr_eq(&self.readers, &self.writers)
    }

    /// Rises whenever this process commits something that it may also hold in memory.
    pub fn announcements(&self) -> u64 {
        self.announcements.load(Ordering::SeqCst)
    }

    pub async fn close(&self) {
        self.readers.close().await;
        self.writers.close().await;
    }
}

pub struct Tx {
    db: Db,
    store: Store,
    changes: Vec<Change>,
    audit: Vec<AuditEntry>,
    acting_ends: Vec<acting::ActingEnd>,
    /// Writes that nothing else in the transaction depends on. They travel with the commit.
    deferred: Vec<sql::Sql>,
    /// By `lock_accounts_among`.
    queues_joined: usize,
}

impl Tx {
    pub fn now(&self) -> crate::model::Time {
        self.store.clock.now()
    }

    pub async fn commit(mut self) -> Result<()> {
        let announced = self.publish_changes().await?;
        let entries = self.defer_audit().await?;
        let committed = self.db.commit(self.deferred).await;
        // Even after an error: a commit whose reply was lost may have happened.
        if announced {
            self.store.announcements.fetch_add(1, Ordering::SeqCst);
        }
        committed.inspect(|()| Store::log_committed(&entries))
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
