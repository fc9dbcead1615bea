//! Every admin operation against every permission, for keys and roles, in the API and the console.

use std::collections::BTreeSet;

use super::*;
use crate::manual::{files_in, read};

on_both_databases!(each_api_operation_needs_its_permission);

/// Each with all that it includes.
const PERMISSIONS: [(&str, &str); 12] = [
    ("users:read", ""),
    ("users:support", "users:read"),
    ("users:write", "users:read users:support"),
    ("users:delete", "users:read"),
    ("accounts:read", ""),
    ("accounts:write", "accounts:read"),
    ("site:read", ""),
    ("site:write", "site:read"),
    ("audit:read", ""),
    ("connections:read", ""),
    ("connections:write", "connections:read"),
    ("sessions:create", ""),
];
const FULL_ADMIN: &str = "admin";

/// What is needed, the request as OpenAPI names it, and a body.
const API: &str = r#"
    users:read     | GET users
    users:read     | GET users.csv
    users:read     | GET users/{user_id}
    users:read     | GET users/{user_id}/explain
    users:read     | GET users/{user_id}/sessions
    users:read     | GET users/{user_id}/links
    users:support  | POST users/{user_id}/activate
    users:support  | POST users/{user_id}/force-password-change
    users:support  | POST users/{user_id}/send-recovery-link
    users:support  | POST users/{user_id}/invitation
    users:support  | POST users/{user_id}/end-sessions
    users:support  | DELETE users/{user_id}/sessions/{session_id}
    sessions:create | POST users/{user_id}/sign-in-link
    users:write    | POST users | {"user_id": "new"}
    users:write    | POST invitations | {"user_id": "guest", "email": "guest@example.com"}
    users:write    | DELETE users/{user_id}/invitation
    users:write    | PATCH users/{user_id} | {"name": "Ada"}
    users:write    | PUT users/{user_id}/password | {"new_password": "copper meadow falcon"}
    users:write    | POST users/{user_id}/reset-questions
    users:write    | POST users/{user_id}/reset-second-factor
    users:write    | PUT users/{user_id}/grants/{id}
    users:write    | DELETE users/{user_id}/grants/{id}
    users:write    | PUT users/{user_id}/ship-tos | {"ship_tos": [4212]}
    users:write    | DELETE users/{user_id}/ship-tos
    users:write    | DELETE users/{user_id}/links/{link_id}
    users:write    | POST users/{user_id}/hand-over
    users:write    | POST users/{user_id}/take-back
    users:write    | POST users/{user_id}/deactivate
    users:write    | POST users/{user_id}/rename | {"new_user_id": "Ada"}
    users:delete   | DELETE users/{user_id}
    users:read     | GET requests
    users:write    | POST requests/{id}/approve
    users:write    | POST requests/{id}/reject
    accounts:read  | GET accounts
    accounts:read  | GET accounts/{id}
    accounts:read  | GET accounts/{id}/addresses
    accounts:write | POST accounts | {"erp_address_number": 4500, "name": "New"}
    accounts:write | PATCH accounts/{id} | {"name": "Other"}
    accounts:write | POST accounts/{id}/refresh
    accounts:write | POST accounts/{id}/deactivate
    accounts:write | POST accounts/{id}/activate
    accounts:write | DELETE accounts/{id}
    site:read      | GET blocks
    site:write     | POST blocks | {"range": "203.0.113.7"}
    site:write     | DELETE blocks?range=203.0.113.7
    site:read      | GET messages
    site:write     | PUT messages/{code} | {"message": "No."}
    site:write     | DELETE messages/{code}
    site:read      | GET mail
    site:write     | POST mail/{mail_id}/retry
    site:write     | DELETE mail/{mail_id}
    site:read      | GET oidc-clients
    site:read      | GET webhooks
    site:read      | GET webhook-deliveries
    site:read      | GET webhook-deliveries/{delivery_id}
    site:write     | POST webhooks/{webhook_id}/retry
    site:write     | POST webhook-deliveries/{delivery_id}/retry
    site:write     | DELETE webhook-deliveries/{delivery_id}
    connections:read | GET connections
    connections:write | POST connections | {"id": "north", "issuer": "http://127.0.0.1:1", "client_id": "a", "client_secret": "b", "account": "AB-10000002"}
    connections:read | GET connections/{id}
    connections:write | PATCH connections/{id} | {"name": "North"}
    connections:write | POST connections/{id}/scim-token
    connections:write | DELETE connections/{id}/scim-token
    connections:write | DELETE connections/{id}
    audit:read     | GET audit
    audit:read     | GET audit?order=asc
    audit:read     | GET audit.csv
    admin          | GET api-keys
    admin          | POST api-keys | {"name": "new", "scopes": ["users:read"]}
    admin          | DELETE api-keys/{name}"#;

const CONSOLE: &str = "
    users:read     | GET /users
    users:read     | GET /users.csv
    users:read     | GET /user?id=ada
    users:write    | GET /user/ship-tos?id=ada
    users:support  | POST /user?id=ada | action=activate
    users:support  | POST /user?id=ada | action=force-password-change
    users:support  | POST /user?id=ada | action=send-recovery-link
    users:support  | POST /user?id=ada | action=resend-invitation
    users:support  | POST /user?id=ada | action=end-sessions
    users:support  | POST /user?id=ada | action=end-session&session={session_id}
    users:write    | POST /users | action=add&user_id=new
    users:write    | POST /users | action=invite&user_id=guest&email=guest@example.com
    users:write    | POST /user?id=ada | action=withdraw-invitation
    users:write    | POST /user?id=ada | action=edit&name=Ada
    users:write    | POST /user?id=ada | action=reset-questions
    users:write    | POST /user?id=ada | action=reset-second-factor
    users:write    | POST /user?id=ada | action=grant&account={id}
    users:write    | POST /user?id=ada | action=revoke&account={id}
    users:write    | POST /user/ship-tos?id=ada | action=lift
    users:write    | POST /user?id=ada | action=unlink&link={link_id}
    users:write    | POST /user?id=ada | action=hand-over
    users:write    | POST /user?id=ada | action=take-back
    users:write    | POST /user?id=ada | action=deactivate
    users:write    | POST /user?id=ada | action=rename&user_id=Ada
    users:delete   | POST /user?id=ada | action=erase&user_id=ada
    users:delete   | POST /user?id=gone | action=erase-invitee&user_id=gone
    users:read     | GET /requests
    users:write    | GET /request?id={link_id}
    users:write    | POST /request?id={link_id} | action=approve
    users:write    | POST /request?id={link_id} | action=reject
    accounts:read  | GET /accounts
    accounts:read  | GET /account?id={id}
    accounts:write | POST /accounts | erp_address_number=4500&name=New
    accounts:write | POST /account?id={id} | action=edit&name=Other
    accounts:write | POST /account?id={id} | action=refresh
    accounts:write | POST /account?id={id} | action=deactivate
    accounts:write | POST /account?id={id} | action=activate
    accounts:write | POST /account?id={id} | action=remove
    site:read      | GET /blocks
    site:write     | POST /blocks | range=203.0.113.7
    site:write     | POST /blocks/remove | range=203.0.113.7
    site:read      | GET /messages
    site:write     | POST /messages | code=003&message=No.
    site:read      | GET /mail
    site:write     | POST /mail | retry=1
    site:write     | POST /mail | remove=1
    site:read      | GET /webhooks
    site:read      | GET /webhook?delivery=1
    site:write     | POST /webhooks | retry_all=crm
    site:write     | POST /webhooks | retry=1
    site:write     | POST /webhooks | remove=1
    connections:read | GET /connections
    connections:write | GET /connections/new
    connections:write | POST /connections/new | id=north&issuer=http://127.0.0.1:1&client_id=a&client_secret=b&account=AB-10000002&email_domains=north.example
    connections:read | GET /connection?id=north
    connections:write | GET /connection/test?id=north
    connections:write | POST /connection?id=north | action=edit&name=North
    connections:write | POST /connection?id=north | action=scim-token
    connections:write | POST /connection?id=north | action=revoke-scim-token
    connections:write | POST /connection?id=north | action=remove
    audit:read     | GET /audit
    audit:read     | GET /audit.csv
    admin          | GET /api-keys
    admin          | POST /api-keys | name=new&scope=users:read
    admin          | POST /api-keys | revoke=new";

fn rows(table: &str) -> impl Iterator<Item = [&str; 3]> {
    table.trim().lines().map(|line| {
        let mut cells = line.split('|').map(str::trim);
        [(); 3].map(|()| cells.next().unwrap_or_default())
    })
}

fn filled(text: &str) -> String {
    let uuid = "0b0e6c2e-6a53-4c3c-9d58-1f0d6f6f6a11";
    let values = [
        ("user_id", "ada"),
        ("id", "AB-10000003"),
        ("session_id", uuid),
        ("link_id", uuid),
        ("code", "003"),
        ("mail_id", "1"),
        ("delivery_id", "1"),
        ("webhook_id", "crm"),
        ("name", "new"),
    ];
    values
        .iter()
        .fold(text.replace("connections/{id}", "connections/north"), |text, (name, value)| {
            text.replace(&format!("{{{name}}}"), value)
        })
}

struct Holder {
    name: String,
    token: String,
    is_key: bool,
    has: String,
}

impl Holder {
    fn may(&self, needed: &str) -> bool {
        self.has.split(' ').any(|it| it == needed)
    }
}

/// A key and a role for each permission, an unscoped key and an admin.
async fn site(engine: Engine) -> (TestApp, Vec<Holder>) {
    let receiver = Receiver::start().await;
    receiver.answer(500);
    let role = |permission: &str| permission.replace(':', "_");
    let for_roles = &PERMISSIONS[..11];
    let roles = for_roles.iter().map(|(it, _)| format!("admin.roles.{} = ['{it}']\n", role(it)));
    let app = TestApp::with_ada(
        engine,
        &[&String::from_iter(roles), &receiver.webhook("crm", "user.add")],
    )
    .await;
    app.run("account add --erp-number 4100 --name Quarry").await;
    app.run("user invite gone --email gone@example.com").await;
    app.run("user withdraw-invitation gone").await;
    app.do_chores().await;
    app.run("user send-recovery-link ada").await;
    app.add_admin("root").await;

    let everything = PERMISSIONS[..9].iter().map(|(it, _)| *it).collect::<Vec<_>>().join(" ");
    let holder = |name: &str, token, is_key, has| Holder { name: name.into(), token, is_key, has };
    let mut holders = Vec::new();
    for listed @ (permission, included) in PERMISSIONS {
        let has = format!("{permission} {included}");
        holders.push(holder(permission, app.key_with(permission).await, true, has.clone()));
        if for_roles.contains(&listed) {
            let id = role(permission);
            app.add_user(&id, INTERNAL, &id).await;
            holders.push(holder(&id, app.session_of(&id).await, false, has));
        }
    }
    holders.push(holder("unscoped", app.api_key().await, true, everything.clone()));
    holders.push(holder(
        "root",
        app.session_of("root").await,
        false,
        format!("{everything} connections:read connections:write {FULL_ADMIN}"),
    ));
    (app, holders)
}

/// Those who must be refused go first, and must change nothing.
async fn try_each(
    app: &TestApp,
    holders: &[Holder],
    table: &str,
    send: impl AsyncFn(&str, &str, &str) -> Reply,
) {
    for [needed, request, body] in rows(table) {
        let (sent, body, before) = (filled(request), filled(body), app.store.dump().await);
        let (allowed, refused): (Vec<_>, Vec<_>) = holders.iter().partition(|it| it.may(needed));
        for Holder { name, token, .. } in refused {
            let reply = send(token, &sent, &body).await;
            assert_eq!(reply.status, 403, "{name}: {request} {body}: {}", reply.text);
            assert_has(&reply.text, "106");
            assert_has(
                &reply.text,
                if needed == FULL_ADMIN {
                    "Only an Internal_Admin"
                } else {
                    "This needs the permission"
                },
            );
        }
        assert_eq!(app.store.dump().await, before, "{request} {body}");
        for Holder { name, token, .. } in allowed {
            let reply = send(token, &sent, &body).await;
            let is_refused = [400, 401, 403, 405].contains(&reply.status) || reply.status >= 500;
            assert!(!is_refused, "{name}: {request} {body}: {} {}", reply.status, reply.text);
        }
    }
}

async fn each_api_operation_needs_its_permission(engine: Engine) {
    let (app, holders) = site(engine).await;
    try_each(&app, &holders, API, async |token, request, body| {
        call(&app, token, request, body).await
    })
    .await;
}

#[tokio::test]
async fn each_console_action_needs_the_same_permission() {
    let (app, mut holders) = site(Engine::Sqlite).await;
    holders.retain(|it| !it.is_key);
    try_each(&app, &holders, CONSOLE, async |token, request, form| {
        visit(&app, token, request, form).await
    })
    .await;
}

#[tokio::test]
async fn the_tables_have_every_route_and_permission() {
    let app = TestApp::start(Engine::Sqlite, &[]).await;
    let route = |request: &'static str| request.split('?').next().unwrap();
    let mut documented = BTreeSet::new();
    for (path, item) in app.get("/openapi.json").await.json["paths"].as_object().unwrap() {
        let Some(path) = path.strip_prefix("/v1/admin/") else { continue };
        documented.extend(
            item.as_object().unwrap().keys().map(|it| format!("{} {path}", it.to_uppercase())),
        );
    }
    assert_eq!(BTreeSet::from_iter(rows(API).map(|[_, it, _]| route(it).to_owned())), documented);

    let paths = app.paths();
    let pages = paths.iter().filter_map(|it| it.trim_end_matches('/').strip_prefix("/admin/"));
    let tried = rows(CONSOLE).map(|[_, it, _]| route(it).split_once('/').unwrap().1);
    assert_eq!(BTreeSet::from_iter(tried), BTreeSet::from_iter(pages));

    let (_, refusal) = app.try_run(&["api-key", "create", "x", "--scope", "everything"], "").await;
    assert_has(refusal, &format!("expected one of {}\n", PERMISSIONS.map(|(it, _)| it).join(", ")));
}

/// A company admin's reach is decided in `company/reach.rs`, and not by permissions.
#[test]
fn every_use_case_names_its_operation() {
    let mut unnamed = Vec::new();
    for file in files_in("src/admin").iter().filter(|it| !it.parent().unwrap().ends_with("company"))
    {
        for function in read(file).split("\npub async fn ").skip(1) {
            let function = function.split("\n}\n").next().unwrap();
            let checks = ["actor.require(", "actor.may(", "load_to_change(", "require_change("];
            if !checks.iter().any(|it| function.contains(it)) {
                unnamed.push(function.split('(').next().unwrap().to_owned());
            }
        }
    }
    unnamed.sort();
    // It makes the actor. Three only call others that check. The rest only read, for commands.
    assert_eq!(
        unnamed,
        ["approve", "authorize", "census", "change", "customer_accounts", "invite", "preview"]
    );
}
