//! Routes that people type, and so open with or without a slash at the end.

use std::sync::Arc;

use axum::Router;
use axum::routing::MethodRouter;

use crate::app::App;

pub fn optional<const N: usize>(pages: [(&str, MethodRouter<Arc<App>>); N]) -> Router<Arc<App>> {
    pages.into_iter().fold(Router::new(), |router, (path, page)| {
        router.route(&format!("{path}/"), page.clone()).route(path, page)
    })
}
