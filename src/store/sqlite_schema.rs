//! Migrates SQLite. Every step shares one transaction, so an interrupted upgrade leaves what the old release can open.

use sqlx::migrate::{Migrate, MigrateError, Migrator};
use sqlx::{Connection, Executor, SqliteConnection};

use super::upgrade_progress::{UpgradeProgress, name_of_step};

pub(super) async fn migrate(
    connection: &mut SqliteConnection,
    migrator: &Migrator,
    progress: &mut UpgradeProgress,
) -> Result<(), MigrateError> {
    // This applies nothing. It refuses a database from a newer release.
    migrator.run_direct(Some(0), connection, false).await?;
    let applied = connection.list_applied_migrations(&migrator.table_name).await?;
    let pending = Vec::from_iter(migrator.iter().skip(applied.len()));
    if pending.is_empty() {
        // This compares each step with its record, and writes nothing.
        return migrator.run_direct(None, connection, false).await;
    }
    // An index is built faster with room to sort in.
    connection.execute("PRAGMA cache_size = -64000").await?;
    let mut tx = connection.begin_with("BEGIN IMMEDIATE").await?;
    for (index, step) in pending.iter().enumerate() {
        let applying = migrator.run_direct(Some(step.version), &mut *tx, false);
        progress.during(name_of_step(index, &pending), applying).await?;
    }
    Ok(progress.during("writing it to disk", tx.commit()).await?)
}
