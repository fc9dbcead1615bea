//! The ways of reaching an ERP.

use super::Engine;

macro_rules! on_each_network_driver {
    ($($test:ident),* $(,)?) => {
        mod postgres {$(
            #[tokio::test]
            #[ignore = "needs PostgreSQL"]
            async fn $test() { super::$test($crate::harness::Driver::Postgres).await }
        )*}
        #[cfg(feature = "odbc")]
        mod odbc {$(
            #[tokio::test]
            #[ignore = "needs PostgreSQL and its ODBC driver"]
            async fn $test() { super::$test($crate::harness::Driver::Odbc).await }
        )*}
    };
}

macro_rules! on_each_driver {
    ($($test:ident),* $(,)?) => {
        mod sqlite {$(
            #[tokio::test]
            async fn $test() { super::$test($crate::harness::Driver::Sqlite).await }
        )*}
        on_each_network_driver!($($test),*);
    };
}

#[derive(Clone, Copy, PartialEq)]
pub enum Driver {
    Sqlite,
    Postgres,
    #[cfg(feature = "odbc")]
    Odbc,
}

impl Driver {
    pub fn engine(self) -> Engine {
        if self == Self::Sqlite { Engine::Sqlite } else { Engine::Postgres }
    }

    /// `erp.url` for a database's own URL.
    pub fn url(self, url: &str) -> String {
        #[cfg(feature = "odbc")]
        if self == Self::Odbc {
            let url = url::Url::parse(url).unwrap();
            let schema = url.query().unwrap().rsplit("%3D").next().unwrap();
            return format!(
                "odbc:Driver={{PostgreSQL Unicode}};Server=127.0.0.1;Port={};Database={};Uid={};Pwd={};ConnSettings=SET search_path TO {schema}",
                url.port().unwrap(),
                &url.path()[1..],
                url.username(),
                url.password().unwrap_or_default()
            );
        }
        url.into()
    }
}
