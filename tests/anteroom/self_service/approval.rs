//! Company admins and site admins decide requests.

use super::*;
use crate::users::invitations::accept;

on_both_databases!(
    a_company_admin_approves_with_a_type_and_ship_tos,
    a_company_admin_stays_within_their_limits,
    the_site_is_asked_when_no_company_admin_can_be,
    approving_a_new_customer_creates_one_account,
    two_approvers_at_once_make_one_user,
    a_rejection_is_mailed_and_deletes_the_request,
    the_pages_search_ship_tos_ask_before_rejecting_and_survive_a_stale_tab,
);

const RESTRICTING: &str = "company.can_restrict_ship_tos = true";

async fn decide(app: &TestApp, token: &str, route: &str, body: Value) -> Reply {
    let call = app.request("POST", &format!("/v1/{route}")).bearer(token);
    if body.is_null() { call.await } else { call.json(body).await }
}

async fn a_company_admin_approves_with_a_type_and_ship_tos(engine: Engine) {
    let (app, chief) = site(engine, &[RESTRICTING, "pages.languages = ['en', 'de']"]).await;
    app.post("/v1/registration", form(NEW, 4200)).header("accept-language", "de").await.is(202, "");
    confirm(&app, &token_of(&app.mail().await[0])).await.is(204, "");
    waiting(&app, CONTACT, 4200).await;
    let listed = app.get("/v1/company/requests").bearer(&chief).await;
    assert_eq!(listed.listed("erp_contact"), json!([false, true]));
    let route = format!("company/requests/{}/approve", listed.listed("id")[0].as_str().unwrap());

    let body = json!({ "authorization_type": "buyer", "ship_tos": [4212] });
    decide(&app, &chief, &route, body).await.is(200, "Active");
    let [invitation] = &app.mail().await[..] else { panic!("expected one mail") };
    assert_has(&invitation.raw, "Content-Language: de");
    accept(&app, &token_of(invitation), PASSWORD).await.is(204, "");
    let user = app.login(NEW, PASSWORD).await.json["user"].take();
    assert_eq!(
        json!([user["authorization_type"], user["web_account_id"], user["ship_to"], user["name"]]),
        json!(["Buyer", OWN, 4212, "Zoë <b>Typed</b>"])
    );
    let entry = app.run("audit --event access_request.approve").await[0].take();
    assert_eq!(json!([entry["actor"], entry["user_id"]]), json!(["chief", NEW]));
    decide(&app, &chief, &route, Value::Null).await.is(404, "107");
}

async fn a_company_admin_stays_within_their_limits(engine: Engine) {
    let (app, chief) = site(engine, &[RESTRICTING, "company.invitations_per_day = 2"]).await;
    app.add_customer("zoltan", 4100).await;
    let (foreign, id) = (waiting(&app, "q@x.example", 4100).await, waiting(&app, NEW, 4200).await);
    assert_eq!(app.get("/v1/company/requests").bearer(&chief).await.listed("id"), json!([id]));
    for verb in ["approve", "reject"] {
        decide(&app, &chief, &format!("company/requests/{foreign}/{verb}"), Value::Null)
            .await
            .is(404, "107");
        let ada = app.session_of("ada").await;
        decide(&app, &ada, &format!("company/requests/{id}/{verb}"), Value::Null)
            .await
            .is(403, "106");
    }
    let route = format!("company/requests/{id}/approve");
    decide(&app, &chief, &route, json!({ "ship_tos": [4100] })).await.is(422, "104");
    decide(&app, &chief, &route, json!({ "ship_tos": [] })).await.is(422, "104");
    decide(&app, &chief, &route, json!({ "web_account_id": "AB-10000003" })).await.is(400, "105");
    decide(&app, &chief, &route, json!({ "authorization_type": "Internal_Admin" }))
        .await
        .is(403, "106");
    let plain = app.another(&[REGISTRATION, COMPANIES]).await;
    decide(&plain, &chief, &route, json!({ "ship_tos": [4212] })).await.is(403, "106");
    let key = app.api_key().await;
    app.request("PUT", "/v1/admin/users/chief/ship-tos")
        .bearer(&key)
        .json(json!({ "ship_tos": [4212] }))
        .await
        .is(200, "Active");
    decide(&app, &chief, &route, json!({ "ship_tos": [4211] })).await.is(403, "106");
    assert_eq!(
        decide(&app, &chief, &route, Value::Null).await.json["allowed_ship_tos"],
        json!([4212])
    );

    app.run("user add old@x.example --no-password").await;
    app.run("user delete old@x.example").await;
    let reused = waiting(&app, "old@x.example", 4200).await;
    let route = format!("company/requests/{reused}/approve");
    decide(&app, &chief, &route, Value::Null).await.is(409, "108");
    decide(&app, &chief, &route, Value::Null).await.is(429, "101");
    let scoped = app.key_with("users:write").await;
    decide(&app, &scoped, &format!("admin/requests/{reused}/approve"), Value::Null)
        .await
        .is(409, "108");
    let promoted = json!({ "authorization_type": "internal_admin" });
    decide(&app, &scoped, &format!("admin/requests/{foreign}/approve"), promoted)
        .await
        .is(403, "106");
}

async fn the_site_is_asked_when_no_company_admin_can_be(engine: Engine) {
    let (app, chief) = site(engine, &[]).await;
    app.add_customer("zoltan", 4100).await;
    let twin = app.add_customer("twin", 4200).await;
    for (email, number, why) in [
        ("a@x.example", 4100, "no company admin"),
        ("b@x.example", 77_777, "no web account"),
        (NEW, 4200, "several web accounts"),
    ] {
        let mail = ask_and_confirm(&app, email, number).await;
        assert_eq!(recipients(&mail), [SITE_ADMIN]);
        assert_has(&mail[0].body, why);
    }
    assert_eq!(app.get("/v1/company/requests").bearer(&chief).await.listed("id"), json!([]));
    let listed = app.run("request list").await;
    let id = |at: usize| listed[at]["id"].as_str().unwrap();
    assert_eq!(listed[2]["web_account_ids"], json!([OWN, twin]));
    decide(&app, &chief, &format!("company/requests/{}/approve", id(2)), Value::Null)
        .await
        .is(404, "107");
    assert_has(app.refused(&format!("request approve {}", id(2))).await, "Choose one");
    assert_has(
        app.refused(&format!("request approve {} --account AB-10000001", id(2))).await,
        "not an active customer",
    );
    assert_has(
        app.refused(&format!("request approve {}", id(1))).await,
        "Neither a web account nor the ERP",
    );
    let user = app.run(&format!("request approve {} --account {twin} --ship-to 4212", id(2))).await;
    assert_eq!(json!([user["web_account_id"], user["allowed_ship_tos"]]), json!([twin, [4212]]));

    app.run("user edit zoltan --email A@x.example").await;
    assert_has(app.refused(&format!("request approve {}", id(0))).await, "zoltan already has");
}

async fn approving_a_new_customer_creates_one_account(engine: Engine) {
    let (app, _) = site(engine, &[]).await;
    let mut routes = Vec::new();
    for name in ["a", "b", "c"] {
        routes.push(format!(
            "admin/requests/{}/approve",
            waiting(&app, &format!("{name}@x.example"), 4100).await
        ));
    }
    let (users, both) =
        (app.key_with("users:write").await, app.key_with("users:write accounts:write").await);
    assert_has(
        &decide(&app, &users, &routes[0], Value::Null).await.is(403, "106").text,
        "accounts:write",
    );
    decide(&app, &both, &routes[0], json!({ "ship_tos": [4212] })).await.is(422, "104");
    app.erp.rows("ALTER TABLE F0101 RENAME TO AWAY").await;
    decide(&app, &both, &routes[0], Value::Null).await.is(503, "102");
    app.erp.rows("ALTER TABLE AWAY RENAME TO F0101").await;
    assert_eq!(
        (app.store.count("accounts").await, app.store.count("access_requests").await),
        (2, 3)
    );

    let calls = routes
        .iter()
        .map(|it| app.post(&format!("/v1/{it}"), json!({ "ship_tos": [4100] })).bearer(&both));
    assert_eq!(tally(&together(calls).await), [("Active", 3)]);
    assert_eq!(
        app.store.rows("SELECT name FROM accounts WHERE erp_number = 4100").await,
        ["Quarry Lane Hardware"]
    );
}

async fn two_approvers_at_once_make_one_user(engine: Engine) {
    let (app, chief) = site(engine, &[]).await;
    let (replica, key) = (app.another(&[REGISTRATION, COMPANIES]).await, app.api_key().await);
    for round in 0..6 {
        let email = format!("{round}@x.example");
        let id = waiting(&app, &email, 4200).await;
        let last = if round % 2 == 0 { "approve" } else { "reject" };
        let replies = together([
            app.request("POST", &format!("/v1/company/requests/{id}/approve")).bearer(&chief),
            replica.request("POST", &format!("/v1/company/requests/{id}/approve")).bearer(&chief),
            app.request("POST", &format!("/v1/admin/requests/{id}/approve")).bearer(&key),
            replica.request("POST", &format!("/v1/admin/requests/{id}/{last}")).bearer(&key),
        ])
        .await;
        assert_eq!(replies.iter().filter(|it| it.status == 404).count(), 3, "{replies:?}");
        let invited = replies.iter().filter(|it| it.status == 200).count();
        assert_eq!(app.store.count(&format!("users WHERE email = '{email}'")).await, invited);
        assert_eq!(recipients(&app.mail().await), [email]);
    }
}

async fn a_rejection_is_mailed_and_deletes_the_request(engine: Engine) {
    let (app, chief) = site(engine, &[]).await;
    let id = waiting(&app, NEW, 4200).await;
    decide(&app, &chief, &format!("company/requests/{id}/reject"), Value::Null).await.is(204, "");
    let [mail] = &app.mail().await[..] else { panic!("expected one mail") };
    assert_eq!(mail.to, NEW);
    assert_has(&mail.body, "was not approved");
    assert_lacks(&mail.body, "Tamarack");
    assert_eq!(app.store.count("access_requests").await, 0);
    let entry = app.run("audit --event access_request.reject").await[0].take();
    assert_eq!(json!([entry["actor"], entry["web_account_id"]]), json!(["chief", OWN]));
}

async fn the_pages_search_ship_tos_ask_before_rejecting_and_survive_a_stale_tab(engine: Engine) {
    let (app, _) = site(engine, &[RESTRICTING]).await;
    let browser = Jar::signed_in(&app, "chief").await;
    let (id, other) = (waiting(&app, NEW, 4200).await, waiting(&app, "no@x.example", 4200).await);
    app.store.fill(500, "INSERT INTO addresses (account_id, kind, address_number, active, billing_number, name) SELECT 'AB-10000002', 'shipping', 9000 + n, TRUE, 4200, 'Depot ' || n FROM series").await;
    let page = browser.open(&format!("/company/request?id={id}")).await;
    assert_eq!(page.html.matches("type=\"checkbox\"").count(), 20);
    let found = browser.press(&page, "Search", &[("ship_to", "4212"), ("q", "depot 432")]).await;
    assert_has(&found.html, "value=\"4212\" checked");
    assert_eq!(found.html.matches("type=\"checkbox\"").count(), 2);
    assert_has(browser.press(&found, "Approve", &[]).await.message(), "invitation is on its way");
    assert_eq!(app.user(NEW).await["allowed_ship_tos"], json!([4212, 9432]));
    assert_has(browser.press(&page, "Approve", &[]).await.html, "no longer waiting");

    app.add_admin("root").await;
    let console = Jar::signed_in(&app, "root").await;
    let page = console.press(&console.open("/admin/requests").await, "no@x.example", &[]).await;
    assert_has(&page.url, &other);
    let promoted =
        console.press(&page, "Approve", &[("authorization_type", "Internal_Admin")]).await;
    assert_has(promoted.message(), "came through the public form");
    let asked = console.press(&page, "Reject", &[]).await;
    assert_eq!(app.store.count("access_requests").await, 1);
    assert_has(console.confirm(&asked).await.message(), "is rejected");
    assert_has(console.open(&page.url).await.html, "no longer waiting");
}

#[tokio::test]
async fn approving_with_a_privileged_type_warns_however_it_is_spelt() {
    let (app, _) = site(Engine::Sqlite, &[]).await;
    app.add_admin("root").await;
    let (id, console) = (waiting(&app, NEW, 4200).await, Jar::signed_in(&app, "root").await);
    let page = console.open(&format!("/admin/request?id={id}")).await;
    assert_has(&page.html, "<option value=\"Buyer\">");
    for role in ["internal_admin", "Customer,Internal_Admin"] {
        let asked = console.press(&page, "Approve", &[("authorization_type", role)]).await;
        assert_has(asked.message(), "came through the public form");
    }
    let approved = app.run(&format!("request approve {id} --type internal_admin")).await;
    assert_has(approved["warnings"].to_string(), "came through the public form");
}

#[tokio::test]
async fn an_inactive_twin_does_not_hide_a_request_from_the_company() {
    let (app, chief) = site(Engine::Sqlite, &[]).await;
    app.run(&format!("account deactivate {}", app.add_customer("twin", 4200).await)).await;
    assert_eq!(recipients(&ask_and_confirm(&app, NEW, 4200).await), ["chief@example.com"]);
    assert_eq!(app.get("/v1/company/requests").bearer(&chief).await.listed("email"), json!([NEW]));
}
