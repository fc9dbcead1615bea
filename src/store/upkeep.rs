//! Work on the database as a whole: sweeping and the health probe.

use std::time::Duration;

use super::sql::{BATCH, sql};
use super::{Result, Store};

const HOUR: Duration = Duration::from_hours(1);

impl Store {
    /// Deletes what has expired, in short transactions so that logins can pass between them.
    pub async fn sweep(&self, session_idle: Duration, audit_retention: Duration) -> Result<()> {
        let now = self.clock.now();
        let expired = [
            ("sessions", "token_hash", "expires_at < $1", now),
            // Another process may hold a recent use that it has not written yet.
            (
                "sessions",
                "token_hash",
                "last_seen_at < $1",
                now - session_idle - Duration::from_mins(5),
            ),
            ("tickets", "token_hash", "expires_at < $1", now),
            ("recovery_links", "id", "requested_at < $1 AND (void OR expires_at < $1)", now - HOUR),
            ("outbox", "id", "sent_at < $1", now - HOUR),
            ("blocks", "ip_range", "expires_at < $1", now),
            ("changes", "serial", "at < $1", now - HOUR),
            ("audit", "id", "at < $1", now - audit_retention),
        ];
        for (table, key, condition, cutoff) in expired {
            let some = format!("SELECT {key} FROM {table} WHERE {condition} LIMIT $2");
            while sql!(some.clone(), cutoff, 1_i64).exists(&mut self.read()).await? {
                let mut tx = self.begin().await?;
                let delete = format!("DELETE FROM {table} WHERE {condition} AND {key} IN ({some})");
                sql!(delete, cutoff, 4 * BATCH).execute(&mut tx).await?;
                tx.commit().await?;
            }
        }
        Ok(())
    }

    /// A real commit: a database that can only be read cannot serve a login.
    pub async fn prove_writable(&self) -> Result<()> {
        let mut tx = self.begin().await?;
        sql!("UPDATE counters SET value = value + 1 WHERE name = 'heartbeat'")
            .execute(&mut tx)
            .await?;
        tx.commit().await
    }
}
