//! What keeps an admin's page or session from doing more than its user meant.

use crate::harness::*;

async fn with_root(engine: Engine, settings: &[&str]) -> TestApp {
    let app = TestApp::with_ada(engine, settings).await;
    app.add_admin("root").await;
    app
}

#[tokio::test]
async fn a_form_changes_only_what_was_edited() {
    let app = with_root(Engine::Sqlite, &[]).await;
    app.add_admin("second").await;
    let browser = Jar::browser(&app);
    browser.sign_in("root", PASSWORD).await;
    let page = browser.open("/admin/user?id=second").await;
    app.run("user edit second --type Buyer --account AB-10000001").await;

    let refused = browser.press(&page, "Save", &[("email", "second")]).await;
    assert_has(&refused.html, "looks like name@example.com");
    browser.press(&refused, "Save", &[("email", "second@example.com")]).await;
    let user = app.user("second").await;
    assert_eq!(
        json!([user["email"], user["authorization_type"], user["web_account_id"]]),
        json!(["second@example.com", "Buyer", "AB-10000001"])
    );
    browser.press(&page, "Save", &[("authorization_type", "Clerk")]).await;
    let user = app.user("second").await;
    assert_eq!(
        json!([user["email"], user["authorization_type"]]),
        json!(["second@example.com", "Clerk"])
    );

    let messages = browser.open("/admin/messages").await;
    app.run("message set 003 Newer").await;
    let after = browser.press(&messages, "Save", &[]).await;
    assert_has(&after.html, "nothing is changed");
    assert_has(&after.html, r#"value="Newer""#);
}
