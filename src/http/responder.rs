//! Answers the requests on one TCP connection.

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;

use axum::Router;
use axum::http::{Method, Request};
use axum::response::Response;
use hyper::body::Incoming;
use tower::Service;

use super::common::{Peer, client_ip};
use super::header_timeout::HeaderTimeout;
use super::priority::Priority;
use super::proxy::{self, Route};
use crate::app::App;

pub struct Responder {
    pub app: Arc<App>,
    pub router: Router,
    pub peer: IpAddr,
    pub header_timeout: Arc<HeaderTimeout>,
    pub priority: Priority,
}

impl Responder {
    pub async fn answer(
        self: Arc<Self>,
        mut request: Request<Incoming>,
    ) -> Result<Response, Infallible> {
        self.priority.note_request(request.uri().path());
        self.header_timeout.note_request();
        // For a HEAD, only the router adds `Content-Length: 0`.
        let check = Route::of_check(request.uri().path());
        let response = match check.filter(|_| request.method() != Method::HEAD) {
            Some(route) => {
                let (head, _) = request.into_parts();
                let trusted = &self.app.settings.server.trusted_proxies;
                let address = client_ip::resolve(self.peer, &head.headers, trusted);
                proxy::check(&self.app, address, head, route).await
            }
            None => {
                request.extensions_mut().insert(Peer(self.peer));
                Box::pin(self.router.clone().call(request)).await?
            }
        };
        self.header_timeout.note_reply();
        Ok(response)
    }
}
