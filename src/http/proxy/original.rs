//! The client's request, as far as the proxy's question shows it.
//!
//! Any of it may come from the client. That is harmless: the login decides where it may lead.

use std::borrow::Cow;

use axum::http::request::Parts;
use percent_encoding::{CONTROLS, percent_encode};

use super::Route;
use crate::app::App;
use crate::http::common::errors;

pub struct Original<'a> {
    head: &'a Parts,
    route: Route,
    site_is_https: bool,
}

impl<'a> Original<'a> {
    pub fn of(app: &App, head: &'a Parts, route: Route) -> Self {
        Self { head, route, site_is_https: app.settings.server.public_url.is_https() }
    }

    fn header(&self, name: &str) -> Option<Cow<'a, str>> {
        self.head.headers.get(name).map(|value| percent_encode(value.as_bytes(), CONTROLS).into())
    }

    pub fn is_safe(&self) -> bool {
        let method = self.header("x-forwarded-method").unwrap_or(self.head.method.as_str().into());
        matches!(&*method, "GET" | "HEAD")
    }

    /// Whether a person will see the reply. A script must get a status that it can act on.
    pub fn is_navigation(&self) -> bool {
        errors::accepts_html(&self.head.headers)
            && self.header("sec-fetch-mode").is_none_or(|mode| mode == "navigate")
            && !self.head.headers.contains_key("x-requested-with")
    }

    pub fn referrer(&self) -> Option<String> {
        self.header("referer").map(Cow::into_owned)
    }

    pub fn url(&self) -> Option<String> {
        let url = self.reported_url()?;
        // Behind a balancer that ends TLS, the proxy sees http, where no Secure cookie is sent.
        match url.strip_prefix("http://").filter(|_| self.site_is_https) {
            Some(rest) => {
                let (host, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
                Some(format!("https://{}{path}", host.trim_end_matches(":80")))
            }
            None => Some(url),
        }
    }

    fn reported_url(&self) -> Option<String> {
        let forwarded_host = self.header("x-forwarded-host");
        let (path, host) = if let Some(path) = self.header("x-forwarded-uri") {
            (path, forwarded_host)
        } else if let Some(url) = self.header("x-original-url") {
            return Some(url.into());
        } else {
            let suffix = self.head.uri.path_and_query()?.as_str().strip_prefix(self.route.path());
            let suffix = suffix.filter(|suffix| suffix.starts_with('/'))?;
            (suffix.into(), forwarded_host.or_else(|| self.header("host")))
        };
        let Some(host) = host else { return Some(path.into()) };
        let scheme = self.header("x-forwarded-proto").unwrap_or("http".into());
        let first = |list: &str| list.split(',').next().unwrap_or_default().trim().to_owned();
        Some(format!("{}://{}{path}", first(&scheme), first(&host)))
    }
}
