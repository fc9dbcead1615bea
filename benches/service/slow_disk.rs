//! Logins on SQLite when each disk sync takes 20 ms. A preloaded library adds the delay:
//! strace can too, but it also stops the server's threads at their other system calls.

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

    let compiled = Command::new("cc")
        .args(["-shared", "-fPIC", "-Wall", "-Wextra", "-Werror", "-o"])
        .args([site.path("slow_sync.so"), site.write("slow_sync.c", include_str!("slow_sync.c"))])
        .status();
    assert!(compiled.unwrap().success());
    let count = site.write("syncs", "");
    let syncs = || count.metadata().unwrap().len();

    let mut command = site.command("serve --listen 127.0.0.1:0");
    command
        .env("LD_PRELOAD", site.path("slow_sync.so"))
        .envs([("ANTEROOM_PASSWORD__MEMORY_KIB", "8"), ("ANTEROOM_PASSWORD__ITERATIONS", "1")]);
    let server = Server::start(command).await;

    let [mut logins, mut per_sync]: [Series; 2] = Default::default();
    for _ in 0..options.rounds {
        let (before, url) = (syncs(), format!("{}/v1/login", server.url));
        let per_second = fixture.logins.run(&url, CLIENTS, options.seconds).per_second;
        assert!(syncs() > before, "the syncs were not delayed");
        logins.0.push(per_second);
        per_sync.0.push(per_second * f64::from(options.seconds) / (syncs() - before) as f64);
    }
    logins.show("logins per second when a sync takes 20 ms", Target::AtLeast(500.0));
    per_sync.show("  logins per sync", Target::None);
}
