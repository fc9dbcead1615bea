use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Actor, AdminTx, accounts, strict};
use crate::app::App;
use crate::login::NewPassword;
use crate::mail::letters;
use crate::model::error::{Error, Result};
use crate::model::{
    AccountId, AddressNumber, Code, DeactivationCause, Factor, Factors, Secret, SessionId, Status,
    Time, User, UserId, UserKey, text,
};
use crate::profile::factors;
use crate::profile::recovery::{self, Asker};
use crate::profile::sessions::{self, SessionView};
use crate::proofs::password::StoredHash;
use crate::store::{Tx, UserFilter, Window};

/// A user as admins see them: never the hash.
#[derive(Serialize, ToSchema)]
pub struct UserView {
    pub user_id: UserId,
    pub email: Option<String>,
    pub status: Status,
    pub authorization_type: String,
    pub web_account_id: Option<AccountId>,
    pub unsuccessful_attempt_count: i64,
    pub date_deactivated: Option<Time>,
    pub deactivation_reason: Option<String>,
    pub force_password_change: bool,
    pub password_changed_at: Time,
    /// Such as `argon2id`; null for a user with no password.
    pub password_scheme: Option<&'static str>,
    pub ship_to: Option<AddressNumber>,
    pub terms_version: Option<String>,
    pub terms_accepted_at: Option<Time>,
    pub terms_accepted_from: Option<String>,
    pub second_factors: Vec<Factor>,
    pub recovery_codes_left: usize,
    /// In a row. From the fifth on, each try waits.
    pub wrong_code_count: i64,
    #[serde(skip)]
    pub is_shut_out: bool,
}

impl UserView {
    pub fn of(app: &App, user: User) -> Self {
        let user = app.as_of_now(user);
        let scheme =
            |hash: &str| StoredHash::parse(hash).map_or("unreadable", |hash| hash.scheme());
        Self {
            status: user.status(),
            is_shut_out: user.is_shut_out(),
            second_factors: user.factors.held(),
            recovery_codes_left: user.factors.recovery_codes.len(),
            wrong_code_count: user.factors.wrong_codes,
            user_id: user.id,
            email: user.email,
            authorization_type: user.role,
            web_account_id: user.account_id,
            unsuccessful_attempt_count: user.failure_count,
            date_deactivated: user.deactivation.as_ref().map(|deactivation| deactivation.at),
            deactivation_reason: user.deactivation.map(|deactivation| deactivation.reason),
            force_password_change: user.force_password_change,
            password_changed_at: user.password_changed_at,
            password_scheme: user.password_hash.as_deref().map(scheme),
            ship_to: user.ship_to,
            terms_version: user.terms.as_ref().map(|terms| terms.version.clone()),
            terms_accepted_at: user.terms.as_ref().map(|terms| terms.at),
            terms_accepted_from: user.terms.and_then(|terms| terms.address),
        }
    }
}

/// A field that is left out stays as it is. An empty `email` or `web_account_id` clears it.
#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    pub email: Option<String>,
    pub authorization_type: Option<String>,
    pub web_account_id: Option<String>,
}

impl Profile {
    /// Before any transaction: a second connection taken inside one could exhaust the pool.
    async fn check_account(&self, app: &App) -> Result<()> {
        let Some(id) = self.web_account_id.as_deref().filter(|id| !id.trim().is_empty()) else {
            return Ok(());
        };
        match accounts::load(app, id).await {
            Err(missing) if missing.code() == Code::NotFound => {
                Err(Error::rule(missing.to_string()))
            }
            other => other.map(drop),
        }
    }

    /// Returns what changed, for the audit trail.
    fn apply(&self, user: &mut User) -> Result<String> {
        let before = user.clone();
        if let Some(email) = &self.email {
            user.email = User::parse_email(email).map_err(Error::rule)?;
        }
        if let Some(role) = &self.authorization_type {
            user.role = User::parse_role(role).map_err(Error::rule)?;
        }
        if let Some(id) = self.web_account_id.as_deref().map(str::trim) {
            user.account_id =
                (!id.is_empty()).then(|| AccountId::parse(id)).transpose().map_err(Error::rule)?;
        }
        user.settle_account(before.account_id.as_ref());

        let shown = |user: &User| {
            let account = user.account_id.as_ref().map(AccountId::to_string);
            [("email", user.email.clone()), ("type", Some(user.role.clone())), ("account", account)]
        };
        let changed =
            shown(user).into_iter().zip(shown(&before)).filter(|(after, before)| after != before);
        let changed = changed
            .map(|((name, value), _)| format!("{name}: {}", value.as_deref().unwrap_or("none")));
        Ok(changed.collect::<Vec<_>>().join(", "))
    }
}

pub enum UserChange {
    Activate,
    Deactivate,
    ForcePasswordChange,
    SetPassword(Secret),
    ResetQuestions,
    SendRecoveryLink,
    EndSessions,
    EndSession(SessionId),
    ResetSecondFactor,
    Edit(Profile),
}

fn unknown() -> Error {
    Error::not_found("There is no user with that id.")
}

/// It finds whom a login would.
async fn load(app: &App, user_id: &str) -> Result<User> {
    app.store.read().user_meant_by(&UserKey::of(user_id)).await?.ok_or_else(unknown)
}

pub async fn show(app: &App, user_id: &str) -> Result<UserView> {
    Ok(UserView::of(app, load(app, user_id).await?))
}

pub async fn sessions(
    app: &App,
    actor: &Actor,
    user_id: &str,
    window: Window,
) -> Result<Vec<SessionView>> {
    let all = sessions::list(app, &load(app, user_id).await?, actor.session.as_deref()).await?;
    Ok(all.into_iter().skip(window.offset).take(window.limit).collect())
}

pub async fn find(app: &App, filter: &UserFilter, window: Window) -> Result<Vec<UserView>> {
    let found = app.store.read().find_users(filter, app.lapsed_until(), window).await?;
    Ok(found.into_iter().map(|user| UserView::of(app, user)).collect())
}

/// With no password, the user gets in by recovery.
pub async fn add(
    app: &App,
    actor: &Actor,
    user_id: &str,
    profile: &Profile,
    password: Option<&Secret>,
) -> Result<UserView> {
    let mut user = User::new(UserId::parse(user_id).map_err(Error::rule)?, app.now());
    user.id.check_as_new().map_err(Error::rule)?;
    profile.check_account(app).await?;
    let detail = profile.apply(&mut user)?;
    let taken = || {
        Error::conflict(
            "A user with that id already exists. Case, surrounding spaces, invisible characters and the style of quotes do not count.",
        )
    };
    if app.store.read().user_meant_by(&user.key).await?.is_some() {
        return Err(taken());
    }
    if let Some(password) = password {
        user.password_hash =
            Some(NewPassword::vet(app, actor.caller.as_ref(), &user, password).await?.hash);
    }
    let mut tx = app.store.begin().await?;
    if !tx.add_user(&user).await? {
        return Err(taken());
    }
    tx.add_to_audit(&actor.entry(app, "user.add", Some(&user.id)).detailing(detail));
    tx.commit().await?;
    Ok(UserView::of(app, user))
}

pub async fn change(
    app: &App,
    actor: &Actor,
    user_id: &str,
    change: UserChange,
) -> Result<UserView> {
    let (found, mut new_password) = (load(app, user_id).await?, None);
    if let UserChange::SetPassword(password) = &change {
        new_password = Some(NewPassword::vet(app, actor.caller.as_ref(), &found, password).await?);
    }

    if let UserChange::Edit(profile) = &change {
        profile.check_account(app).await?;
    }

    let mut guarded = AdminTx::begin(app, actor).await?;
    let tx = &mut guarded.tx;
    let before = tx.lock_user_called(&found.key).await?.ok_or_else(unknown)?;
    let (mut user, mut detail) = (before.clone(), String::new());
    let event = match change {
        UserChange::Activate => {
            user.reactivate();
            user.factors.clear_wrong_codes();
            "user.activate"
        }
        UserChange::Deactivate => {
            let reason = format!("Deactivated by {}.", text::printable(&actor.name));
            user.deactivate(DeactivationCause::Admin, app.now(), reason);
            "user.deactivate"
        }
        UserChange::ForcePasswordChange => {
            user.force_password_change = true;
            "user.force_password_change"
        }
        UserChange::SetPassword(_) => "user.set_password",
        UserChange::ResetQuestions => {
            tx.remove_answers(user.uid).await?;
            "user.reset_questions"
        }
        UserChange::SendRecoveryLink => {
            recovery::send_link(app, tx, &user, Asker::Admin).await?.map_err(Error::conflict)?;
            "user.send_recovery_link"
        }
        UserChange::EndSessions => {
            user.sign_out();
            "user.end_sessions"
        }
        UserChange::EndSession(id) => {
            sessions::end_one_of(tx, &user, id).await?;
            detail = id.0.to_string();
            "user.end_session"
        }
        UserChange::ResetSecondFactor => {
            reset_second_factor(app, actor, tx, &mut user).await?;
            "user.reset_second_factor"
        }
        UserChange::Edit(profile) => {
            detail = profile.apply(&mut user)?;
            strict::sign_out_if_promoted(app, &before, &mut user);
            "user.edit"
        }
    };
    match new_password {
        Some(password) => user = password.store(app, tx, &before, None).await?,
        None => tx.save_user(&before, &user).await?,
    }
    strict::refuse_own_credentials(app, actor, &before, &user)?;
    guarded.commit(actor.entry(app, event, Some(&user.id)).detailing(detail)).await?;
    Ok(UserView::of(app, user))
}

async fn reset_second_factor(app: &App, actor: &Actor, tx: &mut Tx, user: &mut User) -> Result<()> {
    // Or an admin's stolen session could take their own factor off, which the account page refuses.
    if let (Some(caller), Some(own)) =
        (&actor.caller, actor.session.as_ref().filter(|it| it.user == user.uid))
    {
        factors::require_fresh(app, caller, own, user)?;
    }
    tx.remove_passkeys(user.uid).await?;
    user.sign_out();
    let (who, what) = ("The site's administrator", "removed every second factor and recovery code");
    if std::mem::take::<Factors>(&mut user.factors).any()
        && let Some(notice) =
            letters::second_factor_changed(&app.settings, user, who, what, app.now())
    {
        tx.queue(notice).await?;
    }
    Ok(())
}
