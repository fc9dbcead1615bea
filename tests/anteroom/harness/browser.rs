//! Headless Chromium with scripts turned off, used as a person would: by labels and button texts.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use fantoccini::{Client, ClientBuilder, Locator};
use hyper_util::client::legacy::connect::HttpConnector;
use serde_json::json;
use tempfile::TempDir;

use super::eventually;
use super::process::Process;

pub struct Browser {
    client: Client,
    driver: Process,
    _profile: TempDir,
}

impl Browser {
    pub async fn start() -> Self {
        let profile = TempDir::new().unwrap();
        let mut command = Command::new("chromedriver");
        command
            .arg(format!("--port={}", super::free_port()))
            .env("TMPDIR", profile.path())
            .process_group(0);
        let mut driver = Process::spawn(command);
        let port = driver.port_after("successfully on port ").await;

        let mut flags = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--disable-dev-shm-usage",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ];
        let is_root = profile.path().metadata().unwrap().uid() == 0;
        flags.extend(is_root.then_some("--no-sandbox"));
        let no_scripts = json!({ "profile.managed_default_content_settings.javascript": 2 });
        let options =
            [("goog:chromeOptions".to_owned(), json!({ "args": flags, "prefs": no_scripts }))];
        let mut builder = ClientBuilder::new(HttpConnector::new());
        let client = builder
            .capabilities(options.into_iter().collect())
            .connect(&format!("http://127.0.0.1:{port}"))
            .await;
        Self { client: client.unwrap(), driver, _profile: profile }
    }

    pub async fn open(&self, url: &str) {
        self.client.goto(url).await.unwrap();
    }

    pub async fn url(&self) -> String {
        self.client.current_url().await.unwrap().into()
    }

    pub async fn text(&self) -> String {
        self.find("//body").await.text().await.unwrap()
    }

    async fn find(&self, xpath: &str) -> fantoccini::elements::Element {
        match self.client.find(Locator::XPath(xpath)).await {
            Ok(element) => element,
            Err(error) => panic!("{xpath}: {error}\n{}", self.client.source().await.unwrap()),
        }
    }

    async fn field(&self, label: &str) -> fantoccini::elements::Element {
        self.find(&format!(r#"//*[@id = //label[normalize-space() = "{label}"]/@for]"#)).await
    }

    pub async fn value_of(&self, label: &str) -> String {
        self.field(label).await.prop("value").await.unwrap().unwrap()
    }

    /// Fills in fields by their labels, presses a button of the last one's form or a link, and waits for the next page.
    pub async fn submit(&self, fields: &[(&str, &str)], button: &str) {
        let mut within = String::new();
        for (label, value) in fields {
            let field = self.field(label).await;
            field.clear().await.unwrap();
            field.send_keys(value).await.unwrap();
            within = format!(r#"//form[.//label[normalize-space() = "{label}"]]"#);
        }
        let page = self.find("/html").await;
        let xpath =
            format!(r#"{within}//*[self::button or self::a][normalize-space() = "{button}"]"#);
        self.find(&xpath).await.click().await.unwrap();
        eventually("the next page", async || page.tag_name().await.is_err()).await;
    }

    pub async fn click(&self, button: &str) {
        self.submit(&[], button).await;
    }

    pub async fn sign_in(&self, user: &str, password: &str) {
        self.submit(&[("User ID", user), ("Password", password)], "Sign in").await;
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium would outlive its driver.
        let group = rustix::process::Pid::from_child(&self.driver.child);
        let _ = rustix::process::kill_process_group(group, rustix::process::Signal::KILL);
    }
}
