//! A site of a given size, with every feature that a session check or a login passes by, the audit trail on and the sample ERP.

use std::fmt::Write;
use std::process::Stdio;
use std::time::{Duration, Instant, UNIX_EPOCH};

use sha2::{Digest, Sha256};

use crate::baselines;
use crate::harness::{Engine, PASSWORD, Server, Site, json};
use crate::wrk::Load;

pub const ACCOUNTS: usize = 100;
const ERP_NUMBERS: [u32; 3] = [4200, 4100, 80012345];
/// How many different users sign in during a run.
const USERS_SIGNING_IN: usize = 5000;

/// No user of the benchmark needs the second factor or the connection, whose provider is down.
const FEATURES: &str = "second_factor.methods = ['totp']
    second_factor.required_for = ['Internal_Admin']
    secrets.key = 'dGhlIHRlc3RzJyBvd24ga2V5LCAzMiBieXRlcyBsb24='
    on_behalf.any_account = ['Internal_SalesRep']
    company.admin_types = ['Customer_Admin']
    pages.languages = ['en', 'de', 'es', 'fr', 'pt']
    [[sso.connections]]
    id = 'other'
    issuer = 'http://127.0.0.1:1'
    client_id = 'anteroom'
    client_secret = 'none'
    account = 'AB-29999999'
    email_domains = ['other.example']
    required = true";

/// The rest of what a site can turn on. `throughput` and `flood` have it, and other parts measure these one by one.
const MORE_FEATURES: [&str; 2] = [
    "session.own_ship_to = true
    registration.enabled = true
    company.can_restrict_ship_tos = true
    admin.roles.Internal_HelpDesk = ['users:support']
    ",
    "
    [[oidc.clients]]
    id = 'shop'
    secret = 'a client secret for the benchmark'
    redirect_uris = ['https://shop.example/callback']
    backchannel_logout_uri = 'http://127.0.0.1:1/logout'
    [[webhooks]]
    id = 'crm'
    url = 'http://127.0.0.1:1/hook'
    secret = 'whsec_dGhlIHRlc3RzJyBvd24ga2V5LCAzMiBieXRlcyBsb24='
    events = ['user.*']",
];

pub struct Fixture {
    pub site: Site,
    pub logins: Load,
    pub verifies: Load,
    pub verifies_of_one: Load,
    pub import_seconds: f64,
    pub import_mib: f64,
}

/// Spreads neighbours apart, as real ids in a file are.
pub fn user_id(number: usize) -> String {
    format!("{:08x}.user{number}", (number as u32).wrapping_mul(2_654_435_761))
}

pub fn token(number: usize) -> String {
    format!("{number:043}")
}

pub fn mib_of(process_id: u32, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process_id}/status")).ok()?;
    Some(status.split(field).nth(1)?.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

pub fn table(header: &str, rows: usize, row: impl Fn(usize) -> String) -> String {
    (0..rows).fold(header.to_owned(), |table, number| table + "\n" + &row(number))
}

impl Fixture {
    pub async fn new(engine: Engine, users: usize, sessions: usize, blocks: usize) -> Self {
        Self::made_by(env!("CARGO_BIN_EXE_anteroom"), engine, users, sessions, blocks).await
    }

    /// Each user has a session.
    pub async fn with_every_feature(engine: Engine, users: usize) -> Self {
        let (fixture, [keys, tables]) = (Self::new(engine, users, users, 0).await, MORE_FEATURES);
        let usual = std::fs::read_to_string(fixture.site.path("anteroom.toml")).unwrap();
        fixture.site.write("anteroom.toml", [keys, &usual, tables].concat());
        fixture.site.run("oidc rotate-key");
        fixture
    }

    pub async fn made_by(
        binary: &str,
        engine: Engine,
        users: usize,
        sessions: usize,
        blocks: usize,
    ) -> Self {
        let mut site = Site::new(engine).await;
        site.binary = binary.into();
        site.write(
            "anteroom.toml",
            format!(
                "database.url = '{}'\nerp.url = '{}'\n{FEATURES}",
                site.store.url, site.erp.url
            ),
        );
        let (hash, account) = (baselines::reference_hash(), |number| {
            format!("AB-{}", 20_000_000 + number % ACCOUNTS)
        });
        site.write(
            "accounts.csv",
            table("WebAccountId,ERPAddressNumber", ACCOUNTS, |n| {
                format!("{},{}", account(n), ERP_NUMBERS[n % 3])
            }),
        );
        site.write(
            "blocks.csv",
            table("IPAddress,Reason", blocks, |n| {
                format!(
                    "{}/28,Benchmark",
                    std::net::Ipv4Addr::from_bits((10 << 24) + 64 * n as u32)
                )
            }),
        );
        let header =
            "UserId,Email,WebAccountId,PasswordHash,PasswordLastChanged,DefaultShippingAddress";
        let ship_to = |n: usize| [4211, 4100, 80012345][n % ACCOUNTS % 3];
        let row = |n| {
            format!(
                "{},person{n}@example.com,{},\"{hash}\",2019-03-04 17:05:09.123,{}",
                user_id(n),
                account(n),
                ship_to(n)
            )
        };
        site.write("users.csv", table(header, users, row));
        for command in
            ["import accounts accounts.csv", "import blocks blocks.csv", "account refresh --all"]
        {
            site.run(command);
        }
        let (import_seconds, import_mib) = import_users(&site);
        add_sessions(&site, sessions, users).await;

        let credentials = |n| json!({ "user_id": user_id(n * (users / USERS_SIGNING_IN).max(1) % users), "password": PASSWORD });
        let logins = (0..USERS_SIGNING_IN)
            .map(|n| ("Content-Type: application/json".into(), credentials(n).to_string()));
        let check = |n| (format!("Cookie: anteroom_session={}", token(n)), String::new());
        Self {
            site,
            logins: Load::new(logins, "\"authenticated\""),
            verifies: Load::new((0..sessions).map(check), ""),
            verifies_of_one: Load::new([check(0)], ""),
            import_seconds,
            import_mib,
        }
    }

    /// A server that has seen each session once, and named the right user for it.
    pub async fn warm_server(&self, sessions: usize) -> Server {
        use futures_util::StreamExt;
        let server = self.site.serve().await;
        let check = async |number| {
            let reply = server.get("/v1/verify", &token(number)).await;
            assert_eq!(reply.header("remote-user"), user_id(number));
        };
        futures_util::stream::iter(0..sessions).for_each_concurrent(16, check).await;
        server
    }
}

fn import_users(site: &Site) -> (f64, f64) {
    let (started, mut peak) = (Instant::now(), 0.0);
    let mut import = site
        .command("import users users.csv")
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while import.try_wait().unwrap().is_none() {
        peak = mib_of(import.id(), "VmHWM:").unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(import.wait().unwrap().success());
    (started.elapsed().as_secs_f64(), peak)
}

/// Straight into the store: signing in 100,000 times would take minutes.
async fn add_sessions(site: &Site, sessions: usize, users: usize) {
    assert!(sessions <= users);
    let now = UNIX_EPOCH.elapsed().unwrap().as_micros();
    let mut sql = "BEGIN;".to_owned();
    for number in 0..sessions {
        let hex: String =
            Sha256::digest(token(number)).iter().map(|byte| format!("{byte:02x}")).collect();
        let hash = if site.store.engine == Engine::Sqlite {
            format!("X'{hex}'")
        } else {
            format!("'\\x{hex}'")
        };
        write!(
            sql,
            "INSERT INTO sessions (token_hash, id, user_uid, proofs, began_at, last_seen_at, expires_at)
             SELECT {hash}, uid, uid, 'password@{now}', {now}, {now}, {} FROM users WHERE user_key = '{}';",
            now + 43_200_000_000,
            user_id(number)
        )
        .unwrap();
    }
    site.store.rows(&(sql + "COMMIT")).await;
}
