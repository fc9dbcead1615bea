//! Every integration test, in one binary: a harness, and a file per behaviour.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

#[macro_use]
mod harness;

mod actions;
mod addresses;
mod client_address;
mod commands;
mod erp;
mod http_contract;
mod lockout;
mod mail;
mod model;
mod passwords;
mod pipeline;
mod sessions;
mod settings;
