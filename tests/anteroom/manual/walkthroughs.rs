//! Runs the commands of the tutorial and the guides in bash, and compares what they print with the page.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use super::{CodeBlock, ROOT, code_blocks, read};
use crate::harness::*;

/// The others need a server that only a real site has.
const GUIDES: [&str; 19] = [
    "access-reviews",
    "acting-for-a-customer",
    "admin-access",
    "admin-roles",
    "api-keys",
    "audit-feed",
    "backup",
    "company-admins",
    "customer-data",
    "easycommerce",
    "erp-queries",
    "languages",
    "mfa",
    "monitoring",
    "oidc-provider",
    "portal-api",
    "punchout",
    "ship-tos",
    "users",
];
const NEXT_BLOCK: &str = "--- next block ---";

/// The manual's port numbers, each with a free one in its place.
struct Ports(HashMap<String, u16>);

impl Ports {
    fn new() -> Self {
        Self(["1025", "3000", "8000", "8080", "9000"].map(|port| (port.into(), free_port())).into())
    }

    fn apply(&self, text: &str) -> String {
        let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let runs = runs.map(|run| str::from_utf8(run).unwrap());
        runs.map(|run| self.0.get(run).map_or(run.into(), u16::to_string)).collect()
    }
}

fn blocks_to_run(page: &str, ports: &Ports) -> Vec<CodeBlock> {
    let mut blocks = code_blocks(&ports.apply(&read(page)));
    blocks.retain(|block| !block.instruction.starts_with("skip"));
    blocks
}

/// Runs `prelude` and then each `sh` block, in one shell whose home is `folder`.
fn follow(blocks: &[CodeBlock], prelude: &str, folder: &Path) {
    let mut script = format!(
        "exec 2>&1; set -euo pipefail; trap 'kill $(jobs -p) || true; wait' EXIT\n{prelude}\n"
    );
    for block in blocks.iter().filter(|it| it.language == "sh") {
        if let Some(condition) = block.instruction.strip_prefix("wait until ") {
            script += &format!("until {condition} >/dev/null 2>&1; do sleep 0.1; done\n");
        }
        script += &format!("echo '{NEXT_BLOCK}'\n{}", block.code);
    }
    let binaries = Path::new(env!("CARGO_BIN_EXE_anteroom")).parent().unwrap().display();
    let mut shell = Command::new("timeout");
    shell.args(["300", "bash", "-c", &script]).current_dir(folder).env("HOME", folder);
    shell
        .env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap()))
        .env("no_proxy", "*");
    let output = shell.output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{printed}");

    let (mut outputs, mut rest, mut compared) = (printed.split(NEXT_BLOCK).skip(1), "", 0);
    for block in blocks {
        if block.language == "sh" {
            rest = outputs.next().unwrap();
        } else if block.language == "text" {
            for part in block.code.split(['\n', '…']) {
                rest = holding(rest, part).split_once(part).unwrap().1;
            }
            compared += 1;
        }
    }
    assert!(compared > 0, "the page shows no output");
}

#[tokio::test]
#[ignore = "needs openssl, and Python with standardwebhooks"]
async fn the_webhooks_guide_works_as_written() {
    let (site, ports) = (Site::with_ada(Engine::Sqlite).await, Ports::new());
    let blocks = blocks_to_run("docs/guides/webhooks.md", &ports);
    let own = blocks.iter().filter(|it| it.language == "toml").map(|it| it.code.as_str());
    site.write("anteroom.toml", site.settings() + &String::from_iter(own));
    std::fs::create_dir_all(site.path("docs/examples")).unwrap();
    let receiver = "docs/examples/webhook_receiver.py";
    site.write(receiver, ports.apply(&read(receiver)));
    site.write("before.toml", site.settings());
    let prelude =
        "export ANTEROOM_SERVER__LISTEN=127.0.0.1:8080 ANTEROOM_CONFIG=anteroom.toml SOURCE=.
        anteroom serve --config before.toml 2> anteroom.log &
        until anteroom ready --config before.toml; do sleep 0.1; done";
    follow(&blocks, &ports.apply(prelude), site.folder.path());
}

#[tokio::test]
#[ignore = "needs PostgreSQL, nginx, aiosmtpd and curl"]
async fn the_tutorial_works_as_written() {
    let mut cluster = Cluster::with_superuser("postgres");
    let rules = "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256";
    std::fs::write(cluster.path("data/pg_hba.conf"), rules).unwrap();
    cluster.start("-D data").await;
    let (mut ports, folder) = (Ports::new(), TempDir::new().unwrap());
    ports.0.insert("5432".into(), cluster.port);
    for file in ["config/demo/erp.sql", "config/proxy/nginx.conf"] {
        let copy = folder.path().join(file);
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::write(copy, ports.apply(&read(file))).unwrap();
    }
    // `sudo -iu postgres` reaches the test's own server, and not the machine's.
    let sudo = r#"sudo() { PGHOST=127.0.0.1 PGPORT=5432 PGUSER=postgres "${@:3}"; }"#;
    follow(&blocks_to_run("docs/tutorial.md", &ports), &ports.apply(sudo), folder.path());
}

/// Each starts from a site like the tutorial's, with ERP attributes and the guide's own settings added.
#[tokio::test]
#[ignore = "needs curl and jq"]
async fn the_guides_work_as_written() {
    for guide in GUIDES {
        let (site, ports) = (Site::new(Engine::Sqlite).await, Ports::new());
        let blocks = blocks_to_run(&format!("docs/guides/{guide}.md"), &ports);
        let own = blocks.iter().filter(|it| it.language == "toml").map(|it| it.code.as_str());
        site.write("anteroom.toml", site.settings() + &String::from_iter(own));
        let server = ports.apply(
            "export ANTEROOM_SERVER__LISTEN=127.0.0.1:8080 ANTEROOM_SERVER__PUBLIC_URL=http://localhost:8080",
        );
        let prelude = format!(
            "{server} ANTEROOM_SERVER__TRUSTED_PROXIES=127.0.0.1 ANTEROOM_CONFIG=anteroom.toml
            export ANTEROOM_ERP__ACCOUNT_QUERY_FILE='{ROOT}/config/erp/account-with-attributes.sql'
            SOURCE='{ROOT}' PASSWORD='{PASSWORD}'
            anteroom account add --erp-number 4200 --name 'Tamarack Builders'
            anteroom user add admin --type Internal_Admin --password-stdin <<< $PASSWORD
            anteroom user add ada --account AB-10000002 --email ada@example.com --password-stdin <<< $PASSWORD
            anteroom serve 2> anteroom.log &
            until anteroom ready; do sleep 0.1; done
            curl -s $ANTEROOM_SERVER__LISTEN/v1/login -d \"user_id=ada&password=$PASSWORD\""
        );
        println!("{guide}");
        follow(&blocks, &prelude, site.folder.path());
    }
}
