//! A private database for one test: a file, or a schema on the server at `TEST_POSTGRES_URL`.

use sha2::{Digest, Sha256};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, Row};
use tempfile::TempDir;

use super::{Bouncer, Psql, assert_lacks, holding};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Engine {
    Sqlite,
    Postgres,
}

pub struct Database {
    pub engine: Engine,
    pub url: String,
    /// With `TEST_THROUGH_PGBOUNCER`, what Anteroom reaches it through.
    bouncer: Option<Bouncer>,
    /// Kept, since signing in to PostgreSQL takes longer than most tests.
    postgres: tokio::sync::OnceCell<Psql>,
    _folder: TempDir,
}

impl Database {
    pub async fn create(engine: Engine) -> Self {
        let folder = TempDir::new().unwrap();
        let schema = format!("test_{:x}", getrandom::u64().unwrap());
        let url = match engine {
            Engine::Sqlite => format!("sqlite://{}", folder.path().join("test.db").display()),
            Engine::Postgres => {
                let server = std::env::var("TEST_POSTGRES_URL")
                    .expect("set TEST_POSTGRES_URL, or run .ci/run");
                format!("{server}?options=-csearch_path%3D{schema}")
            }
        };
        let mut database =
            Self { engine, url, bouncer: None, postgres: Default::default(), _folder: folder };
        if engine == Engine::Postgres {
            database.rows(&format!("CREATE SCHEMA {schema}")).await;
            if std::env::var_os("TEST_THROUGH_PGBOUNCER").is_some() {
                database.bouncer = Some(Bouncer::before(&database.url, 20).await);
            }
        }
        database
    }

    pub fn url_for_anteroom(&self) -> &str {
        self.bouncer.as_ref().map_or(&self.url, |bouncer| &bouncer.url)
    }

    pub async fn sample_erp(engine: Engine) -> Self {
        let erp = Self::create(engine).await;
        erp.rows(&format!("BEGIN; {} COMMIT;", include_str!("../../../config/demo/erp.sql"))).await;
        erp
    }

    pub fn path(&self) -> &str {
        self.url.strip_prefix("sqlite://").unwrap()
    }

    /// Runs any SQL, and returns each row as its cells with `|` between.
    pub async fn rows(&self, sql: &str) -> Vec<String> {
        if self.engine == Engine::Postgres {
            return self.postgres.get_or_init(|| Psql::connect(&self.url)).await.rows(sql).await;
        }
        let cell = |value: sqlx::sqlite::SqliteValueRef| {
            let bytes = <Option<Vec<u8>> as sqlx::Decode<sqlx::Sqlite>>::decode(value).unwrap();
            String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
        };
        let options = SqliteConnectOptions::new().filename(self.path()).create_if_missing(true);
        let mut connection = options.connect().await.unwrap();
        let rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch_all(&mut connection).await.expect(sql);
        connection.close().await.unwrap();
        Vec::from_iter(rows.iter().map(|row| {
            Vec::from_iter((0..row.len()).map(|at| cell(row.try_get_raw(at).unwrap()))).join("|")
        }))
    }

    /// `what` is a table, with any `WHERE`.
    pub async fn count(&self, what: &str) -> usize {
        self.rows(&format!("SELECT COUNT(*) FROM {what}")).await[0].parse().unwrap()
    }

    /// Runs a statement that selects `FROM series`, whose column `n` counts from 1.
    pub async fn fill(&self, count: usize, statement: &str) {
        let series = format!(
            "WITH RECURSIVE series (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM series WHERE n < {count})"
        );
        self.rows(&format!("{series} {statement}")).await;
    }

    /// Copies a user's one session. Nobody has the copies' tokens.
    pub async fn copy_session(&self, user: &str, copies: usize) {
        let [hash, id] = match self.engine {
            Engine::Sqlite => ["randomblob(32)", "randomblob(16)"],
            Engine::Postgres => {
                ["sha256(uuid_send(gen_random_uuid()))", "uuid_send(gen_random_uuid())"]
            }
        };
        let rest =
            "user_uid, proofs, began_at, last_seen_at, expires_at, acting_for, acting_ship_to";
        let insert = format!(
            "INSERT INTO sessions (token_hash, id, {rest}) SELECT {hash}, {id}, {rest}
             FROM sessions JOIN users ON uid = user_uid CROSS JOIN series WHERE user_key = '{user}'"
        );
        self.fill(copies, &insert).await;
    }

    pub async fn queue_notices(&self, count: usize) {
        let insert = "INSERT INTO outbox (recipient, subject, body, queued_at, due_at)
            SELECT 'p' || n || '@example.com', 'Notice', 'Text', 1, 1 FROM series";
        self.fill(count, insert).await;
    }

    /// Every row of every table.
    pub async fn dump(&self) -> String {
        let tables = self.rows(match self.engine {
            Engine::Sqlite => "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY 1",
            Engine::Postgres => {
                "SELECT tablename FROM pg_tables WHERE schemaname = current_schema() ORDER BY 1"
            }
        });
        let selects: String =
            tables.await.iter().map(|table| format!("SELECT '{table}', * FROM {table};")).collect();
        let mut rows = self.rows(&selects).await;
        assert!(!rows.is_empty(), "an empty dump would lack anything");
        rows.sort();
        rows.join("\n")
    }

    pub async fn assert_keeps_only_the_hash(&self, table: &str, token: &str) {
        let hash: String = Sha256::digest(token).iter().map(|byte| format!("{byte:02x}")).collect();
        let literal = match self.engine {
            Engine::Sqlite => format!("x'{hash}'"),
            Engine::Postgres => format!(r"'\x{hash}'"),
        };
        assert_eq!(self.count(&format!("{table} WHERE token_hash = {literal}")).await, 1);
        assert_lacks(holding(self.dump().await, &format!("\n{table}|")), token);
    }

    /// From now on, each row written to `table` adds one to the table `writes`.
    pub async fn count_writes_to(&self, table: &str) {
        let mut sql = "CREATE TABLE writes (n INTEGER);".to_owned();
        for event in ["INSERT", "UPDATE", "DELETE"] {
            sql += &match self.engine {
                Engine::Sqlite => format!("CREATE TRIGGER on_{event} AFTER {event} ON {table} BEGIN INSERT INTO writes VALUES (1); END;"),
                Engine::Postgres => format!(
                    "CREATE OR REPLACE FUNCTION note() RETURNS trigger LANGUAGE plpgsql
                       AS 'BEGIN INSERT INTO writes VALUES (1); RETURN NULL; END';
                     CREATE TRIGGER on_{event} AFTER {event} ON {table} FOR EACH ROW EXECUTE FUNCTION note();"
                ),
            };
        }
        self.rows(&sql).await;
    }
}
