//! Headless Chromium used as a person would: by labels and button texts.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::eventually;
use super::process::Process;
use super::webdriver::{Element, WebDriver};

pub struct Browser {
    client: WebDriver,
    driver: Process,
    _profile: TempDir,
}

impl Browser {
    /// With scripts turned off.
    pub async fn start() -> Self {
        Self::with_scripts(false).await
    }

    pub async fn with_scripts(allowed: bool) -> Self {
        Self::new(allowed, "en-US", false).await
    }

    pub async fn speaking(language: &str) -> Self {
        Self::new(true, language, false).await
    }

    /// It also accepts any certificate, since partitioned cookies need https.
    pub async fn blocking_third_party_cookies() -> Self {
        Self::new(true, "en-US", true).await
    }

    /// The page's first.
    pub async fn enter_frame(&self) {
        self.client.post("frame", json!({ "id": self.find("//iframe").await.reference })).await;
    }

    async fn new(has_scripts: bool, language: &str, blocks_cookies: bool) -> Self {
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
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
        ];
        let is_root = profile.path().metadata().unwrap().uid() == 0;
        flags.extend(is_root.then_some("--no-sandbox"));
        flags.extend(blocks_cookies.then_some("--ignore-certificate-errors"));
        let scripts = if has_scripts { 1 } else { 2 };
        let prefs = json!({ "profile.managed_default_content_settings.javascript": scripts, "intl.accept_languages": language, "profile.cookie_controls_mode": u8::from(blocks_cookies) });
        let options = json!({ "goog:chromeOptions": { "args": flags, "prefs": prefs } });
        Self { client: WebDriver::new_session(port, options).await, driver, _profile: profile }
    }

    pub async fn open(&self, url: &str) {
        self.client.post("url", json!({ "url": url })).await;
    }

    pub async fn url(&self) -> String {
        self.client.text("url").await
    }

    pub async fn text(&self) -> String {
        self.find("//body").await.text().await
    }

    pub async fn text_of(&self, id: &str) -> String {
        self.find(&format!(r#"//*[@id = "{id}"]"#)).await.text().await
    }

    async fn find(&self, xpath: &str) -> Element {
        match self.client.find(xpath).await {
            Ok(element) => element,
            Err(error) => panic!("{xpath}: {error}\n{}", self.client.text("source").await),
        }
    }

    async fn field(&self, label: &str) -> Element {
        self.find(&format!(r#"//*[@id = //label[normalize-space() = "{label}"]/@for]"#)).await
    }

    pub async fn value_of(&self, label: &str) -> String {
        self.field(label).await.property("value").await
    }

    pub async fn is_readable(&self, label: &str) -> bool {
        self.field(label).await.property("type").await != "password"
    }

    /// Fills in fields by their labels, and finds a button of the last one's form, or a link.
    pub async fn fill(&self, fields: &[(&str, &str)], button: &str) -> Element {
        let mut within = String::new();
        for (label, value) in fields {
            self.field(label).await.replace_text(value).await;
            within = format!(r#"//form[.//label[normalize-space() = "{label}"]]"#);
        }
        self.find(&format!(
            r#"{within}//*[self::button or self::a][normalize-space() = "{button}"]"#
        ))
        .await
    }

    /// Presses the button too, and waits for the next page.
    pub async fn submit(&self, fields: &[(&str, &str)], button: &str) {
        let page = self.find("/html").await;
        self.fill(fields, button).await.click().await;
        eventually("the next page", async || page.is_gone().await).await;
    }

    /// Presses it again while the first post is on its way.
    pub async fn submit_twice(&self, fields: &[(&str, &str)], button: &str) {
        let (page, element) = (self.find("/html").await, self.fill(fields, button).await);
        let mut mouse =
            vec![json!({ "type": "pointerMove", "origin": element.reference, "x": 0, "y": 0 })];
        for _ in 0..2 {
            mouse.extend(["pointerDown", "pointerUp"].map(|it| json!({ "type": it, "button": 0 })));
            mouse.push(json!({ "type": "pause", "duration": 200 }));
        }
        let mouse = json!({ "type": "pointer", "id": "mouse", "actions": mouse });
        self.client.post("actions", json!({ "actions": [mouse] })).await;
        eventually("the next page", async || page.is_gone().await).await;
    }

    /// For a page that has no labels.
    pub async fn type_into(&self, name: &str, value: &str) {
        let field = self.find(&format!(r#"//input[@name = "{name}"]"#)).await;
        field.replace_text(value).await;
    }

    /// For a page that goes on by itself.
    pub async fn wait_for(&self, text: &str) {
        let has_text = |source: Value| source.as_str().unwrap().contains(text);
        eventually(text, async || self.client.try_send("source", None).await.is_ok_and(has_text))
            .await;
    }

    pub async fn back(&self) {
        self.client.post("back", json!({})).await;
    }

    pub async fn reload(&self) {
        self.client.post("refresh", json!({})).await;
    }

    /// Returns the tab that it leaves.
    pub async fn new_tab(&self) -> Value {
        let left = self.client.get("window").await;
        self.switch_to(
            self.client.post("window/new", json!({ "type": "tab" })).await["handle"].take(),
        )
        .await;
        left
    }

    pub async fn switch_to(&self, tab: Value) {
        self.client.post("window", json!({ "handle": tab })).await;
    }

    pub async fn click(&self, button: &str) {
        self.submit(&[], button).await;
    }

    pub async fn unfold(&self, summary: &str) {
        self.find(&format!(r#"//summary[normalize-space() = "{summary}"]"#)).await.click().await;
    }

    pub async fn picture_of(&self, xpath: &str) -> Vec<u8> {
        self.resize(800, 1200).await;
        self.find(xpath).await.screenshot().await
    }

    async fn devtools(&self, command: &str, params: Value) {
        self.client.post("goog/cdp/execute", json!({ "cmd": command, "params": params })).await;
    }

    /// The value of a JavaScript expression. It works with the page's own scripts off too.
    pub async fn evaluate(&self, expression: &str) -> Value {
        self.run_script(&format!("return {expression}")).await
    }

    async fn run_script(&self, script: &str) -> Value {
        self.client.post("execute/sync", json!({ "script": script, "args": [] })).await
    }

    pub async fn is_in_view(&self, selector: &str) -> bool {
        let test = "(({ top, bottom, left, right }) => top >= 0 && bottom <= innerHeight && left >= 0 && right <= innerWidth)";
        self.evaluate(&format!(
            "{test}(document.querySelector('{selector}').getBoundingClientRect())"
        ))
        .await
            == true
    }

    pub async fn resize(&self, width: u32, height: u32) {
        let size =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.devtools("Emulation.setDeviceMetricsOverride", size).await;
    }

    /// One that keeps passkeys, and whose user always agrees. Returns its id.
    pub async fn plug_in_authenticator(&self) -> String {
        let kind = json!({
            "protocol": "ctap2", "transport": "internal", "hasResidentKey": true,
            "hasUserVerification": true, "isUserVerified": true,
        });
        self.client.post("webauthn/authenticator", kind).await.as_str().unwrap().into()
    }

    pub async fn passkeys_on(&self, authenticator: &str) -> usize {
        let route = format!("webauthn/authenticator/{authenticator}/credentials");
        self.client.get(&route).await.as_array().unwrap().len()
    }

    /// As in an older browser.
    pub async fn turn_autofill_off(&self) {
        let source = "PublicKeyCredential.isConditionalMediationAvailable = undefined";
        self.devtools("Page.addScriptToEvaluateOnNewDocument", json!({ "source": source })).await;
    }

    /// At a phone's width and a desktop's, light and dark. `TEST_SCREENSHOTS` names a folder for pictures.
    pub async fn assert_accessible(&self, name: &str) {
        self.run_axe(name, json!({})).await;
    }

    /// For a mail, which has no landmarks or headings of its own.
    pub async fn assert_legible(&self, name: &str) {
        self.run_axe(name, json!({ "runOnly": ["wcag2a", "wcag2aa"] })).await;
    }

    async fn run_axe(&self, name: &str, options: Value) {
        const RUN: &str = "axe.run(arguments[0]).then(({ violations }) => arguments[1]([
            ...violations.flatMap((rule) => rule.nodes.map((node) => `${rule.id}: ${node.html}`)),
            ...(document.documentElement.scrollWidth > innerWidth ? ['it scrolls sideways'] : [])]))";
        let axe = std::fs::read_to_string(std::env::var("TEST_AXE_CORE").unwrap()).unwrap();
        self.run_script(&axe).await;
        for (width, scheme) in [(360, "light"), (360, "dark"), (1280, "dark"), (1280, "light")] {
            self.resize(width, 1100).await;
            let features =
                json!({ "features": [{ "name": "prefers-color-scheme", "value": scheme }] });
            self.devtools("Emulation.setEmulatedMedia", features).await;
            if let Ok(folder) = std::env::var("TEST_SCREENSHOTS") {
                let picture = self.client.screenshot().await;
                std::fs::write(format!("{folder}/{name}-{width}-{scheme}.png"), picture).unwrap();
            }
            let found = self
                .client
                .post("execute/async", json!({ "script": RUN, "args": [options] }))
                .await;
            assert_eq!(found, json!([]), "{name}, {width} wide, {scheme}");
        }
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
