//! The question that a reverse proxy asks before each request: may this one pass, and who is it?

use std::borrow::Cow;
use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::header::{CACHE_CONTROL, HOST, HeaderName, LOCATION};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use percent_encoding::{AsciiSet, CONTROLS, percent_encode, utf8_percent_encode};

use super::common::{Shared, client_ip, cookies, errors};
use crate::app::App;
use crate::login;
use crate::model::error::{Error, Result};
use crate::model::{Code, Identity, Session, text};

const ROUTES: [&str; 2] = ["/v1/verify", "/v1/forward-auth"];
/// nginx gives an auth reply's headers one 4 KiB page by default, and answers 500 past it.
const MAX_LOGIN_URL_BYTES: usize = 3500;
const NO_STORE: HeaderValue = HeaderValue::from_static("no-store");

pub fn routes() -> Router<Arc<App>> {
    let mut router = Router::new();
    for below in ["", "/", "/{*original_path}"] {
        router = router
            .route(&format!("{}{below}", ROUTES[0]), any(verify))
            .route(&format!("{}{below}", ROUTES[1]), any(forward_auth));
    }
    router
}

/// Check a request's session, for nginx
///
/// Takes any method and any path below, and never reads a body.
#[utoipa::path(get, path = "/v1/verify", tag = "proxy", security(("bearer" = []), ("cookie" = [])),
    params(("role" = Option<String>, Query, description = "Authorization types, with commas between. Others get 403.")),
    responses((status = 200, description = "Let it pass. `Remote-User`, `Remote-Email`, `Remote-Role`, `Remote-Account`, `Remote-Ship-To` and `Remote-Bill-To` say who it is."),
        (status = 401, description = "No session. `Location` has the login URL.", body = errors::Denial)))]
async fn verify(State(app): Shared, request: Request) -> Response {
    answer(&app, request, false).await
}

/// Check a request's session, for Caddy, Traefik and Envoy
///
/// As `/v1/verify`, except that a browser's page load is redirected to the login page.
#[utoipa::path(get, path = "/v1/forward-auth", tag = "proxy", security(("bearer" = []), ("cookie" = [])),
    params(("role" = Option<String>, Query, description = "Authorization types, with commas between. Others get 403.")),
    responses((status = 200, description = "Let it pass."), (status = 302, description = "To the login page.")))]
async fn forward_auth(State(app): Shared, request: Request) -> Response {
    answer(&app, request, true).await
}

async fn answer(app: &App, request: Request, redirects: bool) -> Response {
    let address = client_ip::of_request(&request, &app.settings.server.trusted_proxies);
    let (head, _) = request.into_parts();
    let session: Result<Arc<Session>> = async {
        let tokens = cookies::all_session_tokens(&app.settings, &head.headers);
        let session = login::authenticate(app, address?, &tokens).await?;
        if has_role(&head, &session.identity.authorization_type) {
            Ok(session)
        } else {
            Err(Code::NotAllowed.into())
        }
    }
    .await;
    match session {
        Ok(session) => identity_headers(&session.identity).into_response(),
        Err(error) => Box::pin(refuse(app, &head, error, redirects)).await,
    }
}

/// Every rule must hold, so one that a client adds can only shut that client out.
fn has_role(head: &Parts, role: &str) -> bool {
    let query = form_urlencoded::parse(head.uri.query().unwrap_or_default().as_bytes());
    let in_query = query.filter(|(name, _)| name == "role").map(|(_, roles)| roles);
    let in_headers = head
        .headers
        .get_all("x-anteroom-role")
        .into_iter()
        .map(|roles| String::from_utf8_lossy(roles.as_bytes()));
    in_query.chain(in_headers).all(|roles| roles.split(',').any(|allowed| allowed.trim() == role))
}

/// None is ever left out or empty: some proxies would then pass on the client's own header.
fn identity_headers(identity: &Identity) -> HeaderMap {
    const ESCAPED: &AsciiSet = &CONTROLS.add(b'%');
    let text =
        |value: &str| HeaderValue::from_str(&Cow::from(utf8_percent_encode(value, ESCAPED))).ok();
    let fields = [
        (const { HeaderName::from_static("remote-user") }, text(identity.user_id.as_str())),
        (
            const { HeaderName::from_static("remote-email") },
            identity.email.as_deref().and_then(text),
        ),
        (const { HeaderName::from_static("remote-role") }, text(&identity.authorization_type)),
        (
            const { HeaderName::from_static("remote-account") },
            text(identity.web_account_id.as_str()),
        ),
        (
            const { HeaderName::from_static("remote-ship-to") },
            identity.ship_to.map(|number| number.get().into()),
        ),
        (
            const { HeaderName::from_static("remote-bill-to") },
            identity.bill_to.map(|number| number.get().into()),
        ),
        (CACHE_CONTROL, Some(NO_STORE)),
    ];
    let mut headers = HeaderMap::with_capacity(fields.len() + 2);
    for (name, value) in fields {
        headers.insert(name, value.unwrap_or(HeaderValue::from_static("-")));
    }
    headers
}

async fn refuse(app: &App, head: &Parts, error: Error, redirects: bool) -> Response {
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
