//! Logs how far an upgrade of the database has come. One that is over at once says nothing.

use std::fmt::Display;
use std::time::Duration;

use sqlx::migrate::Migration;
use tokio::time::{Instant, Interval, MissedTickBehavior, interval_at};

/// The target of these lines. A command has no log, and shows only these.
pub const UPGRADE_LOG: &str = module_path!();
const EVERY: Duration = Duration::from_secs(2);

pub(super) struct UpgradeProgress {
    started: Instant,
    ticks: Interval,
    has_spoken: bool,
}

impl UpgradeProgress {
    pub fn start() -> Self {
        let started = Instant::now();
        let mut ticks = interval_at(started + EVERY, EVERY);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
        Self { started, ticks, has_spoken: false }
    }

    pub async fn during<T>(&mut self, task: impl Display, work: impl Future<Output = T>) -> T {
        let mut work = std::pin::pin!(work);
        loop {
            tokio::select! {
                result = &mut work => return result,
                _ = self.ticks.tick() => {}
            }
            self.has_spoken = true;
            let seconds = self.started.elapsed().as_secs();
            tracing::info!("upgrading the database, {seconds} s so far: {task}");
        }
    }

    pub fn finish(self) {
        if self.has_spoken {
            tracing::info!("upgraded the database in {} s", self.started.elapsed().as_secs());
        }
    }
}

pub(super) fn name_of_step(index: usize, pending: &[&Migration]) -> String {
    format!("step {} of {} ({})", index + 1, pending.len(), pending[index].description)
}
