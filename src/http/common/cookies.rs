//! How sessions and tickets travel.

use std::time::Duration;

use axum::http::header::{AUTHORIZATION, COOKIE, SET_COOKIE};
use axum::http::{HeaderMap, HeaderValue};
use cookie::{Cookie, SameSite};

use crate::login::{Outcome, TICKET_LIFETIME};
use crate::model::{Secret, Token, TokenHash};
use crate::settings::Settings;

const SESSION: &str = "anteroom_session";
const TICKET: &str = "anteroom_ticket";
/// Each unknown token costs a database read.
const MAX_CANDIDATES: usize = 4;

/// Works on bytes: the application's own cookies need not be ASCII, and must not hide ours.
fn values<'a>(headers: &'a HeaderMap, name: &'a str) -> impl Iterator<Item = &'a str> {
    let pairs = headers
        .get_all(COOKIE)
        .into_iter()
        .flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
    pairs.filter_map(move |pair| {
        str::from_utf8(pair.trim_ascii().strip_prefix(name.as_bytes())?.strip_prefix(b"=")?).ok()
    })
}

pub fn bearer_tokens(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    let credentials = headers
        .get_all(AUTHORIZATION)
        .into_iter()
        .filter_map(|line| line.to_str().ok()?.split_once(' '));
    let tokens = credentials
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        .map(|(_, token)| token.trim());
    tokens.filter(|token| Token::could_be(token)).take(1)
}

/// Every token that may be a session, since the bearer token may be the application's own.
pub fn session_tokens(headers: &HeaderMap) -> Vec<TokenHash> {
    let cookies = values(headers, SESSION).filter(|token| Token::could_be(token));
    bearer_tokens(headers).chain(cookies).take(MAX_CANDIDATES).map(TokenHash::of).collect()
}

pub fn ticket(headers: &HeaderMap) -> Option<Secret> {
    values(headers, TICKET).find(|token| Token::could_be(token)).map(Secret::new)
}

/// The `Set-Cookie` headers for an outcome. `request` tells whether there is a ticket to clear.
pub fn for_outcome(settings: &Settings, request: &HeaderMap, outcome: &Outcome) -> HeaderMap {
    let mut headers = HeaderMap::new();
    match outcome {
        Outcome::ActionRequired { ticket, .. } => {
            set(&mut headers, settings, TICKET, ticket.expose(), TICKET_LIFETIME)
        }
        Outcome::Authenticated { token, .. } => {
            set(&mut headers, settings, SESSION, token.expose(), settings.session.lifetime);
            if ticket(request).is_some() {
                set(&mut headers, settings, TICKET, "", Duration::ZERO);
            }
        }
    }
    headers
}

pub fn for_logout(settings: &Settings) -> HeaderMap {
    let mut headers = HeaderMap::new();
    set(&mut headers, settings, SESSION, "", Duration::ZERO);
    headers
}

fn set(headers: &mut HeaderMap, settings: &Settings, name: &str, value: &str, lifetime: Duration) {
    let mut cookie = Cookie::build((name, value))
        .path("/")
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(settings.server.public_url.is_https())
        .max_age(cookie::time::Duration::seconds(lifetime.as_millis().div_ceil(1000) as i64));
    if let Some(domain) = &settings.session.cookie_domain {
        cookie = cookie.domain(domain);
    }
    if let Ok(line) = HeaderValue::try_from(cookie.to_string()) {
        headers.append(SET_COOKIE, line);
    }
}
