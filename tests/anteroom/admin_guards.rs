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

#[tokio::test]
async fn admin_routes_answer_only_the_listed_networks() {
    let app =
        with_root(Engine::Sqlite, &["admin.networks = ['10.1.0.0/16', '2001:db8::/32']"]).await;
    let key = app.run("api-key create script").await["key"].as_str().unwrap().to_owned();
    let root = app.session_of("root").await;
    for (peer, status) in
        [("10.1.2.3", 200), ("::ffff:10.1.2.3", 200), ("2001:db8::1", 200), ("10.2.0.1", 403)]
    {
        for (path, token) in
            [("/admin/users", &root), ("/v1/admin/users", &root), ("/v1/admin/users", &key)]
        {
            let call = app.get(path).bearer(token).header("x-forwarded-for", "10.1.0.1");
            assert_eq!(call.peer(peer).await.status, status, "{peer} {path}");
        }
    }
    assert_has(
        &app.get("/admin").await.is(403, "106").text,
        "198.51.100.1, is not in admin.networks",
    );
    assert_eq!(app.verify(&root).await, 200);
}
