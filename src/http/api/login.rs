use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use utoipa::{IntoResponses, ToSchema};

use crate::app::App;
use crate::http::common::bodies::Credentials;
use crate::http::common::errors::Denial;
use crate::http::common::input::Input;
use crate::http::common::{Shared, cookies};
use crate::login::{self, Answer, Client, Completion, Details, Outcome, Prompt};
use crate::model::error::{Error, Result};
use crate::model::{Action, Caller, Code, Identity, Secret, Time};

#[derive(Deserialize, ToSchema)]
pub struct TermsRequest {
    /// A browser may leave it out and send the ticket cookie.
    #[schema(value_type = Option<String>)]
    ticket: Option<Secret>,
    /// The version that the user was shown.
    version: String,
}

#[derive(Deserialize, ToSchema)]
pub struct AnswersRequest {
    #[schema(value_type = Option<String>)]
    ticket: Option<Secret>,
    answers: Vec<Answer>,
}

#[derive(Deserialize, ToSchema)]
pub struct NewPasswordRequest {
    #[schema(value_type = Option<String>)]
    ticket: Option<Secret>,
    #[schema(value_type = String, max_length = 1024, format = Password)]
    new_password: Secret,
}

#[derive(Serialize, ToSchema)]
pub struct Authenticated {
    #[schema(pattern = "^authenticated$")]
    status: &'static str,
    token: String,
    expires_at: Time,
    redirect_to: String,
    user: Identity,
}

#[derive(Serialize, ToSchema)]
struct ActionRequired {
    #[schema(pattern = "^action_required$")]
    status: &'static str,
    action: Action,
    /// Good for ten minutes and for this one action.
    #[serde(skip_serializing_if = "Option::is_none")]
    ticket: Option<String>,
    /// The page for the action.
    redirect_to: String,
    details: Details,
}

#[derive(ToSchema, Serialize)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes the two bodies that a 403 can have")]
enum NotYet {
    ActionRequired(ActionRequired),
    Denied(Denial),
}

/// Only a finished login is 2xx, so a client that checks nothing but the status fails safe.
#[derive(IntoResponses)]
#[expect(dead_code, reason = "it only describes the replies")]
enum Replies {
    /// Signed in. The session cookie is set.
    #[response(status = 200)]
    Authenticated(Authenticated),
    /// An action is required, or the login is denied.
    #[response(status = 403)]
    NotYet(NotYet),
}

fn ask(app: &App, ticket: Option<String>, prompt: Prompt) -> Response {
    let Prompt { action, details, .. } = prompt;
    let redirect_to = app.settings.page_for(action);
    (
        StatusCode::FORBIDDEN,
        Json(ActionRequired { status: "action_required", action, ticket, redirect_to, details }),
    )
        .into_response()
}

fn reply(app: &App, request: &HeaderMap, outcome: Outcome) -> Response {
    let cookies = cookies::for_outcome(&app.settings, request, &outcome);
    let body = match outcome {
        Outcome::ActionRequired { ticket, prompt } => {
            ask(app, Some(ticket.expose().into()), prompt)
        }
        Outcome::Authenticated { token, session, redirect_to } => {
            let (token, expires_at, user) =
                (token.expose().into(), session.expires_at, session.identity);
            Json(Authenticated { status: "authenticated", token, expires_at, redirect_to, user })
                .into_response()
        }
    };
    (cookies, body).into_response()
}

async fn complete(
    app: &App,
    caller: &Caller,
    client: &Client,
    request: &HeaderMap,
    ticket: Option<Secret>,
    completion: Completion,
) -> Result<Response> {
    let ticket = ticket
        .or_else(|| cookies::ticket(request))
        .ok_or_else(|| Error::malformed("body: missing field `ticket`"))?;
    Ok(reply(app, request, login::complete(app, caller, client, &ticket, completion).await?))
}

/// Sign in
#[utoipa::path(post, path = "/v1/login", tag = "login", responses(Replies),
    request_body(content((Credentials = "application/json"), (Credentials = "application/x-www-form-urlencoded"))))]
pub async fn sign_in(
    State(app): Shared,
    caller: Caller,
    client: Client,
    headers: HeaderMap,
    Input(body): Input<Credentials>,
) -> Result<Response> {
    let outcome = login::sign_in(
        &app,
        &caller,
        &client,
        &body.user_id,
        body.password,
        body.return_to.as_deref(),
    )
    .await?;
    Ok(reply(&app, &headers, outcome))
}

/// Accept the terms, and go on signing in
#[utoipa::path(post, path = "/v1/login/terms", tag = "login", responses(Replies),
    request_body(content((TermsRequest = "application/json"), (TermsRequest = "application/x-www-form-urlencoded"))))]
pub async fn accept_terms(
    State(app): Shared,
    caller: Caller,
    client: Client,
    headers: HeaderMap,
    Input(body): Input<TermsRequest>,
) -> Result<Response> {
    complete(
        &app,
        &caller,
        &client,
        &headers,
        body.ticket,
        Completion::Terms { version: body.version },
    )
    .await
}

/// Set the missing security questions, and go on signing in
#[utoipa::path(post, path = "/v1/login/security-questions", tag = "login", responses(Replies), request_body = AnswersRequest)]
pub async fn set_security_questions(
    State(app): Shared,
    caller: Caller,
    client: Client,
    headers: HeaderMap,
    Input(body): Input<AnswersRequest>,
) -> Result<Response> {
    complete(&app, &caller, &client, &headers, body.ticket, Completion::Answers(body.answers)).await
}

/// Replace a flagged or expired password, and go on signing in
#[utoipa::path(post, path = "/v1/login/password", tag = "login", responses(Replies),
    request_body(content((NewPasswordRequest = "application/json"), (NewPasswordRequest = "application/x-www-form-urlencoded"))))]
pub async fn change_password(
    State(app): Shared,
    caller: Caller,
    client: Client,
    headers: HeaderMap,
    Input(body): Input<NewPasswordRequest>,
) -> Result<Response> {
    complete(&app, &caller, &client, &headers, body.ticket, Completion::Password(body.new_password))
        .await
}

/// The action that the ticket cookie is for
///
/// For a portal's own page, after a redirect to it. The ticket stays in its HttpOnly cookie.
#[utoipa::path(get, path = "/v1/login/action", tag = "login",
    responses((status = 403, description = "An action is required, or the address is blocked.", body = NotYet)))]
pub async fn pending_action(
    State(app): Shared,
    caller: Caller,
    headers: HeaderMap,
) -> Result<Response> {
    let ticket = cookies::ticket(&headers).ok_or(Code::NoLongerValid)?;
    Ok(ask(&app, None, login::pending(&app, &caller, &ticket).await?))
}
