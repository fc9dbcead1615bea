//! The question that a reverse proxy asks before each request: may this one pass, and who is it?

mod refusal;

use std::borrow::Cow;
use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::header::{CACHE_CONTROL, HeaderName};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue};
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::common::{Shared, client_ip, cookies, errors};
use crate::app::App;
use crate::login;
use crate::model::error::Result;
use crate::model::{Code, Identity, Session};

const ROUTES: [&str; 2] = ["/v1/verify", "/v1/forward-auth"];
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
        Err(error) => Box::pin(refusal::refuse(app, &head, error, redirects)).await,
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
