//! Reads the little that we need from an IdP's metadata.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use url::Url;

use super::xml::{self, Element};
use super::{Certificate, METADATA, PROTOCOL, SIGNATURE};
use crate::model::{Time, text};
use crate::settings::is_fit_for_secrets;

const REDIRECT_BINDING: &str = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect";
/// A signature may be tried against each.
const MAX_CERTIFICATES: usize = 16;
const WARN_BEFORE: Duration = Duration::from_hours(30 * 24);

/// It is stored as JSON.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct IdpMetadata {
    pub entity_id: String,
    pub sso_url: String,
    pub certificates: Vec<Certificate>,
}

impl IdpMetadata {
    /// `entity_id` picks one of several IdPs. If it is empty, there must be just one.
    pub fn parse(text: &str, entity_id: &str) -> Result<Self, String> {
        let start = String::from_iter(text.chars().take(200)).to_lowercase();
        if start.contains("<!doctype html") || start.contains("<html") {
            return Err("it is a web page, not SAML metadata".into());
        }
        let document = xml::parse(text)?;
        let entities =
            Element::root(&document)?.tree().filter(|it| it.is((METADATA, "EntityDescriptor")));
        let mut idps = Vec::from_iter(entities.filter_map(|entity| {
            let role = entity.children((METADATA, "IDPSSODescriptor")).find(|it| {
                it.attribute("protocolSupportEnumeration").is_none_or(|all| all.contains(PROTOCOL))
            });
            Some((entity.attribute("entityID")?.trim(), role?))
        }));
        if idps.is_empty() {
            return Err("it describes no SAML 2.0 identity provider (IDPSSODescriptor)".into());
        }
        idps.retain(|(id, _)| entity_id.is_empty() || *id == entity_id);
        match idps[..] {
            [(id, role)] => Ok(Self {
                entity_id: text::required_line("Its entityID", id, 1024)?,
                sso_url: sso_url(role)?,
                certificates: certificates(role)?,
            }),
            [] => Err(format!("its entity id is not the connection's issuer, {entity_id}")),
            _ => Err("it describes several identity providers; set issuer to the entity id of one"
                .into()),
        }
    }

    /// During a rollover the older certificate is meant to expire, so only the last one counts.
    pub fn expiry_warning(&self, now: Time) -> Option<String> {
        let end = self.certificates.iter().map(Certificate::expires_at).max()?;
        let tense = if end <= now { "expired" } else { "expires" };
        (end <= now + WARN_BEFORE).then(|| {
            format!(
                "the IdP's signing certificate {tense} on {}; ask for metadata with its new one, since logins fail if the IdP signs with a key that is not listed",
                end.format("%Y-%m-%d")
            )
        })
    }
}

fn sso_url(role: Element) -> Result<String, &'static str> {
    let service = role
        .children((METADATA, "SingleSignOnService"))
        .find(|it| it.attribute("Binding").map(str::trim) == Some(REDIRECT_BINDING))
        .ok_or("it has no SingleSignOnService with the HTTP-Redirect binding")?;
    // As written, since the IdP compares our request's Destination with it.
    let location = service.attribute("Location").unwrap_or_default().trim();
    let is_fit = Url::parse(location).is_ok_and(|it| is_fit_for_secrets(&it));
    (is_fit && location.len() <= 2000 && !location.contains(char::is_control))
        .then(|| location.into())
        .ok_or("its SingleSignOnService is not at an https URL; http works only on loopback")
}

/// One that we cannot use is passed over, if another will do.
fn certificates(role: Element) -> Result<Vec<Certificate>, &'static str> {
    let keys = role.children((METADATA, "KeyDescriptor"));
    let keys = keys.filter(|it| it.attribute("use").is_none_or(|purpose| purpose == "signing"));
    let (mut usable, mut flaw) = (Vec::new(), "it has no signing certificate");
    // Any after a key's first certificate are its issuers.
    for found in keys.filter_map(|key| key.tree().find(|it| it.is((SIGNATURE, "X509Certificate"))))
    {
        match Certificate::parse(&found.text()) {
            Ok(certificate) if usable.contains(&certificate) => {}
            Ok(_) if usable.len() == MAX_CERTIFICATES => {
                return Err("it has more than 16 signing certificates");
            }
            Ok(certificate) => usable.push(certificate),
            Err(why) => flaw = why,
        }
    }
    // Some IdPs shuffle them, which must not look like a change.
    usable.sort_by_cached_key(|it| (it.expires_at(), it.fingerprint.clone()));
    if usable.is_empty() { Err(flaw) } else { Ok(usable) }
}
