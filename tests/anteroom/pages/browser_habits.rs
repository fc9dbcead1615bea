//! What people do in Chromium: Back, reload, a second tab, and a second click on a slow link.

use crate::harness::*;
use crate::passwords::recovery::newest_token;

const THIRD_PASSWORD: &str = "saffron tugboat glacier";

fn choose(password: &str) -> [(&str, &str); 2] {
    [("New password", password), ("New password again", password)]
}

async fn over_a_slow_link(server: &Server) -> Relay {
    let mut link = Relay::to(&server.url).await;
    link.set(Network::Slow).await;
    link
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn without_the_script_each_form_clicked_twice_says_what_happened() {
    let mut site = Site::with_ada(Engine::Sqlite).await;
    site.run("user force-password-change ada");
    site.set("login.force_terms_accept", "true")
        .set("login.force_security_questions", "true")
        .set("login.security_questions", "1");
    let (server, browser) = (site.serve().await, Browser::start().await);
    let link = over_a_slow_link(&server).await;

    browser.open(&link.url).await;
    browser.submit_twice(&[("User ID", "ada"), ("Password", PASSWORD)], "Sign in").await;
    assert_eq!(site.store.count("flows").await, 2, "the second click must reach the server");
    browser.submit_twice(&[], "Accept").await;
    browser.submit_twice(&[("Answer 1", "Bakery")], "Save and continue").await;
    browser.submit_twice(&choose(NEW_PASSWORD), "Save and continue").await;
    assert_has(browser.text().await, "Signed in as ada");

    browser.click("Change password").await;
    let typed = [&[("Current password", NEW_PASSWORD)][..], &choose(THIRD_PASSWORD)].concat();
    browser.submit_twice(&typed, "Change password").await;
    assert_has(browser.text().await, "Your password is changed");
    browser.submit_twice(&[], "Sign out").await;
    assert_has(browser.text().await, "You are signed out.");

    server.post("/v1/recovery", json!({ "user_id": "ada" })).await;
    let mails = [site.smtp.next().await, site.smtp.next().await, site.smtp.next().await];
    browser.open(&format!("{}recovery/complete?token={}", link.url, newest_token(&mails))).await;
    let answer = [("Where did you have your first paid job?", "bakery")];
    browser
        .submit_twice(&[&answer[..], &choose("walnut harbor pencil")].concat(), "Change password")
        .await;
    assert_has(browser.text().await, "Your password is changed");
    assert_eq!(site.run("user show ada")["unsuccessful_attempt_count"], 0);
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn the_script_ignores_a_second_click_shows_a_password_and_keeps_the_fragment() {
    let mut site = Site::with_ada(Engine::Sqlite).await;
    let server = site.set("login.force_terms_accept", "true").serve().await;
    let (link, browser) = (over_a_slow_link(&server).await, Browser::with_scripts(true).await);
    let wanted = format!("{}password#hint", link.url);

    browser.open(&wanted).await;
    for (button, readable) in [("Show", true), ("Hide", false)] {
        browser.fill(&[("Password", "typed")], button).await.click().await;
        assert_eq!(browser.is_readable("Password").await, readable);
    }
    browser.submit_twice(&[("User ID", "ada"), ("Password", "wrong")], "Sign in").await;
    assert_eq!(site.run("user show ada")["unsuccessful_attempt_count"], 1);
    browser.sign_in("ada", PASSWORD).await;
    browser.click("Accept").await;
    assert_eq!(browser.url().await, wanted);

    browser.open(&format!("{}login?return_to=/password#hint", link.url)).await;
    browser.click("Continue").await;
    assert_eq!(browser.url().await, wanted);
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn back_reload_and_a_second_tab_keep_to_their_own_login() {
    let mut site = Site::with_ada(Engine::Sqlite).await;
    site.add_user("bob");
    site.run("user force-password-change ada");
    site.run("user force-password-change bob");
    let server = site.set("login.force_terms_accept", "true").serve().await;
    let browser = Browser::with_scripts(true).await;

    browser.open(&server.url).await;
    browser.sign_in("ada", PASSWORD).await;
    browser.click("Decline and go back").await;
    browser.back().await;
    if browser.text().await.contains("Terms of use") {
        browser.click("Accept").await;
    }
    assert_has(browser.text().await, "Please sign in again.");

    browser.sign_in("ada", PASSWORD).await;
    browser.click("Accept").await;
    let adas = browser.new_tab().await;
    browser.open(&server.url).await;
    browser.sign_in("bob", PASSWORD).await;
    browser.click("Accept").await;
    browser.switch_to(adas).await;
    browser.reload().await;
    assert_has(browser.text().await, "For ada.");
    browser.submit(&choose(NEW_PASSWORD), "Save and continue").await;
    assert_has(browser.text().await, "Signed in as ada");
    server.login("bob", PASSWORD).await.is(403, "change_password");

    browser.back().await;
    browser.reload().await;
    assert_has(browser.text().await, "You are signed in as ada.");
}
