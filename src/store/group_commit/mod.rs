//! Group commit: logins and code exchanges that wait for SQLite's one writer share a transaction, and so a disk sync.
//!
//! Members take turns in the transaction. Each marks the end of its writes with a savepoint, so a
//! later one can be rolled back alone. Nobody's commit returns before the whole group is on disk.
//! A member can read what is not durable yet, so it must commit before it reports a success.

mod pace;

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::{Mutex, OwnedMutexGuard, oneshot};

use self::pace::Pace;
use super::Result;
use super::connection::{Connection, Reply};
use super::db::{Connections, Db, has_failed, unless_too_busy};
use super::lanes::Lane;
use super::sql::{Sql, sql};
use crate::model::error::Fault;
use crate::runtime::pool::Turn;

/// It bounds how long the first member, and any other writer, waits.
const MAX_MEMBERS: usize = 256;
const MAX_EXTRA_ROUNDS: usize = 3;

#[derive(Default)]
pub(super) struct GroupCommit {
    /// Holds the group that is open. Its lock is granted in the order of asking.
    queue: Arc<Mutex<Option<Group>>>,
    pace: Arc<Pace>,
}

struct Group {
    turn: Turn<Connection>,
    connection: Connection,
    /// The members that wait for the commit.
    finished: Vec<oneshot::Sender<Result<()>>>,
    /// Whether there may be writes after the last savepoint.
    is_dirty: bool,
    pace: Arc<Pace>,
}

/// The member whose turn it is. Dropping it undoes its own writes, and nobody else's.
pub(super) struct Member {
    group: OwnedMutexGuard<Option<Group>>,
    /// True while a statement runs, so that nothing follows one that has failed or was cancelled.
    has_failed: bool,
}

impl GroupCommit {
    /// With the replies to its first reads.
    pub async fn join(&self, writer: &Connections, reads: &[Sql]) -> Result<(Member, Vec<Reply>)> {
        // One time limit covers the wait for the group and the wait for the writer.
        unless_too_busy(async { Some(self.enter(writer, reads).await) }).await?
    }

    async fn enter(&self, writer: &Connections, reads: &[Sql]) -> Result<(Member, Vec<Reply>)> {
        let group = Arc::clone(&self.queue).lock_owned().await;
        let mut member = Member { group, has_failed: false };
        if let Some(group) = member.group.as_mut()
            && group.finished.len() < MAX_MEMBERS
            && group.undo_unfinished().await.is_ok()
        {
            group.is_dirty = true;
            let replies = member.run(&Vec::from_iter(reads)).await?;
            return Ok((member, replies));
        }
        if let Some(full_or_broken) = member.group.take() {
            tokio::spawn(full_or_broken.commit());
        }
        let (replies, turn, connection) = writer.open_transaction(&Lane::General, reads).await?;
        let pace = Arc::clone(&self.pace);
        *member.group =
            Some(Group { turn, connection, finished: Vec::new(), is_dirty: true, pace });
        Ok((member, replies))
    }
}

impl Group {
    /// It fails if SQLite has rolled the whole transaction back, as it may when the disk is full.
    async fn undo_unfinished(&mut self) -> Result<()> {
        if self.is_dirty {
            self.connection.run(&[&sql!("ROLLBACK TO finished")], true).await?;
            self.is_dirty = false;
        }
        Ok(())
    }

    /// Run it as a task of its own, so that a client that hangs up cannot fail the others.
    async fn commit(mut self) {
        let (members, undone) = (std::mem::take(&mut self.finished), self.undo_unfinished().await);
        let (pace, began) = (Arc::clone(&self.pace), Instant::now());
        let transaction = self.into_transaction();
        let result = async {
            undone?;
            transaction.commit_now(Vec::new()).await
        }
        .await;
        pace.note_commit(members.len(), began, Instant::now());
        members.into_iter().for_each(|member| drop(member.send(result.clone())));
    }

    fn into_transaction(self) -> Db {
        Db::transaction(self.turn, self.connection)
    }
}

impl Member {
    pub async fn run(&mut self, statements: &[&Sql]) -> Result<Vec<Reply>> {
        let has_failed_before = std::mem::replace(&mut self.has_failed, true);
        let group = self.group.as_mut().filter(|_| !has_failed_before).ok_or_else(has_failed)?;
        let replies = group.connection.run(statements, true).await?;
        self.has_failed = false;
        Ok(replies)
    }

    pub async fn commit(mut self, mut last_writes: Vec<Sql>) -> Result<()> {
        let queue = Arc::clone(OwnedMutexGuard::mutex(&self.group));
        let pause = self.group.as_ref().and_then(|it| it.pace.pause(Instant::now()));
        // The references are the store's, our turn's, this one, and one for each who waits.
        let is_alone = Arc::strong_count(&queue) <= 3 && pause.is_none() && !self.has_failed;
        if let Some(group) = self.group.take_if(|it| is_alone && it.finished.is_empty()) {
            drop((self, queue));
            return group.into_transaction().commit_now(last_writes).await;
        }

        last_writes.push(sql!("SAVEPOINT finished"));
        self.run(&Vec::from_iter(&last_writes)).await?;
        let group = self.group.as_mut().ok_or_else(has_failed)?;
        let (member, committed) = oneshot::channel();
        group.is_dirty = false;
        group.finished.push(member);
        if group.finished.len() == 1 {
            tokio::spawn(commit_after_those_who_wait(queue, pause));
        } else {
            drop(queue);
        }
        drop(self);
        committed.await.map_err(|error| Fault::of("database", error))?
    }
}

/// While others still join, it goes to the back of the queue again: those whom the last commit
/// has answered may be back already, and would otherwise need a sync of their own.
async fn commit_after_those_who_wait(queue: Arc<Mutex<Option<Group>>>, pause: Option<Duration>) {
    if let Some(pause) = pause {
        tokio::time::sleep(pause).await;
    }
    let (mut open, mut members) = (queue.lock().await, 1);
    for _ in 0..MAX_EXTRA_ROUNDS {
        match open.as_ref().map(|it| it.finished.len()) {
            Some(now) if now > members => members = now,
            _ => break,
        }
        drop(open);
        open = queue.lock().await;
    }
    let group = open.take();
    drop(open);
    if let Some(group) = group {
        group.commit().await;
    }
}

impl Drop for Member {
    /// Nobody is going to commit a group in which nobody has finished.
    fn drop(&mut self) {
        drop(self.group.take_if(|it| it.finished.is_empty()).map(Group::into_transaction));
    }
}

#[cfg(test)]
mod tests;
