//! Warnings about adding or changing a user.

use super::{Warned, of_mail};
use crate::admin::Operation;
use crate::admin::requests::{self, Approval};
use crate::admin::users::{self, Profile, ShipToEdit, UserChange, UserView};
use crate::admin::{Actor, accounts};
use crate::app::App;
use crate::model::error::Result;
use crate::model::{ADMIN_ROLE, AccountId, DEFAULT_ROLE, InvitationState, Uid, User, UserKey};

pub async fn of_new(
    app: &App,
    actor: &Actor,
    user_id: &str,
    profile: &Profile,
) -> Result<Vec<String>> {
    actor.require(app, Operation::AddUser)?;
    let mut warnings = of_profile(app, None, profile).await?;
    // For a role or a scoped key it is a refusal.
    if !actor.is_limited()
        && let Some(other) =
            app.store.read().user_with_email(&UserKey::of(user_id), None, None).await?
    {
        warnings.push(format!(
            "That user id is the email address of {}, who then cannot sign in by typing it.",
            other.id
        ));
    }
    Ok(warnings)
}

async fn of_profile(app: &App, user: Option<Uid>, profile: &Profile) -> Result<Vec<String>> {
    let (mut db, mut warnings) = (app.store.read(), Vec::new());
    if let Some(email) =
        profile.email.as_deref().filter(|it| !it.trim().is_empty()).map(UserKey::of)
    {
        let other = match db.user_with_email(&email, None, user).await? {
            None => db.user_by_id(&email).await?.filter(|it| Some(it.uid) != user),
            found => found,
        };
        warnings.extend(other.map(|it| {
            format!(
                "The user {} already has that email address. This may be the same person.",
                it.id
            )
        }));
    }
    if let Some(role) =
        profile.authorization_type.as_deref().and_then(|it| User::parse_role(it).ok())
        && !is_in_settings(app, &role)
        && !db.has_user_of_role(&role).await?
    {
        warnings.push(format!("No user or setting has the type {role}. Check its spelling."));
    }
    Ok(warnings)
}

fn of_move(user: &User, profile: &Profile) -> Option<String> {
    let account = AccountId::parse(profile.web_account_id.as_deref()?).ok()?;
    let warning = "The user stays restricted to ship-tos of their former account. Change or lift the restriction, or their logins may get 008.";
    (user.restriction.is_some() && !account.is_internal() && user.account_id != Some(account))
        .then(|| warning.into())
}

fn is_in_settings(app: &App, role: &str) -> bool {
    let (settings, sso) = (&app.settings, app.sso.current());
    let people = &settings.people;
    let lists = [
        &people.any_account,
        &people.company_admins,
        &people.assignable,
        &settings.second_factor.required_for,
    ];
    [ADMIN_ROLE, DEFAULT_ROLE].contains(&role)
        || people.is_an_admins(role)
        || lists.iter().any(|it| it.has(role))
        || settings
            .directory
            .iter()
            .flat_map(|it| &it.groups)
            .any(|it| it.authorization_type == role)
        || sso.idps().any(|it| it.connection().role == role)
}

pub async fn of_change(
    app: &App,
    actor: &Actor,
    user_id: &str,
    change: &UserChange,
) -> Result<Vec<String>> {
    use UserChange::*;
    let user = users::load_to_change(app, actor, change.operation(), user_id).await?;
    let loss = match change {
        Edit(profile) => {
            let warnings = of_profile(app, Some(user.uid), profile).await?;
            return Ok(warnings.into_iter().chain(of_move(&user, profile)).collect());
        }
        ShipTos(ShipToEdit::Lift) => {
            "Without a restriction, the user can see and use every ship-to of their account."
        }
        ResetSecondFactor => {
            "A reset removes the user's authenticator app, passkeys and recovery codes, and signs them out everywhere."
        }
        HandOver => {
            "Handing over removes the user's password, security answers and SSO links, and signs them out everywhere."
        }
        ResetQuestions => {
            "The user's security answers are deleted. Until they set new ones, a recovery link alone resets their password."
        }
        TakeBack => {
            "As a local user they are signed out, and have no password until they get a recovery link."
        }
        Unlink(_) => {
            "Removing the link signs the user out everywhere. They may have to link again with their password."
        }
        Activate | Deactivate | ForcePasswordChange | SetPassword(_) | SendRecoveryLink
        | ResendInvitation | EndSessions | EndSession(_) | Grant(_) | Revoke(_) | ShipTos(_) => {
            return Ok(Vec::new());
        }
    };
    Ok(vec![loss.into()])
}

/// Why an invitation or a recovery link will not get the user in.
pub async fn after_mailing(app: &App, actor: &Actor, user: &UserView) -> Result<Vec<String>> {
    actor.require(app, Operation::ViewUsers)?;
    let of_account = match &user.web_account_id {
        None => Some("The user has no web account, so every login gets 006. Give them one.".into()),
        Some(id) => (!accounts::load(app, id.as_str()).await?.is_active()).then(|| {
            format!(
                "The web account {id} is inactive, so every login gets 006 until it is reactivated."
            )
        }),
    };
    Ok(of_mail(app).into_iter().chain(of_account).collect())
}

/// For after an edit or a rename.
pub fn of_invitation(user: &UserView, is_renamed: bool) -> Option<String> {
    match user.invitation? {
        InvitationState::Expired => {
            Some("The invitation that was sent no longer works. Send it again.".into())
        }
        InvitationState::Pending if user.invitation_failed => {
            Some("The invitation could not be delivered. The list of unsent mail says why. Check the email address, and send it again.".into())
        }
        InvitationState::Pending => is_renamed
            .then(|| "The invitation that was sent names the old user id. Send it again.".into()),
    }
}

/// For the API and the commands, which do not ask first.
pub async fn change(
    app: &App,
    actor: &Actor,
    user_id: &str,
    change: UserChange,
) -> Result<Warned<UserView>> {
    let mut warnings = of_change(app, actor, user_id, &change).await?;
    let mails = matches!(change, UserChange::ResendInvitation | UserChange::SendRecoveryLink);
    let edits = matches!(change, UserChange::Edit(_));
    let user = users::change(app, actor, user_id, change).await?;
    if mails {
        warnings.extend(after_mailing(app, actor, &user).await?);
    }
    warnings.extend(of_invitation(&user, false).filter(|_| edits));
    Ok(Warned::new(user, warnings))
}

pub async fn invite(
    app: &App,
    actor: &Actor,
    user_id: &str,
    profile: &Profile,
) -> Result<Warned<UserView>> {
    let before = of_new(app, actor, user_id, profile).await?;
    let user = users::invite(app, actor, user_id, profile).await?;
    let after = after_mailing(app, actor, &user).await?;
    Ok(Warned::new(user, [before, after].concat()))
}

/// For the type that an access request is approved with.
pub fn of_approval(app: &App, role: &str) -> Option<String> {
    app.settings.people.reads_as_privileged(role).then(|| {
        format!(
            "The type {role} reaches other companies, and this person came through the public form."
        )
    })
}

pub async fn approve(
    app: &App,
    actor: &Actor,
    id: &str,
    given: &Approval,
) -> Result<Warned<UserView>> {
    let user = requests::approve(app, actor, id, given).await?;
    let warnings = of_approval(app, &user.authorization_type).into_iter().chain(of_mail(app));
    Ok(Warned::new(user, warnings))
}
