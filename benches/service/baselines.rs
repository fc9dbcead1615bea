//! What Anteroom is measured against.

use std::process::Command;
use std::time::{Duration, Instant};

use argon2::PasswordHasher;
use axum::http::{HeaderMap, HeaderName, HeaderValue};
use axum::routing::get;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha1::{Digest, Sha1};

use crate::harness::process::Process;
use crate::harness::{PASSWORD, Server, eventually, free_port, json};
use crate::wrk::Load;

/// `/headers` checks nothing either, but its reply is as long as that to a session check.
pub async fn serve_empty_route() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    println!("{}", listener.local_addr().unwrap());
    let headers = HeaderMap::from_iter(
        [
            ("remote-user", "9e3779b1.user1"),
            ("remote-email", "person1@example.com"),
            ("remote-role", "Customer"),
            ("remote-account", "AB-20000001"),
            ("remote-ship-to", "4100"),
            ("remote-bill-to", "4100"),
            ("cache-control", "no-store"),
        ]
        .map(|(name, value)| (HeaderName::from_static(name), HeaderValue::from_static(value))),
    );
    let routes =
        axum::Router::new().route("/", get(async || ())).route("/headers", get(async || headers));
    axum::serve(listener, routes).await.unwrap();
}

pub async fn start_empty_route(threads: usize) -> Server {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.arg("--empty-route").env("TOKIO_WORKER_THREADS", threads.to_string());
    Server::start(command).await
}

pub fn cores() -> usize {
    std::thread::available_parallelism().unwrap().get()
}

/// By the `argon2` crate, whose defaults are Anteroom's: 19 MiB, t=2, p=1.
pub fn reference_hash() -> String {
    argon2::Argon2::default().hash_password(PASSWORD.as_bytes()).unwrap().to_string()
}

/// The fastest implementation, with a pooled buffer, on every core and with nothing else to do.
pub fn hashes_per_second(seconds: u32) -> f64 {
    use argon2_rust::{Algorithm, Argon2, Params, Version};
    let one_core = || {
        let mut hasher =
            Argon2::new(Algorithm::Argon2id, Version::V0x13, Params::default()).hasher();
        hasher.reserve().unwrap();
        let (started, mut hashes) = (Instant::now(), 0.0);
        while started.elapsed() < Duration::from_secs(seconds.into()) {
            std::hint::black_box(hasher.hash(PASSWORD.as_bytes(), b"sixteen byte salt").unwrap());
            hashes += 1.0;
        }
        hashes / started.elapsed().as_secs_f64()
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..cores()).map(|_| scope.spawn(one_core)).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).sum()
    })
}

/// Signs a user up with Better Auth, and returns the loads for its login and its session check.
pub async fn peer_loads(peer: &url::Url, client: &reqwest::Client) -> [(String, Load); 2] {
    assert!(
        matches!(peer.host_str(), Some("127.0.0.1" | "localhost" | "[::1]")),
        "the peer must be on loopback"
    );
    let route = |path| format!("{}/{path}", peer.as_str().trim_end_matches('/'));
    let email = format!("{:x}@example.com", getrandom::u64().unwrap());
    let user = json!({ "name": "Benchmark", "email": email, "password": PASSWORD });
    let signed_up = client
        .post(route("sign-up/email"))
        .json(&user)
        .send()
        .await
        .unwrap()
        .error_for_status()
        .unwrap();
    let cookie = signed_up.headers()["set-cookie"].to_str().unwrap().split(';').next().unwrap();
    [
        (
            route("sign-in/email"),
            Load::new([("Content-Type: application/json".into(), user.to_string())], "\"token\""),
        ),
        // A bad cookie gets 200 and `null`.
        (
            route("get-session"),
            Load::new([(format!("Cookie: {cookie}"), String::new())], "@example.com"),
        ),
    ]
}

/// With its sessions in cookies, which is its fastest mode.
pub struct OAuth2Proxy {
    pub check_url: String,
    pub checks: Load,
    pub process: Process,
}

impl OAuth2Proxy {
    pub async fn start(client: &reqwest::Client) -> Self {
        let users = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&users, format!("ada:{{SHA}}{}", STANDARD.encode(Sha1::digest(PASSWORD))))
            .unwrap();
        let address = format!("127.0.0.1:{}", free_port());
        let mut command = Command::new("oauth2-proxy");
        // It insists on an IdP, which it never asks here.
        for url in ["oidc-issuer-url", "login-url", "redeem-url", "oidc-jwks-url"] {
            command.arg(format!("--{url}=http://127.0.0.1:1/"));
        }
        command
            .args([
                "--provider=oidc",
                "--skip-oidc-discovery",
                "--client-id=a",
                "--client-secret=b",
            ])
            .args(["--cookie-secret=sixteen byte key", "--cookie-secure=false", "--email-domain=*"])
            .args(["--set-xauthrequest", "--request-logging=false", "--auth-logging=false"])
            .args(["--http-address", &address, "--htpasswd-file"])
            .arg(users.path());
        let (process, url) = (Process::spawn(command), format!("http://{address}"));
        eventually("oauth2-proxy", async || client.get(format!("{url}/ping")).send().await.is_ok())
            .await;
        let sign_in = client.post(format!("{url}/oauth2/sign_in"));
        let reply = sign_in.form(&[("username", "ada"), ("password", PASSWORD)]).send().await;
        let headers = reply.unwrap().headers().clone();
        let cookie = headers["set-cookie"].to_str().unwrap().split(';').next().unwrap();
        Self {
            check_url: format!("{url}/oauth2/auth"),
            checks: Load::new([(format!("Cookie: {cookie}"), String::new())], ""),
            process,
        }
    }
}
