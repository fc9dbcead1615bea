//! Tokens live and die with their session.

use super::*;

on_both_databases!(
    a_new_login_in_the_same_browser_keeps_the_sid_and_the_tokens,
    a_new_login_does_not_revive_the_tokens_of_an_idle_session,
    userinfo_and_refresh_have_the_current_account_and_ship_to,
);

const SHORT: &str = "session.idle = '10m'";

async fn a_new_login_in_the_same_browser_keeps_the_sid_and_the_tokens(engine: Engine) {
    let app = site(engine, "", &[]).await;
    app.add_user("bo", "AB-10000002", "Customer").await;
    let browser = Jar::signed_in(&app, "ada").await;
    let (tokens, old_cookie) =
        (Tokens::get(&app, &browser, "").await, browser.cookie("anteroom_session"));
    let sid = tokens.userinfo(&app).await.json["sid"].take();
    app.clock.advance(MINUTE);
    browser.sign_in("ada", PASSWORD).await;
    app.do_chores().await;
    assert_eq!(app.verify(&old_cookie).await, 401);
    assert_eq!(tokens.userinfo(&app).await.json["sid"], sid);
    assert_eq!(part_of(&Tokens::get(&app, &browser, "").await.id, 1)["sid"], sid);
    let tokens = Tokens::of(&tokens.renew(&app).await);

    browser.sign_in("bo", PASSWORD).await;
    tokens.assert_dead(&app).await;
    assert_ne!(part_of(&Tokens::get(&app, &browser, "").await.id, 1)["sid"], sid);
}

async fn a_new_login_does_not_revive_the_tokens_of_an_idle_session(engine: Engine) {
    let app = site(engine, "", &[SHORT]).await;
    let browser = Jar::signed_in(&app, "ada").await;
    let tokens = Tokens::get(&app, &browser, "").await;
    app.clock.advance(10 * MINUTE);
    browser.sign_in("ada", PASSWORD).await;
    tokens.assert_dead(&app).await;
}

#[tokio::test]
async fn each_use_of_a_token_counts_as_activity() {
    let app = site(Engine::Sqlite, "", &[SHORT]).await;
    let browser = Jar::signed_in(&app, "ada").await;
    let first = Tokens::get(&app, &browser, "").await;
    app.clock.advance(7 * MINUTE);
    assert_eq!(first.userinfo(&app).await.status, 200);
    app.clock.advance(7 * MINUTE);
    assert_eq!(
        call_as(&app, "shop", "introspect", &[("token", &first.access)]).await.json["active"],
        true
    );
    app.clock.advance(7 * MINUTE);
    Tokens::of(&first.renew(&app).await);
    app.clock.advance(7 * MINUTE);
    assert_eq!(browser.who().await, "ada");
}

async fn userinfo_and_refresh_have_the_current_account_and_ship_to(engine: Engine) {
    let app = site(engine, "", &[]).await;
    app.run("account add --erp-number 4100 --name Quarry").await;
    app.run("user grant ada AB-10000003").await;
    let browser = Jar::signed_in(&app, "ada").await;
    let mut tokens = Tokens::get(&app, &browser, "scope=openid+account").await;
    for (route, body, expected) in [
        ("ship-to", json!({ "ship_to": 4212 }), json!(["AB-10000002", 4212])),
        ("account", json!({ "web_account_id": "AB-10000003" }), json!(["AB-10000003", 4100])),
    ] {
        browser
            .send(app.request("PUT", &format!("/v1/session/{route}")).json(body))
            .await
            .is(200, "authenticated");
        let info = tokens.userinfo(&app).await.json;
        tokens = Tokens::of(&tokens.renew(&app).await);
        for claims in [info, part_of(&tokens.id, 1)] {
            assert_eq!(json!([claims["web_account_id"], claims["ship_to"]]), expected);
        }
    }
}

#[tokio::test]
async fn select_account_leads_to_the_chooser_for_those_who_have_a_choice() {
    let app = site(Engine::Sqlite, "", &["on_behalf.any_account = ['Rep']"]).await;
    code_in(&Jar::signed_in(&app, "ada").await.open(&request("prompt=select_account")).await);
    app.add_user("rep", "AB-10000001", "Rep").await;
    let rep = Jar::signed_in(&app, "rep").await;
    let chooser = rep.open(&request("prompt=select_account&scope=openid+account")).await;
    let tokens =
        Tokens::of(&redeem(&app, &code_in(&rep.press(&chooser, "Choose", &[]).await)).await);
    let claims = part_of(&tokens.id, 1);
    assert_eq!(
        [&claims["web_account_id"], &claims["own_web_account_id"]],
        ["AB-10000002", "AB-10000001"]
    );
}

#[tokio::test]
async fn allowed_types_is_checked_at_every_use() {
    let app = site(Engine::Sqlite, "allowed_types = ['customer']", &[]).await;
    let browser = Jar::signed_in(&app, "ada").await;
    let (tokens, code) =
        (Tokens::get(&app, &browser, "").await, code_in(&browser.open(&request("")).await));
    assert_eq!(tokens.userinfo(&app).await.status, 200);
    app.run("user edit ada --type Auditor").await;
    tokens.assert_dead(&app).await;
    assert_error(&redeem(&app, &code).await, 400, "invalid_grant");
    assert_eq!(parameter(&browser.open(&request("")).await.url, "error"), "access_denied");
    code_in(&browser.open(&request("client_id=other")).await);
    assert_has(app.try_run(&["explain", "ada"], "").await.1, "Refused by the OIDC client shop");
}

#[tokio::test]
async fn amr_has_the_second_factor_and_email_verified_follows_the_confirmation() {
    let app = site(Engine::Sqlite, "", &[]).await;
    let (phone, _) = app.add_phone(&app.session_of("ada").await).await;
    let browser = Jar::navigating(&app);
    let asked = sign_in_at(&browser, &browser.open(&request("")).await, "ada").await;
    let back = browser.press(&asked, "Continue", &[("code", &phone.next_code(&app))]).await;
    assert_eq!(
        part_of(&Tokens::of(&redeem(&app, &code_in(&back)).await).id, 1)["amr"],
        json!(["mfa", "otp", "pwd"])
    );

    app.run("user invite bo --account AB-10000002 --email bo@example.com").await;
    app.run("user set-password bo --password-stdin").await;
    let tokens = Tokens::get(&app, &Jar::signed_in(&app, "bo").await, "scope=openid+email").await;
    assert_eq!(tokens.userinfo(&app).await.json["email_verified"], false);
}

#[tokio::test]
async fn a_sign_in_link_gives_no_auth_time() {
    let app = site(Engine::Sqlite, "allow_sign_in_links = true", &[]).await;
    let ask = app.post("/v1/admin/users/ada/sign-in-link", json!({}));
    let link = ask.bearer(&app.key_with("sessions:create").await).await;
    let browser = Jar::navigating(&app);
    browser.open(link.json["url"].as_str().unwrap()).await;
    let claims = part_of(&Tokens::get(&app, &browser, "").await.id, 1);
    assert_eq!(json!([claims["amr"], claims["auth_time"]]), json!([["sign_in_link"], null]));
}

#[tokio::test]
async fn a_cached_token_stays_dead_when_a_refused_type_is_changed_back() {
    let app = site(Engine::Sqlite, "allowed_types = ['Customer']", &[]).await;
    let tokens = Tokens::get(&app, &Jar::signed_in(&app, "ada").await, "").await;
    assert_eq!(tokens.userinfo(&app).await.status, 200);
    app.run("user edit ada --type Guest").await;
    app.run("user edit ada --type Customer").await;
    tokens.assert_dead(&app).await;
}
