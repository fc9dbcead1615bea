//! The account page: one's password, second factors and sessions.

use askama::Template;
use axum::extract::{Query, State};
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;
use uuid::Uuid;

use super::factor_parts::{Scannable, codes_page};
use super::login::PageQuery;
use super::signed_in::{Visitor, refuse_if_for_another};
use crate::app::App;
use crate::http::common::Shared;
use crate::http::common::frame::Frame;
use crate::http::common::input::Input;
use crate::login::Enrolment;
use crate::model::error::{Error, Result};
use crate::model::{Caller, Code, Factor, PasskeyId, Secret, Session, SessionId, Uid};
use crate::profile::factors::Own;
use crate::profile::overview::{self, OwnProfile};
use crate::profile::sessions;
use crate::proofs::passkey::Credential;
use crate::proofs::recovery_codes::RecoveryCodes;

const DAY: &str = "%-d %b %Y";
const MINUTE: &str = "%-d %b %Y, %H:%M UTC";

const NOTICES: [(&str, &str); 5] = [
    ("added", "Your second factor is saved."),
    ("removed", "That is removed, and your other sessions have ended."),
    ("ended", "That session has ended."),
    ("others", "Your other sessions have ended, and no browser is trusted now."),
    ("expired", "That set-up took too long, or was already completed."),
];

#[derive(Template)]
#[template(path = "pages/account.html")]
struct AccountPage<'a> {
    frame: &'a Frame<'a>,
    user_id: &'a str,
    drawn_for: Uid,
    profile: OwnProfile,
    sign_in_again: String,
}

#[derive(Template)]
#[template(path = "pages/authenticator.html")]
struct AuthenticatorPage<'a> {
    frame: &'a Frame<'a>,
    drawn_for: Uid,
    totp: Scannable<'a>,
}

fn to_login(app: &App, notice: &str) -> String {
    let frame = Frame::new(app);
    let here = frame.path("/account");
    frame.returning_to(Some(&here)).link(&format!("/login?notice={notice}"))
}

async fn page(app: &App, frame: &Frame<'_>, session: &Session) -> Result<Response> {
    let (user_id, profile) =
        (session.identity.user_id.as_str(), overview::show(app, session).await?);
    let sign_in_again = to_login(app, "again");
    Ok(frame.send(&AccountPage { frame, user_id, drawn_for: session.user, profile, sign_in_again }))
}

pub async fn show(
    State(app): Shared,
    Visitor(session): Visitor,
    Query(query): Query<PageQuery>,
) -> Result<Response> {
    let frame = Frame::new(&app).returning_to(query.return_to.as_deref());
    page(&app, &frame.noting(query.notice.as_deref(), &NOTICES), &session).await
}

#[derive(Deserialize)]
pub struct AccountForm {
    drawn_for: Option<String>,
    action: String,
    /// Of the passkey or the session.
    #[serde(default)]
    id: Uuid,
    #[serde(default)]
    name: String,
    #[serde(default)]
    credential: Credential,
}

fn after_adding(own: &Own, codes: Option<RecoveryCodes>) -> Response {
    let frame = &Frame::new(own.app);
    match codes {
        Some(codes) => codes_page(
            frame,
            own.session.identity.user_id.as_str(),
            &codes,
            &frame.path("/account"),
        ),
        None => frame.redirect("/account?notice=added"),
    }
}

async fn act(own: &Own<'_>, form: AccountForm) -> Result<Response> {
    let Own { app, caller, session } = *own;
    refuse_if_for_another(form.drawn_for.as_deref(), session)?;
    let onward = match form.action.as_str() {
        "begin-totp" => own.offer_totp().await.map(|_| "/account/authenticator"),
        "remove-totp" => own.remove_totp().await.map(|()| "/account?notice=removed"),
        "remove-passkey" => {
            own.remove_passkey(PasskeyId(form.id)).await.map(|()| "/account?notice=removed")
        }
        "end-session" => sessions::end(app, caller, session, Some(SessionId(form.id)))
            .await
            .map(|()| "/account?notice=ended"),
        "end-others" => {
            sessions::end(app, caller, session, None).await.map(|()| "/account?notice=others")
        }
        "new-codes" => return Ok(after_adding(own, Some(own.renew_recovery_codes().await?))),
        "add-passkey" => {
            let given = Enrolment::Passkey { name: form.name, credential: form.credential };
            return Ok(after_adding(own, own.add(&given).await?));
        }
        _ => Err(Error::malformed("action: there is no such action")),
    };
    Ok(Frame::new(app).redirect(onward?))
}

async fn after_refusal(own: &Own<'_>, error: Error) -> Result<Response> {
    if matches!(error.code(), Code::NotAllowed | Code::NoLongerValid) {
        return Ok(Redirect::to(&to_login(own.app, "not-saved")).into_response());
    }
    page(own.app, &Frame::new(own.app).showing(Some(error)), own.session).await
}

pub async fn submit(
    State(app): Shared,
    caller: Caller,
    Visitor(session): Visitor,
    Input(form): Input<AccountForm>,
) -> Result<Response> {
    let own = Own::new(&app, &caller, &session);
    match act(&own, form).await {
        Err(error) => after_refusal(&own, error).await,
        done => done,
    }
}

async fn authenticator_page(own: &Own<'_>, error: Option<Error>) -> Result<Response> {
    let frame = &Frame::new(own.app).showing(error);
    match own.offered_totp().await {
        Ok(Some(offer)) => Ok(frame.send(&AuthenticatorPage {
            frame,
            drawn_for: own.session.user,
            totp: Scannable::of(&offer),
        })),
        Ok(None) => Ok(frame.redirect("/account?notice=expired")),
        Err(error) => after_refusal(own, error).await,
    }
}

pub async fn show_authenticator(
    State(app): Shared,
    caller: Caller,
    Visitor(session): Visitor,
) -> Result<Response> {
    authenticator_page(&Own::new(&app, &caller, &session), None).await
}

#[derive(Deserialize)]
pub struct CodeForm {
    drawn_for: Option<String>,
    code: Secret,
}

pub async fn submit_authenticator(
    State(app): Shared,
    caller: Caller,
    Visitor(session): Visitor,
    Input(CodeForm { drawn_for, code }): Input<CodeForm>,
) -> Result<Response> {
    refuse_if_for_another(drawn_for.as_deref(), &session)?;
    let own = Own::new(&app, &caller, &session);
    match own.add(&Enrolment::Totp { code }).await {
        Ok(codes) => Ok(after_adding(&own, codes)),
        Err(error) if error.code() == Code::BadFactor => {
            authenticator_page(&own, Some(error)).await
        }
        Err(error) => after_refusal(&own, error).await,
    }
}
