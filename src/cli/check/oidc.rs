//! The OpenID Connect provider: its URL, its key, and each client.

use super::Findings;
use crate::model::error::Fault;
use crate::model::{Roles, text};
use crate::settings::{OidcClient, Settings, is_fit_for_secrets};
use crate::store::Store;
use crate::{app, backchannel, oidc};

const CHECK: &str = "OIDC provider";

pub async fn clients(settings: &Settings, findings: &mut Findings) {
    if !settings.oidc.is_on() {
        return;
    }
    let url = settings.server.public_url.join(oidc::DISCOVERY);
    findings.ok(CHECK, format!("give clients the discovery URL {url}"));
    if !url.parse().is_ok_and(|it| is_fit_for_secrets(&it)) {
        findings.warn(
            CHECK,
            "the issuer is not https, so most clients will refuse it",
            Some("set server.public_url"),
        );
    }
    let reached =
        futures_util::future::join_all(settings.oidc.clients.iter().map(|it| reach(it))).await;
    for (client, reached) in settings.oidc.clients.iter().zip(reached) {
        let kind =
            if client.secret.is_some() { "has a secret" } else { "is public, and must use PKCE" };
        let about =
            format!("{} {kind}, and returns to {}", client.id, client.redirect_uris.join(", "));
        match reached {
            Ok(logout) => findings.ok("OIDC client", format!("{about}; {logout}")),
            Err(why) => findings.fail(
                "OIDC client",
                format!("{about}; backchannel_logout_uri: {why}"),
                "check that URL and the client's ca_file, and that the client runs",
            ),
        }
    }
}

/// It sends no logout token, and takes any answer.
async fn reach(client: &OidcClient) -> Result<&'static str, String> {
    let Some(url) = &client.backchannel_logout_uri else {
        return Ok("it has no back-channel logout");
    };
    let http = backchannel::http_client(client, url).map_err(|fault| fault.0)?;
    http.head(url.clone()).send().await.map_err(backchannel::explain)?;
    Ok("its back-channel logout URL answers")
}

pub async fn stored(
    settings: &Settings,
    store: &Store,
    findings: &mut Findings,
) -> Result<(), Fault> {
    if !settings.oidc.is_on() {
        return Ok(());
    }
    let (ring, mut db) = (app::open_keys(settings, store).await?.ring()?, store.read());
    match db.signing_keys().await?.first() {
        _ if !ring.can_seal() => findings.fail(
            "secrets.key",
            "it is missing, and oidc.clients needs it to encrypt the signing key",
            "restore it, or set secrets.key to what `openssl rand -base64 32` prints",
        ),
        None => findings.ok(CHECK, "the server makes a signing key when it starts"),
        Some(key) => match key.open(&ring) {
            Err(fault) => findings.fail(CHECK, fault, "until then, no client gets tokens"),
            Ok(_) if key.sealed.as_ref().is_some_and(|it| !ring.is_current(it)) => {
                findings.warn(
                    CHECK,
                    "an old secrets.key is still needed for the signing key",
                    Some("run `anteroom secrets rotate`"),
                );
            }
            Ok(_) => findings
                .ok(CHECK, format!("the signing key {} is from {}", key.id.0, key.created_at)),
        },
    }
    let in_use = Roles(db.roles().await?);
    for client in &settings.oidc.clients {
        for unused in client.allowed_types.iter().flat_map(|it| &it.0).filter(|it| !in_use.has(it))
        {
            let detail = format!("{}: no user is of the type {unused}", client.id);
            findings.warn(
                "OIDC client",
                detail,
                Some("add such a user, or check its spelling in allowed_types"),
            );
        }
    }
    for (id, backlog) in db.logout_backlogs().await? {
        if let Some(error) = backlog.last_error {
            let waiting = text::count(backlog.waiting, "back-channel logout");
            findings.warn(
                "OIDC client",
                format!("{id}: {waiting} not accepted yet; {error}"),
                None,
            );
        }
    }
    Ok(())
}
