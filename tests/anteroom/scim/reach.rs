//! Which users a token sees, and what it can do to them.

use super::*;

on_both_databases!(
    a_token_sees_only_its_accounts_ordinary_users,
    a_user_with_a_grant_can_only_be_deactivated,
    an_id_follows_a_companys_rules,
    a_token_works_only_for_its_connection_as_it_was,
    a_provisioned_user_is_linked_by_their_own_connection_only,
    erasing_leaves_nothing_that_scim_sent,
);

const PEOPLE: &str = "on_behalf.any_account = ['Rep']\nadmin.roles.Desk = ['users:read']";

async fn a_token_sees_only_its_accounts_ordinary_users(engine: Engine) {
    let sync = Sync::new(engine, &[PEOPLE]).await;
    let second = sync.add_customer("other", 4100).await;
    for (id, role) in
        [("rep", "REP"), ("desk", "desk"), ("root", "Internal_Admin"), ("staff", "Customer")]
    {
        sync.add_user(id, OWN, role).await;
    }
    sync.store
        .rows("UPDATE users SET directory_key = 'k', password_hash = NULL WHERE user_key = 'staff'")
        .await;
    let all = sync.send("GET", "Users", json!({})).await;
    assert_eq!((names_in(&all), &all.json["totalResults"]), (json!(["ada"]), &json!(1)));
    let before = sync.store.dump().await;
    for id in ["other", "rep", "desk", "root", "staff"] {
        let path = sync.path_of(id).await;
        assert_eq!(sync.find(&format!("userName eq \"{id}\"")).await, json!([]));
        assert_error(&sync.set(&path, "active", false).await, 404, None);
        for method in ["GET", "PUT", "DELETE"] {
            assert_error(&sync.send(method, &path, json!({ "userName": id })).await, 404, None);
        }
    }
    assert_eq!(sync.store.dump().await, before);

    let wishes = json!({ "userName": "kim@north.example", "userType": "Rep", "roles": [{ "value": "Internal_Admin" }], "web_account_id": second });
    sync.send("POST", "Users", wishes).await;
    let user = sync.user("kim@north.example").await;
    assert_eq!([&user["authorization_type"], &user["web_account_id"]], ["Customer", OWN]);
    sync.scene.edit(json!({ "accounts": [second] })).await;
    assert_eq!(sync.find("active eq true").await, json!(["ada", "kim@north.example", "other"]));
}

async fn a_user_with_a_grant_can_only_be_deactivated(engine: Engine) {
    let sync = Sync::new(engine, &[]).await;
    sync.run(&format!("user grant ada {}", sync.add_customer("other", 4100).await)).await;
    let (path, mut expected) = (sync.path_of("ada").await, sync.user("ada").await);
    let takeover = json!({ "userName": "eve@north.example", "displayName": "Eve", "emails": [{ "value": "eve@north.example" }], "active": false });
    assert_eq!(sync.send("PUT", &path, takeover).await.json["active"], false);
    assert_eq!(sync.user("ada").await["status"], "Inactive");
    sync.set(&path, "active", true).await;
    expected["status"] = json!("Active");
    assert_eq!(sync.user("ada").await, expected);
    assert_eq!(sync.scene.login("ada").await.who().await, "");
}

async fn an_id_follows_a_companys_rules(engine: Engine) {
    let sync = Sync::new(engine, &[PEOPLE]).await;
    let other = sync.add_customer("other", 4100).await;
    for id in ["theirs", "renamed", "erased"] {
        sync.run(&format!("user add {id}@north.example --account {other} --no-password")).await;
    }
    sync.run("user rename renamed@north.example someone").await;
    sync.run("user delete erased@north.example").await;
    sync.run("user add rep --type Rep --email rep@north.example --no-password").await;
    let path = sync.create("kim").await;
    for (name, status, scim_type) in [
        ("kim", 400, "invalidValue"),
        ("kim@south.example", 400, "invalidValue"),
        ("kim@sub.north.example", 400, "invalidValue"),
        ("k\u{200b}m@north.example", 400, "invalidValue"),
        ("THEIRS@north.example", 409, "uniqueness"),
        ("renamed@north.example", 409, "uniqueness"),
        ("erased@north.example", 409, "uniqueness"),
        ("ada@north.example", 409, "uniqueness"),
    ] {
        assert_error(
            &sync.send("POST", "Users", json!({ "userName": name })).await,
            status,
            Some(scim_type),
        );
        assert_error(&sync.set(&path, "userName", name).await, status, Some(scim_type));
    }
    assert_error(
        &sync.set(&path, "emails", json!([{ "value": "rep@north.example" }])).await,
        409,
        Some("uniqueness"),
    );
    assert_eq!(
        sync.set(&path, "userName", "KIM@north.example").await.json["userName"],
        "kim@north.example"
    );
    // An id from before SCIM need not be an address.
    assert_eq!(
        sync.send("PUT", &sync.path_of("ada").await, json!({ "userName": "ada" })).await.status,
        200
    );
    sync.set(&path, "userName", "lo@north.example").await;
    assert_eq!(
        sync.store.rows("SELECT user_id FROM users WHERE id_is_companys").await,
        ["lo@north.example"]
    );

    let twice =
        [(); 4].map(|()| sync.send("POST", "Users", json!({ "userName": "race@north.example" })));
    let mut statuses =
        Vec::from_iter(futures_util::future::join_all(twice).await.iter().map(|it| it.status));
    statuses.sort();
    assert_eq!(statuses, [201, 409, 409, 409]);
}

async fn a_token_works_only_for_its_connection_as_it_was(engine: Engine) {
    let sync = Sync::new(engine, &[SECRETS_KEY]).await;
    let status =
        async |app: &TestApp, token: &str| app.get("/scim/v2/Users").bearer(token).await.status;
    let new_token = async || {
        sync.run("connection scim-token north").await["token"].as_str().unwrap().to_owned()
    };
    sync.store.assert_keeps_only_the_hash("scim_tokens", &sync.token).await;
    sync.add_admin("root").await;
    for token in [sync.api_key().await, sync.session_of("root").await] {
        assert_eq!(status(&sync, &token).await, 401);
    }
    assert_eq!(
        [
            sync.verify(&sync.token).await,
            sync.get("/v1/admin/users").bearer(&sync.token).await.status
        ],
        [401; 2]
    );
    let token = new_token().await;
    assert_eq!([status(&sync, &sync.token).await, status(&sync, &token).await], [401, 200]);

    let other = sync.add_customer("other", 4100).await;
    let overridden = sync.another(&[&sync.scene.provider.connection("north", &other, "")]).await;
    assert_eq!(status(&overridden, &token).await, 401);
    sync.scene.edit(json!({ "account": other })).await;
    sync.scene.edit(json!({ "account": OWN })).await;
    assert_eq!(status(&sync, &token).await, 401);
    let token = new_token().await;
    sync.run("connection remove north").await;
    sync.scene.add("north", json!({})).await;
    assert_eq!(status(&sync, &token).await, 401);
    let in_settings = overridden.run("connection scim-token north").await;
    assert_eq!(status(&overridden, in_settings["token"].as_str().unwrap()).await, 200);
}

async fn a_provisioned_user_is_linked_by_their_own_connection_only(engine: Engine) {
    let (sync, elsewhere) = (Sync::new(engine, &[]).await, Provider::start().await);
    let kim = sync.create("kim").await;
    sync.set(&kim, "emails", json!([{ "value": "team@north.example" }])).await;
    let lee = sync.create("lee").await;
    sync.set(&lee, "emails", json!([{ "value": "team@north.example" }])).await;
    assert_eq!(sync.scene.login("team").await.who().await, "");
    assert_eq!(
        sso_user(&sync, &sync.scene.provider, &with(person("kim"), "email_verified", false)).await,
        ""
    );

    let twin = elsewhere.connection("twin", OWN, "").replace("twin.example", "north.example");
    let replica = sync.another(&[&twin]).await;
    let browser = Jar::browser(&replica);
    browser
        .open(&visit_idp(&replica, &browser, &elsewhere, "/login/sso/twin", &person("kim")).await)
        .await;
    assert_eq!(browser.who().await, "");

    assert_eq!(sync.scene.login("kim").await.who().await, "kim@north.example");
    assert_eq!(
        sso_user(&sync, &sync.scene.provider, &with(person("kim"), "sub", "impostor")).await,
        ""
    );
    sync.set(&sync.path_of("ada").await, "externalId", "7").await;
    assert_eq!(sync.scene.login("ada").await.who().await, "ada");
}

async fn erasing_leaves_nothing_that_scim_sent(engine: Engine) {
    let sync = Sync::new(engine, &[]).await;
    let body = json!({ "userName": "zebedee@north.example", "externalId": "zebedee-1", "name": { "givenName": "Zebedee" } });
    let path = path_in(&sync.send("POST", "Users", body).await.json);
    sync.set(&path, "externalId", "zebedee-2").await;
    sync.set(&path, "userName", "zebedee2@north.example").await;
    sync.scene.login("zebedee2").await;
    sync.send("DELETE", &path, json!({})).await;
    assert_has(sync.store.dump().await, "zebedee");
    sync.run("user delete zebedee2@north.example").await;
    assert_lacks(sync.store.dump().await.to_lowercase(), "zebedee");
}

#[tokio::test]
async fn a_company_admin_keeps_no_access_to_a_colleagues_id_that_they_took_first() {
    let sync = Sync::new(Engine::Sqlite, &[]).await;
    for (name, email) in [("ceo", "boss@home.example"), ("kim", "kim.lo@north.example")] {
        sync.run(&format!(
            "user add {name}@north.example --account {OWN} --email {email} --password-stdin"
        ))
        .await;
    }
    sync.store.rows("UPDATE users SET id_is_companys = TRUE").await;
    sync.set(&sync.path_of("ceo@north.example").await, "externalId", "1").await;
    sync.login("ceo@north.example", PASSWORD).await.is(401, "004");
    assert_eq!(sync.user("ceo@north.example").await["email"], Value::Null);
    // The IdP agrees that this mailbox is that person's.
    sync.set(
        &sync.path_of("kim@north.example").await,
        "emails",
        json!([{ "value": "kim.lo@north.example" }]),
    )
    .await;
    sync.session_of("kim@north.example").await;
}

#[tokio::test]
async fn a_token_cannot_take_the_address_of_a_user_whom_it_does_not_see() {
    let sync = Sync::new(Engine::Sqlite, &[]).await;
    sync.add_customer("bob", 4100).await;
    sync.run("user edit bob --email bob@north.example").await;
    let reply = sync
        .set(&sync.create("kim").await, "emails", json!([{ "value": "Bob@north.example" }]))
        .await;
    assert_error(&reply, 409, Some("uniqueness"));
}

#[tokio::test]
async fn a_link_to_a_former_address_goes_with_it() {
    let sync = Sync::new(Engine::Sqlite, &[]).await;
    let login = async |name: &str| {
        sso_user(
            &sync,
            &sync.scene.provider,
            &with(person(name), "sub", format!("{name}@north.example")),
        )
        .await
    };
    let path = sync.create("kim").await;
    assert_eq!(login("kim").await, "kim@north.example");
    sync.send(
        "PUT",
        &path,
        json!({ "userName": "lo@north.example", "emails": [{ "value": "lo@north.example" }] }),
    )
    .await;
    assert_eq!([login("kim").await, login("lo").await], ["", "lo@north.example"]);
}

#[tokio::test]
async fn a_domain_that_the_settings_have_taken_is_no_longer_the_stored_connections() {
    let sync = Sync::new(Engine::Sqlite, &[]).await;
    let winner =
        sync.scene.provider.connection("file", OWN, "").replace("file.example", "north.example");
    let app = sync.another(&[&winner]).await;
    let reply = app
        .post("/scim/v2/Users", json!({ "userName": "kim@north.example" }))
        .bearer(&sync.token)
        .await;
    assert_error(&reply, 400, Some("invalidValue"));
}

#[tokio::test]
async fn another_company_cannot_take_an_id_that_scim_would_give() {
    let sync = Sync::new(Engine::Sqlite, &[crate::users::company::COMPANIES]).await;
    sync.add_user("rival", &sync.add_customer("other", 4100).await, "Customer_Admin").await;
    let rival = sync.session_of("rival").await;
    let invite = |id: &str| {
        sync.post("/v1/company/users", json!({ "user_id": id, "email": "me@rival.example" }))
            .bearer(&rival)
    };
    invite("ceo@north.example").await.is(409, "108");
    invite("erased-3f9c0a17b2d4").await.is(409, "108");
    sync.run("connection revoke-scim-token north").await;
    invite("ceo@north.example").await.is(201, "Active");
}

#[tokio::test]
async fn a_user_is_no_longer_scims_after_a_move_or_the_connections_removal() {
    let sync = Sync::new(Engine::Sqlite, &[]).await;
    let rename = async || {
        let call = sync.request("PATCH", "/v1/profile").json(json!({ "name": "Ada" }));
        call.bearer(&sync.session_of("ada").await).await.status
    };
    sync.set(&sync.path_of("ada").await, "externalId", "7").await;
    assert_eq!(rename().await, 409);
    sync.run(&format!("user edit ada --account {}", sync.add_customer("other", 4100).await)).await;
    assert!(rename().await < 300);

    sync.create("kim").await;
    sync.run("connection remove north").await;
    sync.scene.add("north", json!({})).await;
    assert_eq!(sync.scene.login("kim").await.who().await, "");
}

#[tokio::test]
async fn a_lost_domain_does_not_keep_ids_from_the_company_that_has_it() {
    let sync = Sync::new(Engine::Sqlite, &[]).await;
    sync.scene.edit(json!({ "create_users": true })).await;
    let other = sync.add_customer("other", 4100).await;
    sync.add_user("chief", &other, "Customer_Admin").await;
    let winner =
        sync.scene.provider.connection("file", &other, "").replace("file.example", "north.example");
    let app = sync.another(&[crate::users::company::COMPANIES, &winner]).await;
    let kim = json!({ "user_id": "kim@north.example", "email": "kim@north.example" });
    app.post("/v1/company/users", kim)
        .bearer(&app.session_of("chief").await)
        .await
        .is(201, "Active");
}
