//! Real parts for tests: databases, an ERP, a mail server, the router and the binary.

mod app;
mod application;
#[cfg(unix)]
mod browser;
mod database;
#[macro_use]
mod driver;
mod erp_service;
mod factors;
mod jar;
mod ldif;
mod portal;
mod postgres;
pub mod process;
mod provider;
mod psql;
mod receiver;
mod relay;
mod reply;
mod samba;
pub mod saml;
mod slapd;
mod smtp;
pub mod tls;
#[cfg(unix)]
mod webdriver;

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

pub use app::{Setup, TestApp, together};
#[cfg(unix)]
pub use browser::Browser;
pub use database::{Database, Engine};
pub use driver::Driver;
pub use erp_service::ErpService;
pub use factors::{Device, FACTORS, ORIGIN, Phone, REQUIRED, strings};
pub use jar::{Jar, Tab};
pub use portal::{Config, Portal, Proxy};
pub use postgres::{Bouncer, Cluster};
pub use process::{Server, Site};
pub use provider::{CLIENT_SECRET, Habit, Provider};
pub use psql::Psql;
pub use receiver::{Receiver, WEBHOOK_SECRET};
pub use relay::{Network, Relay};
pub use reply::Reply;
pub use samba::Samba;
pub use serde_json::{Value, json};
pub use slapd::{STAFF_PASSWORD, Slapd};
pub use smtp::{Mail, MailServer, Mood};
use tokio::runtime::Runtime;

pub const PASSWORD: &str = "granite otter violin";
pub const NEW_PASSWORD: &str = "copper meadow falcon";
pub const SECOND: Duration = Duration::from_secs(1);
pub const MINUTE: Duration = Duration::from_mins(1);
pub const HOUR: Duration = Duration::from_hours(1);
pub const DAY: Duration = Duration::from_hours(24);

pub const FORCE_TERMS: &str = "login.force_terms_accept = true";
pub const FORCE_QUESTIONS: &str =
    "login.force_security_questions = true\nlogin.security_questions = 2";
/// PostgreSQL has no key file of its own.
pub const SECRETS_KEY: &str = "secrets.key = 'AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8='";
pub const LIMIT_3: &str = "login.max_unsuccessful_attempts = 3";

/// Where the tests' own servers run, so that they answer while a test waits for a command.
static SERVERS: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());

/// On a free port of loopback, which is returned.
async fn serve(router: axum::Router) -> u16 {
    let listener =
        SERVERS.spawn(tokio::net::TcpListener::bind("127.0.0.1:0")).await.unwrap().unwrap();
    let port = listener.local_addr().unwrap().port();
    SERVERS.spawn(axum::serve(listener, router).into_future());
    port
}

/// Runs each `async fn(Engine)` as one test on SQLite and one on PostgreSQL.
macro_rules! on_both_databases {
    ($($test:ident),* $(,)?) => {
        mod sqlite {$(
            #[tokio::test(flavor = "multi_thread", worker_threads = 2)]
            async fn $test() {
                super::$test($crate::harness::Engine::Sqlite).await;
            }
        )*}
        mod postgres {$(
            #[tokio::test(flavor = "multi_thread", worker_threads = 2)]
            #[ignore = "needs PostgreSQL"]
            async fn $test() {
                super::$test($crate::harness::Engine::Postgres).await;
            }
        )*}
    };
}

/// The product builds reqwest with no TLS provider of its own.
pub fn http_client() -> reqwest::ClientBuilder {
    #[allow(deprecated, reason = "a test needs no post-quantum key exchange")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    reqwest::Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none())
}

/// Waits for another process to get somewhere. The deadline only turns a hang into a failure.
pub async fn eventually(what: &str, mut condition: impl AsyncFnMut() -> bool) {
    let started = std::time::Instant::now();
    while !condition().await {
        assert!(started.elapsed() < MINUTE, "never happened: {what}");
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}

/// For a program that cannot pick its own. It is below the range that the system hands out,
/// so no connection of another test takes it in the meantime.
pub fn free_port() -> u16 {
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    let next = || {
        20_000 + ((std::process::id() * 100 + TAKEN.fetch_add(1, Ordering::SeqCst)) % 10_000) as u16
    };
    std::iter::repeat_with(next)
        .find(|port| std::net::TcpListener::bind(("127.0.0.1", *port)).is_ok())
        .unwrap()
}

/// How often each outcome occurs, in order of name.
pub fn tally(replies: &[Reply]) -> Vec<(&str, usize)> {
    let mut counts = std::collections::BTreeMap::new();
    for reply in replies {
        *counts.entry(reply.outcome()).or_default() += 1;
    }
    counts.into_iter().collect()
}

pub fn answers(ids: &[&str]) -> Value {
    ids.iter().map(|id| json!({ "question_id": id, "answer": format!("My {id}") })).collect()
}

#[track_caller]
pub fn assert_has(text: impl AsRef<str>, part: &str) {
    assert!(text.as_ref().contains(part), "expected {part:?} in:\n{}", text.as_ref());
}

/// Shows that `text` is the real thing, before a test says what it lacks.
#[track_caller]
pub fn holding<T: AsRef<str>>(text: T, landmark: &str) -> T {
    assert_has(&text, landmark);
    text
}

#[track_caller]
pub fn assert_lacks(text: impl AsRef<str>, part: &str) {
    assert!(!text.as_ref().contains(part), "did not expect {part:?} in:\n{}", text.as_ref());
}
