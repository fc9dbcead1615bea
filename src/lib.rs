//! Anteroom decides who may enter a B2B portal in front of a JD Edwards ERP.
//!
//! The product is the `anteroom` binary: its routes, commands and settings are the interface.
//! `docs/architecture.md` is the guide to the source.

mod admin;
mod app;
mod chores;
mod cli;
mod erp;
mod error;
mod health;
mod http;
mod login;
mod mail;
mod metrics;
mod mirror;
mod model;
mod new_password;
mod password;
mod pool;
mod recovery;
mod refresh;
mod session;
mod settings;
mod store;
#[doc(hidden)]
pub mod testing;
mod throttle;
mod transfer;

pub use cli::main;
