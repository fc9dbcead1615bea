//! The log, on standard error.

use std::io::IsTerminal;
use std::sync::OnceLock;

use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::model::error::Fault;
use crate::runtime::log_queue::LogQueue;
use crate::settings::Settings;
use crate::store::UPGRADE_LOG;

static QUEUE: OnceLock<LogQueue> = OnceLock::new();

pub fn start(settings: &Settings) -> Result<(), Fault> {
    let queue = LogQueue::start().map_err(|error| Fault::of("cannot start the log", error))?;
    let queue = QUEUE.get_or_init(|| queue);
    // Libraries are silent at every level: drivers quote connection strings. Their errors reach the log through us.
    let filter = Targets::new().with_target("anteroom", settings.log_level);
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(|| queue.clone())
        .with_target(false)
        .log_internal_errors(false);
    let lines = match settings.log_json {
        true => lines.json().flatten_event(true).boxed(),
        false => lines.with_ansi(std::io::stderr().is_terminal()).boxed(),
    };
    tracing_subscriber::registry().with(lines).with(filter).init();
    Ok(())
}

/// For a command, which has no log.
pub fn show_upgrade_progress() {
    let filter = Targets::new().with_target(UPGRADE_LOG, tracing::Level::INFO);
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .without_time()
        .with_level(false)
        .with_target(false)
        .with_ansi(false)
        .log_internal_errors(false);
    tracing_subscriber::registry().with(lines).with(filter).init();
}

pub fn finish() {
    QUEUE.get().inspect(|queue| queue.settle());
}
