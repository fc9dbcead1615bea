//! The log through which each process learns what to drop from memory.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ipnet::IpNet;

use super::sql::sql;
use super::value::values;
use super::{Db, Result, Tx};
use crate::model::{AccountId, TokenHash, Uid};

/// Past this many in one transaction, starting over is cheaper for everyone.
pub(super) const MAX_PER_COMMIT: usize = 200;

#[derive(Clone, PartialEq)]
pub enum Change {
    Session(TokenHash),
    User(Uid),
    Account(AccountId),
    Block(IpNet),
    Messages,
    Everything,
}

impl Change {
    fn to_text(&self) -> String {
        match self {
            Self::Session(hash) => format!("session {}", STANDARD.encode(hash.0)),
            Self::User(uid) => format!("user {}", uid.0),
            Self::Account(id) => format!("account {id}"),
            Self::Block(range) => format!("block {range}"),
            Self::Messages => "messages ".into(),
            Self::Everything => "everything ".into(),
        }
    }

    fn from_text(text: &str) -> Option<Self> {
        Some(match text.split_once(' ')? {
            ("session", hash) => {
                Self::Session(TokenHash(STANDARD.decode(hash).ok()?.try_into().ok()?))
            }
            ("user", uid) => Self::User(Uid(uid.parse().ok()?)),
            ("account", id) => Self::Account(AccountId::from_stored(id.into())),
            ("block", range) => Self::Block(range.parse().ok()?),
            ("messages", _) => Self::Messages,
            _ => return None,
        })
    }
}

impl Db {
    /// The newest serial, and what has changed after `seen`. Any doubt is `Everything`:
    /// a first look, a log that was trimmed or restored, or an entry from a newer release.
    pub async fn changes_after(&mut self, seen: Option<i64>) -> Result<(i64, Vec<Change>)> {
        let newest: i64 = sql!("SELECT number FROM counters WHERE name = 'change'")
            .one(self, |row| row.get("number"))
            .await?;
        let changes = match seen {
            Some(seen) if seen == newest => Some(Vec::new()),
            Some(seen) if seen < newest => {
                let texts: Vec<String> = sql!(
                    "SELECT change FROM changes WHERE serial > $1 AND serial <= $2",
                    seen,
                    newest
                )
                .all(self, |row| row.get("change"))
                .await?;
                let complete = i64::try_from(texts.len()) == Ok(newest - seen);
                texts
                    .iter()
                    .map(|text| Change::from_text(text))
                    .collect::<Option<_>>()
                    .filter(|_| complete)
            }
            _ => None,
        };
        Ok((newest, changes.unwrap_or_else(|| vec![Change::Everything])))
    }
}

impl Tx {
    pub(super) fn announce(&mut self, change: Change) {
        if self.changes.len() == MAX_PER_COMMIT {
            self.changes = vec![Change::Everything];
        }
        if self.changes.first() != Some(&Change::Everything) && !self.changes.contains(&change) {
            self.changes.push(change);
        }
    }

    /// The counter's row stays locked until the commit, so serials become visible in order.
    pub(super) async fn publish_changes(&mut self) -> Result<bool> {
        let changes = std::mem::take(&mut self.changes);
        if changes.is_empty() {
            return Ok(false);
        }
        let first: i64 = sql!(
            "UPDATE counters SET number = number + $1 WHERE name = 'change' RETURNING number - $1 + 1 AS first",
            changes.len()
        )
        .one(self, |row| row.get("first"))
        .await?;
        let now = self.now();
        let rows = changes
            .iter()
            .zip(first..)
            .map(|(change, serial)| values![serial, now, change.to_text()]);
        sql!("INSERT INTO changes (serial, at, change) VALUES")
            .then_rows(rows)
            .execute(self)
            .await?;
        Ok(true)
    }
}
