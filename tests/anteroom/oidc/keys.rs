//! The signing key, which all replicas share.

use futures_util::future::join_all;

use super::*;

on_both_databases!(
    replicas_that_start_together_make_one_key,
    a_rotated_key_stays_published_until_its_tokens_have_expired,
    secrets_rotate_covers_the_key_and_a_lost_one_can_be_replaced,
);

const NEXT_KEY: &str = "secrets.key = 'AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8='";

async fn published(app: &TestApp) -> usize {
    app.get("/oidc/jwks").await.json["keys"].as_array().unwrap().len()
}

async fn replicas_that_start_together_make_one_key(engine: Engine) {
    let (app, settings) = (TestApp::start(engine, &[]).await, clients(""));
    join_all((0..3).map(async |_| app.another(&[FACTORS, &settings]).await)).await;
    assert_eq!(app.store.count("oidc_keys").await, 1);
}

async fn a_rotated_key_stays_published_until_its_tokens_have_expired(engine: Engine) {
    let app = site(engine, "", &[]).await;
    let old = Tokens::get(&app, &Jar::signed_in(&app, "ada").await, "").await;
    let kid =
        app.another(&[FACTORS, &clients("")]).await.run("oidc rotate-key").await["kid"].take();
    assert_eq!(published(&app).await, 2);
    app.clock.advance(SECOND);
    assert_eq!(part_of(&Tokens::of(&old.renew(&app).await).id, 0)["kid"], kid);
    assert_eq!(app.store.count("oidc_keys WHERE private_key IS NOT NULL").await, 1);
    app.clock.advance(15 * MINUTE);
    verified(&app, &old.id).await;
    app.clock.advance(5 * MINUTE);
    assert_eq!(published(&app).await, 1);
    app.clock.advance(DAY);
    app.do_chores().await;
    assert_eq!(app.store.count("oidc_keys").await, 1);
}

async fn secrets_rotate_covers_the_key_and_a_lost_one_can_be_replaced(engine: Engine) {
    let app = site(engine, "", &[]).await;
    let old_keys = FACTORS.lines().last().unwrap().replace("key = ", "old_keys = [") + "]";
    let both = app.another(&[FACTORS, NEXT_KEY, &old_keys, &clients("")]).await;
    assert_eq!(both.run("secrets rotate").await["under_current_key"], 1);
    let rotated = app.another(&[FACTORS, NEXT_KEY, &clients("")]).await;
    Tokens::get(&rotated, &Jar::signed_in(&rotated, "ada").await, "").await;

    let lost = app.another(&[FACTORS, &clients("")]).await;
    let code = code_in(&Jar::signed_in(&lost, "ada").await.open(&request("")).await);
    assert_error(&redeem(&lost, &code).await, 503, "temporarily_unavailable");
    lost.run("oidc rotate-key").await;
    lost.clock.advance(SECOND);
    Tokens::of(&redeem(&lost, &code).await);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn on_postgresql_a_client_needs_secrets_key() {
    let site = Site::new(Engine::Postgres).await;
    site.write("anteroom.toml", site.settings() + &clients(""));
    let (served, checked) = (site.try_run("serve --listen 127.0.0.1:0"), site.try_run("check"));
    assert_eq!([served.status, checked.status], [1, 1]);
    assert_has(served.stderr, "secrets.key");
    assert_has(checked.stdout, "failed   secrets.key");
}

#[tokio::test]
async fn a_lost_key_file_is_not_replaced_while_the_signing_key_needs_it() {
    let site = Site::with_ada(Engine::Sqlite).await;
    site.write("anteroom.toml", site.settings() + &clients(""));
    site.run("oidc rotate-key");
    let file = format!("{}.key", site.store.path());
    std::fs::remove_file(&file).unwrap();
    site.run("user list");
    assert!(!std::fs::exists(&file).unwrap());
    site.write("anteroom.toml", format!("{}{NEXT_KEY}\n{}", site.settings(), clients("")));
    site.run("oidc rotate-key");
}
