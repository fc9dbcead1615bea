//! The ways in which people prove who they are. Each checks a proof, and holds no SQL and no rule.

pub mod password;
