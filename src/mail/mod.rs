//! Mail. A use case queues a letter in its own transaction; the courier delivers it later.

mod courier;
mod failure;
pub mod letters;
mod message;
mod oauth;
mod smtp;
mod transport;

pub use courier::Courier;
pub use failure::Cause;
pub use message::Message;
pub use transport::{Relay, Transport};
