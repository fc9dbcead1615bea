//! Refuses posts that another site's page makes a browser send, and gives allowed origins CORS.
//!
//! Browsers say where a request comes from, and other clients say nothing, so no token is needed.

use axum::http::header::{self, HOST, ORIGIN};
use axum::http::{HeaderMap, HeaderValue};

use crate::model::Code;
use crate::model::error::{Error, Result};
use crate::settings::ServerSettings;

pub fn allowed_origin(server: &ServerSettings, request: &HeaderMap) -> Option<HeaderValue> {
    request
        .get(ORIGIN)
        .filter(|origin| server.allowed_origins.iter().any(|allowed| *origin == allowed))
        .cloned()
}

pub fn refuse_foreign(server: &ServerSettings, request: &HeaderMap) -> Result<()> {
    let text = |name| request.get(name).map(|value| value.to_str().unwrap_or_default());
    let origin = text(ORIGIN.as_str());
    let own = match (text("sec-fetch-site"), origin) {
        (Some(site), _) => matches!(site, "same-origin" | "none"),
        // Plain HTTP, or an older browser.
        (None, Some(origin)) => {
            let scheme = if server.public_url.is_https() { "https://" } else { "http://" };
            origin == server.public_url.origin
                || text(HOST.as_str()).is_some_and(|host| origin.strip_prefix(scheme) == Some(host))
        }
        (None, None) => true,
    };
    if own || allowed_origin(server, request).is_some() {
        return Ok(());
    }
    Err(Error::refused(
        Code::NotAllowed,
        "This request came from another site, which is not in server.allowed_origins.",
    ))
}

pub fn grant_cors(origin: HeaderValue, response: &mut HeaderMap) {
    response.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
    for (name, value) in [
        (header::ACCESS_CONTROL_ALLOW_CREDENTIALS, "true"),
        (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PUT, PATCH, DELETE"),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "authorization, content-type"),
        (header::ACCESS_CONTROL_EXPOSE_HEADERS, "retry-after, x-request-id"),
        (header::ACCESS_CONTROL_MAX_AGE, "600"),
    ] {
        response.insert(name, HeaderValue::from_static(value));
    }
}
