//! The part of an SSO login that only SAML has.
//!
//! The response arrives by a post from another site, which carries no cookie of ours. So it is checked and stored,
//! and the browser is redirected to the callback with a one-time code for it. From there on, the login is OIDC's.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Callback, Departure, SsoLogin, read, write};
use crate::app::App;
use crate::authn::connections::Idp;
use crate::authn::saml::{Flaw, IdpMetadata, Provider, Verified};
use crate::authn::{Assertion, Failure};
use crate::login::challenges::{self, Holder, Purpose};
use crate::login::refuse_if_blocked;
use crate::model::error::{Fault, Result};
use crate::model::{Caller, Code, Token, TokenHash, network, text};
use crate::upkeep::idp_metadata;

/// An XML id may not start with a digit. By this start we also know our own `RelayState`.
const REQUEST_PREFIX: &str = "_anteroom_";

#[derive(Deserialize)]
pub struct SamlPost {
    #[serde(rename = "SAMLResponse")]
    response: String,
    #[serde(default, rename = "RelayState")]
    relay_state: String,
}

/// Stored between the post and the callback.
#[derive(Serialize, Deserialize)]
struct Received {
    request_id: String,
    /// The connection's when the response was checked.
    issuer: String,
    assertion: Result<Assertion, Failure>,
}

pub(super) async fn request(
    app: &App,
    provider: &Provider,
    anew: bool,
) -> Result<Departure, Fault> {
    let idp = match &provider.idp {
        Some(idp) => idp.clone(),
        None => refetch(app, provider)
            .await?
            .ok_or(Fault("its metadata has not been fetched yet".into()))?,
    };
    let state = format!("{REQUEST_PREFIX}{}", Token::generate()?.expose());
    let url = provider.us.request_url(&idp, &state, anew, app.now())?;
    Ok(Departure { url, state, secrets: None })
}

/// `None` if there is no URL, or it has been fetched too often just now.
async fn refetch(app: &App, provider: &Provider) -> Result<Option<IdpMetadata>, Fault> {
    match provider.refetches.allows(app.now()) {
        true => idp_metadata::refresh(app, provider).await,
        false => Ok(None),
    }
}

fn key(connection: &str, code: &str) -> TokenHash {
    Holder::SamlPoster.key(Purpose::SamlResponse, &format!("{connection} {code}"))
}

/// Signs nobody in. Returns the route at which the browser goes on.
pub async fn receive_saml_response(
    app: &App,
    caller: &Caller,
    connection: &str,
    SamlPost { response, relay_state }: SamlPost,
) -> Result<String> {
    refuse_if_blocked(app, caller.address).await?;
    let Some(Idp::Saml(provider)) = app.sso.current().idp(connection).cloned() else {
        return Err(Code::NotFound.into());
    };
    let (route, response) = (provider.connection.route(), Arc::from(response));
    let mut verified = verify(app, caller, &provider, provider.idp.clone(), &response).await?;
    let mut outage = None;
    if matches!(verified, Err(Flaw::NoKeyFits)) {
        match refetch(app, &provider).await {
            Ok(newer @ Some(_)) if newer != provider.idp => {
                verified = verify(app, caller, &provider, newer, &response).await?;
            }
            result => outage = result.err(),
        }
    }
    let is_ours = relay_state.strip_prefix(REQUEST_PREFIX).is_some_and(Token::could_be);
    let flag = if matches!(verified, Err(Flaw::Unsolicited)) { "&unsolicited=true" } else { "" };
    let (request_id, assertion) = match verified {
        Ok(Verified { request_id, assertion }) => (request_id, Ok(assertion)),
        // With our `RelayState` it may be the answer to a request, and then asking again would never end.
        Err(Flaw::Unsolicited) if !is_ours => {
            let target = app.settings.server.safe_return(&relay_state);
            let query = target.map(|it| format!("?return_to={}", text::url_escaped(&it)));
            return Ok(route + &query.unwrap_or_default());
        }
        Err(flaw) => {
            let why = format!("its SAML response is refused: {flaw}");
            let failure = match outage {
                Some(fault) => Failure::Down(format!("{why}; {fault}")),
                None => Failure::Refused(why),
            };
            (if is_ours { relay_state } else { String::new() }, Err(failure))
        }
    };
    let (code, state) = (Token::generate()?, text::url_escaped(&request_id));
    let received =
        Received { request_id, issuer: provider.connection.link_issuer.clone(), assertion };
    Holder::SamlPoster.store(app, caller, key(connection, code.expose()), write(&received)).await?;
    Ok(format!("{route}/callback?state={state}&code={}{flag}", code.expose()))
}

fn overload() -> Fault {
    Fault::of("overload", "too many SAML responses are waiting")
}

async fn verify(
    app: &App,
    caller: &Caller,
    provider: &Arc<Provider>,
    idp: Option<IdpMetadata>,
    response: &Arc<str>,
) -> Result<Result<Verified, Flaw>, Fault> {
    let Some(idp) = idp else { return Ok(Err(Flaw::NoKeyFits)) };
    let sender = network::subscriber(caller.address).to_string();
    let _own_turn = app.saml_senders.enter(&sender).await.ok_or_else(overload)?;
    let _turn = app.saml_responses.enter().await.ok_or_else(overload)?;
    let (provider, response, now) = (Arc::clone(provider), Arc::clone(response), app.now());
    let verifying = tokio::task::spawn_blocking(move || provider.verify(&idp, &response, now));
    verifying.await.map_err(|_| Fault::of("server", "reading a SAML response crashed"))
}

impl SsoLogin<'_> {
    /// `was_requested` says whether this browser had a login waiting under the callback's state.
    pub(super) async fn saml_assertion(
        &self,
        callback: &Callback,
        was_requested: bool,
    ) -> Result<Result<Assertion, Failure>> {
        let (connection, code) = (self.connection(), callback.code.as_deref().unwrap_or_default());
        let received = challenges::take(self.app, key(&connection.id, code)).await?;
        Ok(match received.map(|it| read::<Received>(&it)).transpose()? {
            Some(Received { assertion: Err(failure), .. }) => Err(failure),
            Some(Received { request_id, issuer, assertion })
                if was_requested && request_id == callback.state && issuer == connection.link_issuer =>
            {
                assertion
            }
            _ => Err(Failure::Refused(
                "its SAML response answers a request that is unknown, already used, expired, or from another browser".into(),
            )),
        })
    }
}
