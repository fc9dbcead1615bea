//! The site's own URL, and the rule for where a login may send the browser.

use std::net::{IpAddr, SocketAddr};

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::{Host, Url};

/// Longer than this, a URL no longer fits the default header buffers of proxies once escaped.
const MAX_RETURN_BYTES: usize = 4096;
const UNFIT_FOR_A_HEADER: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>');
/// What a prefix may not begin with. Never add to it: `pages::newer` makes way for a site's prefix.
const OWN_FIRST_SEGMENTS: [&str; 11] = [
    "v1",
    "login",
    "logout",
    "password",
    "ship-to",
    "recovery",
    "admin",
    "assets",
    "health",
    "metrics",
    "openapi.json",
];

#[derive(Clone)]
pub struct PublicUrl {
    /// `https://portal.example.com`
    pub origin: String,
    /// Empty, or a path such as `/auth`.
    pub prefix: String,
    host: String,
}

impl PublicUrl {
    pub fn parse(text: &str) -> Result<Self, String> {
        let url =
            parse_web_url(text).filter(|url| url.query().is_none() && url.fragment().is_none());
        let url = url.ok_or("expected a URL such as https://portal.example.com/auth")?;
        let prefix = url.path().trim_end_matches('/').to_owned();
        let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-_.~".contains(&byte);
        if !prefix.bytes().all(plain) || prefix.contains("//") {
            return Err("the path may have only letters, digits and - _ . ~".into());
        }
        if prefix.split('/').nth(1).is_some_and(|first| OWN_FIRST_SEGMENTS.contains(&first)) {
            return Err(format!("{prefix} clashes with one of Anteroom's own routes; try /auth"));
        }
        let host = url.host_str().unwrap_or_default().to_owned();
        Ok(Self { origin: url.origin().ascii_serialization(), prefix, host })
    }

    pub fn of_listener(listen: SocketAddr) -> Self {
        let host = match listen {
            _ if listen.ip().is_unspecified() => "localhost".to_owned(),
            SocketAddr::V4(v4) => v4.ip().to_string(),
            SocketAddr::V6(v6) => format!("[{}]", v6.ip()),
        };
        Self { origin: format!("http://{host}:{}", listen.port()), prefix: String::new(), host }
    }

    pub fn is_https(&self) -> bool {
        self.origin.starts_with("https:")
    }

    /// Whether a browser lets this host set a cookie for `domain`. It knows more public suffixes.
    pub fn is_within(&self, domain: &str) -> bool {
        let is_name = matches!(Host::parse(&self.host), Ok(Host::Domain(_)));
        let below = self.host.strip_suffix(domain).is_some_and(|rest| rest.ends_with('.'));
        self.host == domain || (is_name && below && domain.contains('.'))
    }

    /// The absolute URL of one of our routes.
    pub fn join(&self, route: &str) -> String {
        format!("{}{}{route}", self.origin, self.prefix)
    }
}

pub fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host.eq_ignore_ascii_case("localhost")
        || host.parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
}

pub fn is_fit_for_secrets(url: &Url) -> bool {
    url.scheme() == "https" || url.scheme() == "http" && is_loopback(url)
}

fn parse_web_url(text: &str) -> Option<Url> {
    let url = Url::parse(text).ok()?;
    let anonymous = url.username().is_empty() && url.password().is_none();
    (anonymous && matches!(url.scheme(), "http" | "https")).then_some(url)
}

/// Browsers drop tabs and line breaks and read `\` as `/`, so `/\t/host` and `/\host` leave the site.
fn local_path(text: &str) -> Option<String> {
    let rest = text.strip_prefix('/')?;
    let leaves = rest.starts_with(['/', '\\']) || text.contains(char::is_control);
    (!leaves).then(|| utf8_percent_encode(text, UNFIT_FOR_A_HEADER).to_string())
}

pub fn safe_return(text: &str, public_url: &PublicUrl, allowed: &[String]) -> Option<String> {
    if text.len() > MAX_RETURN_BYTES || text.contains(char::is_control) {
        return None;
    }
    local_path(text).or_else(|| {
        let url = parse_web_url(text)?;
        let host = url.host_str()?;
        let with_port = format!("{host}:{}", url.port_or_known_default()?);
        let listed = allowed.iter().any(|entry| entry == host || *entry == with_port);
        (host == public_url.host || listed).then(|| url.to_string())
    })
}

/// A place that the site itself chose to send browsers to.
pub fn parse_target(text: &str) -> Result<String, &'static str> {
    let target = local_path(text).or_else(|| parse_web_url(text).map(String::from));
    target.ok_or("expected a path such as /orders, or an http(s) URL")
}

pub fn parse_host(text: &str) -> Result<String, String> {
    let plain =
        |host: &String| host.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_.[]:".contains(&b));
    let host = Host::parse(text).or_else(|_| Host::parse(&format!("[{text}]")));
    let host = host.ok().map(|host| host.to_string()).filter(|it| plain(it) && it.len() <= 253);
    host.ok_or_else(|| "expected a host name alone, such as portal.example.com".into())
}

/// A host, which allows all its ports, or a host and one port.
pub fn parse_redirect_host(text: &str) -> Result<String, String> {
    parse_host(text).or_else(|problem| match text.rsplit_once(':') {
        Some((host, port)) if port.parse::<u16>().is_ok() => {
            Ok(format!("{}:{port}", parse_host(host)?))
        }
        _ => Err(problem),
    })
}

pub fn parse_origin(text: &str) -> Result<String, String> {
    let url = parse_web_url(text).filter(|url| url.path() == "/" && url.query().is_none());
    let origin = url.map(|url| url.origin().ascii_serialization()).filter(|o| !o.contains('*'));
    origin.ok_or_else(|| "expected an origin such as https://portal.example.com".into())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, ..crate::testing::seeded() })]

        /// `Url::join` follows the same standard as browsers.
        #[test]
        fn a_browser_never_leaves_the_site(text in r"(/|//|\\|\t|\n| |\.|\.\.|@|:|#|\?|%2f|é|／|https?:|javascript:|own\.example|evil\.example){0,7}") {
            let public_url = PublicUrl::parse("https://own.example/auth").unwrap();
            if let Some(location) = safe_return(&text, &public_url, &[]) {
                prop_assert!(location.bytes().all(|byte| byte.is_ascii_graphic()), "{}", location);
                let reached = Url::parse("https://own.example/auth/login").unwrap().join(&location).unwrap();
                prop_assert!(reached.scheme().starts_with("http") && reached.host_str() == Some("own.example"), "{}", reached);
            }
        }
    }
}
