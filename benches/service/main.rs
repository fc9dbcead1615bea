//! Drives the release binary on loopback, interleaved with its baselines, and prints ratios.
//! docs/explanation/performance.md explains the method.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a benchmark that cannot measure must stop")]

mod audit;
mod baselines;
mod enterprise;
mod fixture;
mod flood;
#[allow(unused, reason = "the tests use the rest of it")]
#[path = "../../tests/anteroom/harness/mod.rs"]
mod harness;
mod headers;
mod isolation;
mod latency;
mod network;
mod oidc;
mod probe;
mod scale;
mod slow_disk;
mod soak;
mod throughput;
mod upgrade;
mod webhooks;
mod wrk;

use clap::{Parser, ValueEnum};
use harness::Engine;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// It needs oauth2-proxy.
    Throughput,
    /// It runs only on SQLite.
    SlowDisk,
    Upgrade,
    Headers,
    Flood,
    Scale,
    Addresses,
    Timing,
    Audit,
    Webhooks,
    /// It needs npm's oidc-provider on NODE_PATH.
    Oidc,
    Enterprise,
    Network,
    Isolation,
    /// It runs only when named, and only on SQLite.
    Soak,
}

/// Needs Linux and wrk. With TEST_POSTGRES_URL set, it measures on PostgreSQL too.
#[derive(Parser)]
struct Options {
    /// The parts to run; all if none is named.
    parts: Vec<Part>,
    /// A running Better Auth on loopback, such as http://127.0.0.1:18101/api/auth.
    #[arg(long, value_name = "URL")]
    peer: Option<url::Url>,
    /// Another build of Anteroom, to compare with: its session checks in `headers`, and its logins in `webhooks`.
    #[arg(long, value_name = "BINARY")]
    earlier: Option<String>,
    /// The length of each wrk run.
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u32).range(1..=60))]
    seconds: u32,
    /// How often each measurement is repeated; the median is shown.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=25))]
    rounds: u32,
    /// The length of the soak.
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u32).range(2..=120))]
    minutes: u32,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
    /// Be the baseline server.
    #[arg(long, hide = true)]
    empty_route: bool,
}

#[tokio::main]
async fn main() {
    let options = &Options::parse();
    if options.empty_route {
        return baselines::serve_empty_route().await;
    }
    let wanted = |part| options.parts.is_empty() || options.parts.contains(&part);
    let postgres = std::env::var("TEST_POSTGRES_URL").is_ok().then_some(Engine::Postgres);
    if postgres.is_none() {
        println!("TEST_POSTGRES_URL is not set, so PostgreSQL is not measured.");
    }
    for engine in [Some(Engine::Sqlite), postgres].into_iter().flatten() {
        println!("\n{engine:?}");
        if wanted(Part::Throughput) {
            throughput::measure(options, engine).await;
        }
        if wanted(Part::SlowDisk) && engine == Engine::Sqlite {
            slow_disk::measure(options).await;
        }
        if wanted(Part::Upgrade) {
            upgrade::measure(engine).await;
        }
        if wanted(Part::Headers) {
            headers::measure(options, engine).await;
        }
        if wanted(Part::Flood) {
            flood::measure(options, engine).await;
        }
        if wanted(Part::Scale) {
            scale::measure(options, engine).await;
        }
        if wanted(Part::Addresses) {
            latency::by_number_of_ship_tos(engine).await;
        }
        if wanted(Part::Timing) {
            latency::by_kind_of_user(engine).await;
        }
        if wanted(Part::Audit) {
            audit::measure(engine).await;
        }
        if wanted(Part::Webhooks) {
            webhooks::measure(options, engine).await;
        }
        if wanted(Part::Oidc) {
            oidc::measure(options, engine).await;
        }
        if wanted(Part::Enterprise) {
            enterprise::measure(options, engine).await;
        }
        if wanted(Part::Isolation) {
            isolation::measure(options, engine).await;
        }
        if options.parts.contains(&Part::Soak) && engine == Engine::Sqlite {
            soak::measure(options).await;
        }
        if wanted(Part::Network) && engine == Engine::Postgres {
            network::measure().await;
        }
    }
}

/// Repeated measurements of one thing.
#[derive(Default)]
struct Series(Vec<f64>);

impl Series {
    fn median(&self) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        sorted[sorted.len() / 2]
    }

    /// Round by round, since the machine's own speed drifts.
    fn over(&self, baseline: &Self) -> Self {
        Self(self.0.iter().zip(&baseline.0).map(|(ours, theirs)| ours / theirs).collect())
    }

    fn show(&self, name: &str, target: Target) {
        let (least, most) = self
            .0
            .iter()
            .fold((f64::MAX, f64::MIN), |(least, most), value| (value.min(least), value.max(most)));
        print_line(
            name,
            self.median(),
            &format!("{} to {}", rounded(least), rounded(most)),
            target,
        );
    }
}

enum Target {
    None,
    AtLeast(f64),
    Under(f64),
}

fn show(name: &str, value: f64, target: Target) {
    print_line(name, value, "", target);
}

fn print_line(name: &str, value: f64, range: &str, target: Target) {
    let verdict = |met| if met { "met" } else { "MISSED" };
    let target = match target {
        Target::None => String::new(),
        Target::AtLeast(least) => {
            format!("{}: at least {}", verdict(value >= least), rounded(least))
        }
        Target::Under(most) => format!("{}: under {}", verdict(value < most), rounded(most)),
    };
    println!("{}", format!("  {name:58}{:>8}  {range:20}{target}", rounded(value)).trim_end());
}

fn rounded(value: f64) -> String {
    format!(
        "{value:.*}",
        if value >= 200.0 {
            0
        } else if value >= 10.0 {
            1
        } else {
            2
        }
    )
}

fn millis_since(started: std::time::Instant) -> f64 {
    started.elapsed().as_secs_f64() * 1000.0
}
