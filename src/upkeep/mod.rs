//! Keeping the service itself going.

pub mod chores;
pub mod health;
