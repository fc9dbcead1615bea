//! What a link's login and its session cannot do.

use super::*;
use crate::users::company::COMPANIES;

on_both_databases!(its_session_changes_nothing_of_the_users);

async fn its_session_changes_nothing_of_the_users(engine: Engine) {
    let portal = Portal::start(engine, &[COMPANIES]).await;
    let app = &portal.app;
    app.run("account add --erp-number 4100 --name Quarry").await;
    app.run("user grant ada AB-10000003").await;
    app.run("user edit ada --type Customer_Admin").await;
    let (browser, home) = portal.buyer("ada", json!({})).await;
    for link in ["/company", "/choose-account", "/password", "/account"] {
        assert_lacks(holding(&home.html, "Sign out"), link);
    }
    assert_eq!(app.store.count("familiar_addresses").await, 0);
    let (own, before) = (app.session_of("ada").await, app.store.dump().await);
    for (method, path, body) in [
        ("POST", "password", json!({ "current_password": PASSWORD, "new_password": NEW_PASSWORD })),
        ("POST", "profile/totp", json!({})),
        ("POST", "profile/passkeys/options", json!({})),
        ("POST", "profile/recovery-codes", json!({})),
        ("DELETE", "profile/sessions", json!({})),
        ("PUT", "session/account", json!({ "web_account_id": "AB-10000003" })),
        ("GET", "company/users", json!({})),
        ("POST", "company/users", json!({ "user_id": "bo", "email": "bo@example.com" })),
    ] {
        let reply = browser.send(app.request(method, &format!("/v1/{path}")).json(body)).await;
        assert_has(&reply.is(403, "106").text, "procurement system");
    }
    assert_eq!(app.store.dump().await, before);
    assert_eq!(browser.send(app.get("/v1/profile")).await.json["fresh"], false);
    assert_eq!(
        browser.send(app.get("/v1/profile")).await.json["sessions"].as_array().unwrap().len(),
        1
    );
    assert_has(browser.open("/account").await.html, "Code 106");
    assert_eq!(browser.send(app.get("/v1/session/accounts")).await.listed("name"), json!([]));
    assert_eq!(app.get("/v1/company/users").bearer(&own).await.status, 200);
}

#[tokio::test]
async fn it_asks_for_a_factor_but_never_sets_one_up_or_trusts_a_browser() {
    let portal =
        Portal::start(Engine::Sqlite, &[REQUIRED, "second_factor.remember_for = '30d'"]).await;
    let app = &portal.app;
    assert_has(
        holding(portal.buyer("ada", json!({})).await.1.html, "Code 106"),
        "set up a second factor",
    );

    let lax = app.another(&[FACTORS]).await;
    let (phone, _) = lax.add_phone(&lax.session_of("ada").await).await;
    let browser = Jar::navigating(app);
    let give_code = async |page: &Tab| {
        browser
            .press(page, "Continue", &[("code", &phone.next_code(app)), ("remember", "true")])
            .await
    };
    let asked = browser.open(&portal.link("ada", json!({})).await).await;
    assert_lacks(holding(&asked.html, "Confirm that it is you"), "Trust this browser");
    give_code(&asked).await;
    assert_eq!(
        (browser.who().await.as_str(), app.store.count("trusted_browsers").await),
        ("ada", 0)
    );
    assert_eq!(browser.send(app.get("/v1/profile")).await.json["fresh"], false);

    give_code(&browser.sign_in("ada", PASSWORD).await).await;
    assert_eq!(app.store.count("trusted_browsers").await, 1);
    assert_eq!(
        browser.open(&portal.link("ada", json!({})).await).await.heading(),
        "Confirm that it is you"
    );
}

#[tokio::test]
async fn an_account_that_a_key_names_cannot_be_removed() {
    let app = TestApp::start(Engine::Sqlite, &[]).await;
    app.run("account add --erp-number 4100 --name Quarry").await;
    app.key_with("sessions:create").await;
    assert_has(app.refused(&format!("account remove {CUSTOMER}")).await, "An API key names");
}

#[tokio::test]
async fn choosing_a_ship_to_does_not_claim_to_change_the_default() {
    let portal = Portal::start(Engine::Sqlite, &[]).await;
    let (browser, _) = portal.buyer("ada", json!({})).await;
    let call = portal.app.request("POST", "/ship-to").form(&[("ship_to", "4212")]);
    let home = browser.open(browser.send(call).await.header("location")).await;
    assert_has(home.message(), "for the rest of this session");
}

#[tokio::test]
async fn its_refusals_are_counted_from_zero() {
    let site = Site::new(Engine::Sqlite).await;
    let metrics = site.serve().await.get("/metrics", "").await.text;
    assert_has(metrics, "anteroom_logins_total{outcome=\"106\"} 0");
}
