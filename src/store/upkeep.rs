//! Work on the database as a whole: sweeping, the health probe and backups.

use std::path::Path;
use std::time::Duration;

use super::sql::{BATCH, sql};
use super::{Result, Store, open};
use crate::error::Fault;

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

    /// A consistent copy of a live SQLite database, in a file that must not exist yet.
    pub async fn back_up(&self, to: &Path) -> Result<()> {
        let mut db = self.read();
        if db.is_postgres() {
            return Err(Fault(
                "the database is PostgreSQL; back it up with pg_dump, as in \
                              `pg_dump --format=custom --file=anteroom.dump DATABASE_URL`"
                    .into(),
            ));
        }
        let file_fault = |error: std::io::Error| Fault::of(&to.display().to_string(), error);
        let path = std::path::absolute(to).map_err(file_fault)?;
        let name = path.to_str().ok_or_else(|| Fault("the path must be valid Unicode".into()))?;
        open::create_private(&path).map_err(file_fault)?;
        let copied = sql!("VACUUM INTO $1", name).execute(&mut db).await;
        let sync = || std::fs::File::options().write(true).open(&path)?.sync_all();
        let saved = copied.and_then(|()| sync().map_err(file_fault));
        if saved.is_err() {
            let _ = std::fs::remove_file(&path);
        }
        saved
    }
}
