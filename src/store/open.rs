//! Connects to the database and brings its schema up to date.

use std::path::Path;
use std::time::Duration;

use sqlx::migrate::{MigrateError, Migrator};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection};

use super::{Pools, Result, Store, sql};
use crate::error::Fault;
use crate::model::{Clock, Secret};
use crate::settings::{DatabaseSettings, DatabaseUrl};

static SQLITE: Migrator = sqlx::migrate!("migrations/sqlite");
static POSTGRES: Migrator = sqlx::migrate!("migrations/postgres");

const WAIT_FOR_CONNECTION: Duration = Duration::from_secs(5);

impl Store {
    pub async fn open(settings: &DatabaseSettings, clock: Clock) -> Result<Self> {
        let pools = match &settings.url {
            DatabaseUrl::Sqlite(path) => open_sqlite(path, settings.max_connections).await?,
            DatabaseUrl::Postgres(url) => open_postgres(url, settings.max_connections).await?,
        };
        Ok(Self { pools, clock, announcements: Default::default() })
    }
}

async fn open_sqlite(path: &Path, readers: u32) -> Result<Pools> {
    let file_fault = |error| Fault::of("database", format!("{}: {error}", path.display()));
    match create_private(path) {
        Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => {
            return Err(file_fault(error));
        }
        _ => {}
    }
    let options = SqliteConnectOptions::new()
        .filename(path)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(WAIT_FOR_CONNECTION)
        .disable_statement_logging();

    // sqlx takes no lock while it migrates SQLite, so two first starts would collide.
    let lock = std::fs::File::create(path.with_added_extension("lock")).map_err(file_fault)?;
    let lock = tokio::task::spawn_blocking(move || lock.lock().map(|()| lock)).await;
    let _lock = lock.map_err(|error| Fault::of("database", error))?.map_err(file_fault)?;
    let mut connection = options.connect().await?;
    SQLITE.run_direct(None, &mut connection, false).await.map_err(migration_fault)?;
    connection.close().await?;

    let pool = |size| {
        SqlitePoolOptions::new()
            .max_connections(size)
            .test_before_acquire(false)
            .acquire_timeout(2 * WAIT_FOR_CONNECTION)
    };
    let writer = pool(1).idle_timeout(None).max_lifetime(None);
    Ok(Pools::Sqlite {
        writer: writer.connect_with(options.clone().journal_mode(SqliteJournalMode::Wal)).await?,
        readers: pool(readers).connect_lazy_with(options.read_only(true)),
    })
}

/// A new, empty file that only its owner can read. SQLite gives its journals the same mode.
pub(super) fn create_private(path: &Path) -> std::io::Result<()> {
    let mut folder = std::fs::DirBuilder::new();
    let mut file = std::fs::OpenOptions::new();
    #[cfg(unix)]
    {
        use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
        folder.mode(0o700);
        file.mode(0o600);
    }
    if let Some(parent) = path.parent() {
        folder.recursive(true).create(parent)?;
    }
    file.write(true).create_new(true).open(path).map(drop)
}

async fn open_postgres(url: &Secret, max_connections: u32) -> Result<Pools> {
    let options = url.expose().parse::<PgConnectOptions>()?.disable_statement_logging();
    // A connection of its own: the pool would retry, and then report a timeout in place of the cause.
    let mut connection = sql::patiently(options.connect()).await?;
    POSTGRES.run_direct(None, &mut connection, false).await.map_err(migration_fault)?;
    connection.close().await?;
    let pool = PgPoolOptions::new()
        .max_connections(max_connections)
        .acquire_timeout(WAIT_FOR_CONNECTION)
        .test_before_acquire(false)
        // In place of sqlx's ping: it also drops a connection that a failover has left read-only.
        .before_acquire(|connection, _| {
            Box::pin(
                sqlx::query_scalar("SELECT current_setting('transaction_read_only') = 'off'")
                    .fetch_one(connection),
            )
        });
    Ok(Pools::Postgres(pool.connect_lazy_with(options)))
}

fn migration_fault(error: MigrateError) -> Fault {
    match error {
        MigrateError::VersionMissing(version) => Fault(format!(
            "database: it has schema version {version}, from a newer release of Anteroom, \
             and was left untouched; run that release, or restore a backup"
        )),
        error => Fault::of("database", error),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_databases_have_the_same_migrations() {
        let names = |migrator: &Migrator| -> Vec<_> {
            migrator.iter().map(|step| (step.version, step.description.clone())).collect()
        };
        assert_eq!(names(&SQLITE), names(&POSTGRES));
    }
}
