//! The HTTP service. Handlers translate; the use cases decide.

mod api;
mod common;
mod console;
mod descriptors;
mod front;
mod header_timeout;
mod oidc;
mod openapi;
mod pages;
mod priority;
mod proxy;
mod responder;
mod scim;
mod server;
mod socket;

use std::sync::Arc;

use axum::Router;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::routing::get;
pub use common::Peer;
#[cfg(feature = "fuzzing")]
pub use common::client_ip;
pub use server::{bind, serve};
use tokio::runtime::Handle;

use self::common::{assets, edge, errors, once};
use crate::app::App;
use crate::model::Code;
use crate::model::error::Error;

pub fn router(app: &Arc<App>) -> Router {
    crate::login::start_metrics(app);
    let api = Router::from(api::routes(app));
    let once = from_fn_with_state(once::Once::new(app), once::guard);
    let guard = from_fn_with_state(edge::Guard::new(app), edge::guard);
    let newer = |except: Option<&str>| {
        let kept = pages::newer().into_iter().filter(|(segment, _)| Some(*segment) != except);
        let pages = kept.map(|(_, pages)| pages).fold(Router::new(), Router::merge);
        let is_kept = |segment| app.settings.oidc.is_on() && except != Some(segment);
        let for_clients = |routes: Router<Arc<App>>| {
            routes
                .route_layer(guard.clone())
                .route_layer(from_fn_with_state(Arc::clone(app), oidc::outer::wrap))
        };
        let mut routes = pages.route_layer(once.clone()).layer(guard.clone());
        if is_kept("oidc") {
            routes = routes
                .merge(oidc::pages().route_layer(guard.clone()))
                .merge(for_clients(oidc::endpoints()));
        }
        if except != Some("scim") {
            let scim = scim::routes().route_layer(guard.clone());
            routes = routes.merge(scim.route_layer(from_fn(scim::in_scim_format)));
        }
        if is_kept(".well-known") {
            routes = routes.merge(for_clients(oidc::discovery()));
        }
        routes
    };
    let routes = api
        .route("/openapi.json", openapi::route())
        .merge(pages::routes().route_layer(once.clone()))
        .merge(assets::routes(&app.settings.pages))
        .merge(console::routes(app).route_layer(once.clone()))
        .fallback(async || Error::from(Code::NotFound))
        .layer(guard.clone())
        // These two never read a body or change anything, so they skip the guard's cost.
        .merge(proxy::routes())
        .route("/health/live", get(api::health::live).fallback(errors::wrong_method));

    // A proxy may or may not strip the prefix.
    let routes = match app.settings.server.public_url.prefix.as_str() {
        "" => routes.merge(newer(None)),
        prefix => {
            let all = routes.clone().merge(newer(None));
            let stripped = routes.merge(newer(prefix.split('/').nth(1)));
            stripped.nest(&format!("{prefix}/"), all).nest(prefix, pages::home().layer(guard))
        }
    };
    // Never under the prefix, which is what a proxy exposes.
    routes
        .route(
            "/metrics",
            get(api::health::metrics)
                .fallback(errors::wrong_method)
                .layer(from_fn_with_state(Handle::current(), edge::off_the_front)),
        )
        .with_state(Arc::clone(app))
}
