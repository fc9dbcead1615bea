//! The sessions in use, and the batching of their last-seen times.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use super::Cache;
use crate::model::error::Fault;
use crate::model::{Session, Time, TokenHash};
use crate::store::Change;

const MAX_SESSIONS: usize = 200_000;

#[derive(Default)]
pub struct SessionCache(HashMap<TokenHash, Entry>);

struct Entry {
    session: Arc<Session>,
    last_seen: AtomicI64,
    /// The latest use that the database knows of, or soon will.
    last_written: AtomicI64,
}

impl SessionCache {
    pub fn forget(&mut self, changes: &[Change]) {
        let (mut users, mut accounts) = (HashSet::new(), HashSet::new());
        for change in changes {
            match change {
                Change::Session(hash) => drop(self.0.remove(hash)),
                Change::User(user) => drop(users.insert(user)),
                Change::Account(account) => drop(accounts.insert(account)),
                Change::Everything => self.0.clear(),
                Change::Block(_) | Change::Messages => {}
            }
        }
        if !users.is_empty() || !accounts.is_empty() {
            self.0.retain(|_, Entry { session, .. }| {
                !users.contains(&session.user)
                    && !accounts.contains(&session.identity.web_account_id)
            });
        }
    }

    fn insert(&mut self, entry: Entry, live_since: Time) {
        if self.0.len() == self.0.capacity() || self.0.len() >= MAX_SESSIONS {
            let mut room = MAX_SESSIONS * 3 / 4;
            self.0.retain(|_, entry| {
                let keep = room > 0 && *entry.last_seen.get_mut() > live_since.micros();
                room -= usize::from(keep);
                keep
            });
            // So that the next scan is at least this many insertions away.
            self.0.reserve(self.0.len() / 4);
        }
        self.0.insert(entry.session.hash, entry);
    }
}

impl Cache {
    /// The live session with this token. Asking counts as using it.
    pub async fn session(&self, hash: TokenHash) -> Result<Option<Arc<Session>>, Fault> {
        let now = self.clock.now();
        let cached =
            self.state.read().sessions.0.get(&hash).and_then(|entry| self.use_if_live(entry, now));
        match cached {
            Some(session) => Ok(Some(session)),
            // One that looks idle here may have been in use on another replica.
            None => Box::pin(self.load_session(hash, now)).await,
        }
    }

    async fn load_session(
        &self,
        hash: TokenHash,
        now: Time,
    ) -> Result<Option<Arc<Session>>, Fault> {
        let serial = self.state.read().serial;
        let unwritten = self.unwritten_uses.lock().get(&hash).copied();
        let Some((mut session, written)) = self.store.read().session(hash).await? else {
            return Ok(None);
        };
        // The setting may have been lowered since.
        session.expires_at = session.expires_at.min(session.began_at + self.session_lifetime);
        let last_seen = unwritten.map_or(written, |unwritten| unwritten.max(written)).micros();
        let entry = Entry {
            session: Arc::new(session),
            last_seen: last_seen.into(),
            last_written: last_seen.into(),
        };
        let session = self.use_if_live(&entry, now);

        // If changes were applied meanwhile, the row may be older than they are.
        let mut state = self.state.write();
        if session.is_some() && state.serial == serial {
            state.sessions.insert(entry, now - self.session_idle);
        }
        Ok(session)
    }

    fn use_if_live(&self, entry: &Entry, now: Time) -> Option<Arc<Session>> {
        let last_seen = Time::from_micros(entry.last_seen.load(Relaxed));
        if now >= entry.session.expires_at || now >= last_seen + self.session_idle {
            return None;
        }
        entry.last_seen.fetch_max(now.micros(), Relaxed);
        if now.since(Time::from_micros(entry.last_written.load(Relaxed))) >= self.use_precision() {
            entry.last_written.store(now.micros(), Relaxed);
            self.unwritten_uses.lock().insert(entry.session.hash, now);
        }
        Some(Arc::clone(&entry.session))
    }

    /// How far the stored last use may lag. After a restart a session can idle out this much early.
    fn use_precision(&self) -> Duration {
        (self.session_idle / 60).min(Duration::from_mins(1))
    }

    pub async fn write_uses(&self) -> Result<(), Fault> {
        let uses = self.unwritten_uses.lock().clone();
        if uses.is_empty() {
            return Ok(());
        }
        let step = self.use_precision().min(Duration::from_secs(1));
        let mut by_time: BTreeMap<Time, Vec<TokenHash>> = BTreeMap::new();
        for (hash, at) in &uses {
            by_time.entry(at.rounded_down_to(step)).or_default().push(*hash);
        }
        let mut tx = self.store.begin().await?;
        for (at, hashes) in by_time {
            tx.note_sessions_seen(&hashes, at).await?;
        }
        tx.commit().await?;
        self.unwritten_uses.lock().retain(|hash, at| uses.get(hash) != Some(at));
        Ok(())
    }
}
