//! A few connections to the ERP, of whichever driver.
//!
//! sqlx's pool would do for two of the three, but it reports a refused connection as a timeout
//! and takes back a connection whose query timed out. Here any failure closes the connection.

use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::sync::Semaphore;

use super::rows::ErpRow;
use super::{ErpError, sqlx_driver};
use crate::model::AddressNumber;
use crate::model::erp_query::ErpQuery;
use crate::settings::{DatabaseUrl, ErpUrl};

/// Firewalls drop quiet connections without a word, which would cost a login its whole timeout.
const MAX_IDLE: Duration = Duration::from_mins(2);

enum Connection {
    Sqlite(sqlx::SqliteConnection),
    Postgres(sqlx::PgConnection),
    #[cfg(feature = "odbc")]
    Odbc(super::odbc::Connection),
}

pub struct Pool {
    url: ErpUrl,
    timeout: Duration,
    slots: Semaphore,
    idle: Mutex<Vec<(Connection, Instant)>>,
    #[cfg(feature = "odbc")]
    odbc_threads: super::odbc::Threads,
}

impl Pool {
    pub fn new(url: ErpUrl, size: usize, timeout: Duration) -> Self {
        Self {
            url,
            timeout,
            slots: Semaphore::new(size),
            idle: Mutex::default(),
            #[cfg(feature = "odbc")]
            odbc_threads: super::odbc::Threads::for_pool_of(size),
        }
    }

    /// The timeout covers waiting for a connection, connecting and reading every row.
    pub async fn run(
        &self,
        query: &ErpQuery,
        number: AddressNumber,
    ) -> Result<Vec<ErpRow>, ErpError> {
        let attempt = async {
            let _slot = self.slots.acquire().await;
            // A kept connection may have died with an ERP restart, so its failure proves nothing.
            if let Some(kept) = self.take_idle()
                && let Ok(rows) = self.run_on(kept, query, number).await
            {
                return Ok(rows);
            }
            self.run_on(self.connect().await?, query, number).await
        };
        tokio::time::timeout(self.timeout, attempt).await.unwrap_or_else(|_| {
            let timeout = humantime::format_duration(self.timeout);
            Err(ErpError::Unreachable(format!("no answer within erp.timeout, {timeout}")))
        })
    }

    fn take_idle(&self) -> Option<Connection> {
        let mut idle = self.idle.lock();
        idle.retain(|(_, since)| since.elapsed() < MAX_IDLE);
        idle.pop().map(|(connection, _)| connection)
    }

    async fn connect(&self) -> Result<Connection, ErpError> {
        Ok(match &self.url {
            ErpUrl::Sqlx(DatabaseUrl::Sqlite(path)) => {
                Connection::Sqlite(sqlx_driver::connect_sqlite(path, self.timeout).await?)
            }
            ErpUrl::Sqlx(DatabaseUrl::Postgres(url)) => {
                Connection::Postgres(sqlx_driver::connect_postgres(url, self.timeout).await?)
            }
            #[cfg(feature = "odbc")]
            ErpUrl::Odbc(text) => {
                Connection::Odbc(self.odbc_threads.connect(text, self.timeout).await?)
            }
        })
    }

    async fn run_on(
        &self,
        mut connection: Connection,
        query: &ErpQuery,
        number: AddressNumber,
    ) -> Result<Vec<ErpRow>, ErpError> {
        let rows = match &mut connection {
            Connection::Sqlite(sqlite) => {
                sqlx_driver::run_sqlite(sqlite, query, number, self.timeout).await?
            }
            Connection::Postgres(postgres) => {
                sqlx_driver::run_postgres(postgres, query, number).await?
            }
            #[cfg(feature = "odbc")]
            Connection::Odbc(odbc) => odbc.run(query, number).await?,
        };
        self.idle.lock().push((connection, Instant::now()));
        Ok(rows)
    }
}
