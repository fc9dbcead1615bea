//! The one way to create a user. The source decides which ids are free, and what else is written.

use super::{IdRule, invitation};
use crate::app::App;
use crate::authn::ldap::Found;
use crate::model::error::{Fault, Result};
use crate::model::{AuditEntry, Caller, Cause, Detail, User, UserId};
use crate::store::{IdChooser, Tx};

/// The `bool`s are the answers of `is_in_directory`, which cannot be asked within a transaction.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Admin {
        actor: &'a str,
        rule: IdRule,
    },
    Invitation {
        actor: &'a str,
        rule: IdRule,
    },
    CompanyInvitation {
        actor: &'a str,
        is_in_directory: bool,
    },
    /// An access request that is approved automatically. Its address is not in the directory.
    ErpContact,
    Sso {
        connection: &'a str,
        is_in_directory: bool,
    },
    Scim {
        actor: &'a str,
        connection: &'a str,
        is_in_directory: bool,
    },
    Ldap,
    /// It has checked its file's ids, and writes its own audit entries.
    Import,
}

/// Whether the site's staff have this id, members of a group or not.
pub async fn is_in_directory(app: &App, id: &UserId) -> Result<bool> {
    let Some(directory) = &app.directory else { return Ok(false) };
    Ok(!matches!(directory.find(id.as_str()).await?, Found::Nobody { .. }))
}

/// False if an id is not free. Only a batch may have been written in part by then.
pub async fn provision(
    app: &App,
    tx: &mut Tx,
    source: Source<'_>,
    caller: Option<&Caller>,
    users: &mut [User],
) -> Result<bool> {
    for user in &mut *users {
        if !claim_id(app, tx, source, user).await? {
            return Ok(false);
        }
    }
    if !tx.add_users(users).await? {
        return Ok(false);
    }
    let (is_invited, actor, cause) = match source {
        Source::Import => return Ok(true),
        Source::Admin { actor, .. } => (false, Some(actor), None),
        Source::Invitation { actor, .. } | Source::CompanyInvitation { actor, .. } => {
            (true, Some(actor), None)
        }
        Source::ErpContact => (true, None, Some(Cause::ErpContact)),
        Source::Sso { connection, .. } => (false, None, Some(Cause::Connection(connection.into()))),
        Source::Scim { actor, connection, .. } => {
            (false, Some(actor), Some(Cause::Connection(connection.into())))
        }
        Source::Ldap => (false, None, Some(Cause::Ldap)),
    };
    for user in users {
        if is_invited {
            invitation::send_first(app, caller, tx, user).await?;
        }
        let event = if is_invited { "user.invite" } else { "user.add" };
        let entry = AuditEntry {
            actor: actor.map(str::to_owned),
            ..AuditEntry::of_user(app.now(), event, None, user, caller)
        };
        tx.add_to_audit(&entry.detailing(Detail::of_whole_profile(cause.clone(), user)));
    }
    Ok(true)
}

async fn claim_id(app: &App, tx: &mut Tx, source: Source<'_>, user: &mut User) -> Result<bool> {
    match source {
        Source::Import => Ok(true),
        Source::Admin { rule, .. } | Source::Invitation { rule, .. } => rule.claim(tx, user).await,
        Source::Ldap => IdRule::Unused.claim(tx, user).await,
        Source::CompanyInvitation { is_in_directory, .. } => {
            Ok(claim_for_company(tx, user, is_in_directory).await?
                && !is_provisioned_elsewhere(app, tx, user).await?)
        }
        Source::ErpContact => Ok(claim_for_company(tx, user, false).await?
            && !is_provisioned_elsewhere(app, tx, user).await?),
        Source::Scim { is_in_directory, .. } => {
            require_account(tx, user).await?;
            claim_for_company(tx, user, is_in_directory).await
        }
        Source::Sso { is_in_directory, .. } => {
            require_account(tx, user).await?;
            user.id_is_companys = true;
            tx.lock_id(&user.key).await?;
            Ok(!tx.is_id_anothers(user, IdChooser::Connection).await? && !is_in_directory)
        }
    }
}

/// Whether another account's connection would create a user with this id, at a first login or by SCIM.
async fn is_provisioned_elsewhere(app: &App, tx: &mut Tx, user: &User) -> Result<bool> {
    let sso = app.sso.current();
    let mut connections = Vec::from_iter(sso.of_email(user.key.as_read().as_str()));
    connections.retain(|it| !it.serves(user.account_id.as_ref()));
    for connection in connections {
        if connection.create_users || tx.scim_token_of(connection).await?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether a company may pick this user's id, for a new user or a rename.
pub async fn claim_for_company(
    tx: &mut Tx,
    user: &mut User,
    is_in_directory: bool,
) -> Result<bool> {
    user.id_is_companys = true;
    Ok(IdRule::NeverAnothers { is_in_directory }.claim(tx, user).await?
        && !tx.is_kept_for_the_site(&user.key).await?)
}

/// A connection in the settings may name one that does not exist.
async fn require_account(tx: &mut Tx, user: &User) -> Result<(), Fault> {
    let Some(id) = &user.account_id else { return Ok(()) };
    let missing = || Fault::of("sso.connections", format!("there is no web account {id}"));
    tx.account(id).await?.map(drop).ok_or_else(missing)
}
