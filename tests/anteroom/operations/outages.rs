//! The real binary while its database or its mail server fails.

use sqlx::{Connection, SqliteConnection};

use crate::harness::*;

/// Right, wrong and unknown alike.
async fn assert_unavailable(server: &Server) {
    let (right, wrong, unknown) = tokio::join!(
        server.login("ada", PASSWORD),
        server.login("ada", "wrong"),
        server.login("nobody", "x")
    );
    for reply in [right, wrong, unknown] {
        assert_eq!(reply.is(503, "102").header("set-cookie"), "");
    }
    let (ready, health) = tokio::join!(server.get("/health/ready", ""), server.get("/health", ""));
    ready.is(503, "102");
    health.is(503, "down");
    assert_has(server.get("/metrics", "").await.text, "anteroom_database_up 0");
    server.get("/health/live", "").await.is(200, "ok");
}

async fn assert_recovers(server: &Server, site: &Site) {
    eventually("it is ready", async || server.get("/health/ready", "").await.status == 200).await;
    assert_eq!(site.run("user show ada")["unsuccessful_attempt_count"], 0);
    eventually("logins work", async || server.login("ada", PASSWORD).await.status == 200).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn the_database_goes_away_and_comes_back() {
    let mut site = Site::with_ada(Engine::Postgres).await;
    let mut relay = Relay::to(&site.store.url).await;
    let server = site.set("database.url", &relay.url).set("log.level", "trace").serve().await;
    let token = server.login("ada", PASSWORD).await.token();
    for network in [Network::Refusing, Network::Silent] {
        server.get("/v1/verify", &token).await.is(200, "");
        relay.set(network).await;
        // For up to a second, verify and readiness may go by what they last knew.
        tokio::time::sleep(SECOND).await;
        assert_unavailable(&server).await;
        server.get("/v1/verify", &token).await.is(503, "102");
        relay.set(Network::Working).await;
        assert_recovers(&server, &site).await;
    }
    futures_util::future::join_all((0..20).map(|_| server.login("ada", PASSWORD))).await;
    relay.set(Network::Forgetful).await;
    futures_util::future::join_all((0..20).map(|_| server.login("ada", PASSWORD))).await;
    assert_recovers(&server, &site).await;
    let log = holding(server.process.log(), "request failed");
    assert_lacks(log, url::Url::parse(&relay.url).unwrap().password().unwrap());
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_turns_read_only_and_back() {
    let mut site = Site::new(Engine::Postgres).await;
    let (name, url) = crate::database::postgres_sites::database(&site.store, "").await;
    let server = site.set("database.url", url.as_str()).serve().await;
    site.run("user add ada --account AB-10000001 --password-stdin");

    site.store.rows(&format!("ALTER DATABASE {name} SET default_transaction_read_only = on")).await;
    site.store
        .rows(&format!(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'"
        ))
        .await;
    assert_unavailable(&server).await;
    // Connections made in between stay read-only, as those to a demoted primary do.
    site.store.rows(&format!("ALTER DATABASE {name} RESET ALL")).await;
    assert_recovers(&server, &site).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_replica_that_freezes_in_a_transaction_loses_its_locks() {
    let mut site = Site::with_ada(Engine::Postgres).await;
    let healthy = site.serve().await;
    let mut relay = Relay::to(&site.store.url).await;
    let frozen = site.set("database.url", &relay.url).serve().await;
    relay.set(Network::HoldAt("INSERT 0 1")).await;
    let overtake = async {
        let held = &relay.counts.held;
        eventually("it holds the account", async || {
            held.load(std::sync::atomic::Ordering::SeqCst) > 0
        })
        .await;
        frozen.process.signal("STOP");
        eventually("the other gets in", async || {
            healthy.login("ada", PASSWORD).await.status == 200
        })
        .await;
    };
    tokio::select! {
        reply = frozen.login("ada", PASSWORD) => panic!("it was not frozen: {}", reply.text),
        () = overtake => {}
    }
}

#[tokio::test]
async fn sqlite_cannot_be_written_for_a_while() {
    let site = Site::with_ada(Engine::Sqlite).await;
    let server = site.serve().await;
    let mut other_writer = SqliteConnection::connect(&site.store.url).await.unwrap();
    sqlx::raw_sql("BEGIN IMMEDIATE").execute(&mut other_writer).await.unwrap();
    assert_unavailable(&server).await;
    other_writer.close().await.unwrap();
    assert_recovers(&server, &site).await;
}

#[tokio::test]
async fn mail_arrives_after_silence_and_refusal() {
    let mut site = Site::with_ada(Engine::Sqlite).await;
    site.smtp.set_mood(Mood::Silent);
    let server =
        site.set("login.max_unsuccessful_attempts", "1").set("mail.timeout", "1s").serve().await;
    server.login("ada", "wrong").await.is(403, "007");
    for (error, then) in [("no answer", Mood::Refusing), ("not now", Mood::Accepting)] {
        eventually(error, async || server.process.log().contains(error)).await;
        site.smtp.set_mood(then);
    }
    assert_has(site.smtp.next().await.subject, "user ada is locked out");
}

/// A caller that is told 401 or 404 gives up, and an IdP may then switch provisioning off.
#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn without_the_database_no_token_or_link_is_called_invalid() {
    use crate::oidc;
    let mut site = Site::with_ada(Engine::Postgres).await;
    let more = [FACTORS, crate::self_service::REGISTRATION, &oidc::clients("")].join("\n");
    site.write("anteroom.toml", site.settings() + &more);
    let mut relay = Relay::to(&site.store.url).await;
    let server = site.set("database.url", &relay.url).serve().await;
    let token = server.login("ada", PASSWORD).await.token();
    relay.set(Network::Refusing).await;
    eventually("it notices", async || server.get("/v1/verify", &token).await.status == 503).await;

    let link = json!({ "token": token });
    for (route, body) in [
        ("GET /scim/v2/Users", json!({})),
        ("POST /scim/v2/Users", json!({ "userName": "kim@north.example" })),
        ("GET /oidc/userinfo", json!({})),
        ("GET /oidc/jwks", json!({})),
        (&format!("GET /login/link?token={token}"), json!({})),
        ("POST /v1/registration", crate::self_service::form("new@x.example", 4200)),
        ("POST /v1/registration/confirm", link.clone()),
        ("POST /v1/profile/email/confirm", link),
        ("PATCH /v1/profile", json!({ "name": "Ada" })),
        ("GET /v1/company/requests", json!({})),
        ("GET /v1/admin/connections", json!({})),
        ("GET /v1/admin/webhooks", json!({})),
        ("POST /v1/admin/users/ada/sign-in-link", json!({})),
    ] {
        let (method, path) = route.split_once(' ').unwrap();
        let reply = server.try_send(method.parse().unwrap(), path, &token, body).await.unwrap();
        assert_eq!(reply.status, 503, "{route}: {}", reply.text);
    }
    for (endpoint, field) in [("token", "code"), ("introspect", "token"), ("revoke", "token")] {
        let reply = oidc::post_as_shop(&server, endpoint, (field, &token)).await.unwrap();
        assert_eq!(reply.status, 503, "{endpoint}");
    }
    relay.set(Network::Working).await;
    assert_recovers(&server, &site).await;
}
