//! The sessions in use, and the batching of their last-seen times.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use futures_util::FutureExt;

use super::{Cache, State};
use crate::authn::Session;
use crate::model::error::Fault;
use crate::model::{Time, TokenHash};
use crate::store::Change;

const MAX_SESSIONS: usize = 200_000;

#[derive(Default)]
pub struct SessionCache {
    entries: HashMap<TokenHash, Entry>,
    /// Logins are not in the change log. A database that loses commits loses the last ones, so
    /// while this session is stored, so are the others.
    newest: Option<Arc<Session>>,
    /// Rises whenever all are forgotten.
    generation: u64,
}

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
                Change::Session(hash) => drop(self.entries.remove(hash)),
                Change::User(user) => drop(users.insert(user)),
                Change::Account(account) => drop(accounts.insert(account)),
                Change::Everything => self.forget_all(),
                Change::Grant(_) | Change::Block(_) | Change::Messages | Change::SsoConnections => {
                }
            }
        }
        if !users.is_empty() || !accounts.is_empty() {
            self.entries.retain(|_, Entry { session, .. }| {
                !users.contains(&session.user)
                    && !accounts.contains(&session.identity.web_account_id)
                    && !accounts.contains(&session.identity.own_web_account_id)
            });
        }
        self.find_newest_if_gone();
    }

    pub fn newest(&self) -> Option<TokenHash> {
        self.newest.as_ref().map(|session| session.hash)
    }

    /// For a session that is no longer stored. If no change has announced that, commits were lost.
    pub fn forget_all_if_holding(&mut self, gone: TokenHash) {
        if self.entries.contains_key(&gone) {
            self.forget_all();
        }
    }

    fn forget_all(&mut self) {
        *self = Self { generation: self.generation + 1, ..Self::default() };
    }

    fn find_newest_if_gone(&mut self) {
        if self.newest().is_some_and(|hash| !self.entries.contains_key(&hash)) {
            let sessions = self.entries.values().map(|entry| &entry.session);
            self.newest = sessions.max_by_key(|session| session.began_at).cloned();
        }
    }

    fn insert(&mut self, entry: Entry, live_since: Time) {
        if self.entries.len() == self.entries.capacity() || self.entries.len() >= MAX_SESSIONS {
            let mut room = MAX_SESSIONS * 3 / 4;
            self.entries.retain(|_, entry| {
                let keep = room > 0 && *entry.last_seen.get_mut() > live_since.micros();
                room -= usize::from(keep);
                keep
            });
            // So that the next scan is at least this many insertions away.
            self.entries.reserve(self.entries.len() / 4);
            self.find_newest_if_gone();
        }
        if self.newest.as_ref().is_none_or(|newest| newest.began_at <= entry.session.began_at) {
            self.newest = Some(Arc::clone(&entry.session));
        }
        self.entries.insert(entry.session.hash, entry);
    }
}

impl Cache {
    /// Or sessions that have expired would stay in memory until the table is full.
    pub fn forget_dead_sessions(&self) {
        let (now, sessions) = (self.clock.now(), &mut self.state.write().sessions);
        sessions.entries.retain(|_, it| {
            self.limits.is_live(
                it.session.expires_at,
                Time::from_micros(*it.last_seen.get_mut()),
                now,
            )
        });
        sessions.find_newest_if_gone();
    }

    /// The live session with this token. Asking counts as using it.
    pub async fn session(&self, hash: TokenHash) -> Result<Option<Arc<Session>>, Fault> {
        let now = self.clock.now();
        let cached = self
            .state
            .read()
            .sessions
            .entries
            .get(&hash)
            .and_then(|entry| self.use_if_live(entry, now));
        match cached {
            Some(session) => Ok(Some(session)),
            // One that looks idle here may have been in use on another replica.
            None => self.load_session(hash, now).boxed().await,
        }
    }

    async fn load_session(
        &self,
        hash: TokenHash,
        now: Time,
    ) -> Result<Option<Arc<Session>>, Fault> {
        let version = |state: &State| (state.place, state.sessions.generation);
        let before = version(&self.state.read());
        let unwritten = self.unwritten_uses.lock().get(&hash).copied();
        let Some((mut session, written)) = self.store.session(hash).await? else {
            return Ok(None);
        };
        session.expires_at = self.limits.expiry(session.began_at, session.expires_at);
        let last_seen = unwritten.map_or(written, |unwritten| unwritten.max(written)).micros();
        let entry = Entry {
            session: Arc::new(session),
            last_seen: last_seen.into(),
            last_written: last_seen.into(),
        };
        let session = self.use_if_live(&entry, now);

        // If changes were applied meanwhile, the row may be older than they are.
        let mut state = self.state.write();
        if session.is_some() && version(&state) == before {
            state.sessions.insert(entry, now - self.limits.idle);
        }
        Ok(session)
    }

    fn use_if_live(&self, entry: &Entry, now: Time) -> Option<Arc<Session>> {
        let last_seen = Time::from_micros(entry.last_seen.load(Relaxed));
        if !self.limits.is_live(entry.session.expires_at, last_seen, now) {
            return None;
        }
        entry.last_seen.fetch_max(now.micros(), Relaxed);
        if now.since(Time::from_micros(entry.last_written.load(Relaxed))) >= self.use_precision {
            entry.last_written.store(now.micros(), Relaxed);
            self.unwritten_uses.lock().insert(entry.session.hash, now);
        }
        Some(Arc::clone(&entry.session))
    }

    pub(super) async fn write_session_uses(&self) -> Result<(), Fault> {
        let uses = self.unwritten_uses.lock().clone();
        if uses.is_empty() {
            return Ok(());
        }
        let step = self.use_precision.min(Duration::from_secs(1));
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
