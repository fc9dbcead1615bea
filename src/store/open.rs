//! Connects to the database and brings its schema up to date.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use sqlx::migrate::MigrateError;
use sqlx::sqlite::{SqliteConnectOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, Executor};

use super::connection::{Target, with_timeout};
use super::db::Connections;
use super::upgrade_progress::UpgradeProgress;
use super::{Result, Store, files, migrations, postgres_schema, sqlite_schema};
use crate::model::Clock;
use crate::model::error::Fault;
use crate::runtime::postgres::Postgres;
use crate::settings::{DatabaseUrl, PostgresUrl, Settings};

impl Store {
    /// For work that makes no sense on a new database. It creates nothing.
    pub async fn require_existing(url: &DatabaseUrl) -> Result<()> {
        let place = match url {
            DatabaseUrl::Sqlite(path) => match path.metadata() {
                Ok(file) if file.len() > 0 => return Ok(()),
                Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
                    return Err(files::fault(path, error));
                }
                _ => std::path::absolute(path).as_ref().unwrap_or(path).display().to_string(),
            },
            DatabaseUrl::Postgres(url) => {
                let postgres = with_timeout(Postgres::connect(url)).await?;
                let has_tables = postgres_schema::exists(&postgres.client).await?;
                postgres.close().await;
                if has_tables {
                    return Ok(());
                }
                "that PostgreSQL URL, which has none of Anteroom's tables".into()
            }
        };
        Err(Fault(format!(
            "there is no database at {place}; check --config, database.url and the working folder"
        )))
    }

    pub async fn open(settings: &Settings, clock: Clock) -> Result<Self> {
        let own_ship_to = settings.session.own_ship_to;
        let oidc_clients = settings.oidc.clients.clone().into();
        let (any_account, settings) =
            (Arc::new(settings.people.any_account.clone()), &settings.database);
        let mut progress = UpgradeProgress::start();
        let (readers, writers) = match &settings.url {
            DatabaseUrl::Sqlite(path) => {
                let options = prepare_sqlite(path, &mut progress)
                    .await
                    .map_err(|fault| files::first_unwritable(path).unwrap_or(fault))?;
                if let Some(fault) = files::first_unwritable(path) {
                    tracing::error!(error = fault.0, "logins will fail");
                }
                // Each reader has its own cache, and the system caches the file for all of them.
                let reading =
                    options.clone().pragma("query_only", "on").pragma("cache_size", "-256");
                (
                    Connections::new(Target::Sqlite(reading.into()), settings.max_connections),
                    Connections::new(Target::Sqlite(options.into()), 1),
                )
            }
            DatabaseUrl::Postgres(url) => {
                prepare_postgres(url, &mut progress).await?;
                let shared =
                    Connections::new(Target::Postgres(Arc::clone(url)), settings.max_connections);
                (Arc::clone(&shared), shared)
            }
        };
        let store = Self {
            readers,
            writers,
            group_commit: matches!(settings.url, DatabaseUrl::Sqlite(_)).then(Arc::default),
            clock,
            any_account,
            own_ship_to,
            oidc_clients,
            announcements: Arc::default(),
            has_log: Arc::default(),
        };
        store.refold_all(&mut progress).await?;
        progress.finish();
        Ok(store)
    }
}

async fn prepare_sqlite(
    path: &Path,
    progress: &mut UpgradeProgress,
) -> Result<SqliteConnectOptions> {
    match files::create_private(path) {
        Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => {
            return Err(files::fault(path, error));
        }
        _ => {}
    }
    let options = SqliteConnectOptions::new()
        .filename(path)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(Duration::from_secs(5))
        .pragma("temp_store", "memory")
        // A checkpoint costs up to three syncs, and the default of 1,000 pages is only some 100 logins.
        .pragma("wal_autocheckpoint", "4000")
        // Or the log would stay as large as the largest import.
        .pragma("journal_size_limit", "16777216")
        .row_buffer_size(512)
        .disable_statement_logging();

    let database = path.to_owned();
    let lock = tokio::task::spawn_blocking(move || files::lock_for_migration(&database));
    let lock = progress.during("waiting for another process that does it", lock).await;
    let _lock = lock.map_err(|error| Fault::of("database", error))??;
    let mut connection = options.connect().await?;
    sqlite_schema::migrate(&mut connection, &migrations::of_sqlite(), progress)
        .await
        .map_err(migration_fault)?;
    // Only now, so that a database from a newer release is left as it was.
    connection.execute("PRAGMA journal_mode = WAL").await?;
    progress.during("writing it to disk", connection.close()).await?;
    Ok(options)
}

async fn prepare_postgres(url: &PostgresUrl, progress: &mut UpgradeProgress) -> Result<()> {
    let postgres = with_timeout(Postgres::connect(url)).await?;
    let migrated =
        postgres_schema::migrate(&postgres.client, &migrations::of_postgres(), progress).await;
    postgres.close().await;
    migrated
}

pub(super) fn migration_fault(error: MigrateError) -> Fault {
    match error {
        MigrateError::VersionMissing(version) => Fault(format!(
            "database: it has schema version {version}, from a newer release of Anteroom, \
             and was left untouched; run that release, or restore a backup"
        )),
        error => Fault::of("database", error),
    }
}
