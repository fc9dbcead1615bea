//! SSO connections. Those in the database can be changed here, and those in the settings only seen.

mod draft;
mod scim_token;
mod view;
mod warnings;

pub use draft::Draft;
pub use scim_token::{CreatedScimToken, create_scim_token, revoke_scim_token};
pub use view::{ConnectionDetail, ConnectionHealth, ConnectionSource, ConnectionView};

use super::strict::{self, Stakes};
use super::warnings::Warned;
use super::{Actor, Operation};
use crate::app::App;
use crate::authn::connections::Idp;
use crate::login::Client;
use crate::login::methods::sso::{SsoLogin, TestResult};
use crate::mail::to_admin;
use crate::model::error::{Error, Result};
use crate::model::{AuditEntry, Caller, Changes, Detail, Secret, text};
use crate::settings::{ConnectionFields, SsoConnection};
use crate::store::{Listed, Tx, Window};
use crate::upkeep::{client_secrets, identity_providers};

/// For a change that others keep overtaking.
const MAX_TRIES: usize = 10;

fn unknown(id: &str) -> Error {
    Error::not_found(format!("There is no SSO connection {}.", text::shortened(id)))
}

fn read_only(id: &str) -> Error {
    Error::conflict(format!(
        "The connection {id} is in the settings file, so it can be changed only there."
    ))
}

fn is_in_settings(app: &App, id: &str) -> bool {
    app.settings.sso.connections.iter().any(|it| it.id == id)
}

async fn in_force(app: &App, id: &str) -> Result<Idp> {
    app.cache.confirm_now().await?;
    app.sso.current().idp(id).cloned().ok_or_else(|| unknown(id))
}

/// What a connection gives outlives the admin's session.
fn require_change(app: &App, actor: &Actor) -> Result<()> {
    actor.require(app, Operation::ChangeConnections)?;
    strict::require_recent_login(app, actor, Stakes::LastingAccess)
}

fn refuse_escalation(app: &App, actor: &Actor, connection: &SsoConnection) -> Result<()> {
    if !actor.is_limited() || !connection.account.is_internal() {
        return Ok(());
    }
    let why = "A connection of the internal account can sign in the site's staff, so a role or a scoped API key cannot touch it. Ask an Internal_Admin.";
    Err(actor.refusal(app, "a change to a connection of the internal account", why))
}

/// Audits the change, mails the site's admin, and commits. `what` is for the mail.
async fn commit(
    app: &App,
    mut tx: Tx,
    connection: &SsoConnection,
    entry: AuditEntry,
    what: &str,
) -> Result<()> {
    let lines = entry.changes.in_words();
    tx.queue(to_admin::connection_changed(&app.settings, connection, what, &lines)).await?;
    let entry = entry.for_account(&connection.account);
    tx.add_to_audit(&entry.detailing(Detail::Connection { id: connection.id.clone() }));
    Ok(tx.commit().await?)
}

/// In order of id.
pub async fn find(
    app: &App,
    actor: &Actor,
    text: Option<&str>,
    window: Window,
) -> Result<Listed<ConnectionView>> {
    actor.require(app, Operation::ViewConnections)?;
    app.cache.confirm_now().await?;
    let mut all = Vec::from_iter(app.sso.current().idps().cloned());
    all.sort_unstable_by(|one, other| one.connection().id.cmp(&other.connection().id));
    let describe = |idp: &Idp| {
        let it = idp.connection();
        let accounts = Vec::from_iter(it.accounts.iter().map(|it| it.as_str())).join(" ");
        let health = if idp.trouble().is_some() { "down" } else { "" };
        [&*it.id, &it.name, it.protocol.name(), &accounts, &it.email_domains.join(" "), health]
            .join(" ")
    };
    Ok(window.of_matching(all, text, describe).map(|it| ConnectionView::of(app, &it)))
}

/// It asks the IdP, if this process has not done so yet.
pub async fn show(app: &App, actor: &Actor, id: &str) -> Result<Warned<ConnectionDetail>> {
    actor.require(app, Operation::ViewConnections)?;
    let idp = in_force(app, id).await?;
    if !idp.has_been_asked() {
        client_secrets::load(app).await?;
        identity_providers::probe(app, &idp).await;
    }
    ConnectionDetail::load(app, id).await
}

pub async fn add(
    app: &App,
    actor: &Actor,
    fields: &ConnectionFields,
) -> Result<Warned<ConnectionDetail>> {
    require_change(app, actor)?;
    Draft::of_new(app, actor, fields).await?.save(app, actor).await
}

pub async fn edit(
    app: &App,
    actor: &Actor,
    id: &str,
    change: &ConnectionFields,
) -> Result<Warned<ConnectionDetail>> {
    require_change(app, actor)?;
    for _ in 0..MAX_TRIES {
        if let Some(saved) =
            Draft::of_change(app, actor, id, change).await?.try_save(app, actor).await?
        {
            return Ok(saved);
        }
    }
    Err(Draft::overtaken())
}

/// Its sessions end. Its users and their links stay.
pub async fn remove(app: &App, actor: &Actor, id: &str) -> Result<()> {
    require_change(app, actor)?;
    let mut tx = app.store.begin().await?;
    tx.lock_connections().await?;
    let is_hidden = is_in_settings(app, id);
    let missing = || if is_hidden { read_only(id) } else { unknown(id) };
    let connection = tx.stored_connection(id).await?.ok_or_else(missing)?.to_connection(None)?;
    refuse_escalation(app, actor, &connection)?;
    tx.remove_connection(id).await?;
    // Otherwise all of this belongs to the one in the settings.
    if !is_hidden {
        tx.forget_connection(id).await?;
        tx.end_sessions_of_connection(id).await?;
        tx.disown_scim_users(id).await?;
    }
    let changes = Changes::between(&serde_json::json!(ConnectionFields::of(&connection)), None);
    let entry = actor.entry(app, "connection.remove", None).changing(changes);
    commit(app, tx, &connection, entry, "was removed").await?;
    Ok(app.cache.confirm_now().await?)
}

/// Returns the IdP's URL, for a login that signs nobody in.
pub async fn begin_test(
    app: &App,
    actor: &Actor,
    caller: &Caller,
    client: &Client,
    id: &str,
) -> Result<String> {
    actor.require(app, Operation::TestConnection)?;
    refuse_escalation(app, actor, in_force(app, id).await?.connection())?;
    let begun = SsoLogin::new(app, caller, client, id)?.begin_test().await;
    begun.map_err(|error| match error {
        Error::Fault(why) => Error::conflict(format!("The test could not be started: {why}.")),
        other => other,
    })
}

/// `None` once it has expired.
pub async fn test_result(
    app: &App,
    actor: &Actor,
    caller: &Caller,
    client: &Client,
    id: &str,
    handle: &Secret,
) -> Result<Option<TestResult>> {
    actor.require(app, Operation::TestConnection)?;
    SsoLogin::new(app, caller, client, id)?.test_result(handle).await
}
