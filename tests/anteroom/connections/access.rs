//! Who may change a connection, and from where.

use super::*;

#[tokio::test]
async fn a_scoped_key_touches_nothing_of_the_internal_account() {
    let scene = Scene::new(Engine::Sqlite, &["on_behalf.any_account = ['Rep']"]).await;
    scene.app.add_admin("root").await;
    let (root, staff) =
        (scene.app.session_of("root").await, scene.provider.fields("staff", INTERNAL, json!({})));
    scene.call("POST", "", staff.clone()).await.is(403, "106");
    assert_eq!(scene.app.post("/v1/admin/connections", staff).bearer(&root).await.status, 201);
    scene.app.run("connection scim-token staff").await;
    scene.add("north", json!({})).await;
    scene.app.add_user("rep", OWN, "Rep").await;
    scene.app.run("user edit root --email root@our.example").await;
    let before = scene.app.store.dump().await;
    for (method, path, body) in [
        ("PATCH", "/staff", json!({ "name": "X" })),
        ("PATCH", "/staff", json!({ "account": OWN })),
        ("PATCH", "/north", json!({ "account": INTERNAL })),
        ("PATCH", "/north", json!({ "required": true })),
        ("PATCH", "/north", json!({ "email_domains": ["our.example"] })),
        ("DELETE", "/staff", json!({})),
        ("POST", "/staff/scim-token", json!({})),
        ("DELETE", "/staff/scim-token", json!({})),
    ] {
        scene.call(method, path, body).await.is(403, "106");
    }
    assert_eq!(scene.app.store.dump().await, before);
}

#[tokio::test]
async fn a_session_needs_a_recent_login_and_our_own_pages() {
    const PORTAL: &str = "https://portal.example.com";
    let scene =
        Scene::new(Engine::Sqlite, &[&format!("server.allowed_origins = ['{PORTAL}']")]).await;
    let app = &scene.app;
    app.add_admin("root").await;
    scene.add("north", json!({})).await;
    let root = app.session_of("root").await;
    let changes = || {
        let south = scene.provider.fields("south", OWN, json!({}));
        [
            ("POST", "", south),
            ("PATCH", "/north", json!({ "name": "X" })),
            ("POST", "/north/scim-token", json!({})),
            ("DELETE", "/north", json!({})),
        ]
        .map(|(method, path, body)| {
            app.request(method, &format!("/v1/admin/connections{path}")).bearer(&root).json(body)
        })
    };
    for call in changes() {
        let reply = call.header("origin", PORTAL).header("sec-fetch-site", "same-site").await;
        assert_eq!(reply.is(403, "106").header("access-control-allow-origin"), "");
    }
    app.clock.advance(16 * MINUTE);
    for call in changes() {
        assert_has(&call.await.is(403, "106").text, "last 15 minutes");
    }
    assert_has(app.get("/admin/connection?id=north").bearer(&root).await.text, "sign in again");
}

#[tokio::test]
async fn erasing_an_admin_leaves_their_id_in_no_mail_about_a_connection() {
    let scene = Scene::new(Engine::Sqlite, &[]).await;
    let app = &scene.app;
    app.add_admin("zebedee").await;
    let fields = scene.provider.fields("north", OWN, json!({}));
    let call = app.post("/v1/admin/connections", fields);
    assert_eq!(call.bearer(&app.session_of("zebedee").await).await.status, 201);
    app.run("user delete zebedee").await;
    assert_lacks(holding(app.store.dump().await, "north was added"), "zebedee");
}
