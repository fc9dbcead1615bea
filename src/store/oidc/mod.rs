//! The tables of Anteroom's own OpenID Connect provider.

mod grants;
mod keys;
mod logouts;
mod sessions;

pub use grants::NewTokens;
pub use logouts::Logout;
