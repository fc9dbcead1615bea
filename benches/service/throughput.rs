//! Session checks and logins per second.

use crate::baselines::{self, OAuth2Proxy};
use crate::fixture::Fixture;
use crate::harness::process::Process;
use crate::harness::{Engine, Server};
use crate::wrk::Load;
use crate::{Options, Series, Target};

const SESSIONS: usize = 10_000;
pub const CHECK_CONNECTIONS: u32 = 32;
pub const LOGIN_CONNECTIONS: u32 = 8;

/// Better Auth's URL and load.
type Peer<'a> = Option<&'a (String, Load)>;

pub async fn measure(options: &Options, engine: Engine) {
    let fixture = Fixture::with_every_feature(engine, SESSIONS).await;
    let server = fixture.warm_server(SESSIONS).await;
    let peer = match &options.peer {
        Some(url) => Some(baselines::peer_loads(url, &server.client).await),
        None => None,
    };
    checks(options, &fixture, &server, peer.as_ref().map(|[_, checks]| checks)).await;
    logins(options, &fixture, &server, peer.as_ref().map(|[logins, _]| logins)).await;
}

/// User and system time. Linux counts both in hundredths of a second.
fn cpu_seconds(process: &Process) -> f64 {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", process.child.id())).unwrap();
    let fields = stat.rsplit_once(") ").unwrap().1.split(' ');
    fields.skip(11).take(2).map(|it| it.parse::<f64>().unwrap()).sum::<f64>() / 100.0
}

async fn checks(options: &Options, fixture: &Fixture, server: &Server, peer: Peer<'_>) {
    let per_core = baselines::start_empty_route(baselines::cores()).await;
    // With as few threads as Anteroom checks sessions on.
    let fewer = baselines::start_empty_route(baselines::cores().div_ceil(2)).await;
    let proxy = OAuth2Proxy::start(&server.client).await;
    let run = |load: &Load, url: &str| load.run(url, CHECK_CONNECTIONS, options.seconds).per_second;
    // The empty routes get the very same requests, so wrk does the same work for each.
    let checks = |url: &str| run(&fixture.verifies, url);

    let [mut ours, mut on_cores, mut on_fewer, mut constant, mut proxys, mut peers]: [Series; 6] =
        Default::default();
    // wrk needs a core of its own to keep up with us, but not with oauth2-proxy, which gets the rest of it.
    let [mut our_cost, mut proxys_cost]: [Series; 2] = Default::default();
    let costed = |process: &Process, load: &Load, url: &str, cost: &mut Series| {
        let (before, per_second) = (cpu_seconds(process), run(load, url));
        let requests = per_second * f64::from(options.seconds);
        cost.0.push((cpu_seconds(process) - before) / requests * 1e6);
        per_second
    };
    for _ in 0..options.rounds {
        on_cores.0.push(checks(&per_core.url));
        on_fewer.0.push(checks(&fewer.url));
        let url = format!("{}/v1/verify", server.url);
        ours.0.push(costed(&server.process, &fixture.verifies, &url, &mut our_cost));
        constant.0.push(checks(&format!("{}/headers", fewer.url)));
        proxys.0.push(costed(&proxy.process, &proxy.checks, &proxy.check_url, &mut proxys_cost));
        peers.0.extend(peer.map(|(url, load)| run(load, url)));
    }
    on_cores.show("empty axum route per second, a thread per core", Target::None);
    on_fewer.show("  on half as many threads", Target::None);
    let best = if on_fewer.median() > on_cores.median() { on_fewer } else { on_cores };
    ours.show("/v1/verify per second", Target::None);
    ours.over(&best).show("  over the faster empty route", Target::AtLeast(0.9));
    ours.over(&constant).show("  over a route that sends seven constant headers", Target::None);
    proxys.show("oauth2-proxy's checks per second", Target::None);
    ours.over(&proxys).show("  ours over those", Target::AtLeast(7.0));
    best.over(&proxys).show("  the faster empty route over those", Target::None);
    our_cost.show("our CPU time per check, microseconds", Target::None);
    proxys_cost.over(&our_cost).show("  oauth2-proxy's over ours", Target::None);
    if peer.is_some() {
        peers.show("Better Auth's checks per second", Target::None);
        ours.over(&peers).show("  ours over those", Target::None);
    }
}

async fn logins(options: &Options, fixture: &Fixture, server: &Server, peer: Peer<'_>) {
    // The sample ERP runs on the same cores, as no real one does.
    let mut command = fixture.site.command("serve --listen 127.0.0.1:0");
    command.env("ANTEROOM_ERP__REFRESH_INTERVAL", "1h");
    let sparing = Server::start(command).await;
    let run = |load: &Load, url: &str| load.run(url, LOGIN_CONNECTIONS, options.seconds).per_second;
    let logins = |server: &Server| run(&fixture.logins, &format!("{}/v1/login", server.url));
    logins(server);

    let [mut bare, mut ours, mut without_erp, mut peers]: [Series; 4] = Default::default();
    for _ in 0..options.rounds {
        ours.0.push(logins(server));
        bare.0.push(baselines::hashes_per_second(options.seconds));
        without_erp.0.push(logins(&sparing));
        peers.0.extend(peer.map(|(url, load)| run(load, url)));
    }
    // A faster hash leaves less time for the rest.
    let has_avx_512 = std::fs::read_to_string("/proc/cpuinfo").unwrap().contains("avx512f");
    let target = match (fixture.site.store.engine, has_avx_512) {
        (Engine::Sqlite, false) => 0.93,
        (Engine::Postgres, false) => 0.88,
        (Engine::Sqlite, true) => 0.85,
        (Engine::Postgres, true) => 0.8,
    };
    let cpu = if has_avx_512 { "with" } else { "without" };
    bare.show(&format!("bare hashes per second, {cpu} AVX-512"), Target::None);
    ours.show("logins per second", Target::None);
    ours.over(&bare).show("  over bare hashing", Target::AtLeast(target));
    without_erp.over(&bare).show("  the same, when the ERP is not asked again", Target::None);
    if peer.is_some() {
        peers.show("Better Auth's logins per second", Target::None);
        ours.over(&peers).show("  ours over those", Target::AtLeast(2.0));
    }
}
