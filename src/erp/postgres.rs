//! PostgreSQL as the ERP: a replica of JDE's tables.

use std::time::Duration;

use futures_util::future::try_join;
use futures_util::{FutureExt, TryFutureExt, TryStreamExt};
use tokio_postgres::Column;
use tokio_postgres::types::{FromSql, Type};

use super::ErpError;
use super::connect_error::ConnectError;
use super::rows::{Decoder, ErpRow, Form};
use crate::model::erp_query::{Arguments, ErpQuery};
use crate::runtime::postgres::{self, Postgres};
use crate::settings::PostgresUrl;

impl From<postgres::Error> for ErpError {
    fn from(error: postgres::Error) -> Self {
        // SQLSTATE classes: a lost connection; a shutdown or a timeout.
        match error.state {
            Some(state) if !state.starts_with("08") && !state.starts_with("57") => {
                Self::Query(error.message)
            }
            _ => Self::Unreachable(error.message),
        }
    }
}

impl From<tokio_postgres::Error> for ErpError {
    fn from(error: tokio_postgres::Error) -> Self {
        postgres::Error::from(error).into()
    }
}

fn refused(error: postgres::Error) -> ConnectError {
    ConnectError::new(&error.state.unwrap_or_default(), error.message)
}

pub struct Connection {
    postgres: Postgres,
    begin: String,
}

impl Connection {
    pub async fn connect(url: &PostgresUrl, timeout: Duration) -> Result<Self, ConnectError> {
        let postgres = Postgres::connect(url).await;
        let postgres = postgres.map_err(refused)?;
        // The server stops a query that we have given up on, and a transaction that we left open.
        if postgres.is_own_session {
            let limits = format!(
                "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL READ COMMITTED READ ONLY; \
                 SET statement_timeout = {}",
                timeout.as_millis()
            );
            postgres.client.batch_execute(&limits).await.map_err(|it| refused(it.into()))?;
        }
        let begin = format!(
            "BEGIN ISOLATION LEVEL READ COMMITTED READ ONLY; SET LOCAL statement_timeout = {0}; \
             SET LOCAL idle_in_transaction_session_timeout = {0}",
            timeout.as_millis()
        );
        Ok(Self { postgres, begin })
    }

    /// A transaction keeps our limits out of a pooler's session, and an edited query's settings out of ours.
    /// `BEGIN` and `ROLLBACK` are sent along with the query, and cost no trip of their own.
    pub async fn run(
        &self,
        query: &ErpQuery,
        arguments: Arguments,
    ) -> Result<Vec<ErpRow>, ErpError> {
        if query.is_built_in && self.postgres.is_own_session {
            return self.read(query, arguments).await;
        }
        let client = &self.postgres.client;
        let begin = client.batch_execute(&self.begin).err_into();
        let result = try_join(begin, self.read(query, arguments)).await;
        // If this fails, so does the connection's next use.
        let _ = client.batch_execute("ROLLBACK").now_or_never();
        Ok(result?.1)
    }

    async fn read(&self, query: &ErpQuery, arguments: Arguments) -> Result<Vec<ErpRow>, ErpError> {
        let statement = self
            .postgres
            .prepare(&query.with_markers(["$1", "$2"]), &[Type::INT4, Type::INT4])
            .await?;
        let mut decoder =
            Decoder::new(query.kind, arguments.account, statement.columns().iter().map(describe))?;
        let mut rows =
            std::pin::pin!(self.postgres.client.query_raw(&statement, arguments.values()).await?);
        while let Some(row) = rows.try_next().await? {
            decoder.push(|index| match row.try_get::<_, Option<Text>>(index) {
                Ok(cell) => Ok(cell.map(|text| text.0)),
                Err(error) => {
                    Err(error.into_source().map(|why| why.to_string()).unwrap_or_default())
                }
            })?;
        }
        Ok(decoder.rows)
    }
}

fn describe(column: &Column) -> (&str, Form) {
    let form = match *column.type_() {
        Type::FLOAT4 => Form::SinglePrecision,
        Type::BYTEA => Form::Binary,
        _ => Form::Plain,
    };
    (column.name(), form)
}

struct Text(String);

impl FromSql<'_> for Text {
    fn from_sql(kind: &Type, raw: &[u8]) -> Result<Self, Box<dyn std::error::Error + Sync + Send>> {
        Ok(Self(match *kind {
            Type::INT2 => i16::from_sql(kind, raw)?.to_string(),
            Type::INT4 => i32::from_sql(kind, raw)?.to_string(),
            Type::INT8 => i64::from_sql(kind, raw)?.to_string(),
            Type::FLOAT4 => f32::from_sql(kind, raw)?.to_string(),
            Type::FLOAT8 => f64::from_sql(kind, raw)?.to_string(),
            Type::NUMERIC => numeric(raw).ok_or("it is not a finite number")?,
            _ if <String as FromSql>::accepts(kind) => String::from_sql(kind, raw)?,
            _ => return Err(format!("its type, {kind}, is neither text nor a number").into()),
        }))
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}

/// On the wire: a count, the first digit's power, a sign and a scale, then digits in base 10,000.
fn numeric(raw: &[u8]) -> Option<String> {
    let words: Vec<_> = raw.as_chunks().0.iter().copied().map(i16::from_be_bytes).collect();
    let (&[count, power, sign @ (0 | 0x4000), _], digits) = words.split_first_chunk()? else {
        return None;
    };
    let digit = |place: i32| {
        let digit = usize::try_from(i32::from(power) - place).ok().and_then(|at| digits.get(at));
        format!("{:04}", digit.unwrap_or(&0))
    };
    let whole: String = (0..=i32::from(power)).rev().map(digit).collect();
    let fraction: String = (i32::from(power) + 1 - i32::from(count)..0).rev().map(digit).collect();
    let sign = if sign == 0 { "" } else { "-" };
    let text =
        format!("{sign}{:0>1}.{}", whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    Some(text.trim_end_matches('.').into())
}
