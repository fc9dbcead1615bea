//! Who the client is, behind any trusted proxies.

use std::net::IpAddr;
use std::sync::Once;

use axum::extract::Request;
use axum::http::HeaderMap;
use ipnet::IpNet;

use super::Peer;
use crate::model::error::{Error, Fault, Result};
use crate::model::network;

pub fn of_request(request: &Request, trusted: &[IpNet]) -> Result<IpAddr> {
    let Peer(peer) =
        request.extensions().get().ok_or_else(|| Fault::of("server", "the peer is unknown"))?;
    resolve(*peer, request.headers(), trusted)
}

/// The rightmost hop that is not a trusted proxy. What stands left of it is the client's own text.
pub fn resolve(peer: IpAddr, headers: &HeaderMap, trusted: &[IpNet]) -> Result<IpAddr> {
    let peer = peer.to_canonical();
    let is_trusted = |address: IpAddr| trusted.iter().any(|range| range.contains(&address));
    let lines = headers.get_all("x-forwarded-for").into_iter().rev();
    let mut hops = lines
        .flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b','))
        .filter(|hop| !hop.trim_ascii().is_empty());
    if !is_trusted(peer) {
        if hops.next().is_some() {
            static WARNED: Once = Once::new();
            WARNED.call_once(|| {
                tracing::warn!(
                    %peer,
                    "ignoring X-Forwarded-For from a peer that is not in server.trusted_proxies; \
                     if it is a proxy, all its users share one IP address for blocks and rate limits"
                );
            });
        }
        return Ok(peer);
    }
    let mut client = peer;
    for hop in hops {
        // Falling back to the proxy's own IP address would let a blocked client through.
        let address = str::from_utf8(hop).ok().and_then(network::parse_address);
        client = address.ok_or_else(|| {
            Error::malformed("X-Forwarded-For: the client's entry is not an IP address")
        })?;
        if !is_trusted(client) {
            break;
        }
    }
    Ok(client)
}

#[cfg(test)]
mod tests {
    use axum::http::HeaderValue;
    use proptest::prelude::*;

    use super::*;

    fn spellings(address: IpAddr) -> Vec<String> {
        match address {
            IpAddr::V4(v4) => vec![
                v4.to_string(),
                format!("{v4}:443"),
                format!("::ffff:{v4}"),
                format!("[::FFFF:{v4}]:1"),
            ],
            IpAddr::V6(v6) => vec![
                v6.to_string(),
                format!("[{v6}]:443"),
                format!("{v6}%eth0"),
                v6.segments().map(|s| format!("{s:04X}")).join(":"),
            ],
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn nothing_that_the_client_writes_changes_its_address(client: IpAddr, forged in "[ -~é]{0,40}", proxies in 0..3_usize, lines: bool) {
            let (client, trusted) = (client.to_canonical(), ["10.0.0.0/30".parse::<IpNet>().unwrap()]);
            prop_assume!(!trusted[0].contains(&client));
            for spelling in spellings(client) {
                let hops = [vec![forged.clone(), spelling], vec!["10.0.0.2".into(); proxies]].concat();
                let mut headers = HeaderMap::new();
                for line in if lines { hops } else { vec![hops.join(", ")] } {
                    headers.append("x-forwarded-for", HeaderValue::from_bytes(line.as_bytes()).unwrap());
                }
                prop_assert_eq!(resolve([10, 0, 0, 1].into(), &headers, &trusted).ok(), Some(client));
                prop_assert_eq!(resolve(client, &headers, &[]).ok(), Some(client));
            }
        }
    }
}
