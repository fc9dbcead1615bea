//! What the adapters and use cases share: connections, TLS, the rate limit, the log and metrics.

pub mod credential_guard;
pub mod heap;
pub mod log_queue;
pub mod metrics;
pub mod pool;
pub mod postgres;
pub mod queues;
pub mod rate_limit;
pub mod refusals;
mod tally;
pub mod trust;
pub mod web;

use tokio::io::{AsyncRead, AsyncWrite};

/// A socket, with or without TLS.
pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}
