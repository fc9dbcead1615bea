//! The token endpoint: a code or a refresh token for new tokens.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::ErrorKind::*;
use super::claims::Claims;
use super::{OAuthError, Parameters, issuer, live_session};
use crate::app::App;
use crate::authn::Session;
use crate::authn::signing::JwtKind;
use crate::model::oidc::{CODE_LIFETIME, Grant, GrantId, Scope, Scopes, TOKEN_LIFETIME};
use crate::model::{AuditEntry, Caller, Detail, Time, Token, TokenHash};
use crate::settings::OidcClient;
use crate::store::{NewTokens, Tx};

/// So that neither can be taken for a session token.
pub(super) const ACCESS_PREFIX: &str = "at_";
const REFRESH_PREFIX: &str = "rt_";
/// For two tabs that refresh at once, or a reply that was lost.
const REUSE_GRACE: Duration = Duration::from_secs(5);

/// A refresh token names its grant. So an old one is known for a replay without our keeping every one.
pub(super) fn grant_named_by(refresh_token: &str) -> Option<GrantId> {
    refresh_token.strip_prefix(REFRESH_PREFIX)?.split_once('_')?.0.parse().ok().map(GrantId)
}

pub(super) fn is_usable(first_use: Option<Time>, now: Time) -> bool {
    first_use.is_none_or(|at| now.is_within(REUSE_GRACE, at))
}

pub async fn exchange(
    app: &App,
    caller: &Caller,
    client: &OidcClient,
    parameters: &Parameters,
) -> Result<Value, OAuthError> {
    let exchange = Exchange { app, caller, client, parameters };
    match parameters.required("grant_type")? {
        "authorization_code" => exchange.redeem_code().await,
        "refresh_token" => exchange.refresh().await,
        _ => {
            Err(UnsupportedGrantType
                .because("grant_type must be authorization_code or refresh_token"))
        }
    }
}

struct Exchange<'a> {
    app: &'a App,
    caller: &'a Caller,
    client: &'a OidcClient,
    parameters: &'a Parameters,
}

impl Exchange<'_> {
    async fn redeem_code(&self) -> Result<Value, OAuthError> {
        let Self { app, parameters, .. } = self;
        let code = TokenHash::of(parameters.required("code")?);
        let grant = self.own(app.store.read().grant_of_code(code).await?)?;
        let challenge =
            parameters.get("code_verifier")?.map(|it| URL_SAFE_NO_PAD.encode(Sha256::digest(it)));
        // First, or a public client's code from a browser's history would be enough to revoke its tokens.
        if challenge != grant.code_challenge {
            return Err(self
                .refusal("code_verifier does not fit the authorization request's code_challenge"));
        } else if grant.is_redeemed {
            return self.revoke_for_reuse(app.store.begin().await?, &grant, "a code").await;
        } else if !app.now().is_within(CODE_LIFETIME, grant.created_at) {
            return Err(self.refusal("the code has expired"));
        } else if parameters.required("redirect_uri")? != grant.redirect_uri {
            return Err(self.refusal("redirect_uri is not that of the authorization request"));
        }
        let session = self.session_of(&grant).await?;
        let (tokens, reply) =
            self.issue(&grant, &session, grant.scopes, grant.nonce.as_deref()).await?;
        if !app.store.redeem_code(grant.id, &tokens).await? {
            return self.revoke_for_reuse(app.store.begin().await?, &grant, "a code").await;
        }
        Ok(reply)
    }

    async fn refresh(&self) -> Result<Value, OAuthError> {
        let Self { app, parameters, .. } = self;
        let (token, asked) = (parameters.required("refresh_token")?, app.now());
        let grant = match grant_named_by(token) {
            Some(id) => app.store.read().grant(id).await?,
            None => None,
        };
        let grant = self.own(grant)?;
        let scopes = parameters.get("scope")?.map_or(grant.scopes, Scopes::parse);
        if !scopes.lie_within(grant.scopes) {
            return Err(InvalidScope.because("scope has more than was granted"));
        }
        let session = self.session_of(&grant).await?;
        let (tokens, reply) = self.issue(&grant, &session, scopes, None).await?;
        let mut tx = app.store.begin().await?;
        tx.lock_grant(grant.id).await?;
        let stored = tx.refresh_token(grant.id, TokenHash::of(token)).await?;
        if !stored.is_some_and(|(_, first_use)| is_usable(first_use, asked)) {
            return self.revoke_for_reuse(tx, &grant, "a refresh token").await;
        }
        tx.note_refreshed(grant.id, TokenHash::of(token)).await?;
        tx.add_tokens(grant.id, &tokens);
        Ok(tx.commit().await.map(|()| reply)?)
    }

    fn refusal(&self, why: &'static str) -> OAuthError {
        self.app.refusals.note(self.caller, None, why);
        InvalidGrant.because(why)
    }

    fn own(&self, grant: Option<Grant>) -> Result<Grant, OAuthError> {
        let own = grant.filter(|it| it.client == self.client.id);
        own.ok_or_else(|| self.refusal("the code or refresh token is unknown, revoked or another client's, or its session has ended"))
    }

    async fn session_of(&self, grant: &Grant) -> Result<Arc<Session>, OAuthError> {
        let session = live_session(self.app, self.caller, self.client, grant.session).await?;
        session.ok_or_else(|| {
            self.refusal("the session has ended, or the client may no longer use it")
        })
    }

    /// One of the two who used it is a thief, and we cannot tell which.
    async fn revoke_for_reuse(
        &self,
        mut tx: Tx,
        grant: &Grant,
        what: &str,
    ) -> Result<Value, OAuthError> {
        if tx.revoke_grant(grant.id).await?
            && let Some(hash) = grant.session
            && let Some(session) = tx.session(hash).await?
        {
            let entry = AuditEntry::new(
                self.app.now(),
                "oidc.reuse",
                Some((&session).into()),
                Some(self.caller),
            );
            tx.add_to_audit(
                &entry
                    .detailing(Detail::Reused { client: grant.client.clone(), what: what.into() }),
            );
        }
        tx.commit().await?;
        Err(InvalidGrant.because("it was used before, so the tokens that it gave are revoked"))
    }

    /// Before any transaction, since it signs. The tokens work once they are stored.
    async fn issue(
        &self,
        grant: &Grant,
        session: &Session,
        scopes: Scopes,
        nonce: Option<&str>,
    ) -> Result<(NewTokens, Value), OAuthError> {
        let (app, now) = (self.app, self.app.now());
        let access = format!("{ACCESS_PREFIX}{}", Token::generate()?.expose());
        let refresh =
            format!("{REFRESH_PREFIX}{}_{}", grant.id.0.simple(), Token::generate()?.expose());
        let tokens =
            NewTokens { access: TokenHash::of(&access), refresh: TokenHash::of(&refresh), scopes };
        let mut reply = json!({
            "access_token": access,
            "token_type": "Bearer",
            "expires_in": TOKEN_LIFETIME.as_secs(),
            "refresh_token": refresh,
            "scope": scopes.to_string(),
        });
        if scopes.has(Scope::OpenId) {
            let claims = Claims::of(app, session, scopes)
                .and("iss", issuer(app))
                .and("aud", &grant.client)
                .and("iat", now.seconds())
                .and("exp", (now + TOKEN_LIFETIME).seconds())
                // Clients insist that a refresh does not change it.
                .and("auth_time", grant.auth_time.map(Time::seconds))
                .and("nonce", nonce)
                .and("at_hash", URL_SAFE_NO_PAD.encode(&tokens.access.0[..16]));
            reply["id_token"] =
                app.signer()?.sign(JwtKind::IdToken, claims.into_json()).await?.into();
        }
        Ok((tokens, reply))
    }
}
