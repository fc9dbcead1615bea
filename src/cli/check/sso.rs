//! Each SSO connection, whether it is in the settings or in the database.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use futures_util::StreamExt;

use super::Findings;
use crate::authn::connections::Idp;
use crate::authn::{oidc, saml};
use crate::cache::ConnectionLoader;
use crate::model::error::Fault;
use crate::model::{Clock, text};
use crate::settings::{Settings, SsoConnection};
use crate::store::Store;

const SSO: &str = "sso";

/// What the database knows.
pub struct Known {
    idps: Vec<Idp>,
    /// What real logins have found, which a made-up code may not show.
    refused_secrets: HashMap<String, String>,
}

impl Known {
    pub fn connections(&self) -> impl Iterator<Item = &SsoConnection> {
        self.idps.iter().map(|it| &**it.connection())
    }
}

/// `None` if a connection in the settings is unusable, which `providers` reports.
pub async fn stored(
    settings: &Arc<Settings>,
    store: &Store,
    findings: &mut Findings,
) -> Result<Option<Known>, Fault> {
    let (mut db, loader) = (store.read(), ConnectionLoader::new(settings, Clock::default()));
    if settings.sso.connections.iter().any(|it| loader.idp_of(it, None).is_err()) {
        return Ok(None);
    }
    loader.load(&mut db).await?;
    let (all, stored) = (loader.registry.current(), db.connection_revisions().await?);
    let mut idps = Vec::from_iter(all.idps().cloned());
    idps.sort_by(|one, other| one.connection().id.cmp(&other.connection().id));
    for it in idps.iter().map(Idp::connection) {
        let id = &it.id;
        for account in &it.accounts {
            if db.account(account).await?.is_none() {
                let detail = format!("{id}: there is no web account {account}");
                findings.fail(SSO, detail, "name one that `anteroom account list` shows");
            }
        }
        if settings.sso.connections.iter().all(|own| own.id != *id) {
            against_settings(it, settings, findings);
        } else if stored.contains_key(id) {
            let detail = format!(
                "{id}: the settings and the database both have this connection, and the one in the settings wins"
            );
            findings.warn(
                SSO,
                detail,
                Some("remove it from the settings, or run `anteroom connection remove`"),
            );
        }
    }
    let issuers = HashSet::<&str>::from_iter(idps.iter().map(|it| &*it.connection().link_issuer));
    for (issuer, count) in db.linked_issuers().await? {
        if !issuers.contains(&*issuer) {
            let detail = format!(
                "no SSO connection has the issuer {issuer}, which is used by {}",
                text::count(count, "link")
            );
            findings.warn(
                SSO,
                detail,
                Some("restore the exact issuer and discovery_url, or those users must be linked again"),
            );
        }
    }
    Ok(Some(Known { idps, refused_secrets: db.refused_secrets().await? }))
}

/// For a stored connection. Those in the settings were checked when they were read.
fn against_settings(it: &SsoConnection, settings: &Settings, findings: &mut Findings) {
    let id = &it.id;
    for own in &settings.sso.connections {
        for domain in it.email_domains.iter().filter(|it| own.email_domains.contains(it)) {
            let detail = format!(
                "{id}: the connection {} in the settings also has the domain {domain}, and wins: this one matches and creates no user there",
                own.id
            );
            findings.warn(SSO, detail, Some("remove the domain from one of them"));
        }
    }
    if let Err(why) = it.check_role_if_used(&settings.people) {
        findings.fail(SSO, format!("{id}: {why}"), "change it with `anteroom connection edit`");
    }
    it.warnings().iter().for_each(|warning| findings.warn(SSO, format!("{id}: {warning}"), None));
}

/// Without the database, it still tries those in the settings.
pub async fn providers(settings: &Arc<Settings>, known: Option<Known>, findings: &mut Findings) {
    let Known { idps, refused_secrets } = known.unwrap_or_else(|| {
        let loader = ConnectionLoader::new(settings, Clock::default());
        let usable = settings.sso.connections.iter().filter_map(|it| {
            let report =
                |why| findings.fail(SSO, format!("{}: {why}", it.id), "correct it in the settings");
            loader.idp_of(it, None).map_err(report).ok()
        });
        Known { idps: usable.collect(), refused_secrets: HashMap::new() }
    });
    let tried = idps.iter().map(async |idp| {
        let mut found = Findings::default();
        match idp {
            Idp::Oidc(provider) => try_oidc(provider, &refused_secrets, &mut found).await,
            Idp::Saml(provider) => try_saml(provider, &mut found).await,
            Idp::Unusable(it, why) => {
                found.fail(
                    SSO,
                    format!("{}: {why}", it.id),
                    "until then, nobody can sign in through it",
                );
            }
        }
        found.0
    });
    findings.0.extend(futures_util::stream::iter(tried).buffered(16).concat().await);
}

async fn try_oidc(
    provider: &oidc::Provider,
    refused: &HashMap<String, String>,
    findings: &mut Findings,
) {
    let id = &provider.connection.id;
    findings.ok(SSO, format!("{id}: register this callback URL at the IdP: {}", provider.callback));
    let tried = async {
        let keys = provider.refresh().await.map_err(|why| {
            (why.to_string(), "check the network, ca_file, and that issuer exactly matches the IdP's discovery document")
        })?;
        let remedy =
            "check client_id, client_secret and token_auth_method; a secret may have expired";
        provider.try_secret().await.map_err(|why| (why.to_string(), remedy))?;
        match refused.get(&provider.secret_id()) {
            Some(why) => Err((format!("no login has succeeded since {why}"), remedy)),
            None => Ok(text::count(keys, "key")),
        }
    };
    match tried.await {
        Ok(keys) => findings.ok(
            SSO,
            format!("{id}: the IdP publishes {keys}, and did not reject the client secret"),
        ),
        Err((why, remedy)) => findings.fail(SSO, format!("{id}: {why}"), remedy),
    }
}

async fn try_saml(provider: &saml::Provider, findings: &mut Findings) {
    let id = &provider.connection.id;
    findings.ok(SSO, format!("{id}: give the IdP this metadata URL: {}", provider.us.entity_id));
    let fetched = provider.fetch().await.unwrap_or_else(|why| {
        let remedy = "check the URL, the network and ca_file; if the IdP has a new entity id, set issuer to it";
        findings.fail(SSO, format!("{id}: {why}"), remedy);
        None
    });
    let Some(idp) = fetched.as_ref().or(provider.idp.as_ref()) else { return };
    let certificates = text::count(idp.certificates.len(), "signing certificate");
    match idp.expiry_warning(Clock::default().now()) {
        Some(warning) => findings.warn(SSO, format!("{id}: {warning}"), None),
        None => findings.ok(SSO, format!("{id}: the IdP {} has {certificates}", idp.entity_id)),
    }
}
