//! An application that knows nothing of Anteroom, and answers with the request that it got.

use axum::body::Body;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use hyper_util::rt::TokioIo;
use tokio::io::AsyncWriteExt;

use super::SECOND;

pub async fn start() -> u16 {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let port = listener.local_addr().unwrap().port();
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(answer)).into_future());
    port
}

async fn answer(mut request: Request) -> Response {
    let headers = request
        .headers()
        .iter()
        .map(|(name, value)| format!("{name}: {}\n", value.to_str().unwrap()));
    let report = format!("{} {}\n{}", request.method(), request.uri(), headers.collect::<String>());
    match request.uri().path() {
        "/socket" if request.headers().get("upgrade").is_some_and(|it| it == "websocket") => {
            let upgraded = hyper::upgrade::on(&mut request);
            tokio::spawn(async move {
                let (mut from, mut to) = tokio::io::split(TokioIo::new(upgraded.await.unwrap()));
                to.write_all(report.as_bytes()).await?;
                tokio::io::copy(&mut from, &mut to).await
            });
            let agreed = [("connection", "upgrade"), ("upgrade", "websocket")];
            return (StatusCode::SWITCHING_PROTOCOLS, agreed).into_response();
        }
        "/events" => {
            use futures_util::stream::{self, StreamExt};
            let events =
                stream::iter([Ok::<_, String>("data: first\n\n")]).chain(stream::pending());
            return ([("content-type", "text/event-stream")], Body::from_stream(events))
                .into_response();
        }
        "/own-401" => return (StatusCode::UNAUTHORIZED, report).into_response(),
        "/slow" => tokio::time::sleep(16 * SECOND).await,
        _ => {}
    }
    let body = axum::body::to_bytes(request.into_body(), usize::MAX).await.unwrap();
    format!("{report}\n{} bytes\n", body.len()).into_response()
}
