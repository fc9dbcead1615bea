//! The token with which a customer's IdP provisions the connection's users.

use serde::Serialize;
use utoipa::ToSchema;

use super::{
    commit, in_force, is_in_settings, refuse_escalation, require_change, unknown, warnings,
};
use crate::admin::Actor;
use crate::admin::warnings::Warned;
use crate::app::App;
use crate::model::error::{Error, Result};
use crate::model::{Changes, Token};
use crate::scim;
use crate::settings::SsoConnection;
use crate::store::Tx;

#[derive(Serialize, ToSchema)]
pub struct CreatedScimToken {
    /// The IdP sends it as `Authorization: Bearer`. It is stored hashed, so it cannot be shown again.
    pub token: String,
    pub scim_url: String,
}

async fn lock(app: &App, actor: &Actor, id: &str) -> Result<(Tx, SsoConnection)> {
    let found = in_force(app, id).await?;
    let mut tx = app.store.begin().await?;
    tx.lock_connections().await?;
    let connection = match is_in_settings(app, id) {
        true => SsoConnection::clone(found.connection()),
        false => tx.stored_connection(id).await?.ok_or_else(|| unknown(id))?.to_connection(None)?,
    };
    refuse_escalation(app, actor, &connection)?;
    Ok((tx, connection))
}

/// The token before stops working.
pub async fn create_scim_token(
    app: &App,
    actor: &Actor,
    id: &str,
) -> Result<Warned<CreatedScimToken>> {
    require_change(app, actor)?;
    let (token, (mut tx, connection)) = (Token::generate()?, lock(app, actor, id).await?);
    tx.save_scim_token(&connection, token.hash()).await?;
    let entry = actor
        .entry(app, "connection.scim_token", None)
        .changing(Changes::default().and_secret("scim_token"));
    commit(app, tx, &connection, entry, "has a new SCIM token").await?;
    let created = CreatedScimToken {
        token: token.expose().into(),
        scim_url: app.settings.server.public_url.join(scim::BASE),
    };
    Ok(Warned::new(created, warnings::of_scim(&connection)))
}

pub async fn revoke_scim_token(app: &App, actor: &Actor, id: &str) -> Result<()> {
    require_change(app, actor)?;
    let (mut tx, connection) = lock(app, actor, id).await?;
    if !tx.remove_scim_token(id).await? {
        return Err(Error::not_found("The connection has no SCIM token."));
    }
    let entry = actor
        .entry(app, "connection.revoke_scim_token", None)
        .changing(Changes::default().and_secret("scim_token"));
    commit(app, tx, &connection, entry, "no longer has a SCIM token").await
}
