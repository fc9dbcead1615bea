//! The authorization endpoint: a code for a live session, or else what the user must do first.

use std::time::Duration;

use uuid::Uuid;

use super::ErrorKind::*;
use super::request::{Callback, Request};
use super::{OAuthError, Parameters, objection};
use crate::app::App;
use crate::authn::{Flow, Session};
use crate::model::oidc::{Grant, GrantId};
use crate::model::{AuditEntry, Caller, Detail, Token};

/// Between our clock and an IdP's.
const CLOCK_SKEW: Duration = Duration::from_mins(1);

/// Each but the last has the URL that repeats the request afterwards.
pub enum Next {
    SignIn(String),
    ChooseAccount(String),
    Confirm(String),
    /// The client's URL, with the code.
    Done(String),
}

pub struct Visit<'a> {
    pub caller: &'a Caller,
    pub session: Option<&'a Session>,
    /// Whether the user has just pressed the button of `Next::Confirm`.
    pub is_confirmed: bool,
}

pub async fn authorize(
    app: &App,
    visit: &Visit<'_>,
    callback: &Callback,
    parameters: &Parameters,
) -> Result<Next, OAuthError> {
    let request = Request::read(app, &callback.client, parameters).await?;
    let unmet = visit.session.and_then(|session| unmet_demand(app, &request, session));
    let Some(session) = visit.session.filter(|_| unmet.is_none()) else {
        return sign_in(app, &request, unmet);
    };
    if let Some(why) = objection(&callback.client, session) {
        app.refusals.note(visit.caller, Some(&session.identity.user_id), why);
        return Err(AccessDenied.because(why));
    }
    if request.prompt.select_account && session.has_choice {
        return Ok(Next::ChooseAccount(request.way_back(app, request.asked_at)?));
    }
    if callback.needs_confirmation() && !visit.is_confirmed {
        if request.prompt.none {
            return Err(InteractionRequired
                .because("the user must confirm a public client whose redirect URI is not https"));
        }
        return Ok(Next::Confirm(request.way_back(app, request.asked_at)?));
    }
    match issue_code(app, visit.caller, callback, &request, session).await? {
        Some(code) => Ok(Next::Done(callback.with(app, &[("code", code.expose())]))),
        None => sign_in(app, &request, None),
    }
}

/// Why this session will not do for the request.
fn unmet_demand(app: &App, request: &Request, session: &Session) -> Option<&'static str> {
    if request.expected_user.as_ref().is_some_and(|it| *it != session.user.0.to_string()) {
        return Some("the user is not the one in id_token_hint");
    }
    let proved_at = app.rules_for(session).counted.time();
    let is_recent_enough = match (request.asked_at, request.max_age) {
        _ if request.prompt.login => false,
        (Some(asked), max_age) => {
            // The login's own steps take time, but a page that was left open must not pass for long.
            let oldest = max_age.unwrap_or_default().max(Flow::LIFETIME);
            session.began_at >= asked
                && proved_at
                    .is_some_and(|at| at >= asked - CLOCK_SKEW && app.now().since(at) < oldest)
        }
        (None, Some(max_age)) => proved_at.is_some_and(|at| app.now().since(at) < max_age),
        (None, None) => true,
    };
    (!is_recent_enough)
        .then_some("the login is not recent enough, or the user's IdP did not say when it was")
}

/// `unmet` is `None` if there is no session. The user is sent to sign in afresh only once, so no loop can form.
fn sign_in(app: &App, request: &Request, unmet: Option<&'static str>) -> Result<Next, OAuthError> {
    if request.prompt.none || request.asked_at.is_some() && unmet.is_some() {
        return Err(LoginRequired.because(unmet.unwrap_or("nobody is signed in")));
    }
    // A short `max_age` could run out during the login's own steps.
    let is_fresh = unmet.is_some()
        || request.prompt.login
        || request.asked_at.is_some()
        || request.max_age.is_some_and(|it| it < Flow::LIFETIME);
    Ok(Next::SignIn(request.way_back(app, is_fresh.then(|| app.now()))?))
}

/// `None` if the session has just ended.
async fn issue_code(
    app: &App,
    caller: &Caller,
    callback: &Callback,
    request: &Request<'_>,
    session: &Session,
) -> Result<Option<Token>, OAuthError> {
    let (code, client, now) = (Token::generate()?, &callback.client.id, app.now());
    let grant = Grant {
        id: GrantId(Uuid::new_v4()),
        sid: session.id,
        session: Some(session.hash),
        client: client.clone(),
        created_at: now,
        is_redeemed: false,
        scopes: request.scopes,
        redirect_uri: callback.uri.clone(),
        nonce: request.nonce.map(Into::into),
        code_challenge: request.code_challenge.map(Into::into),
        auth_time: app.rules_for(session).counted.time(),
    };
    let mut tx = app.store.begin().await?;
    if !tx.lock_session(session.hash).await? {
        return Ok(None);
    }
    if tx.add_client_to(session, client).await? {
        // As they are named now, since a rename may be under way.
        let Some(session) = tx.session(session.hash).await? else { return Ok(None) };
        let entry = AuditEntry::own(now, "oidc.authorize", &session, caller);
        tx.add_to_audit(&entry.detailing(Detail::Client { id: client.clone() }));
    }
    tx.add_grant(&grant, code.hash()).await?;
    tx.commit().await?;
    Ok(Some(code))
}
