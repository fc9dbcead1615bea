//! Errors, filters and paging.

use super::*;

on_both_databases!(a_list_has_pages_filters_and_projections);

#[tokio::test]
async fn every_error_has_scims_format_and_changes_nothing() {
    let sync = Sync::new(Engine::Sqlite, &[]).await;
    let path = sync.create("kim").await;
    let before = sync.store.dump().await;
    let rename = json!({ "op": "replace", "path": "displayName", "value": "Changed" });
    for (operation, scim_type) in [
        (json!({ "op": "move", "path": "active" }), "invalidSyntax"),
        (json!({ "op": "remove" }), "noTarget"),
        (json!({ "op": "remove", "path": "userName" }), "mutability"),
        (json!({ "op": "replace", "path": "active", "value": "no" }), "invalidValue"),
        (json!({ "op": "replace", "value": 7 }), "invalidValue"),
        (json!({ "op": "replace", "path": "displayName", "value": "a\r\nb" }), "invalidValue"),
        (
            json!({ "op": "replace", "path": "externalId", "value": "x".repeat(256) }),
            "invalidValue",
        ),
        (json!({ "op": "replace", "path": "emails[type eq", "value": "x" }), "invalidPath"),
    ] {
        assert_error(&sync.patch(&path, json!([rename, operation])).await, 400, Some(scim_type));
    }
    for filter in [
        "userName",
        "userName co \"k\"",
        "userName eq k",
        "nickName eq \"k\"",
        "id eq \"a\" or id eq \"b\"",
        "(id eq \"a\"",
        "active eq 1",
    ] {
        assert_error(
            &sync.send("POST", "Users/.search", json!({ "filter": filter })).await,
            400,
            Some("invalidFilter"),
        );
    }
    assert_error(&sync.send("POST", "Users", json!([])).await, 400, Some("invalidSyntax"));
    assert_error(&sync.send("POST", "Users", json!({})).await, 400, Some("invalidValue"));
    assert_error(&sync.send("GET", "Users?count=many", json!({})).await, 400, Some("invalidValue"));
    assert_error(&sync.send("POST", "Users", json!({ "x": "x".repeat(70_000) })).await, 413, None);
    assert_error(&sync.send("DELETE", "Schemas", json!({})).await, 405, None);
    for unknown in ["Groups", "Users/7", "Schemas/x"] {
        assert_error(&sync.send("GET", unknown, json!({})).await, 404, None);
    }
    let anonymous = sync.get("/scim/v2/Users").header("accept", "text/html").await;
    assert_error(&anonymous, 401, None);
    assert_eq!((anonymous.header("www-authenticate"), sync.store.dump().await), ("Bearer", before));

    sync.store.rows("ALTER TABLE scim_users RENAME TO gone").await;
    assert_error(&sync.send("GET", "Users", json!({})).await, 503, None);
    sync.run("block add 198.51.100.1").await;
    assert_error(&sync.send("GET", "Users", json!({})).await, 403, None);
}

async fn a_list_has_pages_filters_and_projections(engine: Engine) {
    let sync = Sync::new(engine, &[]).await;
    for name in ["bo", "cy", "di'o%"] {
        let body = json!({ "userName": format!("{name}@north.example"), "externalId": name, "displayName": "A \"B\" and C", "active": name != "cy" });
        assert_eq!(sync.send("POST", "Users", body).await.status, 201);
    }
    for (query, start, expected) in [
        ("count=2", 1, json!(["ada", "bo@north.example"])),
        ("startIndex=3&count=1", 3, json!(["cy@north.example"])),
        ("startIndex=-4&count=1", 1, json!(["ada"])),
        ("startIndex=9", 9, json!([])),
        ("count=0", 1, json!([])),
    ] {
        let page = sync.send("GET", &format!("Users?{query}"), json!({})).await;
        assert_eq!(
            json!([page.json["totalResults"], page.json["startIndex"], names_in(&page)]),
            json!([4, start, expected]),
            "{query}"
        );
    }
    for (filter, expected) in [
        (r#"externalId eq "di'o%""#, json!(["di'o%@north.example"])),
        (r#"externalId eq "BO""#, json!([])),
        (r#"(DISPLAYNAME EQ "a \"b\" and c") AND (active eq false)"#, json!(["cy@north.example"])),
        (r#"emails[value eq "ada@north.example" and type eq "work"]"#, json!(["ada"])),
        (r#"urn:ietf:params:scim:schemas:core:2.0:User:userName eq "ADA""#, json!(["ada"])),
        (r#"userName eq "\u0000""#, json!([])),
    ] {
        assert_eq!(sync.find(filter).await, expected, "{filter}");
    }
    let part = &sync.send("GET", "Users?count=1&attributes=emails.value", json!({})).await.json["Resources"]
        [0];
    assert_eq!(
        (part.as_object().unwrap().len(), &part["emails"]),
        (3, &json!([{ "value": "ada@north.example" }]))
    );
}

#[tokio::test]
async fn a_token_that_can_create_no_user_is_reported() {
    let scene = Scene::new(Engine::Sqlite, &[]).await;
    scene.add("north", json!({ "email_domains": [] })).await;
    let created = scene.call("POST", "/north/scim-token", json!({})).await;
    for reply in [created, scene.call("GET", "/north", json!({})).await] {
        assert_has(reply.json["warnings"].to_string(), "SCIM can create no user");
    }

    let (site, issuer) = (Site::with_ada(Engine::Sqlite).await, scene.provider.issuer());
    site.write("secret", CLIENT_SECRET);
    site.run(&format!(
        "connection add north --account {OWN} --issuer {issuer} --client-id anteroom --client-secret-file secret --type Rep"
    ));
    site.write("anteroom.toml", site.settings() + "on_behalf.any_account = ['Rep']");
    assert_has(site.try_run("check").stdout, "may not create users of the type Rep");
}

#[tokio::test]
async fn pages_repeat_no_address_and_offer_no_change_of_a_missing_password() {
    let sync = Sync::new(Engine::Sqlite, &[crate::users::company::COMPANIES]).await;
    sync.create("kim").await;
    sync.add_user("chief", OWN, "Customer_Admin").await;
    sync.add_admin("root").await;
    let company = Jar::signed_in(&sync, "chief").await.open("/company?q=kim").await;
    assert_eq!(company.html.matches(">kim@north.example").count(), 1);
    let console = Jar::signed_in(&sync, "root").await;
    for (user, is_offered) in [("ada", true), ("kim@north.example", false)] {
        let page = console.open(&format!("/admin/user?id={user}")).await;
        assert_eq!(page.html.contains("Force a password change"), is_offered);
    }
}
