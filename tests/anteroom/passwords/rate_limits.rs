//! The limits on guessing, and the settings that hide which users exist.

use crate::harness::*;

on_both_databases!(
    a_users_known_addresses_are_bounded,
    an_admin_under_attack_is_rate_limited_but_not_from_a_familiar_ip_address,
    with_lockout_off_everyone_is_rate_limited,
    a_lockout_lifts_itself_but_a_deactivation_does_not,
    uniform_errors_give_everyone_the_same_reply_and_mail_the_user,
);

const RATE_LIMIT: &str = "throttle.failures_per_minute = 3";
const STRANGER: &str = "203.0.113.66";

/// How many logins have reached the stage that hashes.
async fn hashed(app: &TestApp) -> String {
    let metrics = app.get("/metrics").await.text;
    metrics
        .lines()
        .find_map(|line| line.strip_prefix(r#"anteroom_stage_seconds_count{stage="credentials"} "#))
        .unwrap()
        .into()
}

#[tokio::test]
async fn failures_are_rate_limited_per_ip_address_and_successes_are_not() {
    let app = TestApp::with_ada(Engine::Sqlite, &[RATE_LIMIT]).await;
    for user in ["nobody", "ada", "nobody"] {
        app.session_of("ada").await;
        app.login(user, "wrong").await.is(401, "004");
        app.clock.advance(10 * SECOND);
    }
    for _ in 0..5 {
        assert_eq!(app.login("ada", PASSWORD).await.is(429, "101").header("retry-after"), "30");
    }
    assert_eq!(hashed(&app).await, "6");
    assert_eq!(app.store.count("audit WHERE outcome = '101'").await, 1);
    app.login("ada", PASSWORD).peer(STRANGER).await.token();

    app.clock.advance(30 * SECOND);
    app.login("nobody", "wrong").await.is(401, "004");
    app.login("nobody", "wrong").await.is(429, "101");
}

#[tokio::test]
async fn parallel_guesses_from_one_ipv6_network_cannot_overshoot() {
    let app = TestApp::with_ada(Engine::Sqlite, &[RATE_LIMIT]).await;
    let replies = together(
        (0..60).map(|host| app.login("nobody", "wrong").peer(&format!("2001:db8::{host}"))),
    )
    .await;
    assert_eq!(tally(&replies), [("004", 3), ("101", 57)]);
    assert_eq!(hashed(&app).await, "3");
    app.login("nobody", "wrong").peer("2001:db8:0:1::1").await.is(401, "004");
}

#[tokio::test]
async fn a_blocked_address_keeps_getting_003_but_stops_costing_writes() {
    let app = TestApp::with_ada(Engine::Sqlite, &[RATE_LIMIT]).await;
    app.run(&format!("block add {STRANGER}")).await;
    let replies = together((0..20).map(|_| app.login("ada", PASSWORD).peer(STRANGER))).await;
    assert_eq!(tally(&replies), [("003", 20)]);
    assert_eq!(app.store.count("audit WHERE outcome = '003'").await, 4);
}

async fn guess_100_times(app: &TestApp, user: &str) {
    let replies = together((0..110).map(|_| app.login(user, "wrong").peer(STRANGER))).await;
    assert_eq!(tally(&replies), [("004", 100), ("101", 10)]);
}

async fn an_admin_under_attack_is_rate_limited_but_not_from_a_familiar_ip_address(engine: Engine) {
    let app = TestApp::start(engine, &[]).await;
    app.add_admin("root").await;
    app.session_of("root").await;
    guess_100_times(&app, "root").await;

    app.clock.advance(20 * SECOND);
    assert_eq!(
        app.login("root", PASSWORD).peer("192.0.2.1").await.is(429, "101").header("retry-after"),
        "40"
    );
    assert_eq!(app.run("explain root --ip 192.0.2.1").await["outcome"], "101");
    app.another(&["login.uniform_errors = true"])
        .await
        .login("root", PASSWORD)
        .peer(STRANGER)
        .await
        .is(401, "004");
    app.clock.advance(40 * SECOND);
    let replies =
        together((0..10).map(|host| app.login("root", "wrong").peer(&format!("192.0.2.{host}"))))
            .await;
    assert_eq!(tally(&replies), [("004", 1), ("101", 9)]);
    let [mail] = &app.mail().await[..] else { panic!("expected one mail") };
    assert_has(&mail.subject, "someone is guessing the password of root");

    app.session_of("root").await;
    app.login("root", PASSWORD).peer(STRANGER).await.token();
}

async fn with_lockout_off_everyone_is_rate_limited(engine: Engine) {
    let app = TestApp::with_ada(engine, &["login.max_unsuccessful_attempts = 0"]).await;
    guess_100_times(&app, "ada").await;
    app.clock.advance(MINUTE);
    app.session_of("ada").await;
}

async fn a_lockout_lifts_itself_but_a_deactivation_does_not(engine: Engine) {
    let app = TestApp::with_ada(
        engine,
        &["login.max_unsuccessful_attempts = 2\nlogin.unlock_after = '15m'"],
    )
    .await;
    for _ in 0..2 {
        app.login("ada", "wrong").await.is(401, "010");
        app.login("ada", "wrong").await.is(403, "007");
        app.clock.advance(15 * MINUTE - SECOND);
        app.login("ada", PASSWORD).await.is(403, "007");
        app.clock.advance(SECOND);
    }
    app.session_of("ada").await;
    assert_eq!(app.user("ada").await["status"], "Active");

    together((0..2).map(|_| app.login("ada", "wrong"))).await;
    app.run("user deactivate ada").await;
    app.clock.advance(DAY);
    app.login("ada", PASSWORD).await.is(403, "007");
}

async fn uniform_errors_give_everyone_the_same_reply_and_mail_the_user(engine: Engine) {
    let app = TestApp::with_ada(engine, &[LIMIT_3, "login.uniform_errors = true"]).await;
    let attempt = async |user, password| {
        let reply = app.login(user, password).header("x-request-id", "same").await;
        (reply.status, reply.headers, reply.text)
    };
    let unknown = attempt("nobody", "wrong").await;
    for password in ["wrong", "wrong", "wrong", "wrong", PASSWORD] {
        assert_eq!(attempt("ada", password).await, unknown);
    }
    assert_eq!(app.run("audit --user ada").await[0]["outcome"], "007");
    let mails: Vec<_> =
        app.mail().await.iter().map(|mail| format!("{} {}", mail.to, mail.subject)).collect();
    let expected = [
        "ada@example.com Anteroom: one sign-in attempt is left",
        "boss@example.com Anteroom: user ada is locked out",
        "ada@example.com Anteroom: your profile is disabled",
    ];
    assert_eq!(mails, expected);
}

#[tokio::test]
async fn a_forwarding_header_from_an_untrusted_peer_is_logged_once() {
    let site = Site::new(Engine::Sqlite).await;
    let server = site.serve().await;
    for _ in 0..3 {
        server
            .client
            .get(format!("{}/v1/verify", server.url))
            .header("x-forwarded-for", STRANGER)
            .send()
            .await
            .unwrap();
    }
    assert_eq!(server.process.log().matches("not in server.trusted_proxies").count(), 1);
}

#[tokio::test]
async fn a_stale_script_does_not_shut_out_its_office() {
    for stale in ["bo", "nobody"] {
        let settings = "throttle.failures_per_minute = 5\nlogin.max_unsuccessful_attempts = 0";
        let app = TestApp::with_ada(Engine::Sqlite, &[settings]).await;
        app.add_admin("bo").await;
        app.login("ada", "a typo").await.is(401, "004");
        app.clock.advance(10 * SECOND);
        let spellings = [stale.to_owned(), format!(" {}", stale.to_uppercase())];
        let script = together((0..40).map(|n| app.login(&spellings[n % 2], "old"))).await;
        assert_eq!(tally(&script), [("004", 5), ("101", 35)], "{stale}");
        assert_eq!(app.login(stale, PASSWORD).await.is(429, "101").header("retry-after"), "60");
        app.session_of("ada").await;

        let others = together((0..20).map(|n| app.login(&format!("user{n}"), "wrong"))).await;
        assert_eq!(tally(&others), [("004", 4), ("101", 16)]);
        assert_eq!(app.login("ada", PASSWORD).await.is(429, "101").header("retry-after"), "50");
    }
}

async fn a_users_known_addresses_are_bounded(engine: Engine) {
    let app = TestApp::with_ada(engine, &[]).await;
    let old = "INSERT INTO familiar_addresses (user_uid, address) SELECT uid, 'old ' || n FROM series, users";
    app.store.fill(1200, old).await;
    app.session_of("ada").await;
    assert_eq!(app.store.count("familiar_addresses").await, 1000);
    assert_eq!(app.store.count("familiar_addresses WHERE address LIKE '198.51.100.1%'").await, 1);
}
