//! One kind of load never takes what session checks, readiness and logins need.

use futures_util::stream::{FuturesUnordered, StreamExt};
use sqlx::Connection;

use crate::harness::*;

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs PostgreSQL"]
async fn stuck_lists_hold_up_nothing_else_and_are_cancelled() {
    let app = TestApp::with_ada(Engine::Postgres, &[]).await;
    let (mut admins, token) = (Vec::new(), app.session_of("ada").await);
    for number in 0..3 {
        app.add_admin(&format!("admin{number}")).await;
        admins.push(app.session_of(&format!("admin{number}")).await);
    }
    let holder = Psql::connect(&app.store.url).await;
    holder.rows("BEGIN; LOCK TABLE outbox").await;
    let waiting = async || {
        app.store.count("pg_locks WHERE NOT granted AND relation = 'outbox'::regclass").await
    };
    let lists =
        admins.iter().cycle().take(24).map(|admin| app.get("/v1/admin/mail?q=x").bearer(admin));
    let (replies, ()) = tokio::join!(together(lists), async {
        eventually("lists wait", async || waiting().await >= 2).await;
        for _ in 0..3 {
            app.clock.advance(SECOND);
            assert_eq!(app.verify(&token).await, 200);
            app.get("/health/ready").await.is(200, "ok");
            app.session_of("ada").await;
        }
        assert!(waiting().await <= 2);
    });
    assert_eq!(tally(&replies), [("102", 24)]);
    eventually("no query is left behind", async || waiting().await == 0).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs PostgreSQL"]
async fn a_stuck_scim_sync_holds_up_nothing_else() {
    let idp = Provider::start().await;
    let app =
        TestApp::with_ada(Engine::Postgres, &[&idp.connection("north", "AB-10000002", "")]).await;
    let (made, session) =
        (app.run("connection scim-token north").await, app.session_of("ada").await);
    let holder = Psql::connect(&app.store.url).await;
    // Reads go on, and writes wait.
    holder.rows("BEGIN; LOCK TABLE scim_users IN EXCLUSIVE MODE").await;
    let sync = (0..60).map(|number| {
        let body = json!({ "userName": format!("{number}@north.example") });
        app.post("/scim/v2/Users", body).bearer(made["token"].as_str().unwrap())
    });
    let (replies, ()) = tokio::join!(together(sync), async {
        let waiting = "pg_locks WHERE NOT granted AND relation = 'scim_users'::regclass";
        eventually("the sync waits", async || app.store.count(waiting).await > 0).await;
        app.clock.advance(SECOND);
        assert_eq!(app.verify(&session).await, 200);
        app.get("/health/ready").await.is(200, "ok");
        app.session_of("ada").await;
        holder.rows("COMMIT").await;
    });
    let created = replies.iter().filter(|it| it.status == 201).count();
    assert!(created > 0 && replies.iter().all(|it| [201, 503].contains(&it.status)));
    assert_eq!(app.store.count("scim_users").await, created);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn an_anonymous_flood_at_one_route_is_refused_past_its_bound() {
    let provider = Provider::start().await;
    let north = provider.connection("north", "AB-10000002", "");
    let app = TestApp::with_ada(Engine::Sqlite, &[FACTORS, &north]).await;
    app.get("/login/sso/north").await;
    for (method, route) in [("POST", "/v1/login/passkey/options"), ("GET", "/login/sso/north")] {
        let mut holder = sqlx::SqliteConnection::connect(&app.store.url).await.unwrap();
        sqlx::raw_sql("BEGIN IMMEDIATE").execute(&mut holder).await.unwrap();
        let call = |number: u32| {
            app.request(method, route).peer(&format!("10.0.{}.{}", number / 200, number % 200))
        };
        let mut flood =
            FuturesUnordered::from_iter((0..400).map(|number| call(number).into_future()));
        let early: Vec<_> = flood.by_ref().take(400 - 256).map(|it| it.status).collect().await;
        assert_eq!(early, [503; 400 - 256]);
        holder.close().await.unwrap();
        let (late, _): (Vec<_>, _) =
            tokio::join!(flood.map(|it| it.status).collect(), app.session_of("ada"));
        assert!(late.iter().all(|status| *status < 400), "{late:?}");
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_silent_directory_does_not_hold_up_a_local_user_at_the_same_ip_address() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let directory = format!(
        "throttle.failures_per_minute = 30\n[directory]\nurl = 'ldap://{}'\nbind_dn = 'cn=a'\nbind_password = 'b'\n\
         base_dn = 'dc=c'\ntimeout = '1m'\ngroups = [{{ dn = 'cn=d', authorization_type = 'Staff' }}]",
        silent.local_addr().unwrap()
    );
    let app = TestApp::with_ada(Engine::Sqlite, &[&directory]).await;
    let staff =
        together((0..120).map(|number| app.login(&format!("staff{number}"), STAFF_PASSWORD)));
    let local = async {
        silent.set_nonblocking(true).unwrap();
        let mut held = Vec::new();
        eventually("staff wait for it", async || {
            held.extend(silent.accept());
            held.len() == 8
        })
        .await;
        app.session_of("ada").await
    };
    tokio::select! {
        biased;
        _ = local => {}
        () = tokio::time::sleep(50 * SECOND) => panic!("the local login waits for the directory"),
        _ = staff => panic!("the staff were answered"),
    }
}

#[cfg(target_os = "linux")]
async fn serve_with_descriptors(site: &Site, limit: usize) -> Server {
    let line =
        format!("--nofile={limit} {} serve --listen 127.0.0.1:0", env!("CARGO_BIN_EXE_anteroom"));
    Server::start(site.command_of("prlimit", &line)).await
}

#[cfg(target_os = "linux")]
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn silent_connections_leave_descriptors_for_the_database() {
    let site = Site::with_ada(Engine::Sqlite).await;
    let server = serve_with_descriptors(&site, 128).await;
    server.get("/health/live", "").await.is(200, "ok");
    let address = server.url.trim_start_matches("http://");
    let _silent = Vec::from_iter((0..300).map(|_| std::net::TcpStream::connect(address).unwrap()));
    // One uses the open connection, and the others need new ones.
    let replies =
        futures_util::future::join_all((0..8).map(|_| server.login("ada", PASSWORD))).await;
    assert_eq!(tally(&replies), [("authenticated", 8)]);
    assert_lacks(server.process.log(), "Too many open files");
}

#[cfg(target_os = "linux")]
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn more_connections_than_descriptors_are_all_probed() {
    let (site, provider) = (Site::with_ada(Engine::Sqlite).await, Provider::start().await);
    let connections =
        (0..150).map(|number| provider.connection(&format!("c{number}"), "AB-10000002", ""));
    site.write("anteroom.toml", site.settings() + &String::from_iter(connections));
    let server = serve_with_descriptors(&site, 128).await;
    eventually("each has been tried", async || provider.requests_for("token") == 150).await;
    server.get("/health", "").await.is(200, "ok");
    assert_lacks(server.process.log(), "is down");
}

#[tokio::test]
async fn over_long_input_gets_105_and_a_short_reply_that_names_it() {
    let app = TestApp::with_ada(Engine::Sqlite, &[FACTORS, crate::users::company::COMPANIES]).await;
    app.add_user("boss", "AB-10000002", "Customer_Admin").await;
    let (key, boss) = (app.api_key().await, app.session_of("boss").await);
    let (long, words) = ("x".repeat(30_000), "x ".repeat(15_000));
    let invitation = json!({ "user_id": long, "email": "a@example.com" });
    for (call, expected) in [
        (
            app.post("/v1/admin/users", json!({ "user_id": long })).bearer(&key),
            "user_id: may have at most 256",
        ),
        (
            app.post("/v1/admin/invitations", invitation.clone()).bearer(&key),
            "user_id: may have at most 256",
        ),
        (app.post("/v1/company/users", invitation).bearer(&boss), "user_id: may have at most 256"),
        (
            app.post("/v1/admin/users/ada/rename", json!({ "new_user_id": long })).bearer(&key),
            "new_user_id: may have",
        ),
        (app.post("/v1/login/connection", json!({ "email": long })), "email: may have at most 256"),
        (
            app.request("DELETE", &format!("/v1/profile/passkeys/{long}")).bearer(&boss),
            "passkey_id",
        ),
        (app.request("DELETE", &format!("/v1/admin/mail/{long}")).bearer(&key), "i64"),
        (
            app.post("/v1/admin/users", json!({ &long: 1 })).bearer(&key),
            "expected one of `user_id`",
        ),
        (
            app.post("/v1/admin/users", json!({ &words: 1 })).bearer(&key),
            "expected one of `user_id`",
        ),
        (app.get(&format!("/v1/admin/users?status={long}")).bearer(&key), "status"),
    ] {
        let reply = call.await;
        assert!(reply.text.len() < 600, "{expected}: {} bytes", reply.text.len());
        assert_has(&reply.is(400, "105").text, expected);
    }
}

#[tokio::test]
async fn headers_may_have_64_kib() {
    let site = Site::new(Engine::Sqlite).await;
    let server = site.serve().await;
    for (size, status) in [(64_000, 200), (65_536, 431), (100_000, 431)] {
        let request = server
            .client
            .get(format!("{}/health/live", server.url))
            .header("x-pad", "x".repeat(size));
        // The server may hang up before the client has read the refusal.
        assert_eq!(request.send().await.map_or(431, |it| it.status().as_u16()), status, "{size}");
    }
}

#[tokio::test]
async fn no_refusal_repeats_an_over_long_value() {
    let settings = [
        FACTORS,
        crate::self_service::REGISTRATION,
        "profile.can_change_email = true",
        &crate::oidc::clients(""),
    ];
    let (app, idp) = (TestApp::with_ada(Engine::Sqlite, &settings).await, Provider::start().await);
    let (key, ada) =
        (app.key_with("connections:write users:write").await, app.session_of("ada").await);
    let links = app.key_with("sessions:create").await;
    let add = |id: &str, more: Value| {
        app.post("/v1/admin/connections", idp.fields(id, "AB-10000002", more)).bearer(&key)
    };
    add("north", json!({})).await;
    let made = app.run("connection scim-token north").await;
    let (long, scim) = ("x".repeat(30_000), made["token"].as_str().unwrap());
    let calls = [
        add(&long, json!({ "email_domains": [] })),
        add("south", json!({ "name": long })),
        add("south", json!({ "account": long })),
        add("south", json!({ "email_domains": [long] })),
        add("south", json!({ "authorization_type": long })),
        app.get(&format!("/v1/admin/connections/{long}")).bearer(&key),
        app.post(&format!("/v1/admin/requests/{long}/approve"), json!({})).bearer(&key),
        app.post("/v1/admin/users/ada/sign-in-link", json!({ "return_to": long })).bearer(&links),
        app.post("/v1/registration", crate::self_service::form(&long, 4200)),
        app.request("PATCH", "/v1/profile").json(json!({ "language": long })).bearer(&ada),
        app.post("/v1/profile/email", json!({ "email": long })).bearer(&ada),
        app.post("/scim/v2/Users", json!({ "userName": long })).bearer(scim),
        app.get(&format!("/scim/v2/Users?filter={long}")).bearer(scim),
        app.get(&format!("/scim/v2/Schemas/{long}")).bearer(scim),
        app.request("POST", "/oidc/token").form(&[("client_id", "spa"), ("grant_type", &long)]),
    ];
    for (index, reply) in together(calls).await.iter().enumerate() {
        assert!((400..500).contains(&reply.status), "{index}: {}", reply.status);
        assert!(reply.text.len() < 800, "{index}: {} bytes", reply.text.len());
    }
}
