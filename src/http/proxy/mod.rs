//! The question that a reverse proxy asks before each request: may this one pass, and who is it?

mod identity;
mod original;
pub mod refusal;

use std::net::IpAddr;
use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::HeaderValue;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use axum::routing::any;

use super::common::screen::Screen;
use super::common::{Shared, client_ip, cookies, errors};
use crate::app::App;
use crate::authn::Session;
use crate::login;
use crate::model::Code;
use crate::model::error::Result;

const NO_STORE: HeaderValue = HeaderValue::from_static("no-store");

/// Each proxy asks in its own way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    Verify,
    ForwardAuth,
    ExtAuthz,
    Refusal,
}

impl Route {
    const CHECKS: [Self; 3] = [Self::Verify, Self::ForwardAuth, Self::ExtAuthz];

    const fn path(self) -> &'static str {
        match self {
            Self::Verify => "/v1/verify",
            Self::ForwardAuth => "/v1/forward-auth",
            Self::ExtAuthz => "/v1/ext-authz",
            Self::Refusal => "/v1/refusal",
        }
    }

    /// The check at this path. The server answers it without the router, which costs as much as the check.
    pub fn of_check(path: &str) -> Option<Self> {
        let is_at = |route: &Self| {
            path.strip_prefix(route.path()).is_some_and(|it| it.is_empty() || it.starts_with('/'))
        };
        Self::CHECKS.into_iter().find(is_at)
    }
}

/// Also under the public URL's prefix.
pub fn is_a_check(path: &str) -> bool {
    Route::CHECKS.iter().any(|it| path.contains(it.path()))
}

pub fn routes() -> Router<Arc<App>> {
    let mut router = Router::new().route(Route::Refusal.path(), any(refusal::repeat));
    for below in ["", "/", "/{*original_path}"] {
        router = router
            .route(&format!("{}{below}", Route::Verify.path()), any(verify))
            .route(&format!("{}{below}", Route::ForwardAuth.path()), any(forward_auth))
            .route(&format!("{}{below}", Route::ExtAuthz.path()), any(ext_authz));
    }
    router
}

/// Check a request's session, for nginx
///
/// Takes any method and any path below, and never reads a body.
#[utoipa::path(get, path = "/v1/verify", tag = "proxy", security(("bearer" = []), ("cookie" = [])),
    params(("role" = Option<String>, Query, description = "Authorization types, with commas between. Others get 403.")),
    responses((status = 200, description = "Let it pass. `Remote-User`, `Remote-Email`, `Remote-Role`, `Remote-Account`, `Remote-Ship-To` and `Remote-Bill-To` say who it is, as do any headers in `proxy.headers`."),
        (status = 401, description = "No session. `Location` has the login URL.", body = errors::Denial)))]
async fn verify(State(app): Shared, request: Request) -> Response {
    answer(&app, request, Route::Verify).await
}

/// Check a request's session, for Caddy and Traefik
///
/// As `/v1/verify`, except that a browser's page load is redirected to the login page.
#[utoipa::path(get, path = "/v1/forward-auth", tag = "proxy", security(("bearer" = []), ("cookie" = [])),
    params(("role" = Option<String>, Query, description = "Authorization types, with commas between. Others get 403.")),
    responses((status = 200, description = "Let it pass."), (status = 302, description = "To the login page.")))]
async fn forward_auth(State(app): Shared, request: Request) -> Response {
    answer(&app, request, Route::ForwardAuth).await
}

/// Check a request's session, for Envoy
///
/// As `/v1/forward-auth`, except that the path below it and the query are the application's own.
#[utoipa::path(get, path = "/v1/ext-authz", tag = "proxy", security(("bearer" = []), ("cookie" = [])),
    params(("x-anteroom-role" = Option<String>, Header, description = "Authorization types, with commas between. Others get 403.")),
    responses((status = 200, description = "Let it pass."), (status = 302, description = "To the login page.")))]
async fn ext_authz(State(app): Shared, request: Request) -> Response {
    answer(&app, request, Route::ExtAuthz).await
}

async fn answer(app: &Arc<App>, request: Request, route: Route) -> Response {
    let address = client_ip::of_request(&request, &app.settings.server.trusted_proxies);
    check(app, address, request.into_parts().0, route).await
}

/// `address` is the client's.
pub async fn check(app: &Arc<App>, address: Result<IpAddr>, head: Parts, route: Route) -> Response {
    let session: Result<Arc<Session>> = async {
        let tokens = cookies::all_session_tokens(&app.settings, &head.headers);
        login::authenticate(app, address?, &tokens).await
    }
    .await;
    let (session, error) = match session {
        Ok(session) if has_role(&head, route, &session.identity.authorization_type) => {
            app.metrics.session_check(None);
            return identity::headers(&app.settings.proxy, &session, head.headers).into_response();
        }
        Ok(session) => (Some(session), Code::NotAllowed.into()),
        Err(error) => (None, error),
    };
    app.metrics.session_check(Some(error.code()));
    Box::pin(refusal::refuse(Screen::new(app, &head, session), &head, error, route)).await
}

/// Every rule must hold, so one that a client adds can only shut that client out.
fn has_role(head: &Parts, route: Route, role: &str) -> bool {
    let query = head.uri.query().filter(|_| route != Route::ExtAuthz);
    let query = form_urlencoded::parse(query.unwrap_or_default().as_bytes());
    let in_query = query.filter(|(name, _)| name == "role").map(|(_, roles)| roles);
    let in_headers = head
        .headers
        .get_all("x-anteroom-role")
        .into_iter()
        .map(|roles| String::from_utf8_lossy(roles.as_bytes()));
    in_query.chain(in_headers).all(|roles| roles.split(',').any(|allowed| allowed.trim() == role))
}
