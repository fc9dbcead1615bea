//! A new or changed connection. It is checked, and any metadata is fetched, before a transaction stores it.

use serde_json::{Value, json};

use super::{
    ConnectionDetail, commit, is_in_settings, read_only, refuse_escalation, require_change,
    unknown, warnings,
};
use crate::admin::Actor;
use crate::admin::warnings::Warned;
use crate::app::{self, App};
use crate::authn::connections::Idp;
use crate::authn::saml::IdpMetadata;
use crate::model::error::{Error, Result};
use crate::model::{Changes, Uid};
use crate::settings::{ConnectionFields, SsoConnection};
use crate::store::{StoredConnection, Tx};

const MAX_STORED: usize = 10_000;

/// A connection with its IdP's metadata, if it has any.
struct Version {
    connection: SsoConnection,
    metadata: Option<IdpMetadata>,
}

impl Version {
    fn audited(&self) -> Value {
        let mut values = json!(ConnectionFields::of(&self.connection));
        let certificates = self.metadata.iter().flat_map(|it| &it.certificates);
        values["certificates"] = Value::from_iter(certificates.map(|it| &*it.fingerprint));
        values["sso_url"] = json!(self.metadata.as_ref().map(|it| &it.sso_url));
        values
    }

    fn metadata_source(&self) -> Option<&str> {
        self.connection.saml().map(|it| it.metadata_source())
    }
}

pub struct Draft {
    before: Option<(StoredConnection, Version)>,
    after: Version,
    has_new_secret: bool,
}

fn refuse_files(fields: &ConnectionFields) -> Result<()> {
    let Some(key) = fields.file_field() else { return Ok(()) };
    Err(Error::malformed(format!("{key}: no path is accepted here; send the file's content")))
}

impl Draft {
    pub fn overtaken() -> Error {
        Error::conflict(
            "Someone else has changed the connection meanwhile. Look at it again, and repeat your change.",
        )
    }

    pub async fn of_new(app: &App, actor: &Actor, fields: &ConnectionFields) -> Result<Self> {
        require_change(app, actor)?;
        refuse_files(fields)?;
        let connection = fields.check(&app.settings.people).map_err(Error::rule)?;
        refuse_escalation(app, actor, &connection)?;
        let has_new_secret = connection.oidc().is_some();
        Ok(Self {
            before: None,
            after: with_metadata(app, &connection, None).await?,
            has_new_secret,
        })
    }

    pub async fn of_change(
        app: &App,
        actor: &Actor,
        id: &str,
        change: &ConnectionFields,
    ) -> Result<Self> {
        require_change(app, actor)?;
        refuse_files(change)?;
        if is_in_settings(app, id) {
            return Err(read_only(id));
        }
        let mut db = app.store.read();
        let stored = db.stored_connection(id).await?.ok_or_else(|| unknown(id))?;
        let mut before = Version { connection: stored.to_connection(None)?, metadata: None };
        refuse_escalation(app, actor, &before.connection)?;
        if let Some(source) = before.metadata_source() {
            before.metadata = db.idp_metadata(&[id]).await?.remove(&(id.into(), source.into()));
        }
        if change.id.as_ref().is_some_and(|new| new != id) {
            return Err(Error::rule(
                "id: it cannot be changed, since the IdP knows URLs that contain it",
            ));
        }

        let mut fields = stored.with_stand_in_secret().changed_by(change);
        let has_new_metadata = fields.idp_metadata.as_ref().is_some_and(|it| !it.trim().is_empty())
            || fields.idp_metadata_url.as_ref().is_some_and(|it| !it.trim().is_empty())
                && fields.idp_metadata_url != stored.fields.idp_metadata_url;
        let check =
            |fields: &ConnectionFields| fields.check(&app.settings.people).map_err(Error::rule);
        let connection = check(&fields)?;
        refuse_escalation(app, actor, &connection)?;
        let has_new_secret = connection.oidc().is_some() && change.client_secret.is_some();
        let sends_secret_to = |it: &SsoConnection| {
            it.oidc().map(|oidc| (it.issuer.clone(), oidc.discovery_url.clone()))
        };
        if connection.oidc().is_some()
            && !has_new_secret
            && sends_secret_to(&connection) != sends_secret_to(&before.connection)
        {
            let why = "client_secret: enter it again when you change issuer or discovery_url, since it will be sent there";
            return Err(Error::rule(why));
        }
        let known = before.metadata.clone().filter(|_| !has_new_metadata);
        let after = match with_metadata(app, &connection, known).await {
            // New metadata may be that of another IdP.
            Err(_) if has_new_metadata && change.issuer.is_none() => {
                fields.issuer = None;
                with_metadata(app, &check(&fields)?, None).await?
            }
            after => after?,
        };
        Ok(Self { before: Some((stored, before)), after, has_new_secret })
    }

    /// Of the stored connection that it changes.
    pub fn revision(&self) -> Option<i64> {
        self.before.as_ref().map(|(stored, _)| stored.revision)
    }

    /// What saving it would cost, and what looks like a mistake.
    pub fn warnings(&self, app: &App) -> Vec<String> {
        let before = self.before.as_ref().map(|(_, it)| &it.connection);
        warnings::of_change(app, before, &self.after.connection)
    }

    fn changes(&self) -> Changes {
        let before = self.before.as_ref().map(|(_, it)| it.audited());
        let changes = Changes::between(before.as_ref(), &self.after.audited());
        if self.has_new_secret { changes.and_secret("client_secret") } else { changes }
    }

    pub fn changes_nothing(&self) -> bool {
        self.changes().0.is_empty()
    }

    pub async fn save(self, app: &App, actor: &Actor) -> Result<Warned<ConnectionDetail>> {
        self.try_save(app, actor).await?.ok_or_else(Self::overtaken)
    }

    /// `None` if the connection has been changed since the draft was made.
    pub(super) async fn try_save(
        self,
        app: &App,
        actor: &Actor,
    ) -> Result<Option<Warned<ConnectionDetail>>> {
        let connection = &self.after.connection;
        if !self.changes_nothing() {
            let mut tx = app.store.begin().await?;
            tx.lock_connections().await?;
            let stored = tx.stored_connection(&connection.id).await?;
            let (event, what) = match self.revision() {
                None => {
                    self.make_room(app, &mut tx).await.map(|()| ("connection.add", "was added"))?
                }
                same if same == stored.as_ref().map(|it| it.revision) => {
                    ("connection.edit", "was changed")
                }
                _ => return Ok(None),
            };
            self.refuse_conflicts(app, actor, &mut tx).await?;
            self.store(app, &mut tx, stored).await?;
            let entry = actor.entry(app, event, None).changing(self.changes());
            commit(app, tx, connection, entry, what).await?;
        }
        let (mut saved, mut costs) =
            (ConnectionDetail::load(app, &connection.id).await?, self.warnings(app));
        costs.retain(|it| !saved.warnings.contains(it));
        saved.warnings.extend(costs);
        Ok(Some(saved))
    }

    async fn make_room(&self, app: &App, tx: &mut Tx) -> Result<()> {
        let (id, stored) = (&self.after.connection.id, tx.connection_revisions().await?);
        let in_settings = app.settings.sso.connections.iter().map(|it| &it.id);
        if in_settings.chain(stored.keys()).any(|it| it.eq_ignore_ascii_case(id)) {
            return Err(Error::conflict("id: another connection has it"));
        } else if stored.len() >= MAX_STORED {
            return Err(Error::conflict(format!(
                "At most {MAX_STORED} connections can be stored."
            )));
        }
        // A connection in the settings may have had the id.
        tx.forget_connection(id).await?;
        Ok(tx.end_sessions_of_connection(id).await?)
    }

    async fn refuse_conflicts(&self, app: &App, actor: &Actor, tx: &mut Tx) -> Result<()> {
        let (before, it) =
            (self.before.as_ref().map(|(_, it)| &it.connection), &self.after.connection);
        // One that the settings took later must not stand in the way of every other change.
        let is_new = |domain: &&String| before.is_none_or(|it| !it.email_domains.contains(domain));
        let mut new_domains = it.email_domains.iter().filter(is_new);
        for domain in new_domains.clone().filter(|_| actor.is_limited()) {
            let how = format!("The email addresses of privileged staff are in {domain}");
            actor.refuse_to_affect(app, &tx.staff_roles_at(domain).await?, &how)?;
        }
        let in_settings = new_domains.find_map(|domain| {
            let other =
                app.settings.sso.connections.iter().find(|it| it.email_domains.contains(domain))?;
            Some((domain.clone(), other.id.clone()))
        });
        if let Some((domain, other)) = in_settings.or(tx.domain_held_by_another(it).await?) {
            return Err(Error::conflict(format!(
                "email_domains: the connection {other} already has {domain}"
            )));
        }
        for (index, account) in it.accounts.iter().enumerate() {
            let key = if index == 0 { "account" } else { "accounts" };
            tx.account(account)
                .await?
                .ok_or_else(|| Error::rule(format!("{key}: there is no web account {account}")))?;
            let was_required = before.is_some_and(|it| it.required && it.serves(Some(account)));
            if it.required && !was_required && actor.is_limited() {
                let how = "Requiring SSO would lock out a user of a privileged type";
                actor.refuse_to_affect(app, &tx.roles_in(account).await?, how)?;
            }
        }
        Ok(())
    }

    /// `stored` is the row as `tx` read it, since its secret may have been sealed anew.
    async fn store(&self, app: &App, tx: &mut Tx, stored: Option<StoredConnection>) -> Result<()> {
        let (it, before) = (&self.after.connection, self.before.as_ref().map(|(_, it)| it));
        let uid = stored.as_ref().map_or_else(Uid::generate, |it| it.uid);
        let sealed = match it.oidc() {
            Some(oidc) if self.has_new_secret => {
                Some(seal(app, tx, uid, oidc.client_secret.expose()).await?)
            }
            Some(_) => stored.and_then(|it| it.sealed_secret),
            None => None,
        };
        tx.save_connection(it, uid, sealed).await?;
        let place = |it: &Version| (it.metadata_source().map(str::to_owned), it.metadata.clone());
        if before.map(place) != Some(place(&self.after)) {
            if let Some(source) = before.and_then(Version::metadata_source) {
                tx.remove_idp_metadata(&it.id, source).await?;
            }
            if let (Some(source), Some(metadata)) = place(&self.after) {
                tx.save_idp_metadata(&it.id, &source, &metadata).await?;
            }
        }
        if before.is_some_and(|before| before.connection.account != it.account) {
            tx.remove_scim_token(&it.id).await?;
        }
        if before.is_some_and(|before| before.connection.link_issuer != it.link_issuer) {
            tx.end_sessions_of_connection(&it.id).await?;
        }
        Ok(())
    }
}

/// This fixes a SAML connection's entity id. Its URL is fetched unless the `known` metadata will do.
async fn with_metadata(
    app: &App,
    connection: &SsoConnection,
    known: Option<IdpMetadata>,
) -> Result<Version> {
    let mut connection = connection.clone();
    let metadata = match app.cache.connections.idp_of(&connection, known).map_err(Error::rule)? {
        Idp::Saml(provider) if provider.idp.is_none() => {
            provider.fetch().await.map_err(Error::rule)?
        }
        Idp::Saml(provider) => provider.idp.clone(),
        Idp::Oidc(_) | Idp::Unusable(..) => None,
    };
    metadata.iter().for_each(|it| connection.set_issuer(&it.entity_id));
    Ok(Version { connection, metadata })
}

async fn seal(app: &App, tx: &mut Tx, uid: Uid, secret: &str) -> Result<Vec<u8>> {
    app::make_first_key(&app.keys, tx).await?;
    let ring = app.keys.ring()?;
    if !ring.can_seal() {
        return Err(Error::conflict(match app.keys.own_file() {
            Some(_) => {
                "The key file beside the database is missing, so the client secret cannot be encrypted. Restore it, or set secrets.key."
            }
            None => {
                "secrets.key is not set, so the client secret cannot be encrypted. Set it to what `openssl rand -base64 32` prints."
            }
        }));
    }
    Ok(ring.seal(uid, secret.as_bytes())?)
}
