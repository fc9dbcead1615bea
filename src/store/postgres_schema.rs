//! Migrates PostgreSQL, with the record that sqlx keeps on SQLite and that format 1 kept here.
//!
//! A current database is only read, so the role needs no right to create. Otherwise the lock and
//! every step share one transaction, which is all that a pooler keeps together.

use std::time::Instant;

use sqlx::migrate::{MigrateError, Migration, Migrator};
use tokio_postgres::Client;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::Type;

use super::Result;
use super::connection::with_timeout;
use super::open::migration_fault;
use super::upgrade_progress::{UpgradeProgress, name_of_step};
use crate::model::error::Fault;
use crate::runtime::postgres;

const TAKE_TURN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0;
    SELECT pg_advisory_xact_lock(hashtext('anteroom'), hashtext(COALESCE(current_schema(), '')))";

const CREATE_RECORD: &str = "CREATE TABLE IF NOT EXISTS _sqlx_migrations (
    version BIGINT PRIMARY KEY, description TEXT NOT NULL,
    installed_on TIMESTAMPTZ NOT NULL DEFAULT now(), success BOOLEAN NOT NULL,
    checksum BYTEA NOT NULL, execution_time BIGINT NOT NULL)";

pub(super) async fn exists(client: &Client) -> Result<bool> {
    let ask = client.query_typed_one("SELECT to_regclass('_sqlx_migrations') IS NOT NULL", &[]);
    Ok(with_timeout(ask).await?.try_get(0)?)
}

pub(super) async fn migrate(
    client: &Client,
    migrator: &Migrator,
    progress: &mut UpgradeProgress,
) -> Result<()> {
    require_utf8(client).await?;
    if exists(client).await? && pending(client, migrator).await?.is_empty() {
        return Ok(());
    }
    progress
        .during("waiting for another process that does it", client.batch_execute(TAKE_TURN))
        .await?;
    if !exists(client).await? {
        client.batch_execute(CREATE_RECORD).await.map_err(cannot_migrate)?;
    }
    let pending = pending(client, migrator).await?;
    for (index, step) in pending.iter().enumerate() {
        let applying = progress.during(name_of_step(index, &pending), apply(client, step));
        applying.await.map_err(cannot_migrate)?;
    }
    Ok(client.batch_execute("COMMIT").await?)
}

/// Any other encoding refuses some names, or stores them as bytes that nothing can search.
async fn require_utf8(client: &Client) -> Result<()> {
    let row = with_timeout(client.query_typed_one("SHOW server_encoding", &[])).await?;
    match row.try_get(0)? {
        "UTF8" => Ok(()),
        encoding => Err(Fault(format!(
            "database: its encoding is {encoding}, and Anteroom needs UTF8; create one with \
             ENCODING 'UTF8', and move any data there with pg_dump"
        ))),
    }
}

async fn pending<'a>(client: &Client, migrator: &'a Migrator) -> Result<Vec<&'a Migration>> {
    let mut pending: Vec<_> = migrator.iter().collect();
    let applied = "SELECT version, checksum FROM _sqlx_migrations ORDER BY version DESC";
    for row in with_timeout(client.query_typed(applied, &[])).await? {
        let (version, checksum): (i64, &[u8]) = (row.try_get(0)?, row.try_get(1)?);
        match pending.iter().position(|step| step.version == version).map(|at| pending.remove(at)) {
            None => return Err(migration_fault(MigrateError::VersionMissing(version))),
            Some(step) if *step.checksum == *checksum => {}
            Some(_) => return Err(migration_fault(MigrateError::VersionMismatch(version))),
        }
    }
    Ok(pending)
}

async fn apply(client: &Client, step: &Migration) -> Result<(), tokio_postgres::Error> {
    let started = Instant::now();
    client.batch_execute(step.sql.as_str()).await?;
    let nanoseconds = i64::try_from(started.elapsed().as_nanos()).unwrap_or(i64::MAX);
    let record =
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
        VALUES ($1, $2, TRUE, $3, $4)";
    let values: [postgres::Parameter; 4] = [
        (&step.version, Type::INT8),
        (&step.description, Type::TEXT),
        (&&*step.checksum, Type::BYTEA),
        (&nanoseconds, Type::INT8),
    ];
    client.execute_typed(record, &values).await.map(drop)
}

fn cannot_migrate(error: tokio_postgres::Error) -> Fault {
    let advice = match error.code() {
        Some(&SqlState::INSUFFICIENT_PRIVILEGE) => {
            "; run `anteroom check` once as a role that may create and alter its tables"
        }
        _ => "",
    };
    Fault(format!("database: cannot migrate it: {}{advice}", postgres::Error::from(error)))
}
