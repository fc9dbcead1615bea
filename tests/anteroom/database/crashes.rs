//! `kill -9` under load.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::time::{Duration, UNIX_EPOCH};

use futures_util::future::join_all;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use reqwest::Method;

use crate::harness::*;
use crate::oidc;

on_both_databases!(whatever_was_answered_survives_fifty_kills);

const USERS: usize = 20_000;
const KINDS: usize = 15;
const OTHER_ACCOUNT: &str = "AB-10000003";

enum Promise {
    Locked(String),
    PasswordChanged(String),
    LoggedOut(String),
    RecoveryCodeSpent(String, String),
    ActsForAnother(String),
    RenamedTo(String),
    Erased(String),
    Invited(String),
    Restricted(String),
    LeftByScim(String),
    LinkSpent(String),
    Exchanged(String),
    Named(String),
    AskedForAccess(String),
    Connected(String),
}

struct Keys {
    admin: String,
    connections: String,
    links: String,
    scim: String,
}

/// Each user does one thing, or has it done to them. The error is the server's death.
async fn work(
    server: &Server,
    keys: &Keys,
    idp: &Provider,
    number: usize,
) -> reqwest::Result<Promise> {
    let (user, new_id) = (format!("user{number}"), format!("new{number}"));
    let login = |password| {
        server.try_post("/v1/login", "none", json!({ "user_id": user, "password": password }))
    };
    let send = async |method, path: &str, token: &str, body| {
        let reply = server.try_send(method, path, token, body).await?;
        assert!(reply.status < 400, "{path}: {}", reply.text);
        reqwest::Result::Ok(reply)
    };
    let admin = async |method, path: String, body| {
        send(method, &format!("/v1/admin/{path}"), &keys.admin, body).await
    };
    Ok(match number % KINDS {
        0 => {
            login("wrong").await?.is(403, "007");
            Promise::Locked(user)
        }
        1 => {
            let token = login(PASSWORD).await?.token();
            server.try_post("/v1/logout", &token, Value::Null).await?.is(204, "");
            Promise::LoggedOut(token)
        }
        2 => {
            let token = login(PASSWORD).await?.token();
            let body = json!({ "current_password": PASSWORD, "new_password": NEW_PASSWORD });
            server.try_post("/v1/password", &token, body).await?.is(204, "");
            Promise::PasswordChanged(user)
        }
        3 => {
            let code = set_up_an_app(server, &login(PASSWORD).await?.token()).await?;
            let body =
                json!({ "ticket": login(PASSWORD).await?.ticket("second_factor"), "code": code });
            server.try_post("/v1/login/second-factor", "none", body).await?.token();
            Promise::RecoveryCodeSpent(user, code)
        }
        4 => {
            admin(Method::PUT, format!("users/{user}/grants/{OTHER_ACCOUNT}"), Value::Null).await?;
            let (token, body) =
                (login(PASSWORD).await?.token(), json!({ "web_account_id": OTHER_ACCOUNT }));
            server
                .try_send(Method::PUT, "/v1/session/account", &token, body)
                .await?
                .is(200, "authenticated");
            Promise::ActsForAnother(token)
        }
        5 => {
            admin(Method::POST, format!("users/{user}/rename"), json!({ "new_user_id": new_id }))
                .await?;
            Promise::RenamedTo(new_id)
        }
        6 => {
            admin(Method::DELETE, format!("users/{user}"), Value::Null).await?;
            Promise::Erased(user)
        }
        7 => {
            admin(Method::PUT, format!("users/{user}/ship-tos"), json!({ "ship_tos": [4212] }))
                .await?;
            Promise::Restricted(user)
        }
        8 => {
            let id = format!("{new_id}@north.example");
            let made =
                send(Method::POST, "/scim/v2/Users", &keys.scim, json!({ "userName": id })).await?;
            let path = format!("/scim/v2/Users/{}", made.json["id"].as_str().unwrap());
            send(Method::DELETE, &path, &keys.scim, json!({})).await?;
            Promise::LeftByScim(id)
        }
        9 => {
            let path = format!("/v1/admin/users/{user}/sign-in-link");
            let made = send(Method::POST, &path, &keys.links, json!({})).await?;
            let link = made.json["url"].as_str().unwrap().replace(ORIGIN, "");
            assert_has(visit(server, &link, "").await?.header("set-cookie"), "anteroom_");
            Promise::LinkSpent(link)
        }
        10 => Promise::Exchanged(exchange_a_code(server, &login(PASSWORD).await?.token()).await?),
        11 => {
            let token = login(PASSWORD).await?.token();
            send(Method::PATCH, "/v1/profile", &token, json!({ "name": "Named" })).await?;
            Promise::Named(user)
        }
        12 => {
            let email = format!("{new_id}@tamarack.example");
            let form = crate::self_service::form(&email, 4200);
            send(Method::POST, "/v1/registration", "none", form).await?;
            Promise::AskedForAccess(email)
        }
        13 => {
            let fields = idp.fields(&new_id, OTHER_ACCOUNT, json!({}));
            send(Method::POST, "/v1/admin/connections", &keys.connections, fields).await?;
            Promise::Connected(new_id)
        }
        _ => {
            let body = json!({ "user_id": new_id, "email": "new@example.com" });
            admin(Method::POST, "invitations".into(), body).await?;
            Promise::Invited(new_id)
        }
    })
}

/// As a browser with that session would, but it follows no redirect.
async fn visit(server: &Server, path: &str, session: &str) -> reqwest::Result<Reply> {
    let request = server.client.get(format!("{}{path}", server.url));
    Reply::from_network(
        request.header("cookie", format!("anteroom_session={session}")).send().await?,
    )
    .await
}

/// Returns the access token.
async fn exchange_a_code(server: &Server, session: &str) -> reqwest::Result<String> {
    let sent_back = visit(server, &oidc::request(""), session).await?;
    let code = oidc::parameter(sent_back.header("location"), "code");
    let reply = oidc::post_as_shop(server, "token", ("code", &code)).await?;
    Ok(reply.json["access_token"].as_str().unwrap_or_else(|| panic!("{}", reply.text)).into())
}

/// Returns one of the recovery codes.
async fn set_up_an_app(server: &Server, token: &str) -> reqwest::Result<String> {
    let offer = server.try_post("/v1/profile/totp", token, Value::Null).await?;
    let now = UNIX_EPOCH.elapsed().unwrap().as_secs().cast_signed();
    let code = Phone::given(offer.json["secret"].as_str().unwrap()).code_at(now);
    let added =
        server.try_send(Method::PUT, "/v1/profile/totp", token, json!({ "code": code })).await?;
    Ok(strings(&added.json["recovery_codes"]).remove(0))
}

async fn assert_kept(server: &Server, keys: &Keys, mails: &[Mail], promise: Promise) {
    let show = async |user: &str| server.get(&format!("/v1/admin/users/{user}"), &keys.admin).await;
    let (reply, expected) = match promise {
        Promise::Locked(user) => (server.login(&user, PASSWORD).await, "007"),
        Promise::PasswordChanged(user) => {
            (server.login(&user, NEW_PASSWORD).await, "authenticated")
        }
        Promise::LoggedOut(token) => (server.get("/v1/session", &token).await, "103"),
        Promise::RecoveryCodeSpent(user, code) => {
            let body = json!({ "ticket": server.login(&user, PASSWORD).await.ticket("second_factor"), "code": code });
            (server.post("/v1/login/second-factor", body).await, "109")
        }
        Promise::ActsForAnother(token) => {
            return assert_eq!(
                server.get("/v1/verify", &token).await.header("remote-account"),
                OTHER_ACCOUNT
            );
        }
        Promise::RenamedTo(user) => (server.login(&user, PASSWORD).await, "authenticated"),
        Promise::Erased(user) => (show(&user).await, "107"),
        Promise::Invited(user) => (show(&user).await, "Active"),
        Promise::Restricted(user) => {
            return assert_eq!(show(&user).await.json["allowed_ship_tos"], json!([4212]));
        }
        Promise::LeftByScim(user) => (show(&user).await, "Inactive"),
        Promise::LinkSpent(link) => (visit(server, &link, "").await.unwrap(), "103"),
        Promise::Exchanged(token) => {
            return assert_eq!(server.get("/oidc/userinfo", &token).await.status, 200);
        }
        Promise::Named(user) => return assert_eq!(show(&user).await.json["name"], "Named"),
        Promise::AskedForAccess(email) => {
            return assert!(mails.iter().any(|it| it.to == email), "{email} got no link");
        }
        Promise::Connected(id) => {
            let reply = server.get(&format!("/v1/admin/connections/{id}"), &keys.connections).await;
            return assert_eq!(reply.json["id"], id);
        }
    };
    assert_eq!(reply.outcome(), expected);
}

async fn whatever_was_answered_survives_fifty_kills(engine: Engine) {
    let mut site = Site::with_ada(engine).await;
    site.set("login.max_unsuccessful_attempts", "1").set("mail.timeout", "2s");
    let idp = Provider::start().await;
    let tables = [idp.connection("north", "AB-10000002", ""), oidc::clients("")].concat();
    let registration = crate::self_service::REGISTRATION;
    site.write("anteroom.toml", [&site.settings(), FACTORS, registration, &tables].join("\n"));
    site.run("account add --erp-number 4100 --name Quarry");
    let key = |rest: &str| {
        site.run(&format!("api-key create {rest}"))["key"].as_str().unwrap().to_owned()
    };
    let keys = Keys {
        admin: key("admin"),
        connections: key("connections --scope connections:write"),
        links: key("links --scope sessions:create --account AB-10000002"),
        scim: site.run("connection scim-token north")["token"].as_str().unwrap().into(),
    };
    let hash = site.store.rows("SELECT password_hash FROM users").await.concat();
    site.write(
        "users.csv",
        (0..USERS).fold("UserId,WebAccountId,PasswordHash".to_owned(), |csv, n| {
            csv + &format!("\nuser{n},AB-10000002,\"{hash}\"")
        }),
    );
    site.run("import users users.csv");

    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let (next_user, promises) = (Cell::new(0), RefCell::new(Vec::new()));
    for _ in 0..50 {
        let server = site.serve().await;
        let round_start = promises.borrow().len();
        let load = join_all((0..6).map(async |_| {
            while let Ok(promise) =
                work(&server, &keys, &idp, next_user.replace(next_user.get() + 1)).await
            {
                promises.borrow_mut().push(promise);
            }
        }));
        let kill = async {
            let is_change = |promise: &Promise| matches!(promise, Promise::PasswordChanged(_));
            eventually("the load is under way", async || {
                promises.borrow()[round_start..].iter().any(is_change)
            })
            .await;
            tokio::time::sleep(Duration::from_micros(random.next_u64() % 40_000)).await;
            server.process.signal("KILL");
        };
        tokio::join!(load, kill);
    }

    let server = site.serve().await;
    eventually("the outbox empties", async || {
        site.store.count("outbox WHERE sent_at IS NULL").await == 0
    })
    .await;
    let mails = site.smtp.take();
    let mailed = String::from_iter(mails.iter().map(|mail| mail.subject.as_str()));
    for locked in
        site.store.rows("SELECT user_id FROM users WHERE deactivated_by = 'lockout'").await
    {
        assert!(mailed.contains(&format!("user {locked} is")), "{locked} is locked without a mail");
    }
    for invited in
        site.store.rows("SELECT user_id FROM users WHERE invited_until IS NOT NULL").await
    {
        let is_named = |mail: &Mail| {
            mail.body.split(|c: char| !c.is_alphanumeric()).any(|word| word == invited)
        };
        assert!(mails.iter().any(is_named), "{invited} is invited without a mail");
    }
    let half_made = "users WHERE totp_secret IS NOT NULL AND recovery_codes IS NULL";
    assert_eq!(site.store.count(half_made).await, 0);
    let kinds = HashSet::<_>::from_iter(promises.borrow().iter().map(std::mem::discriminant));
    assert_eq!(kinds.len(), KINDS);
    for promise in promises.take() {
        assert_kept(&server, &keys, &mails, promise).await;
    }

    let check = match engine {
        Engine::Sqlite => "PRAGMA integrity_check; PRAGMA foreign_key_check",
        // amcheck raises an error for an index that disagrees with its table.
        Engine::Postgres => {
            "CREATE EXTENSION IF NOT EXISTS amcheck SCHEMA public;
             SELECT DISTINCT 'ok' || public.bt_index_check(oid, true)::text FROM pg_class
             WHERE relkind = 'i' AND relnamespace = current_schema()::regnamespace"
        }
    };
    assert_eq!(site.store.rows(check).await, ["ok"]);
}
