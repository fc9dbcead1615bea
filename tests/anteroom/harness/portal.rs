//! A real proxy, configured by the shipped example, in front of the binary and a small application.

use std::process::Command;

use axum::extract::Request;

use super::process::Process;
use super::{Server, Site, eventually};

#[derive(Clone, Copy)]
pub enum Proxy {
    Nginx,
    Caddy,
}

pub struct Portal {
    pub url: String,
    pub anteroom: Server,
    _proxy: Process,
}

impl Portal {
    /// Only the ports in the example are changed, and `edit` may add a role rule.
    pub async fn start(site: &mut Site, proxy: Proxy, edit: fn(String) -> String) -> Self {
        let port = super::free_port();
        let url = format!("http://127.0.0.1:{port}");
        site.set("server.public_url", &format!("{url}/auth"))
            .set("server.trusted_proxies", "127.0.0.1");
        let anteroom = site.serve().await;
        let application = start_application().await;
        let adapt = |example: &str| {
            edit(
                example
                    .replace(":8080", &format!(":{}", anteroom.port))
                    .replace(":3000", &format!(":{application}")),
            )
        };

        let folder = site.folder.path();
        let command = match proxy {
            Proxy::Nginx => {
                let example = adapt(include_str!("../../../config/proxy/nginx.conf"));
                site.write(
                    "site.conf",
                    example.replace("listen 8000", &format!("listen 127.0.0.1:{port}")),
                );
                let temp = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
                    .map(|kind| format!("{kind}_temp_path {kind};"));
                let main = format!(
                    "daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off; {} include site.conf; }}",
                    temp.concat()
                );
                let mut nginx = Command::new("nginx");
                nginx
                    .args(["-e", "stderr", "-p"])
                    .arg(folder)
                    .arg("-c")
                    .arg(site.write("nginx.conf", main));
                nginx
            }
            Proxy::Caddy => {
                let example = adapt(include_str!("../../../config/proxy/Caddyfile"))
                    .replace(":8000", &format!(":{port}"));
                let file = site.write(
                    "Caddyfile",
                    format!("{{\nadmin off\ndefault_bind 127.0.0.1\n}}\n{example}"),
                );
                let mut caddy = Command::new("caddy");
                caddy
                    .args(["run", "--config"])
                    .arg(file)
                    .env("XDG_CONFIG_HOME", folder)
                    .env("XDG_DATA_HOME", folder);
                caddy
            }
        };
        let proxy = Process::spawn(command);
        eventually("the proxy listens", async || {
            tokio::net::TcpStream::connect(("127.0.0.1", port)).await.is_ok()
        })
        .await;
        Self { url, anteroom, _proxy: proxy }
    }
}

/// It knows nothing of Anteroom, and answers with the request that it got.
async fn start_application() -> u16 {
    let echo = async |request: Request| {
        let headers = request
            .headers()
            .iter()
            .map(|(name, value)| format!("{name}: {}\n", value.to_str().unwrap()));
        format!("{} {}\n{}", request.method(), request.uri(), headers.collect::<String>())
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let port = listener.local_addr().unwrap().port();
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(echo)).into_future());
    port
}
