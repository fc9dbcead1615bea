//! What admins see of a connection: never its client secret.

use serde::Serialize;
use utoipa::ToSchema;

use super::{in_force, is_in_settings, warnings};
use crate::admin::warnings::Warned;
use crate::app::App;
use crate::authn::connections::Idp;
use crate::authn::saml::ServiceProvider;
use crate::model::error::Result;
use crate::model::{AccountId, Time};
use crate::scim;
use crate::settings::ConnectionFields;
use crate::store::SsoFailure;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ConnectionSource {
    Database,
    /// It is read-only here.
    Settings,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ConnectionHealth {
    Ok,
    Down,
    /// This process has not asked the IdP yet.
    Unknown,
}

#[derive(Serialize, ToSchema)]
pub struct IdpCertificate {
    pub subject: String,
    /// SHA-256, in hex.
    pub fingerprint: String,
    pub expires_at: Time,
}

/// It has the fields of `ConnectionFields`, except the client secret and the metadata's XML.
#[derive(Serialize, ToSchema)]
pub struct ConnectionView {
    pub id: String,
    pub name: String,
    pub protocol: &'static str,
    pub source: ConnectionSource,
    pub health: ConnectionHealth,
    /// Why it is down.
    pub error: Option<String>,
    /// Where a user starts a login with it.
    pub login_url: String,
    /// OIDC: the redirect URI to register at the IdP.
    pub callback_url: Option<String>,
    /// SAML: our metadata for the IdP. It is also our entity id.
    pub metadata_url: Option<String>,
    /// SAML: where the IdP posts its responses.
    pub acs_url: Option<String>,
    /// For SAML, the IdP's entity id.
    pub issuer: Option<String>,
    pub client_id: Option<String>,
    pub discovery_url: Option<String>,
    pub token_auth_method: Option<String>,
    pub idp_metadata_url: Option<String>,
    /// SAML: the sign-in URL in the IdP's metadata.
    pub sso_url: Option<String>,
    /// SAML: the signing certificates in the IdP's metadata.
    pub certificates: Vec<IdpCertificate>,
    pub subject_attribute: Option<String>,
    pub email_attribute: Option<String>,
    pub name_attribute: Option<String>,
    pub ca_pem: Option<String>,
    pub account: AccountId,
    /// Beside `account`.
    pub accounts: Vec<AccountId>,
    pub email_domains: Vec<String>,
    pub trust_email: bool,
    pub match_claim: Option<String>,
    pub create_users: bool,
    pub authorization_type: String,
    pub required: bool,
    pub counts_as_second_factor: bool,
}

#[derive(Serialize, ToSchema)]
pub struct ConnectionDetail {
    #[serde(flatten)]
    pub connection: ConnectionView,
    /// The base URL for SCIM.
    pub scim_url: String,
    /// Null if it has no SCIM token.
    pub scim_token_created_at: Option<Time>,
    /// To the minute.
    pub scim_token_last_used_at: Option<Time>,
    /// The last 20 causes of failed logins, newest first.
    pub failures: Vec<SsoFailure>,
    /// Of a stored connection. By it the console notices a stale form.
    #[serde(skip)]
    pub revision: Option<i64>,
}

impl ConnectionView {
    pub(super) fn of(app: &App, idp: &Idp) -> Self {
        let (it, error) = (idp.connection(), idp.trouble());
        let (fields, login_url) =
            (ConnectionFields::of(it), app.settings.server.public_url.join(&it.route()));
        let us = it.saml().map(|_| ServiceProvider::new(&app.settings, it));
        let metadata = if let Idp::Saml(provider) = idp { provider.idp.as_ref() } else { None };
        let certificates =
            metadata.iter().flat_map(|it| &it.certificates).map(|it| IdpCertificate {
                subject: it.subject.clone(),
                fingerprint: it.fingerprint.clone(),
                expires_at: it.expires_at(),
            });
        Self {
            id: it.id.clone(),
            name: it.name.clone(),
            protocol: it.protocol.name(),
            source: if is_in_settings(app, &it.id) {
                ConnectionSource::Settings
            } else {
                ConnectionSource::Database
            },
            health: match error {
                Some(_) => ConnectionHealth::Down,
                None if idp.has_been_asked() => ConnectionHealth::Ok,
                None => ConnectionHealth::Unknown,
            },
            error,
            callback_url: it
                .oidc()
                .map(|_| app.settings.server.public_url.join(&it.callback_route())),
            login_url,
            metadata_url: us.as_ref().map(|it| it.entity_id.clone()),
            acs_url: us.map(|it| it.acs_url),
            issuer: fields.issuer,
            client_id: fields.client_id,
            discovery_url: fields.discovery_url,
            token_auth_method: fields.token_auth_method,
            idp_metadata_url: fields.idp_metadata_url,
            sso_url: metadata.map(|it| it.sso_url.clone()),
            certificates: certificates.collect(),
            subject_attribute: fields.subject_attribute,
            email_attribute: fields.email_attribute,
            name_attribute: fields.name_attribute,
            ca_pem: fields.ca_pem,
            account: it.account.clone(),
            accounts: it.accounts[1..].to_vec(),
            email_domains: it.email_domains.clone(),
            trust_email: it.trust_email,
            match_claim: fields.match_claim,
            create_users: it.create_users,
            authorization_type: it.role.clone(),
            required: it.required,
            counts_as_second_factor: it.counts_as_second_factor,
        }
    }
}

impl ConnectionDetail {
    pub(super) async fn load(app: &App, id: &str) -> Result<Warned<Self>> {
        let mut db = app.store.read();
        // First, so that a form never has a newer revision than its fields.
        let stored = db.stored_connection(id).await?.filter(|_| !is_in_settings(app, id));
        let idp = in_force(app, id).await?;
        let token = db.scim_token_of(idp.connection()).await?;
        let of_scim = warnings::of_scim(idp.connection()).filter(|_| token.is_some());
        let detail = Self {
            scim_url: app.settings.server.public_url.join(scim::BASE),
            scim_token_created_at: token.as_ref().map(|it| it.created_at),
            scim_token_last_used_at: token.and_then(|it| it.last_used_at),
            connection: ConnectionView::of(app, &idp),
            failures: db.sso_failures(id).await?,
            revision: stored.map(|it| it.revision),
        };
        Ok(Warned::new(detail, warnings::of_state(app, &idp).into_iter().chain(of_scim)))
    }
}
