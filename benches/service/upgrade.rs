//! The upgrade of a large site from format 2.

use std::time::{Duration, Instant};

use crate::fixture::mib_of;
use crate::harness::process::Process;
use crate::harness::{Engine, Site};
use crate::{Target, show};

const USERS: usize = 1_000_000;
const ENTRIES: usize = 3_000_000;

/// One name in ten has an accent, which the upgrade must fold for searching.
const ADD_USERS: &str = "INSERT INTO users (uid, user_key, user_id, email, email_key, full_name, role, account_id,
        password_hash, password_version, password_changed_at, force_password_change, failure_count, uncounted_failures)
    SELECT NEW_UID, 'user' || n, 'user' || n, 'person' || n || '@example.com', 'person' || n || '@example.com',
        CASE WHEN n % 10 = 0 THEN 'Zoë Müller ' ELSE 'Some Buyer ' END || n, role, account_id,
        password_hash, 1, password_changed_at, FALSE, 0, 0
    FROM series, users WHERE user_key = 'ada'";

/// One in thirty is an admin's, who added a user with such a name. The others are logins.
const ADD_ENTRIES: &str = "INSERT INTO audit (at, event, user_key, user_id, actor, outcome, stage, address, request_id, detail, account_id)
    SELECT (1767225600 + CAST(n AS BIGINT)) * 1000000, CASE WHEN n % 30 = 0 THEN 'user.add' ELSE 'login' END,
        'user' || (n / 3), 'user' || (n / 3), CASE WHEN n % 30 = 0 THEN 'admin' END,
        CASE WHEN n % 30 > 0 THEN 'authenticated' END, CASE WHEN n % 30 > 0 THEN 'addresses' END,
        '10.0.' || (n / 256 % 256) || '.' || (n % 256), 'request-' || (n + 10000000),
        CASE WHEN n % 30 = 0 THEN 'name Zoë Müller, type Customer' END, CASE WHEN n % 30 = 0 THEN 'AB-10000002' END
    FROM series";

pub async fn measure(engine: Engine) {
    let site = Site::new(engine).await;
    let store = &site.store;
    let new_uid = match engine {
        Engine::Sqlite => {
            let file = include_bytes!("../../tests/fixtures/format-2/sqlite.db");
            std::fs::write(store.path(), file).unwrap();
            "randomblob(16)"
        }
        Engine::Postgres => {
            store.rows(include_str!("../../tests/fixtures/format-2/postgres.sql")).await;
            "uuid_send(gen_random_uuid())"
        }
    };
    store.fill(USERS, &ADD_USERS.replace("NEW_UID", new_uid)).await;
    store.fill(ENTRIES, ADD_ENTRIES).await;
    if engine == Engine::Postgres {
        store.rows("VACUUM ANALYZE users, audit").await;
    }
    let counts = async || [store.count("users").await, store.count("audit").await];
    let before = counts().await;
    assert!(before[0] > USERS && before[1] > ENTRIES);

    let (started, mut peak) = (Instant::now(), 0.0);
    let mut upgrade = Process::spawn(site.command("user show user10"));
    while upgrade.child.try_wait().unwrap().is_none() {
        peak = mib_of(upgrade.child.id(), "VmHWM:").unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(50));
    }
    let seconds = started.elapsed().as_secs_f64();
    assert!(upgrade.exit_status().await.success() && counts().await == before);
    assert_eq!(store.count("users WHERE search LIKE '%zoemuller%'").await, USERS / 10);
    for line in upgrade.log().lines().filter(|it| it.starts_with("upgrad")) {
        println!("    {line}");
    }
    show("upgrade of 1,000,000 users and 3,000,000 entries, s", seconds, Target::Under(60.0));
    show("  its peak memory, MiB", peak, Target::None);
}
