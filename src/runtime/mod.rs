//! What a process shares out and counts.

pub mod metrics;
pub mod pool;
pub mod throttle;
