//! When the database fails at a change's last write, the reply is 102, nothing is changed, and the same request works afterwards.

use crate::harness::*;
use crate::sessions::acting::choose;
use crate::sso::tokens::{MATCHING, OWN, north, person, sso_login};
use crate::users::company::COMPANIES;
use crate::users::invitations::{accept, mailed_token};

on_both_databases!(
    in_what_is_done_to_people,
    in_a_choice_of_account,
    in_second_factors_and_sessions,
    in_an_sso_login,
    in_connections_and_scim,
    in_self_service_restrictions_and_sign_in_links,
);

/// Every change is audited, and its entry is written last.
async fn while_commits_fail<T>(app: &TestApp, request: impl AsyncFn() -> T) -> T {
    // A challenge is spent by any answer, in a transaction of its own.
    let stored = async || {
        let dump = app.store.dump().await;
        dump.lines().filter(|row| !row.starts_with("challenges")).collect::<Vec<_>>().join("\n")
    };
    let before = stored().await;
    app.store.rows("ALTER TABLE audit RENAME TO away").await;
    let result = request().await;
    app.store.rows("ALTER TABLE away RENAME TO audit").await;
    assert_eq!(stored().await, before);
    result
}

async fn at_the_second_try(app: &TestApp, request: impl AsyncFn() -> Reply) -> Reply {
    assert_eq!(while_commits_fail(app, &request).await.is(503, "102").header("set-cookie"), "");
    let reply = request().await;
    assert!((200..300).contains(&reply.status), "{}", reply.text);
    reply
}

/// `route` is a method and a path.
async fn call(app: &TestApp, token: &str, route: &str, body: Value) -> Reply {
    let (method, path) = route.split_once(' ').unwrap();
    let request = async || app.request(method, path).bearer(token).json(body.clone()).await;
    at_the_second_try(app, request).await
}

async fn in_what_is_done_to_people(engine: Engine) {
    let app = &TestApp::with_ada(engine, &[COMPANIES]).await;
    app.add_user("boss", OWN, "Customer_Admin").await;
    let (boss, key) = (&app.session_of("boss").await, &app.api_key().await);
    let newcomer = || json!({ "user_id": "bo", "email": "bo@example.com" });

    call(app, key, "POST /v1/admin/invitations", newcomer()).await;
    let token = mailed_token(app).await;
    at_the_second_try(app, async || accept(app, &token, PASSWORD).await).await;
    call(app, key, "POST /v1/admin/users/bo/rename", json!({ "new_user_id": "bob" })).await;
    call(app, key, "DELETE /v1/admin/users/bob", Value::Null).await;

    call(
        app,
        boss,
        "POST /v1/company/users",
        json!({ "user_id": "cy", "email": "cy@example.com" }),
    )
    .await;
    for route in [
        "POST /v1/company/users/cy/invitation",
        "DELETE /v1/company/users/cy/invitation",
        "POST /v1/company/users/ada/deactivate",
        "POST /v1/company/users/ada/activate",
    ] {
        call(app, boss, route, Value::Null).await;
    }
}

async fn in_a_choice_of_account(engine: Engine) {
    let app = &TestApp::with_ada(engine, &[]).await;
    let other = app.add_customer("quinn", 4100).await;
    let (ada, key) = (&app.session_of("ada").await, &app.api_key().await);
    let grant = format!("/v1/admin/users/ada/grants/{other}");
    call(app, key, &format!("PUT {grant}"), Value::Null).await;
    for account in [&other, OWN, &other] {
        at_the_second_try(app, async || choose(app, ada, account).await).await;
    }
    call(app, key, &format!("DELETE {grant}"), Value::Null).await;
    assert_eq!(app.get("/v1/verify").bearer(ada).await.header("remote-account"), OWN);
}

async fn in_second_factors_and_sessions(engine: Engine) {
    let app = &TestApp::with_ada(engine, &[FACTORS, REQUIRED]).await;
    let asked = app.login("ada", PASSWORD).await;
    let phone = Phone::given(asked.json["details"]["totp"]["secret"].as_str().unwrap());
    let body =
        json!({ "ticket": asked.ticket("set_up_second_factor"), "code": phone.next_code(app) });
    let set_up = call(app, "", "POST /v1/login/second-factor/setup", body).await;
    let ada = &set_up.token();

    for code in [phone.next_code(app), strings(&set_up.json["recovery_codes"]).remove(0)] {
        let ticket = app.factor_ticket("ada").await;
        at_the_second_try(app, async || app.give_code(&ticket, &code).await).await.token();
    }
    let create = async || {
        Device::create(&app.request("POST", "/v1/profile/passkeys/options").bearer(ada).await.json)
    };
    let add = async || {
        app.post("/v1/profile/passkeys", json!({ "credential": create().await.1 }))
            .bearer(ada)
            .await
    };
    at_the_second_try(app, add).await;
    let device = app.add_device(ada, "Key").await;
    at_the_second_try(app, async || app.login_by(&app.assertion_of(&device).await).await).await;

    let profile = app.get("/v1/profile").bearer(ada).await.json;
    let id_in = |list: &str| profile[list][0]["id"].as_str().unwrap();
    for route in [
        &format!("DELETE /v1/profile/sessions/{}", id_in("sessions")),
        "DELETE /v1/profile/sessions",
        "POST /v1/profile/recovery-codes",
        "DELETE /v1/profile/totp",
        &format!("DELETE /v1/profile/passkeys/{}", id_in("passkeys")),
    ] {
        call(app, ada, route, Value::Null).await;
    }
    let key = &app.api_key().await;
    call(app, key, "POST /v1/admin/users/ada/reset-second-factor", Value::Null).await;
}

async fn in_an_sso_login(engine: Engine) {
    for (linking, name) in [(MATCHING, "ada"), ("create_users = true", "cy")] {
        let (app, provider) = &north(engine, linking, &[]).await;
        let arrive = async || sso_login(app, provider, &person(name)).await;
        let (browser, tab) = while_commits_fail(app, arrive).await;
        assert_has(tab.html, "Code 102");
        assert_eq!(browser.cookie("anteroom_session"), "");

        let user = arrive().await.0.who().await;
        let route = format!("DELETE /v1/admin/users/{user}/links/north");
        call(app, &app.api_key().await, &route, Value::Null).await;
    }
}

async fn in_connections_and_scim(engine: Engine) {
    let (app, idp) = (&TestApp::with_ada(engine, &[FACTORS]).await, Provider::start().await);
    let key = &app.key_with("connections:write").await;
    call(app, key, "POST /v1/admin/connections", idp.fields("north", OWN, json!({}))).await;
    call(app, key, "PATCH /v1/admin/connections/north", json!({ "required": true })).await;
    let made = call(app, key, "POST /v1/admin/connections/north/scim-token", json!({})).await;
    let scim = async |method: &str, path: &str, body: &Value| {
        let call = app.request(method, &format!("/scim/v2/Users{path}")).json(body.clone());
        call.bearer(made.json["token"].as_str().unwrap()).await
    };
    // The token's first use is recorded in a transaction of its own.
    scim("GET", "", &json!({})).await;
    let ada = format!("/{}", app.user("ada").await["id"].as_str().unwrap());
    for (method, path, body) in [
        ("POST", "", json!({ "userName": "kim@north.example" })),
        ("PUT", &ada, json!({ "userName": "ada@north.example", "active": false })),
        ("DELETE", &ada, json!({})),
    ] {
        assert_eq!(
            while_commits_fail(app, async || scim(method, path, &body).await).await.status,
            503
        );
        assert!(scim(method, path, &body).await.status < 300);
    }
    call(app, key, "DELETE /v1/admin/connections/north/scim-token", Value::Null).await;
    call(app, key, "DELETE /v1/admin/connections/north", Value::Null).await;
}

async fn in_self_service_restrictions_and_sign_in_links(engine: Engine) {
    use crate::self_service::{REGISTRATION, waiting};
    let settings = [REGISTRATION, COMPANIES, "profile.can_change_email = true"];
    let app = &TestApp::with_ada(engine, &settings).await;
    app.add_user("chief", OWN, "Customer_Admin").await;
    let (chief, key) = (&app.session_of("chief").await, &app.api_key().await);
    for (area, token) in [("admin", key), ("company", chief)] {
        for verb in ["approve", "reject"] {
            let id = waiting(app, &format!("{area}-{verb}@x.example"), 4200).await;
            call(app, token, &format!("POST /v1/{area}/requests/{id}/{verb}"), json!({})).await;
        }
    }
    call(app, chief, "PATCH /v1/profile", json!({ "name": "Chief" })).await;
    call(app, chief, "POST /v1/profile/email", json!({ "email": "chief@x.example" })).await;
    call(app, key, "PUT /v1/admin/users/ada/ship-tos", json!({ "ship_tos": [4212] })).await;
    let portal = &app.key_with("sessions:create").await;
    call(app, portal, "POST /v1/admin/users/ada/sign-in-link", json!({})).await;
}
