//! What goes on beside an import that holds its locks for long.

use std::sync::atomic::Ordering::SeqCst;

use crate::harness::*;
use crate::transfer::import::import;

/// Other tests use other schemas of the same database.
const WAITING: &str = "pg_locks waiting JOIN pg_locks any_lock USING (pid)
    JOIN pg_class ON pg_class.oid IN (any_lock.relation, any_lock.classid)
    WHERE NOT waiting.granted AND relnamespace = current_schema()::regnamespace";

/// `meanwhile` runs when the import has written two rows, or its first batch. `then` runs beside the rest.
async fn during_an_import(
    app: &TestApp,
    table: &str,
    csv: &str,
    meanwhile: impl AsyncFnOnce(),
    then: impl Future<Output = ()>,
) {
    let mut relay = Relay::to(&app.store.url).await;
    let far = app.another(&[&format!("database.url = '{}'", relay.url)]).await;
    relay
        .set(Network::HoldAt(if csv.lines().count() > 500 { "INSERT 0 500" } else { "INSERT 0 2" }))
        .await;
    tokio::join!(import(&far, table, csv), async {
        eventually("it has written", async || relay.counts.held.load(SeqCst) > 0).await;
        meanwhile().await;
        tokio::join!(then, async {
            eventually("something waits for it", async || app.store.count(WAITING).await > 0).await;
            relay.set(Network::Working).await;
        });
    });
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_import_of_users_holds_up_only_those_users() {
    let app = &TestApp::with_ada(Engine::Postgres, &[]).await;
    app.add_user("bo", "AB-10000002", "Customer").await;
    let csv = "UserId,Name,WebAccountId\nada,Ada,AB-10000002\ncy,Cy,AB-10000002\ndi,Di,AB-10000002";
    let first_login_of_the_account = async || drop(app.session_of("bo").await);
    during_an_import(app, "users", csv, first_login_of_the_account, async {
        drop(app.session_of("ada").await)
    })
    .await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_import_of_addresses_and_a_login_that_ends_a_session_take_turns() {
    let app = &TestApp::with_ada(Engine::Postgres, &[]).await;
    let browser = Jar::browser(app);
    browser.sign_in("ada", PASSWORD).await;
    let csv = "WebAccountId,Kind,AddressNumber\nAB-10000002,Billing,1\nAB-10000002,Billing,2";
    let again = async { drop(browser.send(app.login("ada", PASSWORD)).await.token()) };
    during_an_import(app, "addresses", csv, async || (), again).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn logins_that_wait_for_a_lock_leave_a_connection_for_session_checks() {
    let app = &TestApp::with_ada(Engine::Postgres, &["database.max_connections = 2"]).await;
    app.add_user("bo", "AB-10000002", "Customer").await;
    let token = app.session_of("bo").await;
    let checks_pass = async || {
        for _ in 0..20 {
            app.clock.advance(SECOND);
            assert_eq!(app.verify(&token).await, 200);
        }
        app.get("/health/ready").await.is(200, "ok");
    };
    let lock = "SELECT 1 FROM users WHERE user_id = 'ada' FOR UPDATE";
    let logins = together((0..4).map(|_| app.login("ada", PASSWORD)));
    let replies = behind(app, lock, logins, checks_pass).await;
    assert_eq!(tally(&replies), [("authenticated", 4)]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_import_of_users_and_a_refresh_take_turns() {
    let app = &TestApp::with_ada(Engine::Postgres, &[]).await;
    app.add_user("zed", "AB-10000002", "Customer").await;
    let others = String::from_iter((0..1000).map(|number| format!("user{number},New\n")));
    let csv = format!("UserId,Name\nzed,Zed\n{others}ada,Ada");
    let refresh = async { drop(app.run("account refresh --all").await) };
    during_an_import(app, "users", &csv, async || (), refresh).await;
}

/// `waiter` is held up by a transaction that has run `sql`, which commits after `meanwhile`.
async fn behind<T>(
    app: &TestApp,
    sql: &'static str,
    waiter: impl Future<Output = T>,
    meanwhile: impl AsyncFnOnce(),
) -> T {
    let holder = Psql::connect(&app.store.url).await;
    holder.rows("BEGIN").await;
    holder.rows(sql).await;
    let pid = holder.rows("SELECT pg_backend_pid()").await.remove(0);
    let held_up = format!("pg_stat_activity WHERE {pid} = ANY(pg_blocking_pids(pid))");
    let release = async {
        eventually("it waits", async || app.store.count(&held_up).await > 0).await;
        meanwhile().await;
        holder.rows("COMMIT").await;
    };
    tokio::join!(waiter, release).0
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_import_of_addresses_reads_what_was_committed_while_it_waited() {
    let app = &TestApp::with_ada(Engine::Postgres, &[]).await;
    app.session_of("ada").await;
    let retire = "SELECT 1 FROM accounts FOR NO KEY UPDATE; UPDATE addresses SET active = FALSE";
    let csv = "WebAccountId,Kind,AddressNumber,Name\nAB-10000002,Shipping,4211,Yard";
    behind(app, retire, import(app, "addresses", csv), async || ()).await;
    assert_eq!(app.store.count("addresses WHERE name = 'Yard' AND NOT active").await, 1);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn later_logins_do_not_pass_an_import_of_accounts() {
    let app = &TestApp::with_ada(Engine::Postgres, &[]).await;
    app.session_of("ada").await;
    let others = (1..1200).map(|number| format!("AB-{},{number},\n", 20_000_000 + number));
    let others =
        format!("WebAccountId,ERPAddressNumber,AccountStatus\n{}", String::from_iter(others));
    import(app, "accounts", &others).await;
    let file = format!("{others}AB-10000002,,Inactive");
    let deactivation = import(app, "accounts", &file);
    let (start, started) = tokio::sync::oneshot::channel();
    let latecomer = async {
        started.await.unwrap();
        app.login("ada", PASSWORD).await.is(403, "006");
    };
    let queue = "pg_locks WHERE NOT granted AND classid = 'accounts'::regclass";
    let let_it_queue = async || {
        start.send(()).unwrap();
        eventually("it queues", async || app.store.count(queue).await == 1).await;
    };
    let earlier_login = "SELECT 1 FROM accounts WHERE id = 'AB-10000002' FOR KEY SHARE";
    tokio::join!(behind(app, earlier_login, deactivation, let_it_queue), latecomer);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_import_of_accounts_holds_none_while_it_waits_for_an_admins_change() {
    let app = &TestApp::with_ada(Engine::Postgres, &[]).await;
    let admin = "SELECT 1 FROM accounts WHERE id = 'AB-10000001' FOR NO KEY UPDATE";
    let between = String::from_iter((1..600).map(|number| format!("AB-2{number:07},,{number}\n")));
    let file = format!(
        "WebAccountId,Name,ERPAddressNumber\nAB-10000002,Ada's,\n{between}AB-10000001,Staff,"
    );
    let both = import(app, "accounts", &file);
    behind(app, admin, both, async || drop(app.session_of("ada").await)).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_login_whose_user_has_moved_holds_nothing_while_it_waits_for_the_new_account() {
    let app = &TestApp::with_ada(Engine::Postgres, &["throttle.failures_per_minute = 10"]).await;
    app.add_customer("quinn", 4100).await;
    app.session_of("ada").await;
    let moving =
        "UPDATE users SET account_id = 'AB-10000003', ship_to = NULL WHERE user_id = 'ada'";
    let login = behind(app, moving, app.login("ada", PASSWORD).into_future(), async || ());
    let new_account =
        "SELECT pg_advisory_xact_lock('accounts'::regclass::int, hashtext('AB-10000003'))";
    let neighbour = async || {
        app.login("nobody", "wrong").await.is(401, "004");
    };
    let reply = behind(app, new_account, login, neighbour).await;
    assert_eq!(reply.is(200, "authenticated").json["user"]["web_account_id"], "AB-10000003");
}
