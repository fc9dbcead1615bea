//! PostgreSQL as a DBA hands it over: pooled, with its own defaults, and with few rights.

use crate::harness::*;

/// A new database on the shared server: its name, and its URL.
pub async fn database(beside: &Database, with: &str) -> (String, url::Url) {
    let name = format!("site_{:x}", getrandom::u64().unwrap());
    beside.rows(&format!("CREATE DATABASE {name} TEMPLATE template0 {with}")).await;
    let mut url = url::Url::parse(&beside.url).unwrap();
    url.set_path(&name);
    url.set_query(None);
    (name, url)
}

/// All that another program could find on the pool's one server connection.
async fn session_state(pool: &Bouncer) -> String {
    let ask = "SELECT concat_ws(' ', pg_backend_pid(),
        (SELECT string_agg(name || '=' || setting, ' ' ORDER BY name) FROM pg_settings WHERE source = 'session'),
        (SELECT COUNT(*) FROM pg_prepared_statements),
        (SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()))";
    Psql::connect(&pool.url).await.rows(ask).await.remove(0)
}

#[tokio::test]
#[ignore = "needs PostgreSQL and PgBouncer"]
async fn nothing_stays_behind_on_a_pooled_connection() {
    let mut site = Site::new(Engine::Postgres).await;
    let (store, erp) =
        (Bouncer::before(&site.store.url, 1).await, Bouncer::before(&site.erp.url, 1).await);
    // The driver asks about a type that is not built in.
    site.erp.rows("CREATE EXTENSION IF NOT EXISTS citext SCHEMA public; ALTER TABLE F0101 ALTER ABALPH TYPE public.citext").await;
    let before = [session_state(&store).await, session_state(&erp).await];
    let server = site.set("database.url", &store.url).set("erp.url", &erp.url).serve().await;
    site.run("account add --erp-number 4200 --name Customer");
    site.add_user("ada");
    for _ in 0..2 {
        assert_eq!(server.login("ada", PASSWORD).await.json["user"]["ship_to"], 4211);
    }
    assert_eq!([session_state(&store).await, session_state(&erp).await], before);

    // The pool may replace a connection on which a query failed.
    site.set("erp.billing_query", "SELECT 1 / (:account - 4200) AS address_number");
    assert_has(site.try_run("check").stdout, "division by zero");
    let after = session_state(&erp).await;
    assert_eq!(after.split_once(' ').unwrap().1, before[1].split_once(' ').unwrap().1);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs PostgreSQL"]
async fn a_read_that_waits_for_a_lock_is_not_left_waiting() {
    let app = TestApp::with_ada(Engine::Postgres, &[]).await;
    let holder = Psql::connect(&app.store.url).await;
    holder.rows("BEGIN; LOCK TABLE users").await;
    app.login("ada", PASSWORD).await.is(503, "102");
    assert_eq!(
        app.store.count("pg_locks WHERE relation = 'users'::regclass AND NOT granted").await,
        0
    );
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs PostgreSQL"]
async fn the_servers_default_isolation_changes_nothing() {
    for level in ["repeatable read", "serializable"] {
        let mut setup = Setup::new(Engine::Postgres).await;
        let (name, url) = database(&setup.store, "").await;
        setup
            .store
            .rows(&format!("ALTER DATABASE {name} SET default_transaction_isolation = '{level}'"))
            .await;
        setup.store.url = url.into();
        let app = TestApp::start_on(setup, 0, &[LIMIT_3]).await;
        app.add_customer("ada", 4200).await;
        let logins = together((0..20).map(|_| app.login("ada", PASSWORD))).await;
        assert_eq!(tally(&logins), [("authenticated", 20)]);
        let guesses = together((0..20).map(|_| app.login("ada", "wrong"))).await;
        assert_eq!(tally(&guesses), [("004", 1), ("007", 18), ("010", 1)]);
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_role_that_cannot_create_runs_on_a_migrated_database() {
    let mut site = Site::new(Engine::Postgres).await;
    let (schema, owner) =
        (site.store.rows("SELECT current_schema()").await.concat(), site.store.url.clone());
    site.store
        .rows(&format!(
            "CREATE ROLE {schema} LOGIN PASSWORD 'modest'; GRANT USAGE ON SCHEMA {schema} TO {schema};
             ALTER DEFAULT PRIVILEGES IN SCHEMA {schema} GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO {schema}"
        ))
        .await;
    let modest = format!("{owner}&user={schema}&password=modest");
    let too_early = site.set("database.url", &modest).try_run("user list").stderr;
    site.set("database.url", &owner).run("account add --erp-number 4200 --name Customer");

    site.set("database.url", &modest).add_user("ada");
    site.serve().await.login("ada", PASSWORD).await.token();
    assert_eq!(site.run("check")["ok"], true);
    assert_has(
        too_early,
        "run `anteroom check` once as a role that may create and alter its tables",
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_database_that_is_not_utf8_is_refused_untouched() {
    let mut site = Site::new(Engine::Postgres).await;
    for encoding in ["LATIN1", "SQL_ASCII"] {
        let (_, url) = database(&site.store, &format!("ENCODING '{encoding}' LOCALE 'C'")).await;
        let refused = site.set("database.url", url.as_str()).try_run("user list");
        assert_has(refused.stderr, &format!("its encoding is {encoding}, and Anteroom needs UTF8"));
        let tables = "SELECT COUNT(*) FROM pg_tables WHERE schemaname = 'public'";
        assert_eq!(Psql::connect(url.as_str()).await.rows(tables).await, ["0"]);
    }
}
