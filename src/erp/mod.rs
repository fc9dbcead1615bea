//! The ERP: read-only queries, by SQL or over HTTP, behind a timeout and a circuit breaker.

mod answers;
mod attribute_columns;
mod breaker;
mod connect_error;
mod connections;
mod deadline;
mod flights;
mod http;
mod joined_columns;
#[cfg(feature = "odbc")]
mod odbc;
mod optional_columns;
mod postgres;
mod rows;
mod sql;
mod sqlite;

use std::sync::Arc;
use std::time::Instant;

pub use answers::{AccountAnswer, AddressAnswer};
pub use breaker::ErpState;

use futures_util::FutureExt;

use self::breaker::Breaker;
use self::flights::Flights;
use self::http::HttpDriver;
use self::rows::ErpRow;
use self::sql::SqlDriver;
use crate::model::erp_query::{Arguments, QueryKind};
use crate::model::error::Fault;
use crate::model::{AddressNumber, Clock};
use crate::runtime::metrics::Metrics;
use crate::settings::{ErpSettings, ErpUrl};

#[derive(Clone, Debug, thiserror::Error)]
pub enum ErpError {
    /// Refused, cut off or silent: the next query would probably fare no better.
    #[error("{0}")]
    Unreachable(String),
    /// The ERP answered, but with an error or with rows that cannot be read.
    #[error("{0}")]
    Query(String),
}

impl ErpError {
    /// Names the query or column that it is about. A lost connection is about none.
    fn about(self, subject: &str) -> Self {
        match self {
            Self::Query(why) => Self::Query(format!("{subject}: {why}")),
            unreachable @ Self::Unreachable(_) => unreachable,
        }
    }
}

pub type Answer<T> = Result<Arc<T>, ErpError>;

enum Driver {
    Sql(Box<SqlDriver>),
    /// One request answers all three queries. It counts as the account query for the breaker and the metrics.
    Http(Box<HttpDriver>),
}

pub struct Erp {
    driver: Driver,
    breaker: Breaker,
    account_flights: Flights<AccountAnswer>,
    address_flights: Flights<AddressAnswer>,
    clock: Clock,
    metrics: Arc<Metrics>,
}

impl Erp {
    /// `None` when no ERP is configured. It connects on first use, so the service starts without it.
    pub fn new(
        settings: &ErpSettings,
        clock: Clock,
        metrics: Arc<Metrics>,
    ) -> Result<Option<Self>, Fault> {
        let driver = match &settings.url {
            None => return Ok(None),
            Some(ErpUrl::Sql(url)) => {
                Driver::Sql(SqlDriver::new(url, settings, clock.clone()).into())
            }
            Some(ErpUrl::Http(endpoint)) => {
                Driver::Http(HttpDriver::new(endpoint, settings, clock.clone())?.into())
            }
        };
        Ok(Some(Self {
            driver,
            breaker: Breaker::default(),
            account_flights: Flights::default(),
            address_flights: Flights::default(),
            clock,
            metrics,
        }))
    }

    pub async fn account(&self, number: AddressNumber) -> Answer<AccountAnswer> {
        let kind = QueryKind::Account;
        let ask = async {
            let asked_at = self.clock.stamp();
            Ok(match &self.driver {
                Driver::Sql(sql) => AccountAnswer::of(
                    number,
                    asked_at,
                    self.guarded(kind, number, self.run(sql, kind, number)).await?,
                ),
                Driver::Http(http) => {
                    let [account, billing, shipping] =
                        self.guarded(kind, number, self.post(http, number)).await?;
                    let addresses =
                        Some(Arc::new(AddressAnswer::of(number, asked_at, billing, shipping)));
                    AccountAnswer { addresses, ..AccountAnswer::of(number, asked_at, account) }
                }
            })
        };
        self.account_flights.join(number, ask).await
    }

    /// `earlier` is the same refresh's answer about the account, which may have them already.
    pub async fn addresses(
        &self,
        number: AddressNumber,
        earlier: Option<&AccountAnswer>,
    ) -> Answer<AddressAnswer> {
        if let Some(answer) =
            earlier.filter(|it| it.number == number).and_then(|it| it.addresses.clone())
        {
            return Ok(answer);
        }
        let Driver::Sql(sql) = &self.driver else {
            let addresses = self.account(number).await?.addresses.clone();
            return addresses.ok_or_else(|| ErpError::Query("its answer has no addresses".into()));
        };
        let ask = async {
            let asked_at = self.clock.stamp();
            let rows = |kind| self.guarded(kind, number, self.run(sql, kind, number));
            let (billing, shipping) =
                tokio::join!(rows(QueryKind::Billing), rows(QueryKind::Shipping));
            Ok(AddressAnswer::of(number, asked_at, billing?, shipping?))
        };
        self.address_flights.join(number, ask).await
    }

    /// The email addresses of a customer's contacts. `None` if the site does not provide them.
    /// Logins do not depend on this query, so its failures do not count toward an outage.
    pub async fn contacts(&self, number: AddressNumber) -> Result<Option<Vec<String>>, ErpError> {
        self.breaker.admit()?;
        let rows = match &self.driver {
            Driver::Sql(sql) if !sql.has(QueryKind::Contacts) => None,
            Driver::Sql(sql) => Some(self.run(sql, QueryKind::Contacts, number).await?),
            Driver::Http(http) => {
                let rows = http.contacts(Arguments::new(number, self.clock.now())).boxed().await;
                rows.map_err(|error| error.about("erp.url"))?
            }
        };
        Ok(rows.map(|rows| rows.into_iter().filter_map(|it| it.email).collect()))
    }

    async fn guarded<T>(
        &self,
        kind: QueryKind,
        number: AddressNumber,
        ask: impl Future<Output = Result<T, ErpError>>,
    ) -> Result<T, ErpError> {
        self.breaker.admit()?;
        let rows = ask.await;
        if let Err(error) = &rows {
            tracing::warn!(
                erp_number = number.get(),
                error = error.to_string(),
                "ERP query failed"
            );
        }
        self.breaker.note_query(kind, number, rows.as_ref().err());
        rows
    }

    async fn run(
        &self,
        sql: &SqlDriver,
        kind: QueryKind,
        number: AddressNumber,
    ) -> Result<Vec<ErpRow>, ErpError> {
        let started = Instant::now();
        let rows = sql.run(kind, Arguments::new(number, self.clock.now())).boxed().await;
        self.metrics.erp_query(kind, rows.is_ok(), started.elapsed());
        rows.map_err(|error| error.about(kind.setting()))
    }

    async fn post(
        &self,
        http: &HttpDriver,
        number: AddressNumber,
    ) -> Result<[Vec<ErpRow>; 3], ErpError> {
        let started = Instant::now();
        let lists = http.post(Arguments::new(number, self.clock.now())).boxed().await;
        self.metrics.erp_query(QueryKind::Account, lists.is_ok(), started.elapsed());
        lists.map_err(|error| error.about("erp.url"))
    }

    /// What the built-in queries have had to do without.
    pub fn warnings(&self) -> Vec<String> {
        match &self.driver {
            Driver::Sql(sql) => sql.warnings(),
            Driver::Http(_) => Vec::new(),
        }
    }

    /// Runs the queries whatever the breaker says, and counts their rows. With no number, for nobody.
    /// It stops at an error that the other queries would only repeat.
    pub async fn try_queries(
        &self,
        number: Option<AddressNumber>,
    ) -> Vec<(QueryKind, Result<usize, ErpError>)> {
        let (number, mut counts) = (number.unwrap_or(AddressNumber::MAX), Vec::new());
        match &self.driver {
            Driver::Sql(sql) => {
                for kind in QueryKind::ALL {
                    counts.push((kind, self.run(sql, kind, number).await.map(|rows| rows.len())));
                    if let Some((_, Err(ErpError::Unreachable(_)))) = counts.last() {
                        break;
                    }
                }
            }
            Driver::Http(http) => match self.post(http, number).await {
                Ok(lists) => {
                    counts.extend(QueryKind::ALL.into_iter().zip(lists.map(|it| Ok(it.len()))))
                }
                Err(error) => counts.push((QueryKind::Account, Err(error))),
            },
        }
        counts
    }

    /// Runs the three queries for nobody, which tells an outage from trouble with one account.
    pub async fn probe(&self) -> ErpState {
        let failure = self.try_queries(None).await.into_iter().find_map(|(_, count)| count.err());
        if let (None, Driver::Sql(sql)) = (&failure, &self.driver) {
            sql.recheck_columns(Arguments::new(AddressNumber::MAX, self.clock.now())).await;
        }
        self.breaker.note_probe(failure);
        self.state()
    }

    pub fn state(&self) -> ErpState {
        self.breaker.state()
    }

    /// Resolves once a query has failed, which is the time to probe.
    pub async fn suspected(&self) {
        self.breaker.suspected().await;
    }
}
