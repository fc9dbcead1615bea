//! A connection's fields, as the settings, the API, the console and the commands give them.

use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

use super::{Protocol, SsoConnection};
use crate::model::{AccountId, DEFAULT_ROLE, User, text};
use crate::settings::{PeopleSettings, certificates, layers, urls};

const MAX_LISTED: usize = 500;

/// In a change, a field that is left out stays as it is, and an empty one is cleared.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ConnectionFields {
    /// Up to 60 letters, digits, `-` and `_`. It is part of the URLs that the IdP is given, and cannot be changed.
    #[serde(deserialize_with = "null_as_empty")]
    pub id: Option<String>,
    /// What users see. The default is the id.
    #[serde(deserialize_with = "null_as_empty")]
    pub name: Option<String>,
    /// `oidc` (the default) or `saml`.
    #[serde(deserialize_with = "null_as_empty")]
    pub protocol: Option<String>,
    /// For SAML it is optional: the IdP's entity id, if the metadata has several.
    #[serde(deserialize_with = "null_as_empty")]
    pub issuer: Option<String>,
    /// OIDC only.
    #[serde(deserialize_with = "null_as_empty")]
    pub client_id: Option<String>,
    /// OIDC only. It is stored encrypted, and never shown again.
    #[serde(deserialize_with = "null_as_empty")]
    #[schema(format = Password)]
    pub client_secret: Option<String>,
    #[schema(ignore)]
    pub client_secret_file: Option<String>,
    /// OIDC only, if the discovery document is not under the issuer.
    #[serde(deserialize_with = "null_as_empty")]
    pub discovery_url: Option<String>,
    /// OIDC only: `client_secret_basic` or `client_secret_post`.
    #[serde(deserialize_with = "null_as_empty")]
    pub token_auth_method: Option<String>,
    /// SAML only: the IdP's metadata, as XML.
    #[serde(deserialize_with = "null_as_empty")]
    pub idp_metadata: Option<String>,
    #[schema(ignore)]
    pub idp_metadata_file: Option<String>,
    /// SAML only, in place of `idp_metadata`. It is fetched again regularly.
    #[serde(deserialize_with = "null_as_empty")]
    pub idp_metadata_url: Option<String>,
    /// SAML only: the attribute that identifies a person, in place of the NameID.
    #[serde(deserialize_with = "null_as_empty")]
    pub subject_attribute: Option<String>,
    /// SAML only.
    #[serde(deserialize_with = "null_as_empty")]
    pub email_attribute: Option<String>,
    /// SAML only.
    #[serde(deserialize_with = "null_as_empty")]
    pub name_attribute: Option<String>,
    #[schema(ignore)]
    pub ca_file: Option<String>,
    /// A certificate authority to trust for requests to the IdP.
    #[serde(deserialize_with = "null_as_empty")]
    pub ca_pem: Option<String>,
    /// The web account whose users it signs in, and in which it creates users.
    #[serde(deserialize_with = "null_as_empty")]
    pub account: Option<String>,
    /// More web accounts of the same customer.
    #[serde(deserialize_with = "null_as_empty")]
    pub accounts: Option<Vec<String>>,
    #[serde(deserialize_with = "null_as_empty")]
    pub email_domains: Option<Vec<String>>,
    pub trust_email: Option<bool>,
    #[serde(deserialize_with = "null_as_empty")]
    pub match_claim: Option<String>,
    pub create_users: Option<bool>,
    /// Of the users that it creates.
    #[serde(deserialize_with = "null_as_empty")]
    pub authorization_type: Option<String>,
    pub required: Option<bool>,
    pub counts_as_second_factor: Option<bool>,
}

fn null_as_empty<'de, D, T>(from: D) -> Result<Option<T>, D::Error>
where
    D: Deserializer<'de>,
    T: Default + Deserialize<'de>,
{
    Ok(Some(Option::deserialize(from)?.unwrap_or_default()))
}

/// `None` if it is missing or blank.
pub(super) fn given(field: &Option<String>) -> Option<&str> {
    field.as_deref().map(str::trim).filter(|it| !it.is_empty())
}

pub(super) fn line(
    key: &str,
    field: &Option<String>,
    max_chars: usize,
) -> Result<Option<String>, String> {
    let line = given(field).map(|it| text::line("It", it, max_chars));
    line.transpose().map_err(|why| format!("{key}: {why}"))
}

/// Without repeats.
fn list<T: PartialEq>(
    key: &str,
    items: impl Iterator<Item = Result<T, String>>,
) -> Result<Vec<T>, String> {
    let mut list = Vec::new();
    for item in items {
        let item = item.map_err(|why| format!("{key}: {why}"))?;
        if list.len() == MAX_LISTED {
            return Err(format!("{key}: may have at most {MAX_LISTED} items"));
        } else if !list.contains(&item) {
            list.push(item);
        }
    }
    Ok(list)
}

impl ConnectionFields {
    /// The name of a field that is a path on this machine, if one is set.
    pub fn file_field(&self) -> Option<&'static str> {
        let files = [
            ("client_secret_file", &self.client_secret_file),
            ("idp_metadata_file", &self.idp_metadata_file),
            ("ca_file", &self.ca_file),
        ];
        files.into_iter().find_map(|(key, path)| path.is_some().then_some(key))
    }

    /// Puts each file's content in the field that it stands for.
    pub fn with_files_read(mut self) -> Result<Self, String> {
        type Read = fn(&str) -> Result<String, String>;
        let text: Read = |path| layers::read_text(Path::new(path));
        let xml: Read = |path| {
            let bytes = std::fs::read(path).map_err(|error| error.to_string());
            bytes.and_then(|it| text::decode_xml(&it)).map_err(|why| format!("{path}: {why}"))
        };
        let pem: Read = |path| certificates::read(path).map(|it| certificates::to_pem(&it));
        for (key, field, file_key, path, read) in [
            (
                "client_secret",
                &mut self.client_secret,
                "client_secret_file",
                &mut self.client_secret_file,
                text,
            ),
            (
                "idp_metadata",
                &mut self.idp_metadata,
                "idp_metadata_file",
                &mut self.idp_metadata_file,
                xml,
            ),
            ("ca_pem", &mut self.ca_pem, "ca_file", &mut self.ca_file, pem),
        ] {
            let path = path.take();
            let Some(path) = given(&path) else { continue };
            if given(field).is_some() {
                return Err(format!("{key}: set it or {file_key}, not both"));
            }
            let content = read(path).map_err(|why| format!("{file_key}: {why}"))?;
            if content.trim().is_empty() {
                return Err(format!("{file_key}: {path} may not be empty"));
            }
            *field = Some(content);
        }
        Ok(self)
    }

    /// These fields, with each that `change` sets in its place.
    pub fn changed_by(&self, change: &Self) -> Self {
        let (mut old, new) = (self.clone(), change.clone());
        let protocol = |it: &Self| given(&it.protocol).unwrap_or("oidc").to_ascii_lowercase();
        if new.protocol.is_some() && protocol(&new) != protocol(&old) {
            old.clear_protocol();
        }
        if given(&new.idp_metadata).is_some() {
            old.idp_metadata_url = None;
        }
        Self {
            id: new.id.or(old.id),
            name: new.name.or(old.name),
            protocol: new.protocol.or(old.protocol),
            issuer: new.issuer.or(old.issuer),
            client_id: new.client_id.or(old.client_id),
            client_secret: new.client_secret.or(old.client_secret),
            client_secret_file: new.client_secret_file.or(old.client_secret_file),
            discovery_url: new.discovery_url.or(old.discovery_url),
            token_auth_method: new.token_auth_method.or(old.token_auth_method),
            idp_metadata: new.idp_metadata.or(old.idp_metadata),
            idp_metadata_file: new.idp_metadata_file.or(old.idp_metadata_file),
            idp_metadata_url: new.idp_metadata_url.or(old.idp_metadata_url),
            subject_attribute: new.subject_attribute.or(old.subject_attribute),
            email_attribute: new.email_attribute.or(old.email_attribute),
            name_attribute: new.name_attribute.or(old.name_attribute),
            ca_file: new.ca_file.or(old.ca_file),
            ca_pem: new.ca_pem.or(old.ca_pem),
            account: new.account.or(old.account),
            accounts: new.accounts.or(old.accounts),
            email_domains: new.email_domains.or(old.email_domains),
            trust_email: new.trust_email.or(old.trust_email),
            match_claim: new.match_claim.or(old.match_claim),
            create_users: new.create_users.or(old.create_users),
            authorization_type: new.authorization_type.or(old.authorization_type),
            required: new.required.or(old.required),
            counts_as_second_factor: new.counts_as_second_factor.or(old.counts_as_second_factor),
        }
    }

    /// For a connection that is new or being changed.
    pub fn check(&self, people: &PeopleSettings) -> Result<SsoConnection, String> {
        let connection = self.parse()?;
        connection.check_role_if_used(people)?;
        Ok(connection)
    }

    /// The checks that depend on no other setting.
    pub fn parse(&self) -> Result<SsoConnection, String> {
        let id = self.id.clone().unwrap_or_default();
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
        if !(1..=60).contains(&id.len()) || !id.bytes().all(is_plain) {
            return Err("id: expected up to 60 letters, digits, - and _".into());
        }
        let protocol = Protocol::parse(self)?;
        let domains = self.email_domains.iter().flatten();
        let email_domains = list(
            "email_domains",
            domains.map(|it| urls::parse_host(it.trim().trim_start_matches('@'))),
        )?;
        let [trust_email, create_users, required, counts_as_second_factor] =
            [self.trust_email, self.create_users, self.required, self.counts_as_second_factor]
                .map(Option::unwrap_or_default);
        let match_claim = line("match_claim", &self.match_claim, 1000)?;
        if email_domains.is_empty() && (match_claim.is_some() || create_users) {
            return Err("email_domains: match_claim and create_users need at least one".into());
        }
        if email_domains.is_empty() && trust_email {
            return Err("email_domains: trust_email needs at least one".into());
        }
        let account = AccountId::parse(given(&self.account).unwrap_or_default());
        let account = account.map_err(|why| format!("account: {why}"))?;
        let more = self.accounts.iter().flatten().map(|it| AccountId::parse(it));
        let accounts = list("accounts", [Ok(account.clone())].into_iter().chain(more))?;
        if accounts.len() > 1 && accounts.iter().any(AccountId::is_internal) {
            return Err("accounts: the internal account cannot be combined with another".into());
        }
        let role = User::parse_role(given(&self.authorization_type).unwrap_or(DEFAULT_ROLE));
        let extra_roots = given(&self.ca_pem).map_or(Some(Vec::new()), certificates::from_pem);
        let mut connection = SsoConnection {
            name: line("name", &self.name, 100)?.unwrap_or_else(|| id.clone()),
            role: role.map_err(|why| format!("authorization_type: {why}"))?,
            extra_roots: extra_roots.ok_or("ca_pem: it holds no certificate")?,
            issuer: String::new(),
            link_issuer: String::new(),
            lost_domains: Vec::new(),
            id,
            protocol,
            account,
            accounts,
            email_domains,
            trust_email,
            match_claim,
            create_users,
            required,
            counts_as_second_factor,
        };
        connection.set_issuer(&line("issuer", &self.issuer, 1024)?.unwrap_or_default());
        Ok(connection)
    }

    /// All but the client secret and the IdP's metadata. It is what is stored, shown and audited.
    pub fn of(it: &SsoConnection) -> Self {
        Self {
            id: Some(it.id.clone()),
            name: Some(it.name.clone()),
            issuer: Some(it.issuer.clone()).filter(|it| !it.is_empty()),
            ca_pem: Some(certificates::to_pem(&it.extra_roots)).filter(|it| !it.is_empty()),
            account: Some(it.account.to_string()),
            accounts: Some(it.accounts[1..].iter().map(AccountId::to_string).collect()),
            email_domains: Some(it.email_domains.clone()),
            trust_email: Some(it.trust_email),
            match_claim: it.match_claim.clone(),
            create_users: Some(it.create_users),
            authorization_type: Some(it.role.clone()),
            required: Some(it.required),
            counts_as_second_factor: Some(it.counts_as_second_factor),
            ..it.protocol.to_fields()
        }
    }
}
