use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::error::Result;
use crate::http::input::{Input, SignedIn};
use crate::http::{Shared, cookies};
use crate::model::{AddressNumber, Caller, Identity, Secret, Time};
use crate::session;

#[derive(Serialize, ToSchema)]
pub struct SessionReply {
    #[schema(pattern = "^authenticated$")]
    status: &'static str,
    /// The absolute limit. The idle limit may come first.
    expires_at: Time,
    user: Identity,
}

impl SessionReply {
    fn json(user: Identity, expires_at: Time) -> Json<Self> {
        Json(Self { status: "authenticated", expires_at, user })
    }
}

#[derive(Deserialize, ToSchema)]
pub struct PasswordChange {
    #[schema(value_type = String, max_length = 1024, format = Password)]
    current_password: Secret,
    #[schema(value_type = String, max_length = 1024, format = Password)]
    new_password: Secret,
}

#[derive(Deserialize, ToSchema)]
pub struct ShipToChoice {
    pub ship_to: AddressNumber,
}

/// Who is signed in
#[utoipa::path(get, path = "/v1/session", tag = "session", security(("bearer" = []), ("cookie" = [])),
    responses((status = 200, description = "The session is live.", body = SessionReply)))]
pub async fn current_session(SignedIn(session): SignedIn) -> Json<SessionReply> {
    SessionReply::json(session.identity.clone(), session.expires_at)
}

/// End the session
#[utoipa::path(post, path = "/v1/logout", tag = "session", security((), ("bearer" = []), ("cookie" = [])),
    responses((status = 204, description = "There is no session now, whether or not there was one.")))]
pub async fn log_out(State(app): Shared, headers: HeaderMap) -> Result<(StatusCode, HeaderMap)> {
    session::log_out(&app, &cookies::session_tokens(&headers)).await?;
    Ok((StatusCode::NO_CONTENT, cookies::for_logout(&app.settings)))
}

/// Change one's own password
///
/// A wrong `current_password` counts toward lockout.
#[utoipa::path(post, path = "/v1/password", tag = "session", security(("bearer" = []), ("cookie" = [])),
    request_body(content((PasswordChange = "application/json"), (PasswordChange = "application/x-www-form-urlencoded"))),
    responses((status = 204, description = "Changed. The user's other sessions have ended.")))]
pub async fn change_own_password(
    State(app): Shared,
    caller: Caller,
    SignedIn(session): SignedIn,
    Input(body): Input<PasswordChange>,
) -> Result<StatusCode> {
    session::change_password(&app, &caller, &session, body.current_password, &body.new_password)
        .await?;
    Ok(StatusCode::NO_CONTENT)
}
