//! Access requests, users' own details, and the site's own look.

mod approval;
mod automatic;
mod branding;
mod browser;
mod details;
mod form;

use crate::harness::*;
use crate::users::company::COMPANIES;

pub const REGISTRATION: &str = "registration.enabled = true";
pub const CONTACTS: &str = "erp.contacts_query_file = 'config/erp/contacts.sql'";
const OWN: &str = "AB-10000002";
const NEW: &str = "new@tamarack.example";
/// The sample ERP lists it for 4200.
const CONTACT: &str = "purchasing@tamarack.example";
const SITE_ADMIN: &str = "boss@example.com";

/// With `ada` and her company admin `chief`, whose session is returned.
async fn site(engine: Engine, settings: &[&str]) -> (TestApp, String) {
    let app =
        TestApp::with_ada(engine, &[&[REGISTRATION, CONTACTS, COMPANIES], settings].concat()).await;
    app.add_user("chief", OWN, "Customer_Admin").await;
    let session = app.session_of("chief").await;
    (app, session)
}

pub fn form(email: &str, number: u32) -> Value {
    json!({ "email": email, "name": "Zoë <b>Typed</b>", "erp_address_number": number, "message": "Visit\nevil.example" })
}

fn token_of(mail: &Mail) -> String {
    mail.body.trim().rsplit_once("?token=").unwrap().1.into()
}

async fn ask(app: &TestApp, email: &str, number: u32) -> Vec<Mail> {
    app.post("/v1/registration", form(email, number)).await.is(202, "");
    app.mail().await
}

async fn confirm(app: &TestApp, token: &str) -> Reply {
    app.post("/v1/registration/confirm", json!({ "token": token })).await
}

/// Returns the mail that confirming causes.
async fn ask_and_confirm(app: &TestApp, email: &str, number: u32) -> Vec<Mail> {
    let token = token_of(
        ask(app, email, number).await.iter().find(|it| it.to.eq_ignore_ascii_case(email)).unwrap(),
    );
    confirm(app, &token).await.is(204, "");
    app.mail().await
}

/// Returns the request's id.
pub async fn waiting(app: &TestApp, email: &str, number: u32) -> String {
    ask_and_confirm(app, email, number).await;
    let all = app.run(&format!("request list --search {email}")).await;
    let last = all.as_array().unwrap().last().unwrap_or_else(|| panic!("{email} is not waiting"));
    last["id"].as_str().unwrap().into()
}

fn recipients(mail: &[Mail]) -> Vec<&str> {
    mail.iter().map(|it| it.to.as_str()).collect()
}
