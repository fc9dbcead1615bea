//! Start-up, memory, and how session checks fare while logins flood in.

use std::time::{Duration, Instant};

use crate::fixture::{Fixture, mib_of};
use crate::harness::Engine;
use crate::harness::process::Process;
use crate::throughput::CHECK_CONNECTIONS;
use crate::{Options, Series, Target, baselines, millis_since, show};

const SESSIONS: usize = 10_000;
const HASH_BUFFER_MIB: f64 = 19.0;

pub async fn measure(options: &Options, engine: Engine) {
    let fixture = Fixture::with_every_feature(engine, SESSIONS).await;
    let mut starts = Series::default();
    for _ in 0..options.rounds {
        starts.0.push(millis_to_first_answer(&fixture).await);
    }
    starts.show("start to first answer, ms", Target::Under(200.0));

    let fresh = fixture.warm_server(1).await;
    show(
        "idle memory with one session, MiB",
        mib_of(fresh.process.child.id(), "VmRSS:").unwrap(),
        Target::Under(32.0),
    );
    drop(fresh);

    let server = fixture.warm_server(SESSIONS).await;
    let memory = |field| mib_of(server.process.child.id(), field).unwrap();
    let idle = memory("VmRSS:");
    show("idle memory with 10,000 sessions, MiB", idle, Target::Under(32.0));

    let (login_url, verify_url) =
        (format!("{}/v1/login", server.url), format!("{}/v1/verify", server.url));
    for (checks, connections, pause_millis) in
        [("8 paced", 8, 5), ("32 unpaced", CHECK_CONNECTIONS, 0)]
    {
        let [mut p99, mut logins]: [Series; 2] = Default::default();
        for _ in 0..options.rounds {
            let flood = fixture.logins.start(&login_url, 64, options.seconds + 1, 0);
            std::thread::sleep(Duration::from_millis(500));
            p99.0.push(
                fixture.verifies.start(&verify_url, connections, options.seconds, pause_millis)()
                    .p99_millis,
            );
            logins.0.push(flood().per_second);
        }
        p99.show(
            &format!("verify p99 in a login flood, {checks} connections, ms"),
            Target::Under(5.0),
        );
        logins.show("  logins per second meanwhile", Target::None);
    }

    let beyond_buffers = || memory("VmHWM:") - idle - HASH_BUFFER_MIB * baselines::cores() as f64;
    show("64 logins at once add, beyond a buffer per core, MiB", beyond_buffers(), Target::None);
    // As many as password.max_queue admits, so that every reply is still a session.
    fixture.logins.run(&login_url, 900, options.seconds);
    show("900 logins at once add, beyond a buffer per core, MiB", beyond_buffers(), Target::None);
}

async fn millis_to_first_answer(fixture: &Fixture) -> f64 {
    let address = format!("127.0.0.1:{}", crate::harness::free_port());
    let client = crate::harness::http_client().build().unwrap();
    let started = Instant::now();
    let _server = Process::spawn(fixture.site.command(&format!("serve --listen {address}")));
    while !client
        .get(format!("http://{address}/health/ready"))
        .send()
        .await
        .is_ok_and(|reply| reply.status() == 200)
    {
        assert!(started.elapsed() < Duration::from_secs(10), "the server did not start");
        std::thread::sleep(Duration::from_millis(1));
    }
    millis_since(started)
}
