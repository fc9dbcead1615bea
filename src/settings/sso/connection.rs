//! An SSO connection whose fields have been checked.

use rustls::pki_types::CertificateDer;

use super::{OidcConnection, Protocol, SamlConnection};
use crate::model::{AccountId, DEFAULT_ROLE};
use crate::settings::{PeopleSettings, urls};

const GOOGLE: &str = "https://accounts.google.com";

#[derive(Clone)]
pub struct SsoConnection {
    pub id: String,
    pub name: String,
    pub protocol: Protocol,
    /// OIDC's issuer or SAML's entity id, which is compared to the letter.
    /// It is empty for a SAML connection whose metadata has not been read yet.
    pub issuer: String,
    /// What its identity links are stored under: the issuer, which connections may share.
    /// SAML metadata or a `discovery_url` can claim any issuer, so there the connection's id is appended.
    pub link_issuer: String,
    /// Trusted beside `sso.ca_file`.
    pub extra_roots: Vec<CertificateDer<'static>>,
    /// The one in which it creates users.
    pub account: AccountId,
    /// All whose users it signs in. The first is `account`.
    pub accounts: Vec<AccountId>,
    /// In lower case and ASCII.
    pub email_domains: Vec<String>,
    /// Those of them that a connection in the settings has too. This stored one cannot use them.
    pub lost_domains: Vec<String>,
    pub trust_email: bool,
    pub match_claim: Option<String>,
    pub create_users: bool,
    /// The type of the users that a first login or SCIM creates.
    pub role: String,
    pub required: bool,
    pub counts_as_second_factor: bool,
}

impl SsoConnection {
    pub fn route(&self) -> String {
        format!("/login/sso/{}", self.id)
    }

    pub fn callback_route(&self) -> String {
        self.route() + "/callback"
    }

    /// Its page in the console.
    pub fn console_route(&self) -> String {
        format!("/admin/connection?id={}", self.id)
    }

    pub fn oidc(&self) -> Option<&OidcConnection> {
        if let Protocol::Oidc(it) = &self.protocol { Some(it) } else { None }
    }

    pub fn saml(&self) -> Option<&SamlConnection> {
        if let Protocol::Saml(it) = &self.protocol { Some(it) } else { None }
    }

    pub fn set_issuer(&mut self, issuer: &str) {
        let is_shared = self.oidc().is_some_and(|it| !it.has_own_discovery_url);
        self.link_issuer = if is_shared { issuer.into() } else { format!("{issuer}#{}", self.id) };
        self.issuer = issuer.into();
    }

    pub fn serves(&self, account: Option<&AccountId>) -> bool {
        account.is_some_and(|it| self.accounts.contains(it))
    }

    /// Whether the site relies on it to keep leavers out, or for MFA.
    pub fn is_strict(&self) -> bool {
        self.required || self.counts_as_second_factor
    }

    /// Anyone can have an account there.
    pub fn is_google(&self) -> bool {
        self.issuer.trim_end_matches('/') == GOOGLE
    }

    pub fn covers(&self, email: &str) -> bool {
        email.trim().rsplit_once('@').is_some_and(|(_, domain)| self.has_domain(domain))
    }

    pub fn has_domain(&self, domain: &str) -> bool {
        urls::parse_host(domain)
            .is_ok_and(|it| self.email_domains.contains(&it) && !self.lost_domains.contains(&it))
    }

    /// Whether it may create users of its type. The settings may have changed since it was stored.
    pub fn check_role(&self, people: &PeopleSettings) -> Result<(), String> {
        let Self { role, account, .. } = self;
        let is_an_admins = people.is_an_admins(role) || people.company_admins.has(role);
        if is_an_admins || !people.may_use_sso(role, account) {
            return Err(format!(
                "authorization_type: a connection of {account} may not create users of the type {role}"
            ));
        }
        Ok(())
    }

    /// A type that was named is meant to be used, if only by SCIM.
    pub fn check_role_if_used(&self, people: &PeopleSettings) -> Result<(), String> {
        let is_used = self.create_users || self.role != DEFAULT_ROLE;
        if is_used { self.check_role(people) } else { Ok(()) }
    }

    /// Likely mistakes.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.email_domains.is_empty() && !self.account.is_internal() {
            warnings.push(
                "with no email_domains, the login page sends nobody to this connection".into(),
            );
        }
        if self.email_domains.is_empty() && self.is_strict() {
            let who =
                if self.is_google() { "nobody" } else { "anyone with an account at its issuer" };
            warnings.push(format!(
                "with no email_domains, {who} can link by password; list the company's domains"
            ));
        }
        warnings
    }
}

/// In the form that `email_domains` has.
pub fn email_domain(email: &str) -> Option<String> {
    urls::parse_host(email.trim().rsplit_once('@')?.1).ok()
}
