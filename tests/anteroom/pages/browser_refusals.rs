//! Refusals and questions in Chromium, with Back and reload, with and without the script.

use crate::harness::*;

#[tokio::test]
#[ignore = "needs Chromium and nginx"]
async fn back_and_reload_repeat_nothing_and_an_error_is_in_view() {
    for has_scripts in [false, true] {
        let mut site = Site::with_ada(Engine::Sqlite).await;
        site.set("second_factor.methods", "totp").set("second_factor.required_for", "Customer");
        let portal = Portal::start(&mut site, Proxy::Nginx, |example| example).await;
        let browser = Browser::with_scripts(has_scripts).await;
        browser.resize(360, 500).await;
        browser.open(&format!("{}/auth/account", portal.url)).await;
        browser.sign_in("ada", "wrong").await;
        assert_has(browser.text().await, "Code 004");
        browser.click("Forgot your password?").await;
        assert_eq!(browser.value_of("User ID or email").await, "ada");
        browser.back().await;
        browser.reload().await;
        assert_eq!(site.run("user show ada")["unsuccessful_attempt_count"], 1);

        browser.sign_in("ada", PASSWORD).await;
        let phone = Phone::given(&browser.text_of("secret").await);
        browser.submit(&[("Code from the app", "0")], "Save and continue").await;
        assert!(browser.is_in_view("#message").await);
        assert_eq!(browser.evaluate("document.activeElement.id").await, "message");
        let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() as i64;
        browser.submit(&[("Code from the app", &phone.code_at(now))], "Save and continue").await;
        let first = browser.text_of("codes").await;
        browser.reload().await;
        assert_eq!(browser.text_of("codes").await, first);
        browser.back().await;
        assert_has(browser.text().await, "You are signed in as ada");

        browser.click("Continue").await;
        browser.click("Make new codes").await;
        assert!(browser.is_in_view("#message").await);
        browser.click("Yes, continue").await;
        let (second, url) = (browser.text_of("codes").await, browser.url().await);
        browser.reload().await;
        assert_eq!((browser.text_of("codes").await, second == first), (second, false));
        if has_scripts {
            browser.back().await;
            eventually("the question is gone", async || {
                browser
                    .evaluate(
                        "!!document.querySelector('.items') && !document.querySelector('.confirm')",
                    )
                    .await
                    == true
            })
            .await;
            browser.open(&url).await;
        }
        browser.click("I have saved them").await;
        browser.click("Sign out").await;
        browser.open(&url).await;
        assert_has(browser.text().await, "can no longer be shown");
    }
}

#[tokio::test]
#[ignore = "needs Chromium and nginx"]
async fn the_script_passes_a_typed_id_on_and_says_why_a_passkey_failed() {
    let mut site = Site::with_ada(Engine::Sqlite).await;
    site.set("second_factor.methods", "passkey");
    let portal = Portal::reached_at(
        "http://localhost",
        &mut site,
        (Proxy::Nginx, Config::Example),
        |example| example,
    )
    .await;
    let (url, browser) = (format!("{}/auth", portal.url), Browser::with_scripts(true).await);
    browser.open(&format!("{url}/login")).await;
    browser.type_into("user_id", "Zoë; O’Brien").await;
    browser.click("Forgot your password?").await;
    assert_eq!(browser.value_of("User ID or email").await, "Zoë; O’Brien");

    browser.open(&format!("{url}/account")).await;
    browser.sign_in("ada", PASSWORD).await;
    browser.plug_in_authenticator().await;
    browser.click("Add a passkey").await;
    browser.click("I have saved them").await;
    // The server sees a command's change a moment later, so the button is pressed until then.
    let fails_with = async |text: &str| {
        eventually(text, async || {
            browser.fill(&[], "Add a passkey").await.click().await;
            browser.evaluate("new Promise((done) => setTimeout(done, 200))").await;
            browser.text().await.contains(text)
        })
        .await;
    };
    fails_with("has been added already").await;
    site.run("user end-sessions ada");
    fails_with("Sign in again").await;
}
