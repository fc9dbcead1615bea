//! Anteroom as an OpenID Connect provider.

mod basic_profile;
#[cfg(unix)]
mod clients;
mod keys;
mod logout;
mod public_clients;
mod sessions;
mod settings;
mod tokens;

use base64::Engine as _;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use ring::signature::{RSA_PKCS1_2048_8192_SHA256, RsaPublicKeyComponents};

use crate::harness::*;

pub const SECRET: &str = "test-only: +/% client secret";
pub const CALLBACK: &str = "https://shop.example/callback";
/// From RFC 7636.
const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const PKCE: &str =
    "code_challenge=E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM&code_challenge_method=S256";

/// `more` is for the client `shop`.
pub fn clients(more: &str) -> String {
    format!(
        "[[oidc.clients]]\nid = 'other'\nsecret = '{SECRET}'\nredirect_uris = ['{CALLBACK}']
        [[oidc.clients]]\nid = 'spa'\nredirect_uris = ['https://spa.example/cb?a=1', 'com.example.app:/cb']
        [[oidc.clients]]\nid = 'shop'\nname = 'Web <shop>'\nsecret = '{SECRET}'\nredirect_uris = ['{CALLBACK}']
        post_logout_redirect_uris = ['https://shop.example/bye']\n{more}"
    )
}

async fn site(engine: Engine, more: &str, settings: &[&str]) -> TestApp {
    TestApp::with_ada(engine, &[&[FACTORS, &clients(more)], settings].concat()).await
}

/// An authorization request of `shop`. A parameter in `more` replaces the usual one.
pub fn request(more: &str) -> String {
    let usual = [
        "client_id=shop",
        "redirect_uri=https://shop.example/callback",
        "response_type=code",
        "scope=openid",
        "state=xyz",
    ];
    let is_replaced = |pair: &&str| {
        format!("&{more}").contains(&format!("&{}=", pair.split('=').next().unwrap()))
    };
    let kept = usual.into_iter().filter(|it| !is_replaced(it));
    format!("/oidc/authorize?{}&{more}", Vec::from_iter(kept).join("&"))
}

/// Empty if the URL does not have it.
pub fn parameter(url: &str, name: &str) -> String {
    let mut pairs = form_urlencoded::parse(url.split_once('?').unwrap_or_default().1.as_bytes());
    pairs.find(|(key, _)| key == name).map(|(_, value)| value.into()).unwrap_or_default()
}

#[track_caller]
fn code_in(tab: &Tab) -> String {
    let code = parameter(&tab.url, "code");
    assert!(!code.is_empty(), "no code at {}\n{}", tab.url, tab.message());
    code
}

async fn call_as(app: &TestApp, client: &str, endpoint: &str, fields: &[(&str, &str)]) -> Reply {
    let secret = String::from_iter(form_urlencoded::byte_serialize(SECRET.as_bytes()));
    let basic = format!("Basic {}", STANDARD.encode(format!("{client}:{secret}")));
    app.request("POST", &format!("/oidc/{endpoint}"))
        .header("authorization", &basic)
        .form(fields)
        .await
}

pub async fn redeem(app: &TestApp, code: &str) -> Reply {
    call_as(
        app,
        "shop",
        "token",
        &[("grant_type", "authorization_code"), ("code", code), ("redirect_uri", CALLBACK)],
    )
    .await
}

/// A request of `shop` to a running server. `given` is the field with the code or the token.
pub async fn post_as_shop(
    server: &Server,
    endpoint: &str,
    given: (&str, &str),
) -> reqwest::Result<Reply> {
    let form = [
        given,
        ("grant_type", "authorization_code"),
        ("redirect_uri", CALLBACK),
        ("client_id", "shop"),
        ("client_secret", SECRET),
    ];
    let request = server.client.post(format!("{}/oidc/{endpoint}", server.url)).form(&form);
    Reply::from_network(request.send().await?).await
}

#[track_caller]
fn assert_error(reply: &Reply, status: u16, error: &str) {
    assert_eq!(
        (reply.status, reply.json["error"].as_str()),
        (status, Some(error)),
        "{}",
        reply.text
    );
}

pub struct Tokens {
    pub access: String,
    pub refresh: String,
    pub id: String,
}

impl Tokens {
    #[track_caller]
    pub fn of(reply: &Reply) -> Self {
        let text = |name: &str| {
            reply.json[name].as_str().unwrap_or_else(|| panic!("{}", reply.text)).into()
        };
        Self { access: text("access_token"), refresh: text("refresh_token"), id: text("id_token") }
    }

    /// For a browser that is signed in.
    pub async fn get(app: &TestApp, browser: &Jar<'_>, more: &str) -> Self {
        Self::of(&redeem(app, &code_in(&browser.open(&request(more)).await)).await)
    }

    pub async fn userinfo(&self, app: &TestApp) -> Reply {
        app.get("/oidc/userinfo").bearer(&self.access).await
    }

    async fn renew(&self, app: &TestApp) -> Reply {
        call_as(
            app,
            "shop",
            "token",
            &[("grant_type", "refresh_token"), ("refresh_token", &self.refresh)],
        )
        .await
    }

    async fn assert_dead(&self, app: &TestApp) {
        assert_error(&self.userinfo(app).await, 401, "invalid_token");
        for token in [&self.access, &self.refresh] {
            assert_eq!(
                call_as(app, "shop", "introspect", &[("token", token)]).await.json,
                json!({ "active": false })
            );
        }
        assert_error(&self.renew(app).await, 400, "invalid_grant");
    }
}

fn part_of(jwt: &str, index: usize) -> Value {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(jwt.split('.').nth(index).unwrap()).unwrap())
        .unwrap()
}

/// The claims, once a published key has verified them.
pub async fn verified(app: &TestApp, jwt: &str) -> Value {
    let (keys, header) = (app.get("/oidc/jwks").await.json, part_of(jwt, 0));
    let key =
        keys["keys"].as_array().unwrap().iter().find(|it| it["kid"] == header["kid"]).unwrap();
    let [n, e] =
        ["n", "e"].map(|name| URL_SAFE_NO_PAD.decode(key[name].as_str().unwrap()).unwrap());
    let (content, signature) = jwt.rsplit_once('.').unwrap();
    let signature = URL_SAFE_NO_PAD.decode(signature).unwrap();
    RsaPublicKeyComponents { n, e }
        .verify(&RSA_PKCS1_2048_8192_SHA256, content.as_bytes(), &signature)
        .unwrap();
    assert_eq!(header["alg"], "RS256");
    part_of(jwt, 1)
}

async fn sign_in_at(browser: &Jar<'_>, form: &Tab, user: &str) -> Tab {
    browser.press(form, "Sign in", &[("user_id", user), ("password", PASSWORD)]).await
}
