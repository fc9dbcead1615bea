//! How long a session lasts, and the cookie that carries it.

use std::time::Duration;

use super::reader::Reader;
use super::urls::{self, PublicUrl};

pub struct SessionSettings {
    pub idle: Duration,
    pub lifetime: Duration,
    pub cookie_name: String,
    pub cookie_domain: Option<String>,
}

impl SessionSettings {
    pub const TICKET_COOKIE: &str = "anteroom_ticket";
    const BROWSER_COOKIE: &str = "anteroom_browser";
    const HOST_BROWSER_COOKIE: &str = "__Host-anteroom_browser";

    pub(super) fn read(reader: &mut Reader, url: &PublicUrl, warnings: &mut Vec<String>) -> Self {
        let domain = |text: &str| urls::parse_host(text.trim_start_matches('.'));
        let settings = Self {
            idle: reader.positive_duration("session.idle"),
            lifetime: reader.positive_duration("session.lifetime"),
            cookie_name: reader.required("session.cookie_name", parse_name).unwrap_or_default(),
            cookie_domain: reader.optional("session.cookie_domain", domain),
        };
        let needs_https =
            ["__Host-", "__Secure-", "__Http-"].iter().any(|it| settings.has_prefix(it));
        if needs_https && !url.is_https() {
            let why = "browsers take a cookie of this name only if server.public_url is https";
            reader.problem("session.cookie_name", why);
        }
        match &settings.cookie_domain {
            Some(_) if settings.has_prefix("__Host-") => reader.problem(
                "session.cookie_name",
                "browsers refuse a __Host- cookie that has a session.cookie_domain; use __Secure-",
            ),
            // Only a warning: a site that uses bearer tokens alone works with it.
            Some(domain) if !url.is_within(domain) => warnings.push(format!(
                "session.cookie_domain: browsers refuse a cookie for {domain} from {}, so nobody can sign in at the pages",
                url.origin
            )),
            _ => {}
        }
        settings
    }

    /// Where no subdomain can plant the session's cookie, none can plant this one.
    pub fn browser_cookie(&self) -> &'static str {
        if self.has_prefix("__Host-") { Self::HOST_BROWSER_COOKIE } else { Self::BROWSER_COOKIE }
    }

    /// Browsers ignore a prefix's case.
    fn has_prefix(&self, prefix: &str) -> bool {
        self.cookie_name.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    }
}

fn parse_name(name: &str) -> Result<String, &'static str> {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    match name {
        _ if name.len() > 100 || !name.bytes().all(plain) => {
            Err("expected up to 100 letters, digits and - _ .")
        }
        SessionSettings::TICKET_COOKIE
        | SessionSettings::BROWSER_COOKIE
        | SessionSettings::HOST_BROWSER_COOKIE => {
            Err("another of Anteroom's cookies has that name")
        }
        _ => Ok(name.into()),
    }
}
