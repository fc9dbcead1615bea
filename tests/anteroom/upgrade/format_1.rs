//! Databases that the release of format 1 wrote. `tests/fixtures/make_format_1.py` says what is in them.

use crate::harness::process::Process;
use crate::harness::*;
use crate::passwords::recovery::{complete, token_in};
use crate::transfer::import::{export, import, try_import};

on_both_databases!(
    all_that_was_stored_reads_as_it_did,
    sessions_tickets_keys_and_queued_mail_go_on,
    links_answers_and_password_history_go_on,
    an_id_with_invisible_characters_goes_on,
    a_row_that_the_release_imported_is_still_the_same_row,
    last_logins_are_known_and_what_the_release_stored_can_be_erased,
    a_kill_during_the_migration_loses_nothing,
    old_blocks_are_found_by_address_and_old_edits_are_the_first_languages,
);

const ADAS_PASSWORD: &str = "harbor lantern orchard";

/// Returns what the release handed out and showed.
async fn load_format_1(store: &Database) -> Value {
    let facts = match store.engine {
        Engine::Sqlite => {
            std::fs::write(store.path(), include_bytes!("../../fixtures/format-1/sqlite.db"))
                .unwrap();
            include_str!("../../fixtures/format-1/sqlite.json")
        }
        Engine::Postgres => {
            store.rows(include_str!("../../fixtures/format-1/postgres.sql")).await;
            include_str!("../../fixtures/format-1/postgres.json")
        }
    };
    serde_json::from_str(facts).unwrap()
}

async fn upgraded(engine: Engine, settings: &[&str]) -> (TestApp, Value) {
    let setup = Setup::new(engine).await;
    let facts = load_format_1(&setup.store).await;
    (TestApp::start_on(setup, facts["now"].as_i64().unwrap(), settings).await, facts)
}

pub fn text<'a>(facts: &'a Value, name: &str) -> &'a str {
    facts[name].as_str().unwrap()
}

/// A later release may add fields, columns and message codes.
fn assert_includes(now: &Value, then: &Value) {
    match then {
        Value::Object(fields) => {
            fields.iter().for_each(|(name, then)| assert_includes(&now[name], then))
        }
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(at, then)| assert_includes(&now[at], then))
        }
        _ => assert_eq!(now, then),
    }
}

async fn all_that_was_stored_reads_as_it_did(engine: Engine) {
    let (app, facts) = upgraded(engine, &[]).await;
    assert_shows_the_same(&app, &facts).await;
    assert_eq!(app.store.count("familiar_addresses").await, 1);
    assert_eq!(app.run("audit --user ADA --search questions.set").await[0]["actor"], "Ada");
}

/// Every list and export that was recorded.
pub async fn assert_shows_the_same(app: &TestApp, facts: &Value) {
    for (line, then) in facts["lists"].as_object().unwrap() {
        assert!(then[0].is_object(), "{line}");
        assert_includes(&app.run(line).await, then);
    }
    let cells = |file: &str| -> Value {
        let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(file.as_bytes());
        reader.into_records().map(|row| Value::from_iter(&row.unwrap())).collect()
    };
    for (table, then) in facts["exports"].as_object().unwrap() {
        let now = export(app, table, &["--with-hashes"]).await;
        assert_includes(&cells(now.trim_start_matches('\u{FEFF}')), &cells(then.as_str().unwrap()));
    }
}

async fn sessions_tickets_keys_and_queued_mail_go_on(engine: Engine) {
    let (app, facts) = upgraded(engine, &[FORCE_TERMS, LIMIT_3]).await;
    let session = app.get("/v1/session").bearer(text(&facts, "session")).await;
    assert_includes(&session.json["user"], &json!({ "user_id": "Ada", "ship_to": 4211 }));
    assert_eq!(app.get("/v1/admin/users").bearer(text(&facts, "key")).await.status, 200);

    let cookie = format!("anteroom_ticket={}", text(&facts, "ticket"));
    assert_has(app.get("/login/terms").header("cookie", &cookie).await.text, ">Accept<");
    let accept =
        || app.post("/v1/login/terms", json!({ "ticket": facts["ticket"], "version": "1" }));
    assert_eq!(accept().await.is(200, "authenticated").json["redirect_to"], "/cart");
    accept().await.is(401, "103");

    app.login("careless", "wrong").await.is(401, "010");
    app.login("locked", PASSWORD).await.is(403, "007");
    app.login("root", PASSWORD).peer("203.0.113.9").await.is(403, "003");
    assert_eq!(app.login("nobody", PASSWORD).await.json["message"], "Nope.");

    let [link, lock, other_lock] = &app.mail().await[..] else { panic!("expected three mails") };
    assert_has(&lock.subject, "user locked is");
    assert_has(&other_lock.subject, "user gone is");
    assert_eq!(link.to, "careless@example.com");
    complete(&app, &token_in(&link.body), json!([]), NEW_PASSWORD).await.is(204, "");
    app.login("careless", NEW_PASSWORD).await.ticket("accept_terms");

    app.run("user end-sessions ada").await;
    assert_eq!(app.verify(text(&facts, "session")).await, 401);
    assert_eq!(
        app.run("account add --erp-number 4100 --name Next").await["web_account_id"],
        "AB-10000003"
    );
}

async fn links_answers_and_password_history_go_on(engine: Engine) {
    for (teacher, street) in [("O’Brien", "Dunmore's Yard"), ("o'brien", "Dunmore’s Yard")] {
        let (app, facts) = upgraded(engine, &[]).await;
        app.login("ada", ADAS_PASSWORD).await.token();
        let answers = json!([
            { "question_id": "teacher", "answer": teacher },
            { "question_id": "childhood_street", "answer": street },
        ]);
        let recover = |password| complete(&app, text(&facts, "link"), answers.clone(), password);
        for former in [PASSWORD, "pewter walnut comet"] {
            assert_has(&recover(former).await.is(422, "104").text, "last 5");
        }
        recover(NEW_PASSWORD).await.is(204, "");
        app.login("ada", NEW_PASSWORD).await.token();

        // That release left the link of a locked user alive when an admin deactivated them.
        app.run("user activate gone").await;
        complete(&app, text(&facts, "link_of_gone"), json!([]), NEW_PASSWORD).await.is(401, "103");
    }
}

async fn a_row_that_the_release_imported_is_still_the_same_row(engine: Engine) {
    let setup = Setup::new(engine).await;
    let now = load_format_1(&setup.store).await["now"].as_i64().unwrap();
    // What that release stored for this row. The email and type have been edited since.
    setup
        .store
        .rows("UPDATE users SET row_import = 'MotQmHx//WO/aWAi' WHERE user_key = 'ada'")
        .await;
    let app = TestApp::start_on(setup, now, &[]).await;
    let file = "UserId,Email,UserAuthorizationType\nada,ada@old.example,Buyer";
    assert_has(import(&app, "users", file).await, "1 unchanged");
    import(
        &app,
        "users",
        "UserId,Email,UserAuthorizationType,Name\nada,ada@old.example,Buyer,Ada L",
    )
    .await;
    assert_includes(
        &app.user("ada").await,
        &json!({ "name": "Ada L", "email": "ada@example.com", "authorization_type": "Customer" }),
    );
}

async fn last_logins_are_known_and_what_the_release_stored_can_be_erased(engine: Engine) {
    let (app, _) = upgraded(engine, &[]).await;
    assert_eq!(
        app.user("ada").await["last_login_at"],
        app.run("audit --user ada --search authenticated").await[0]["at"]
    );
    assert!(
        app.user("ada").await["last_login_at"].is_string()
            && app.user("pending").await["last_login_at"].is_null()
    );

    app.run("user edit careless --email other@example.com").await;
    app.run("user rename gone went").await;
    let before = app.store.dump().await;
    for id in ["careless", "went", "ada"] {
        app.run(&format!("user delete {id}")).await;
    }
    let after = holding(app.store.dump().await, "user locked is locked out");
    for trace in ["careless", "gone", "ada@example.com", "|Ada|"] {
        assert_has(&before, trace);
        assert_lacks(&after, trace);
    }
}

async fn an_id_with_invisible_characters_goes_on(engine: Engine) {
    let (app, _) = upgraded(engine, &[]).await;
    for (typed, meant) in [
        ("ines\u{200B}", "ines\u{200B}"),
        ("INES", "ines\u{200B}"),
        ("\u{FEFF}ines", "ines\u{200B}"),
        ("tw\u{AD}in", "tw\u{AD}in"),
        ("twin", "twin"),
        ("twin\u{200B}", "twin"),
    ] {
        assert_eq!(app.login(typed, PASSWORD).await.json["user"]["user_id"], meant, "{typed:?}");
    }
    assert_has(app.refused("user add ines --no-password").await, "already exists");
    assert_has(
        try_import(&app, "users", "UserId\nines", &[]).await.1,
        "only by invisible characters",
    );
    assert_has(import(&app, "users", &export(&app, "users", &[]).await).await, "9 unchanged");

    let moved = TestApp::start(engine, &[]).await;
    for table in ["accounts", "users"] {
        import(&moved, table, &export(&app, table, &["--with-hashes"]).await).await;
    }
    assert_eq!(moved.login("ines", PASSWORD).await.json["user"]["user_id"], "ines\u{200B}");

    app.run("user deactivate ines").await;
    app.login("ines", PASSWORD).await.is(403, "007");
}

async fn a_kill_during_the_migration_loses_nothing(engine: Engine) {
    let site = Site::new(engine).await;
    let store = &site.store;
    load_format_1(store).await;
    store.rows(
        "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 20000)
         INSERT INTO users (user_key, user_id, role, account_id, password_hash, password_version,
             password_changed_at, force_password_change, failure_count, uncounted_failures)
         SELECT 'user' || n, 'user' || n, role, account_id, password_hash, 1, password_changed_at, FALSE, 0, 0
         FROM numbers, users WHERE user_key = 'pending'",
    ).await;
    let before = store.dump().await;

    // A step hangs, so the kill cannot come too late. On SQLite many steps are done by then,
    // and the ballast pushes their work out of the cache and onto the disk.
    let (hang, release) = match engine {
        Engine::Sqlite => (
            "CREATE TABLE ballast AS SELECT failure_count AS n, '' AS bulk FROM users;
             CREATE TRIGGER hang BEFORE INSERT ON _sqlx_migrations WHEN NEW.version = 29 BEGIN
                 UPDATE ballast SET bulk = zeroblob(5000);
                 SELECT SUM(a.n + b.n + c.n) FROM ballast a, ballast b, ballast c;
             END",
            "DROP TRIGGER hang; DROP TABLE ballast",
        ),
        Engine::Postgres => ("BEGIN; LOCK _sqlx_migrations IN SHARE MODE", "ROLLBACK"),
    };
    store.rows(hang).await;
    let upgrading = Process::spawn(site.command("serve --listen 127.0.0.1:0"));
    eventually("the migration is under way", async || match engine {
        Engine::Sqlite => {
            std::fs::metadata(format!("{}-wal", store.path())).is_ok_and(|log| log.len() > 1 << 20)
        }
        Engine::Postgres => {
            store
                .count("pg_locks WHERE relation = '_sqlx_migrations'::regclass AND NOT granted")
                .await
                > 0
        }
    })
    .await;
    let progress = match engine {
        Engine::Sqlite => "step 28 of ",
        Engine::Postgres => "step 1 of ",
    };
    eventually("it shows its progress", async || upgrading.log().contains(progress)).await;
    drop(upgrading);
    store.rows(release).await;
    assert!(store.dump().await == before);

    let server = site.serve().await;
    server.login("user20000", PASSWORD).await.token();
    assert_eq!(store.count("users").await, 20_009);
}

#[tokio::test]
#[ignore = "needs PostgreSQL and the binary of format 1"]
async fn a_server_of_the_old_release_fails_closed() {
    let old_binary =
        std::env::var("TEST_FORMAT_1_BINARY").expect("set TEST_FORMAT_1_BINARY, or run .ci/run");
    for engine in [Engine::Sqlite, Engine::Postgres] {
        let site = Site::new(engine).await;
        let facts = load_format_1(&site.store).await;
        let old = Server::start(site.command_of(&old_binary, "serve --listen 127.0.0.1:0")).await;
        let session = old.login("ada", ADAS_PASSWORD).await.token();
        old.get("/v1/verify", &session).await.is(200, "");
        eventually("the old mail is sent", async || {
            site.store.count("outbox WHERE sent_at IS NULL").await == 0
        })
        .await;

        let new = site.serve().await;
        new.get("/v1/verify", &session).await.is(200, "");
        site.run("user end-sessions ada");
        // It may go by its memory for a second, as it does for any change by another process.
        eventually("it notices", async || old.get("/v1/verify", &session).await.status != 200)
            .await;
        old.get("/v1/verify", &session).await.is(503, "102");
        eventually("it is unready", async || old.get("/health/ready", "none").await.status == 503)
            .await;

        let root = new.login("root", PASSWORD).await.token();
        let stored = async || {
            site.store
                .rows("SELECT * FROM users ORDER BY user_key; SELECT * FROM audit ORDER BY id")
                .await
        };
        // The new server changes that row when it logs it.
        eventually("the command's entry is logged", async || {
            site.store.count("audit WHERE awaits_log").await == 0
        })
        .await;
        let before = stored().await;
        for (user, password) in [("ada", ADAS_PASSWORD), ("ada", "wrong"), ("nobody", "wrong")] {
            old.login(user, password).await.is(503, "102");
        }
        for (path, body) in [
            ("/v1/login/terms", json!({ "ticket": facts["ticket"], "version": "1" })),
            ("/v1/recovery", json!({ "user_id": "ada" })),
            (
                "/v1/recovery/complete",
                json!({ "token": facts["link"], "new_password": NEW_PASSWORD }),
            ),
            ("/v1/admin/users/ada/deactivate", Value::Null),
        ] {
            old.try_post(path, text(&facts, "key"), body).await.unwrap().is(503, "102");
        }
        old.try_post("/v1/logout", &root, Value::Null).await.unwrap().is(503, "102");
        assert_eq!(stored().await, before);
        let restarted = site.command_of(&old_binary, "user list").output().unwrap();
        assert_has(String::from_utf8_lossy(&restarted.stderr), "from a newer release");
    }
}

async fn old_blocks_are_found_by_address_and_old_edits_are_the_first_languages(engine: Engine) {
    let setup = Setup::new(engine).await;
    let facts = load_format_1(&setup.store).await;
    // As that release's `block add` and `block remove` write them.
    let entries = "INSERT INTO audit (at, event, detail) VALUES (1, 'block.add', '192.0.2.1/32 a/b: c'), \
        (1, 'block.remove', '192.0.2.1/32'), (1, 'block.add', '2001:db8::/32'), (1, 'block.add', '2001:db8::1/128')";
    setup.store.rows(entries).await;
    let app = TestApp::start_on(
        setup,
        facts["now"].as_i64().unwrap(),
        &["pages.languages = ['de', 'en']"],
    )
    .await;
    for (address, count) in
        [("192.0.2.1", 2), ("2001:db8::1", 1), ("2001:db8::", 0), ("203.0.113.0", 0)]
    {
        assert_eq!(
            app.run(&format!("audit --search {address}")).await.as_array().unwrap().len(),
            count,
            "{address}"
        );
    }
    assert_eq!(app.login("nobody", PASSWORD).await.json["message"], "Nope.");
    app.run("message reset 004").await;
    assert_has(app.login("nobody", PASSWORD).await.text, "Passwort ist falsch");
}
