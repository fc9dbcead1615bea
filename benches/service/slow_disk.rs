//! Logins on SQLite when each disk sync takes 20 ms. strace adds the delay, and counts the syncs.

use std::process::Command;

use argon2::{Algorithm, Argon2, Params, PasswordHasher, Version};

use crate::fixture::Fixture;
use crate::harness::{Engine, PASSWORD, Server};
use crate::{Options, Series, Target};

const CLIENTS: u32 = 32;

pub async fn measure(options: &Options) {
    let fixture = Fixture::with_every_feature(Engine::Sqlite, 10_000).await;
    let (site, cheap) = (&fixture.site, Params::new(8, 1, 1, None).unwrap());
    let hash = Argon2::new(Algorithm::Argon2id, Version::V0x13, cheap);
    let hash = hash.hash_password(PASSWORD.as_bytes()).unwrap();
    site.store.rows(&format!("UPDATE users SET password_hash = '{hash}'")).await;

    let mut command = Command::new("strace");
    // With -D the server is our own child, so it ends with the benchmark.
    command
        .args(["-D", "-f", "--seccomp-bpf", "-o", "syncs", "-e", "trace=fsync,fdatasync"])
        .args(["-e", "inject=fsync,fdatasync:delay_exit=20000", &site.binary])
        .args(["serve", "--listen", "127.0.0.1:0", "--config", "anteroom.toml"])
        .envs([("ANTEROOM_PASSWORD__MEMORY_KIB", "8"), ("ANTEROOM_PASSWORD__ITERATIONS", "1")])
        .current_dir(&site.folder);
    let server = Server::start(command).await;
    let syncs = || std::fs::read_to_string(site.path("syncs")).unwrap().matches("DELAYED").count();

    let [mut logins, mut per_sync]: [Series; 2] = Default::default();
    for _ in 0..options.rounds {
        let (before, url) = (syncs(), format!("{}/v1/login", server.url));
        let per_second = fixture.logins.run(&url, CLIENTS, options.seconds).per_second;
        logins.0.push(per_second);
        per_sync.0.push(per_second * f64::from(options.seconds) / (syncs() - before) as f64);
    }
    logins.show("logins per second when a sync takes 20 ms", Target::AtLeast(500.0));
    per_sync.show("  logins per sync", Target::None);
}
