//! Accepts connections, cuts off slow clients and shuts down gracefully.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::{TcpListener, TcpSocket};
use tokio_util::sync::CancellationToken;

use super::descriptors::Places;
use super::front::Front;
use super::header_timeout::HeaderTimeout;
use super::priority::Priority;
use super::responder::Responder;
use super::socket::Socket;
use crate::app::App;
use crate::model::error::Fault;
use crate::runtime::heap;
use crate::upkeep::chores;

const MAX_HEADER_BYTES: usize = 64 * 1024;
const GRACE: Duration = Duration::from_secs(20);

pub fn bind(address: SocketAddr) -> Result<TcpListener, Fault> {
    let listen = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        socket.listen(4096)
    };
    listen().map_err(|error| Fault::of(&format!("cannot listen on {address}"), error))
}

/// Returns after `shutdown`, once the requests under way have been answered.
pub async fn serve(
    app: Arc<App>,
    listener: TcpListener,
    shutdown: impl Future<Output = ()>,
) -> Result<(), Fault> {
    let places = Places::new(&app.settings);
    let (front, listener) =
        Front::start(listener).map_err(|error| Fault::of("cannot start", error))?;
    let stop = CancellationToken::new();
    let chores = chores::start(&app, &stop);
    let router = super::router(&app);
    heap::trim();
    let (closing, served) = (CancellationToken::new(), Arc::clone(&app));
    let closed = closing.clone();
    let mut accepting = front.spawn(async move {
        let connections = GracefulShutdown::new();
        closed.run_until_cancelled(accept(&served, places, listener, &router, &connections)).await;
        connections.shutdown().await;
    });
    tokio::select! {
        () = shutdown => tracing::info!("shutting down"),
        _ = &mut accepting => return Err(Fault::of("server", "it has stopped accepting connections")),
    }
    closing.cancel();

    app.tasks.close();
    let requests = async {
        let _ = accepting.await;
        app.tasks.wait().await;
    };
    if tokio::time::timeout(GRACE, requests).await.is_err() {
        tracing::warn!("gave up waiting for requests");
    }
    stop.cancel();
    let tidy_up = async {
        if let Err(fault) = app.cache.write_uses().await {
            tracing::warn!(error = fault.0, "could not store the sessions' last use");
        }
        chores.join_all().await;
        app.store.close().await;
    };
    // A mail that is cut off here stays in the outbox.
    let _ = tokio::time::timeout(Duration::from_secs(3), tidy_up).await;
    Ok(())
}

async fn accept(
    app: &Arc<App>,
    mut places: Places,
    listener: TcpListener,
    router: &Router,
    connections: &GracefulShutdown,
) {
    let (settings, mut http) = (&app.settings.server, http1::Builder::new());
    // With `half_close`, a request that was sent whole is handled even if the client hangs up at once.
    http.header_read_timeout(None)
        .max_header_size(MAX_HEADER_BYTES)
        .max_buf_size(MAX_HEADER_BYTES)
        .half_close(true);
    let turns = Priority::turns();
    loop {
        let (stream, peer) = match listener.accept().await {
            Ok(accepted) => accepted,
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        let place = places.take().await;
        let is_proxy =
            settings.trusted_proxies.iter().any(|it| it.contains(&peer.ip().to_canonical()));
        let header_timeout = Arc::new(HeaderTimeout::new(settings.idle_timeout, is_proxy));
        let watched = Arc::downgrade(&header_timeout);
        let stream = Socket::new(stream, Arc::clone(&header_timeout));
        let responder = Arc::new(Responder {
            app: Arc::clone(app),
            router: router.clone(),
            peer: peer.ip(),
            header_timeout,
            priority: Priority::new(&turns),
        });
        let serving = Arc::clone(&responder);
        let service = service_fn(move |request| Arc::clone(&serving).answer(request));
        // Boxed, or the task would hold it twice.
        let connection =
            Box::pin(connections.watch(http.serve_connection(TokioIo::new(stream), service)));
        let task = tokio::spawn(async move {
            let _place = place;
            tokio::select! {
                biased;
                _ = responder.priority.run(connection) => {}
                () = responder.header_timeout.run_out() => {}
            }
        });
        places.watch(watched, task.abort_handle());
    }
}
