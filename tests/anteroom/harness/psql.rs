//! A test's own session on PostgreSQL.

use tokio::net::TcpStream;
use tokio_postgres::{Client, Config, NoTls, SimpleQueryMessage, SimpleQueryRow};

pub struct Psql(Client);

impl Psql {
    pub async fn connect(url: &str) -> Self {
        let (config, url): (Config, url::Url) = (url.parse().unwrap(), url.parse().unwrap());
        let address = (url.host_str().unwrap(), url.port().unwrap_or(5432));
        let stream = TcpStream::connect(address).await.unwrap();
        stream.set_nodelay(true).unwrap();
        let (client, traffic) = config.connect_raw(stream, NoTls).await.unwrap();
        tokio::spawn(traffic);
        Self(client)
    }

    /// Runs any SQL, and returns each row as its cells with `|` between.
    pub async fn rows(&self, sql: &str) -> Vec<String> {
        let cells = |row: SimpleQueryRow| {
            Vec::from_iter((0..row.len()).map(|at| row.get(at).unwrap_or_default())).join("|")
        };
        let messages = self.0.simple_query(sql).await.expect(sql).into_iter();
        Vec::from_iter(messages.filter_map(|message| match message {
            SimpleQueryMessage::Row(row) => Some(cells(row)),
            _ => None,
        }))
    }
}
