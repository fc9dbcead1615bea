//! `kill -9` under load.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use futures_util::future::join_all;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::harness::*;

on_both_databases!(whatever_was_answered_survives_fifty_kills);

const USERS: usize = 20_000;

enum Promise {
    Locked(String),
    PasswordChanged(String),
    LoggedOut(String),
}

/// Each user does one thing. The error is the server's death.
async fn work(server: &Server, number: usize) -> reqwest::Result<Promise> {
    let user = format!("user{number}");
    let login = |password| {
        server.try_post("/v1/login", "none", json!({ "user_id": user, "password": password }))
    };
    if number.is_multiple_of(3) {
        login("wrong").await?.is(403, "007");
        return Ok(Promise::Locked(user));
    }
    let token = login(PASSWORD).await?.token();
    if number % 3 == 1 {
        server.try_post("/v1/logout", &token, Value::Null).await?.is(204, "");
        return Ok(Promise::LoggedOut(token));
    }
    server
        .try_post(
            "/v1/password",
            &token,
            json!({ "current_password": PASSWORD, "new_password": NEW_PASSWORD }),
        )
        .await?
        .is(204, "");
    Ok(Promise::PasswordChanged(user))
}

async fn whatever_was_answered_survives_fifty_kills(engine: Engine) {
    let mut site = Site::with_ada(engine).await;
    site.set("login.max_unsuccessful_attempts", "1").set("mail.timeout", "2s");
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
            while let Ok(promise) = work(&server, next_user.replace(next_user.get() + 1)).await {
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
    let mut mailed = String::new();
    eventually("the outbox empties", async || {
        site.store.count("outbox WHERE sent_at IS NULL").await == 0
    })
    .await;
    site.smtp.take().iter().for_each(|mail| mailed += &mail.subject);
    for locked in
        site.store.rows("SELECT user_id FROM users WHERE deactivated_by IS NOT NULL").await
    {
        assert!(mailed.contains(&format!("user {locked} is")), "{locked} is locked without a mail");
    }
    for promise in promises.take() {
        let (reply, expected) = match promise {
            Promise::Locked(user) => (server.login(&user, PASSWORD).await, "007"),
            Promise::PasswordChanged(user) => {
                (server.login(&user, NEW_PASSWORD).await, "authenticated")
            }
            Promise::LoggedOut(token) => (server.get("/v1/session", &token).await, "103"),
        };
        assert_eq!(reply.outcome(), expected);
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
