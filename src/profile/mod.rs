//! What people do for themselves.

pub mod addresses;
pub mod password;
pub mod recovery;
pub mod sessions;
