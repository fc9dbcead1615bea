//! A health check for containers, which have no curl.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::report::Report;
use crate::model::error::{Fault, Result};

pub async fn run(mut server: SocketAddr) -> Result<Report> {
    if server.ip().is_unspecified() {
        server.set_ip(if server.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    let ask = async {
        let mut stream = TcpStream::connect(server).await?;
        stream.write_all(b"GET /health/ready HTTP/1.0\r\n\r\n").await?;
        let mut status_line = [0; b"HTTP/1.0 200".len()];
        stream.read_exact(&mut status_line).await?;
        Ok(status_line.ends_with(b" 200"))
    };
    let answer = tokio::time::timeout(Duration::from_secs(5), ask)
        .await
        .unwrap_or_else(|late| Err(std::io::Error::from(late)));
    let ready =
        answer.map_err(|error| Fault::of(&format!("no server answers at {server}"), error))?;
    Ok(Report::new(json!({ "ready": ready }), if ready { "Ready." } else { "Not ready." })
        .failed_if(!ready))
}
