//! The few WebDriver commands that the tests use. The client crates bring twenty others, and a second build of ours.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

/// The standard's key for a reference to an element.
const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";

/// A session, or one of its elements. Each has its commands below its URL.
pub struct WebDriver {
    http: reqwest::Client,
    url: String,
}

pub struct Element {
    commands: WebDriver,
    pub reference: Value,
}

impl WebDriver {
    pub async fn new_session(port: u16, capabilities: Value) -> Self {
        let http = super::http_client().build().unwrap();
        let driver = Self { http, url: format!("http://127.0.0.1:{port}") };
        let wanted = json!({ "capabilities": { "alwaysMatch": capabilities } });
        driver.below("session", &driver.post("session", wanted).await["sessionId"])
    }

    fn below(&self, kind: &str, id: &Value) -> Self {
        let url = format!("{}/{kind}/{}", self.url, id.as_str().unwrap());
        Self { http: self.http.clone(), url }
    }

    /// A POST if there is a body.
    pub async fn try_send(&self, command: &str, body: Option<Value>) -> Result<Value, String> {
        let url = format!("{}/{command}", self.url);
        let request = body.map_or(self.http.get(&url), |body| self.http.post(&url).json(&body));
        let reply = request.send().await.unwrap();
        let is_success = reply.status().is_success();
        let value = reply.json::<Value>().await.unwrap()["value"].take();
        if is_success { Ok(value) } else { Err(format!("{command}: {}", value["message"])) }
    }

    pub async fn get(&self, command: &str) -> Value {
        self.try_send(command, None).await.unwrap()
    }

    pub async fn post(&self, command: &str, body: Value) -> Value {
        self.try_send(command, Some(body)).await.unwrap()
    }

    pub async fn text(&self, command: &str) -> String {
        self.get(command).await.as_str().unwrap().into()
    }

    /// As PNG.
    pub async fn screenshot(&self) -> Vec<u8> {
        STANDARD.decode(self.text("screenshot").await).unwrap()
    }

    pub async fn find(&self, xpath: &str) -> Result<Element, String> {
        let locator = json!({ "using": "xpath", "value": xpath });
        let reference = self.try_send("element", Some(locator)).await?;
        Ok(Element { commands: self.below("element", &reference[ELEMENT]), reference })
    }
}

impl Element {
    pub async fn click(&self) {
        self.commands.post("click", json!({})).await;
    }

    pub async fn replace_text(&self, text: &str) {
        self.commands.post("clear", json!({})).await;
        self.commands.post("value", json!({ "text": text })).await;
    }

    pub async fn text(&self) -> String {
        self.commands.text("text").await
    }

    pub async fn property(&self, name: &str) -> String {
        self.commands.text(&format!("property/{name}")).await
    }

    pub async fn screenshot(&self) -> Vec<u8> {
        self.commands.screenshot().await
    }

    /// Whether the browser has left its page.
    pub async fn is_gone(&self) -> bool {
        self.commands.try_send("name", None).await.is_err()
    }
}
