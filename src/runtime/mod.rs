//! What a process shares out and counts.

pub mod metrics;
pub mod pool;
mod tally;
pub mod throttle;
