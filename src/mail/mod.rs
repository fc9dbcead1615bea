//! Mail. A use case queues a letter in its own transaction; the courier delivers it later.

mod courier;
pub mod letters;
mod transport;

pub use courier::Courier;
pub use transport::Transport;
