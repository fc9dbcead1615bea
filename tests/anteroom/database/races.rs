//! Changes that meet on the same few rows take turns: none fails for a lock, and none is half made.

use futures_util::future::join_all;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::harness::*;
use crate::oidc;
use crate::users::company::COMPANIES;

on_both_databases!(any_mix_of_changes_gets_no_102, two_users_cannot_be_renamed_to_one_id);

const ACCOUNTS: [&str; 2] = ["AB-10000002", "AB-10000003"];
const USERS: [&str; 3] = ["ada", "bo", "quinn"];
const KINDS: usize = 24;

struct Keys {
    admin: String,
    connections: String,
    links: String,
    scim: String,
}

/// What needs more than one kind of credential.
async fn act_from_outside(app: &TestApp, keys: &Keys, kind: usize, user: &str) -> Vec<Reply> {
    let browser = Jar::navigating(app);
    let scim = |method: &str, path: &str, body: Value| {
        app.request(method, &format!("/scim/v2/Users{path}")).bearer(&keys.scim).json(body)
    };
    let first = match kind {
        20 => {
            app.post(&format!("/v1/admin/users/{user}/sign-in-link"), json!({})).bearer(&keys.links)
        }
        21 => app.login(user, PASSWORD),
        22 => scim("GET", &format!("?filter=userName%20eq%20%22{user}%22"), json!({})),
        _ => {
            let change = json!({ "name": user, "counts_as_second_factor": user == "bo" });
            app.request("PATCH", "/v1/admin/connections/north")
                .bearer(&keys.connections)
                .json(change)
        }
    };
    let mut replies = vec![browser.send(first).await];
    let found = replies[0].json.clone();
    if let (20, Some(link)) = (kind, found["url"].as_str()) {
        replies.push(browser.send(app.get(link)).await);
    } else if let (21, Some(token)) = (kind, found["token"].as_str()) {
        let cookie = format!("anteroom_session={token}");
        replies.push(app.get(&oidc::request("")).header("cookie", &cookie).await);
        replies
            .push(oidc::redeem(app, &oidc::parameter(replies[1].header("location"), "code")).await);
    } else if let Some(id) = found["Resources"][0]["id"].as_str() {
        for active in [false, true] {
            let body =
                json!({ "userName": user, "displayName": format!("{active}"), "active": active });
            replies.push(scim("PUT", &format!("/{id}"), body).await);
        }
    }
    replies
}

/// One person's or admin's few requests in a row.
async fn act(app: &TestApp, keys: &Keys, [kind, user, account]: [usize; 3]) -> Vec<Reply> {
    let (user, account) = (USERS[user % USERS.len()], ACCOUNTS[account % ACCOUNTS.len()]);
    let (of_user, of_account) =
        (format!("/v1/admin/users/{user}"), format!("/v1/admin/accounts/{account}"));
    let post = |path: String| ("POST", path, Value::Null);
    let choice = ("PUT", "/v1/session/account".to_owned(), json!({ "web_account_id": account }));
    let colleague = |end: &str| format!("/v1/company/users/{end}");
    let newcomer = json!({ "user_id": "new", "email": "new@example.com" });
    let rename = |from: &str, to: &str| {
        ("POST", format!("/v1/admin/users/{from}/rename"), json!({ "new_user_id": to }))
    };
    let (is_admin, requests) = match kind {
        0 => (false, vec![choice]),
        1 => {
            (false, vec![choice, ("PUT", "/v1/session/ship-to".into(), json!({ "ship_to": 4211 }))])
        }
        2 => (false, vec![("DELETE", "/v1/profile/sessions".into(), Value::Null)]),
        3 => (false, vec![post("/v1/logout".into())]),
        4 => (false, vec![post(colleague("bo/deactivate")), post(colleague("bo/activate"))]),
        5 => (
            false,
            vec![("POST", "/v1/company/users".into(), newcomer), post(colleague("new/invitation"))],
        ),
        6 => (false, vec![("DELETE", colleague("new/invitation"), Value::Null)]),
        7 => (false, vec![post("/v1/profile/totp".into())]),
        8 => (
            true,
            ["DELETE", "PUT"]
                .map(|it| (it, format!("{of_user}/grants/{account}"), Value::Null))
                .into(),
        ),
        9 => (
            true,
            vec![post(format!("{of_account}/deactivate")), post(format!("{of_account}/activate"))],
        ),
        10 => (true, vec![post(format!("{of_account}/refresh"))]),
        11 => (true, vec![("PATCH", of_user, json!({ "web_account_id": account }))]),
        12 => (true, vec![rename(user, &format!("{user}2")), rename(&format!("{user}2"), user)]),
        13 => (
            true,
            vec![
                post(format!("{of_user}/end-sessions")),
                post(format!("{of_user}/reset-second-factor")),
            ],
        ),
        14 => {
            let id = format!("t{}", uuid::Uuid::new_v4());
            let added = json!({ "user_id": id, "web_account_id": account });
            (
                true,
                vec![
                    ("POST", "/v1/admin/users".into(), added),
                    ("DELETE", format!("/v1/admin/users/{id}"), Value::Null),
                ],
            )
        }
        15 => {
            let restrict =
                |to: Value| ("PUT", format!("{of_user}/ship-tos"), json!({ "ship_tos": to }));
            (true, vec![restrict(json!([4211])), restrict(Value::Null)])
        }
        16 => (false, vec![("PUT", colleague("bo/ship-tos"), json!({ "ship_tos": [4211, 4212] }))]),
        17 => (false, vec![("PATCH", "/v1/profile".into(), json!({ "name": account }))]),
        18 => {
            let email = format!("{user}@new.example");
            (
                false,
                vec![("POST", "/v1/registration".into(), crate::self_service::form(&email, 4200))],
            )
        }
        20.. => return act_from_outside(app, keys, kind, user).await,
        _ => {
            // News from the ERP, for which a login must hold the account alone.
            app.erp.rows(&format!("UPDATE F0101 SET ABALPH = '{user}'")).await;
            (false, Vec::new())
        }
    };
    let mut replies = Vec::new();
    let mut token = keys.admin.clone();
    if !is_admin {
        replies.push(app.login(user, PASSWORD).await);
        token = replies[0].json["token"].as_str().unwrap_or_default().to_owned();
    }
    for (method, path, body) in requests {
        replies.push(app.request(method, &path).bearer(&token).json(body).await);
    }
    replies
}

async fn any_mix_of_changes_gets_no_102(engine: Engine) {
    let settings = [
        COMPANIES,
        FACTORS,
        "company.invitations_per_day = 1000\ncompany.can_restrict_ship_tos = true",
        crate::self_service::REGISTRATION,
        &oidc::clients(""),
    ];
    let app = TestApp::with_ada(engine, &settings).await;
    app.add_customer("quinn", 4100).await;
    app.add_user("bo", ACCOUNTS[0], "Customer").await;
    for user in ["ada", "quinn"] {
        app.run(&format!("user edit {user} --type Customer_Admin")).await;
    }
    let (connections, idp) = (app.key_with("connections:write").await, Provider::start().await);
    app.post("/v1/admin/connections", idp.fields("north", ACCOUNTS[0], json!({})))
        .bearer(&connections)
        .await;
    let keys = Keys {
        admin: app.api_key().await,
        connections,
        links: app.key_with("sessions:create").await,
        scim: app.run("connection scim-token north").await["token"].as_str().unwrap().into(),
    };
    let replica = app.another(&settings).await;

    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut draw = || [KINDS, 6, 6].map(|range| random.next_u32() as usize % range);
    let scripts = [(); 6].map(|()| Vec::from_iter((0..90).map(|_| draw())));
    let played =
        scripts.iter().zip([&app, &replica].into_iter().cycle()).map(async |(script, app)| {
            let mut done = Vec::new();
            for step in script {
                let replies = act(app, &keys, *step).await;
                assert!(replies.iter().all(|it| it.status < 500), "{step:?}: {replies:?}");
                done.extend(replies.iter().all(|it| it.status < 400).then_some(step[0]));
            }
            done
        });
    let done = std::collections::BTreeSet::from_iter(join_all(played).await.concat());
    assert!(done.len() >= KINDS - 3, "only these kinds ever went through: {done:?}");

    let without_a_right = "sessions JOIN users ON uid = user_uid
        WHERE COALESCE(granted_accounts, '') NOT LIKE '%' || acting_for || '%' OR deactivated_by IS NOT NULL";
    assert_eq!(app.store.count(without_a_right).await, 0);
}

async fn two_users_cannot_be_renamed_to_one_id(engine: Engine) {
    let app = TestApp::with_ada(engine, &[]).await;
    app.add_user("bo", ACCOUNTS[0], "Customer").await;
    let key = app.api_key().await;
    for round in 0..10 {
        let wanted = format!("taken{round}");
        let ids = app.store.rows("SELECT user_id FROM users WHERE email IS NOT NULL").await;
        let renames = ids.iter().map(|id| {
            app.post(&format!("/v1/admin/users/{id}/rename"), json!({ "new_user_id": wanted }))
        });
        let addition = app.post("/v1/admin/users", json!({ "user_id": wanted }));
        let replies = together(renames.chain([addition]).map(|call| call.bearer(&key))).await;
        assert_eq!(tally(&replies), [("108", 2), ("Active", 1)]);
    }
}
