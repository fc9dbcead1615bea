//! Schemathesis, over every route of the OpenAPI document, with every feature on.

use crate::harness::*;
use crate::sessions::acting::REPS;
use crate::users::company::COMPANIES;

const CHECKS: &str = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance";

type Scene = (Site, Provider, Server);

/// `known` gives real ids, so that replies other than "not found" are checked too.
fn fuzz((site, idp, server): &Scene, token: &str, skipped: &str, known: &[(&str, &str)]) {
    let lines = known.iter().map(|(name, value)| format!("\n\"{name}\" = \"{value}\""));
    site.write("schemathesis.toml", "[parameters]".to_owned() + &String::from_iter(lines));
    let output = std::process::Command::new("schemathesis")
        .current_dir(&site.folder)
        .env("NO_PROXY", "127.0.0.1")
        .env(
            "SCHEMATHESIS_HOOKS",
            site.write("hooks.py", include_str!("../../fixtures/schemathesis_hooks.py")),
        )
        .env("TEST_ISSUER", idp.issuer())
        .args(["run", &format!("{}/openapi.json", server.url), "--checks", CHECKS])
        .args(["--phases", "examples,coverage,fuzzing", "--max-examples", "20", "--seed", "1"])
        .args(["--max-redirects", "0", "--suppress-health-check", "all"])
        // /v1/refusal answers 503 when asked to repeat one, and has a test of its own.
        .args(["--exclude-path-regex", &format!("/v1/refusal|{skipped}")])
        .args(["-H", &format!("Authorization: Bearer {token}")])
        .output()
        .expect("schemathesis is not on PATH");
    println!("{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
    assert!(output.status.success());
}

async fn site_with_everything() -> Scene {
    let (site, provider) = (Site::with_ada(Engine::Postgres).await, Provider::start().await);
    let more = "pages.languages = ['en', 'de']\nlogin.by_email = true";
    let connection = provider.connection("north", "AB-10000002", "");
    let settings = [
        &site.settings(),
        FORCE_TERMS,
        FACTORS,
        REPS,
        more,
        "registration.enabled = true\nprofile.can_change_email = true",
        COMPANIES,
        "can_restrict_ship_tos = true",
        &connection,
        &crate::oidc::clients(""),
    ];
    site.write("anteroom.toml", settings.join("\n"));
    site.run("account add --erp-number 4100 --name Quarry");
    site.add_user("bo");
    let server = site.serve().await;
    (site, provider, server)
}

async fn assert_reached(site: &Site, server: &Server, events: &[&str]) {
    let audited = site.store.rows("SELECT DISTINCT event FROM audit").await;
    let missed = Vec::from_iter(events.iter().filter(|it| !audited.contains(&it.to_string())));
    assert!(missed.is_empty(), "never reached: {missed:?}, only {audited:?}");
    assert_lacks(holding(server.process.log(), "audit event="), "ERROR");
}

#[tokio::test]
#[ignore = "needs Schemathesis and PostgreSQL"]
async fn an_admins_key_gets_no_server_error_and_no_reply_outside_the_schema() {
    let scene @ (site, _, server) = &site_with_everything().await;
    let key = site.run("api-key create fuzzer")["key"].as_str().unwrap().to_owned();
    let known = [("path.user_id", "bo"), ("path.id", "AB-10000003")];
    // These routes would take the known user or account away from the other routes.
    let removing = r"/v1/admin/(users/\{user_id\}(/rename)?|accounts/\{id\})$";
    fuzz(scene, &key, &format!("^(?!/v1/admin/)|{removing}"), &known);
    fuzz(scene, &key, &format!("^(?!{removing})"), &known);
    fuzz(scene, &key, "^$", &[]);
    assert_reached(site, server, &["user.grant", "user.revoke", "user.end_sessions"]).await;
}

#[tokio::test]
#[ignore = "needs Schemathesis and PostgreSQL"]
async fn a_company_admins_session_gets_no_server_error_and_no_reply_outside_the_schema() {
    let scene @ (site, _, server) = &site_with_everything().await;
    site.run("user edit ada --type Customer_Admin");
    site.run("user grant ada AB-10000003");
    let ticket = server.login("ada", PASSWORD).await.ticket("accept_terms");
    let session =
        server.post("/v1/login/terms", json!({ "ticket": ticket, "version": "1" })).await.token();
    let known = [
        ("path.user_id", "bo"),
        ("body.user_id", "bo"),
        ("body.password", PASSWORD),
        ("body.web_account_id", "AB-10000003"),
    ];
    let ending = "/v1/logout|/v1/password|/v1/profile/sessions/";
    fuzz(scene, &session, &format!("/v1/admin/|{ending}"), &known);
    server.get("/v1/session", &session).await.is(200, "authenticated");
    fuzz(scene, &session, &format!("^(?!{ending})"), &known);
    let events = ["login", "on_behalf.begin", "session.end", "user.deactivate"];
    assert_reached(site, server, &events).await;
}

/// A key with no scopes has neither of these permissions.
#[tokio::test]
#[ignore = "needs Schemathesis and PostgreSQL"]
async fn keys_for_connections_and_links_get_no_server_error_and_no_reply_outside_the_schema() {
    let scene @ (site, idp, server) = &site_with_everything().await;
    let key = |scope: &str| {
        let made = site.run(&format!("api-key create {} --scope {scope}", &scope[..8]));
        made["key"].as_str().unwrap().to_owned()
    };
    let (connections, links) =
        (key("connections:write"), key("sessions:create --account AB-10000002"));
    let south = idp.fields("south", "AB-10000003", json!({}));
    assert_eq!(
        server.try_post("/v1/admin/connections", &connections, south).await.unwrap().status,
        201
    );
    let known = [("path.id", "south"), ("path.user_id", "bo"), ("body.account", "AB-10000003")];
    fuzz(scene, &connections, "^(?!.*/scim-token$)", &known);
    fuzz(scene, &connections, "^(?!/v1/admin/connections)", &known);
    fuzz(scene, &links, "^(?!.*/sign-in-link$)", &known);
    let events =
        ["connection.scim_token", "connection.edit", "connection.remove", "user.sign_in_link"];
    assert_reached(site, server, &events).await;
}
