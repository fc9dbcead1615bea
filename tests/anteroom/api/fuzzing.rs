//! Schemathesis, over every route of the OpenAPI document and of SCIM and OIDC, with every feature on.

use crate::harness::*;
use crate::oidc::{self, SECRET, Tokens};
use crate::sessions::acting::REPS;
use crate::users::company::COMPANIES;

const CHECKS: &str = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance";

type Scene = (Site, Provider, Server);

/// `known` gives real ids, so that replies other than "not found" are checked too.
fn fuzz(scene @ (site, _, server): &Scene, token: &str, skipped: &str, known: &[(&str, &str)]) {
    let lines = known.iter().map(|(name, value)| format!("\n\"{name}\" = \"{value}\""));
    site.write("schemathesis.toml", "[parameters]".to_owned() + &String::from_iter(lines));
    fuzz_document(scene, &format!("{}/openapi.json", server.url), CHECKS, token, skipped);
}

fn fuzz_document(
    (site, idp, server): &Scene,
    document: &str,
    checks: &str,
    token: &str,
    skipped: &str,
) {
    let output = std::process::Command::new("schemathesis")
        .current_dir(&site.folder)
        .env("NO_PROXY", "127.0.0.1")
        .env(
            "SCHEMATHESIS_HOOKS",
            site.write("hooks.py", include_str!("../../fixtures/schemathesis_hooks.py")),
        )
        .env("TEST_ISSUER", idp.issuer())
        .args(["run", document, "--url", &server.url, "--checks", checks])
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
        &oidc::clients(""),
    ];
    site.write("anteroom.toml", settings.join("\n"));
    site.run("account add --erp-number 4100 --name Quarry");
    site.add_user("bo");
    let server = site.serve().await;
    (site, provider, server)
}

async fn adas_session(server: &Server) -> String {
    let ticket = server.login("ada", PASSWORD).await.ticket("accept_terms");
    server.post("/v1/login/terms", json!({ "ticket": ticket, "version": "1" })).await.token()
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
    let session = adas_session(server).await;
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

#[tokio::test]
#[ignore = "needs Schemathesis and PostgreSQL"]
async fn scim_and_oidc_clients_get_no_server_error() {
    let scene @ (site, idp, server) = &site_with_everything().await;
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let key = text(&site.run("api-key create admin --scope connections:write")["key"]);
    let south = idp.fields("south", "AB-10000003", json!({}));
    server.try_post("/v1/admin/connections", &key, south).await.unwrap();
    let scim = text(&site.run("connection scim-token south")["token"]);
    let create = async |name: &str| {
        let user = json!({ "userName": format!("{name}@south.example") });
        text(&server.try_post("/scim/v2/Users", &scim, user).await.unwrap().json["id"])
    };

    let session = adas_session(server).await;
    let code = async || {
        oidc::parameter(server.get(&oidc::request(""), &session).await.header("location"), "code")
    };
    let tokens =
        Tokens::of(&oidc::post_as_shop(server, "token", ("code", &code().await)).await.unwrap());

    let mut document = include_str!("../../fixtures/protocols.yaml").to_owned();
    for (name, value) in [
        ("REAL_USER", create("stays").await),
        ("REAL_LEAVER", create("leaves").await),
        ("REAL_SECRET", SECRET.into()),
        ("REAL_CODE", code().await),
        ("REAL_ACCESS_TOKEN", tokens.access.clone()),
        ("REAL_REFRESH_TOKEN", tokens.refresh),
        ("REAL_ID_TOKEN", tokens.id),
    ] {
        document = document.replace(name, &value);
    }
    site.write("protocols.yaml", document);
    // Or it would try DELETE on the user who is to stay.
    site.write("schemathesis.toml", "[phases.coverage]\nunexpected-methods = []");
    let fuzz = |token: &str, skipped: &str| {
        fuzz_document(scene, "protocols.yaml", "not_a_server_error", token, skipped)
    };
    fuzz(&scim, "^(?!/scim/)");
    fuzz(&tokens.access, "^(?!/oidc/(userinfo|introspect))");
    // The routes that end the tokens and the session come last.
    fuzz(&session, "^/scim/|/userinfo|/introspect|/revoke|/logout");
    fuzz(&session, "^(?!/oidc/(revoke|logout))");
    let events = ["user.edit", "user.deactivate", "oidc.reuse", "logout"];
    assert_reached(site, server, &events).await;
}
