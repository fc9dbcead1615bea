//! What a client whom the proxy must not let in is told.

use std::borrow::Cow;

use axum::http::header::{CACHE_CONTROL, HOST, LOCATION};
use axum::http::request::Parts;
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use percent_encoding::{CONTROLS, percent_encode};

use super::{NO_STORE, ROUTES};
use crate::app::App;
use crate::http::common::errors;
use crate::model::error::Error;
use crate::model::{Code, text};

/// nginx gives an auth reply's headers one 4 KiB page by default, and answers 500 past it.
const MAX_LOGIN_URL_BYTES: usize = 3500;

pub async fn refuse(app: &App, head: &Parts, error: Error, redirects: bool) -> Response {
    let (code, to_browser) = (error.code(), redirects && is_page_load(head));
    let mut response = error.into_response();
    if code == Code::Malformed {
        // nginx turns anything but 401 and 403 into a 500.
        *response.status_mut() = StatusCode::FORBIDDEN;
    }
    if code == Code::NoLongerValid {
        if to_browser {
            response = StatusCode::FOUND.into_response();
        }
        if let Ok(url) = HeaderValue::try_from(login_url(app, head)) {
            response.headers_mut().insert(LOCATION, url);
        }
    }
    response.headers_mut().insert(CACHE_CONTROL, NO_STORE);
    errors::render(app, response, "-", to_browser).await
}

fn header<'a>(head: &'a Parts, name: &str) -> Option<Cow<'a, str>> {
    head.headers.get(name).map(|value| percent_encode(value.as_bytes(), CONTROLS).into())
}

/// A script's request must get a status that it can act on, not a login page.
fn is_page_load(head: &Parts) -> bool {
    let method = header(head, "x-forwarded-method").unwrap_or(head.method.as_str().into());
    matches!(&*method, "GET" | "HEAD")
        && errors::accepts_html(&head.headers)
        && header(head, "sec-fetch-mode").is_none_or(|mode| mode == "navigate")
        && !head.headers.contains_key("x-requested-with")
}

/// Absolute, because Traefik would resolve a relative one against our internal address.
fn login_url(app: &App, head: &Parts) -> String {
    let login = app.settings.server.public_url.join("/login");
    let with_return =
        original_url(app, head).map(|url| format!("{login}?return_to={}", text::url_escaped(&url)));
    with_return.filter(|url| url.len() <= MAX_LOGIN_URL_BYTES).unwrap_or(login)
}

/// It may come from the client. That is harmless: the login decides whether to honour it.
fn original_url(app: &App, head: &Parts) -> Option<String> {
    let (path, host) = if let Some(path) = header(head, "x-forwarded-uri") {
        (path, header(head, "x-forwarded-host"))
    } else if let Some(url) = header(head, "x-original-url") {
        return Some(url.into());
    } else {
        let own = head.uri.path_and_query()?.as_str();
        let suffix = ROUTES
            .iter()
            .find_map(|route| own.strip_prefix(route))
            .filter(|suffix| suffix.starts_with('/'))?;
        (suffix.into(), header(head, "x-forwarded-host").or_else(|| header(head, HOST.as_str())))
    };
    let Some(host) = host else { return Some(path.into()) };
    let own_scheme = if app.settings.server.public_url.is_https() { "https" } else { "http" };
    let scheme = header(head, "x-forwarded-proto").unwrap_or(own_scheme.into());
    let first = |list: &str| list.split(',').next().unwrap_or_default().trim().to_owned();
    Some(format!("{}://{}{path}", first(&scheme), first(&host)))
}
