//! SQLite and PostgreSQL as the ERP: a replica of JDE's tables, or a test.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use sqlx::postgres::{PgConnectOptions, PgRow};
use sqlx::sqlite::{SqliteConnectOptions, SqliteRow};
use sqlx::types::BigDecimal;
use sqlx::{
    AssertSqlSafe, Column, ConnectOptions, Executor, PgConnection, Row, SqlSafeStr,
    SqliteConnection, Statement, TypeInfo, ValueRef,
};

use super::ErpError;
use super::rows::{Decoder, ErpRow};
use super::sign_on::ConnectError;
use crate::model::erp_query::ErpQuery;
use crate::model::{AddressNumber, Secret};

fn unreachable(error: sqlx::Error) -> ConnectError {
    let state = error.as_database_error().and_then(|reported| reported.code());
    ConnectError::new(&state.unwrap_or_default(), error.to_string())
}

impl From<sqlx::Error> for ErpError {
    fn from(error: sqlx::Error) -> Self {
        let Some(reported) = error.as_database_error() else {
            return Self::Unreachable(error.to_string());
        };
        // PostgreSQL's classes for a lost connection, a shutdown and a timeout; SQLite's busy and interrupted.
        let code = reported.code().unwrap_or_default();
        if code.len() == 5 && (code.starts_with("08") || code.starts_with("57"))
            || matches!(&*code, "5" | "9")
        {
            Self::Unreachable(reported.message().to_owned())
        } else {
            Self::Query(reported.message().to_owned())
        }
    }
}

pub async fn connect_postgres(
    url: &Secret,
    timeout: Duration,
) -> Result<PgConnection, ConnectError> {
    let options = url.expose().parse::<PgConnectOptions>().map_err(unreachable)?;
    let mut connection =
        options.disable_statement_logging().connect().await.map_err(unreachable)?;
    // The server stops a query that we have given up on.
    let setup = format!(
        "SET default_transaction_read_only = on; SET statement_timeout = {}",
        timeout.as_millis()
    );
    sqlx::raw_sql(AssertSqlSafe(setup)).execute(&mut connection).await.map_err(ErpError::from)?;
    Ok(connection)
}

macro_rules! read_rows {
    ($connection:expr, $marker:literal, $query:expr, $number:expr, $cell:expr) => {{
        // The site's own SQL; the account is bound.
        let sql = AssertSqlSafe($query.with_marker($marker)).into_sql_str();
        let mut decoder = None;
        let mut rows = sqlx::query(sql.clone()).bind($number.get()).fetch(&mut *$connection);
        while let Some(row) = rows.try_next().await? {
            let decoder = match &mut decoder {
                Some(decoder) => decoder,
                None => decoder
                    .insert(Decoder::new($query.kind, row.columns().iter().map(Column::name))?),
            };
            decoder.push(|index| $cell(&row, index).map_err(|error| error.to_string()))?;
        }
        drop(rows);
        match decoder {
            Some(decoder) => Ok(decoder.rows),
            // No rows must not hide a missing column.
            None => {
                let statement = $connection.prepare(sql).await?;
                Ok(Decoder::new($query.kind, statement.columns().iter().map(Column::name))?.rows)
            }
        }
    }};
}

pub struct Sqlite {
    connection: SqliteConnection,
    /// SQLite's thread stops a query once this is gone; dropping the connection alone would not.
    _wanted: Arc<()>,
    path: PathBuf,
    opened: Option<FileId>,
}

/// Device and inode. Elsewhere than on Unix, a file that is open cannot be replaced.
type FileId = (u64, u64);

fn file_id(path: &Path) -> Option<FileId> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|file| (file.dev(), file.ino()))
    }
    #[cfg(not(unix))]
    path.exists().then_some((0, 0))
}

impl Sqlite {
    pub async fn connect(path: &Path, timeout: Duration) -> Result<Self, ConnectError> {
        let options =
            SqliteConnectOptions::new().filename(path).read_only(true).busy_timeout(timeout);
        let options = options.row_buffer_size(512).disable_statement_logging();
        let opened = file_id(path);
        let mut connection = options.connect().await.map_err(unreachable)?;
        let wanted = Arc::new(());
        let watcher = Arc::downgrade(&wanted);
        connection
            .lock_handle()
            .await
            .map_err(unreachable)?
            .set_progress_handler(10_000, move || watcher.strong_count() > 0);
        Ok(Self { connection, _wanted: wanted, path: path.into(), opened })
    }

    pub async fn run(
        &mut self,
        query: &ErpQuery,
        number: AddressNumber,
    ) -> Result<Vec<ErpRow>, ErpError> {
        // The pool then opens the new one.
        if file_id(&self.path) != self.opened {
            return Err(ErpError::Unreachable(
                "the file was replaced while it was being opened".into(),
            ));
        }
        let connection = &mut self.connection;
        // SQLite would plan the query anew on each run if a join compared with a bare parameter.
        read_rows!(connection, "($1 + 0)", query, number, sqlite_cell)
    }
}

pub async fn run_postgres(
    connection: &mut PgConnection,
    query: &ErpQuery,
    number: AddressNumber,
) -> Result<Vec<ErpRow>, ErpError> {
    read_rows!(connection, "$1", query, number, postgres_cell)
}

type Cell = Result<Option<String>, Box<dyn std::error::Error>>;

fn sqlite_cell(row: &SqliteRow, index: usize) -> Cell {
    let raw = row.try_get_raw(index)?;
    if raw.is_null() {
        return Ok(None);
    }
    Ok(Some(match raw.type_info().name() {
        "INTEGER" => row.try_get_unchecked::<i64, _>(index)?.to_string(),
        "REAL" => row.try_get_unchecked::<f64, _>(index)?.to_string(),
        _ => row.try_get_unchecked(index)?,
    }))
}

fn postgres_cell(row: &PgRow, index: usize) -> Cell {
    /// Above this a `real` cannot tell neighbouring whole numbers apart.
    const EXACT_IN_F32: f32 = 16_777_216.0;
    let raw = row.try_get_raw(index)?;
    if raw.is_null() {
        return Ok(None);
    }
    Ok(Some(match raw.type_info().name() {
        "INT2" => row.try_get::<i16, _>(index)?.to_string(),
        "INT4" => row.try_get::<i32, _>(index)?.to_string(),
        "INT8" => row.try_get::<i64, _>(index)?.to_string(),
        "FLOAT4" => match row.try_get::<f32, _>(index)? {
            number if number.abs() < EXACT_IN_F32 => number.to_string(),
            _ => return Err("a single-precision float cannot hold this number exactly".into()),
        },
        "FLOAT8" => row.try_get::<f64, _>(index)?.to_string(),
        "NUMERIC" => row.try_get::<BigDecimal, _>(index)?.normalized().to_plain_string(),
        _ => row.try_get(index)?,
    }))
}
