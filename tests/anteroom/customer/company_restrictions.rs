//! A company admin who restricts colleagues.

use super::*;
use crate::transfer::import::import;
use crate::users::company::COMPANIES;

on_both_databases!(
    it_needs_the_setting_and_a_colleague,
    the_sites_list_can_be_narrowed_and_never_widened,
    an_imported_list_is_the_sites_too,
    a_new_invitation_does_not_undo_the_sites_list,
    a_restricted_admin_stays_within_their_own_list,
    only_admins_who_can_unlock_a_colleague_are_mailed,
);

pub const MAY_RESTRICT: &str = "company.can_restrict_ship_tos = true";

async fn with_boss(engine: Engine) -> (TestApp, String) {
    let app = TestApp::with_ada(engine, &[COMPANIES, MAY_RESTRICT]).await;
    app.add_user("boss", TAMARACK, "Customer_Admin").await;
    let token = app.session_of("boss").await;
    (app, token)
}

async fn it_needs_the_setting_and_a_colleague(engine: Engine) {
    let (app, boss) = with_boss(engine).await;
    app.add_customer("quinn", 4100).await;
    let without = app.another(&[COMPANIES]).await;
    restrict(&without, &boss, "company", "ada", json!([4211])).await.is(403, "106");
    restrict(&app, &app.session_of("ada").await, "company", "boss", json!([4211]))
        .await
        .is(403, "106");
    restrict(&app, &boss, "company", "boss", json!([4211])).await.is(403, "106");
    restrict(&app, &boss, "company", "quinn", json!([4100])).await.is(404, "107");
    restrict(&app, &boss, "company", "ada", json!([4100])).await.is(422, "104");
    restrict(&app, &boss, "company", "ada", json!([])).await.is(422, "104");

    for list in [json!([4212]), json!([4211, 4221]), Value::Null] {
        assert_eq!(
            restrict(&app, &boss, "company", "ada", list.clone()).await.json["allowed_ship_tos"],
            list
        );
        assert_eq!(app.user("ada").await["allowed_ship_tos"], list);
    }
    let entry = &app.run("audit --limit 2").await[1];
    assert_eq!(
        json!([entry["event"], entry["actor"], entry["detail"]]),
        json!(["user.restrict", "boss", "4211, 4221, as a company admin"])
    );
}

async fn the_sites_list_can_be_narrowed_and_never_widened(engine: Engine) {
    let (app, boss) = with_boss(engine).await;
    app.run("user restrict ada 4211 4212").await;
    for (list, status) in [
        (json!([4211, 4221]), 403),
        (Value::Null, 403),
        (json!([4211]), 200),
        (Value::Null, 403),
        (json!([4221]), 403),
        (json!([4211, 4212]), 200),
    ] {
        assert_eq!(
            restrict(&app, &boss, "company", "ada", list.clone()).await.status,
            status,
            "{list}"
        );
    }
}

async fn an_imported_list_is_the_sites_too(engine: Engine) {
    let (app, boss) = with_boss(engine).await;
    assert_eq!(restrict(&app, &boss, "company", "ada", json!([4212])).await.status, 200);
    import(&app, "users", "UserId,AllowedShipTos\nada,4212").await;
    restrict(&app, &boss, "company", "ada", Value::Null).await.is(403, "106");
}

async fn a_new_invitation_does_not_undo_the_sites_list(engine: Engine) {
    let (app, boss) = with_boss(engine).await;
    app.post("/v1/company/users", json!({ "user_id": "bo", "email": "bo@example.com" }))
        .bearer(&boss)
        .await;
    app.run("user restrict bo 4212").await;
    app.request("DELETE", "/v1/company/users/bo/invitation").bearer(&boss).await.is(403, "106");
}

async fn a_restricted_admin_stays_within_their_own_list(engine: Engine) {
    let (app, boss) = with_boss(engine).await;
    for user in ["inside", "astride", "plant"] {
        app.add_user(user, TAMARACK, if user == "plant" { "Customer_Admin" } else { "Customer" })
            .await;
    }
    let plant = app.session_of("plant").await;
    for (user, list) in [
        ("inside", json!([4211])),
        ("astride", json!([4211, 4221])),
        ("plant", json!([4211, 4212])),
    ] {
        assert_eq!(restrict(&app, &boss, "company", user, list).await.status, 200);
    }
    for (user, list) in [
        ("plant", Value::Null),
        ("plant", json!([4211])),
        ("ada", json!([4211])),
        ("astride", json!([4211])),
        ("inside", Value::Null),
        ("inside", json!([4221])),
        // Refused like the last, so that they cannot learn which numbers exist.
        ("inside", json!([9999])),
    ] {
        restrict(&app, &plant, "company", user, list).await.is(403, "106");
    }
    assert_eq!(restrict(&app, &plant, "company", "inside", json!([4212])).await.status, 200);
    for (user, status) in [("ada", 403), ("astride", 403), ("inside", 200)] {
        let call = app.request("POST", &format!("/v1/company/users/{user}/deactivate"));
        assert_eq!(call.bearer(&plant).await.status, status, "{user}");
    }
    let astride = app.get("/v1/company/users?q=astride").bearer(&plant).await;
    assert_eq!(astride.listed("allowed_ship_tos"), json!([[4211]]));

    app.post("/v1/company/users", json!({ "user_id": "new", "email": "new@example.com" }))
        .bearer(&plant)
        .await;
    assert_eq!(app.user("new").await["allowed_ship_tos"], json!([4211, 4212]));
}

async fn only_admins_who_can_unlock_a_colleague_are_mailed(engine: Engine) {
    let app = TestApp::with_ada(engine, &[COMPANIES, "login.max_unsuccessful_attempts = 1"]).await;
    for admin in ["boss", "same-plant", "other-plant"] {
        app.add_user(admin, TAMARACK, "Customer_Admin").await;
    }
    for restriction in ["ada 4211", "same-plant 4211 4221", "other-plant 4212"] {
        app.run(&format!("user restrict {restriction}")).await;
    }
    app.login("ada", "wrong").await.is(403, "007");
    let mails = app.mail().await;
    for (admin, is_mailed) in [("same-plant", true), ("other-plant", false)] {
        assert_eq!(mails.iter().any(|it| it.to.contains(admin)), is_mailed, "{admin}");
    }
}

#[tokio::test]
async fn an_invitee_whom_the_site_restricted_can_be_deactivated_on_the_page() {
    let (app, boss) = with_boss(Engine::Sqlite).await;
    app.post("/v1/company/users", json!({ "user_id": "bo", "email": "bo@example.com" }))
        .bearer(&boss)
        .await;
    let browser = Jar::signed_in(&app, "boss").await;
    assert_has(browser.open("/company?q=bo@").await.html, "value=\"withdraw\"");
    app.run("user restrict bo 4212").await;
    let page = browser.open("/company?q=bo@").await.html;
    assert_lacks(holding(page, "Deactivate: bo"), "value=\"withdraw\"");
}
