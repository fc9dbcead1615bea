//! A consistent copy of a live SQLite database.

use std::path::Path;

use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection};

use super::{Result, Store, files};
use crate::model::error::Fault;
use crate::settings::DatabaseUrl;

/// It neither creates nor migrates the database, so it can be run by a new release before an upgrade.
pub async fn back_up(url: &DatabaseUrl, to: &Path) -> Result<()> {
    let DatabaseUrl::Sqlite(source) = url else {
        return Err(Fault(
            "the database is PostgreSQL; use `pg_dump --format=custom --file=anteroom.dump URL`"
                .into(),
        ));
    };
    Store::require_existing(url).await?;
    let file_fault = |error: std::io::Error| Fault::of(&to.display().to_string(), error);
    // Absolute, so that SQLite cannot take it for a URI.
    let target = std::path::absolute(to).map_err(file_fault)?;
    let name = target.to_str().ok_or_else(|| Fault("the path must be valid Unicode".into()))?;
    files::create_private(&target).map_err(file_fault)?;

    let copy = async {
        let mut connection = SqliteConnectOptions::new().filename(source).connect().await?;
        sqlx::query("VACUUM INTO $1").bind(name).execute(&mut connection).await?;
        connection.close().await?;
        std::fs::File::options()
            .write(true)
            .open(&target)
            .and_then(|file| file.sync_all())
            .map_err(file_fault)
    };
    copy.await.inspect_err(|_| drop(std::fs::remove_file(&target)))
}
