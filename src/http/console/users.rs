//! The list of users, and the page of one.

use askama::Template;
use axum::extract::Query;
use axum::response::Response;
use serde::Deserialize;

use super::{Console, withdrawn};
use crate::admin::Operation;
use crate::admin::users::{self, Profile, SsoLinkView, Target, UserChange, UserView};
use crate::admin::{accounts, audit, warnings};
use crate::http::common::confirm::Halt;
use crate::http::common::filters::UserQuery;
use crate::http::common::frame::Frame;
use crate::http::common::input::Input;
use crate::http::common::pager::Pager;
use crate::http::common::paging::Paging;
use crate::login::Explanation;
use crate::model::error::{Error, Result};
use crate::model::{AccountId, AuditEntry, Code, SessionId, Status, Uid, UserId, UserKey, text};
use crate::profile::sessions::SessionView;
use crate::store::{AuditFilter, Listed, Window};
use crate::texts::say;

const BY_PREFIX: &str = "On a site this large, these are only the users whose ID or email starts with your text. \
    Put * in front of it to search names too.";

#[derive(Template)]
#[template(path = "console/users.html")]
struct UsersPage<'a> {
    console: &'a Console,
    frame: &'a Frame<'a>,
    page: Listed<UserView>,
    query: &'a UserQuery,
    list: &'a ListQuery,
    form: &'a UserForm,
}

#[derive(Template)]
#[template(path = "console/user.html")]
struct UserPage<'a> {
    console: &'a Console,
    frame: &'a Frame<'a>,
    user: UserView,
    /// The IP address of the user's last attempt, which the explanation assumes.
    address: Option<std::net::IpAddr>,
    acting_for: Option<AccountId>,
    explanation: Explanation,
    entries: Vec<AuditEntry>,
    sessions: Listed<SessionView>,
    grants: Listed<AccountId>,
    links: Vec<SsoLinkView>,
    form: UserForm,
}

impl UserPage<'_> {
    /// The action, label and style of each button that applies to the user, and that the admin may press.
    fn buttons(&self) -> Vec<(&str, &str, &str)> {
        use Operation::*;
        const QUIET: &str = "quiet";
        const DANGER: &str = "quiet danger";
        let user = &self.user;
        let (is_active, is_local, is_invited) =
            (user.status.is_active(), !user.directory, user.invitation.is_some());
        let gets_mail = is_local && !user.is_deactivated;
        let activate = if user.is_deactivated { ActivateUser } else { LiftLockout };
        let has_directory = self.console.screen.directory.is_some();
        let all = [
            (!is_active, activate, ("activate", "Reactivate", "")),
            (
                is_active && user.wrong_code_count > 0,
                ActivateUser,
                ("activate", "Clear wrong codes", QUIET),
            ),
            (
                gets_mail && is_invited,
                ResendInvitation,
                ("resend-invitation", "Send the invitation again", QUIET),
            ),
            (
                gets_mail && !is_invited,
                SendRecoveryLink,
                ("send-recovery-link", "Send a recovery link", QUIET),
            ),
            (
                is_invited,
                WithdrawInvitation,
                ("withdraw-invitation", "Withdraw the invitation", DANGER),
            ),
            (!is_local, ChangeCredentials, ("take-back", "Make a local user", DANGER)),
            (
                user.password_scheme.is_some(),
                ForcePasswordChange,
                ("force-password-change", "Force a password change", QUIET),
            ),
            (is_local, ChangeCredentials, ("reset-questions", "Reset questions", QUIET)),
            (
                is_local && has_directory,
                ChangeCredentials,
                ("hand-over", "Hand over to the directory", DANGER),
            ),
            (true, EndSessions, ("end-sessions", "End sessions", QUIET)),
            (
                !user.second_factors.is_empty(),
                ChangeCredentials,
                ("reset-second-factor", "Reset second factor", DANGER),
            ),
            (!user.is_deactivated_by_site, DeactivateUser, ("deactivate", "Deactivate", DANGER)),
        ];
        let offered = all
            .into_iter()
            .filter(|(applies, need, _)| *applies && self.console.may_do_to(user, *need));
        offered.map(|(.., button)| button).collect()
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct UserForm {
    action: String,
    /// Of the user whom the page was drawn for.
    uid: Option<Uid>,
    user_id: String,
    session: uuid::Uuid,
    link: String,
    /// To grant or revoke.
    account: String,
    name: Option<String>,
    email: Option<String>,
    authorization_type: Option<String>,
    web_account_id: Option<String>,
    language: Option<String>,
    /// What the page was drawn with. A field that still has it is left alone, since someone
    /// else may have changed the user since.
    was_name: Option<String>,
    was_email: Option<String>,
    was_authorization_type: Option<String>,
    was_web_account_id: Option<String>,
    was_language: Option<String>,
}

impl UserForm {
    fn of(user: &UserView) -> Self {
        let name = Some(user.name.clone().unwrap_or_default());
        let email = Some(user.email.clone().unwrap_or_default());
        let role = Some(user.authorization_type.clone());
        let account =
            Some(user.web_account_id.as_ref().map(ToString::to_string).unwrap_or_default());
        let language = Some(user.language.as_ref().map(ToString::to_string).unwrap_or_default());
        Self {
            was_language: language.clone(),
            language,
            was_name: name.clone(),
            was_email: email.clone(),
            was_authorization_type: role.clone(),
            was_web_account_id: account.clone(),
            name,
            email,
            authorization_type: role,
            web_account_id: account,
            ..Self::default()
        }
    }

    /// The account may be typed as a name or an ERP number.
    async fn profile(&self, console: &Console, warnings: &mut Vec<String>) -> Result<Profile> {
        let edited = |now: &Option<String>, was: &Option<String>| {
            now.clone().filter(|now| Some(now.trim()) != was.as_deref())
        };
        let web_account_id = match edited(&self.web_account_id, &self.was_web_account_id) {
            Some(typed) if !typed.trim().is_empty() => {
                Some(console.account_named(&typed, warnings).await?)
            }
            blank => blank,
        };
        Ok(Profile {
            language: edited(&self.language, &self.was_language),
            name: edited(&self.name, &self.was_name),
            email: edited(&self.email, &self.was_email),
            authorization_type: edited(&self.authorization_type, &self.was_authorization_type)
                .filter(|role| !role.trim().is_empty()),
            web_account_id,
        })
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ListQuery {
    inactive: Option<String>,
    /// An id, a name or an ERP number.
    web_account_id: String,
}

impl ListQuery {
    pub fn added_to(&self, mut query: UserQuery) -> UserQuery {
        query.status = self.inactive.as_ref().map(|_| Status::Inactive);
        query
    }

    pub async fn account(&self, console: &Console) -> Result<Option<AccountId>> {
        if self.web_account_id.trim().is_empty() {
            return Ok(None);
        }
        Ok(Some(
            accounts::resolve(&console.screen, &console.actor, &self.web_account_id).await?.0.id,
        ))
    }
}

async fn list_page(
    console: &Console,
    query: &UserQuery,
    list: &ListQuery,
    form: &UserForm,
    halt: Option<Halt>,
) -> Result<Response> {
    let (mut filter, mut mistake) = query.filter_leniently(&console.paging);
    match list.account(console).await {
        Ok(account) => filter.account = account,
        Err(error) => mistake = Some(error),
    }
    let page =
        users::find(&console.screen, &console.actor, &filter, console.paging.counted()?).await?;
    let advice = page.is_by_prefix.then(|| BY_PREFIX.into());
    let frame = &console.frame(halt.or(mistake.map(Halt::from))).adding_advice(advice);
    Ok(frame.send(&UsersPage { console, frame, page, query, list, form }))
}

pub async fn list(
    console: Console,
    Query(query): Query<UserQuery>,
    Query(list): Query<ListQuery>,
) -> Result<Response> {
    list_page(&console, &list.added_to(query), &list, &UserForm::default(), None).await
}

fn back_to(console: &Console, user: &UserId, notice: &str) -> Response {
    console.done(&format!("{}&notice={notice}", user.console_route()))
}

async fn create(console: &Console, form: &UserForm) -> Result<Response, Halt> {
    let (Console { screen: app, actor, .. }, mut doubts) = (console, Vec::new());
    let profile = &form.profile(console, &mut doubts).await?;
    console.confirm(
        [doubts, warnings::users::of_new(app, actor, &form.user_id, profile).await?].concat(),
    )?;
    let (added, notice) = match form.action.as_str() {
        "invite" => (users::invite(app, actor, &form.user_id, profile).await?, "invited"),
        _ => (users::add(app, actor, &form.user_id, profile, None).await?, "added"),
    };
    Ok(back_to(console, &added.user_id, notice))
}

pub async fn add(console: Console, Input(form): Input<UserForm>) -> Result<Response> {
    match create(&console, &form).await {
        Ok(done) => Ok(done),
        Err(halt) => {
            list_page(&console, &UserQuery::default(), &ListQuery::default(), &form, Some(halt))
                .await
        }
    }
}

async fn user_page(
    console: &Console,
    typed: Option<UserForm>,
    halt: Option<Halt>,
) -> Result<Response> {
    let app = &console.screen;
    let user = users::show(app, &console.actor, &console.query.id).await?;
    let id = user.user_id.as_str();
    let about_them = AuditFilter { user_id: Some(id.into()), ..AuditFilter::default() };
    let entries = match console.may(Operation::ViewAudit) {
        true => audit::find(app, &console.actor, &about_them, Window::first(15)).await?.items,
        false => Vec::new(),
    };
    let last_login = entries.iter().find(|entry| entry.event == AuditEntry::LOGIN);
    let address = last_login.and_then(|entry| entry.address.as_ref()?.parse().ok());
    let (acting_for, halt) = match console.query.acting_for.as_deref() {
        None => (None, halt),
        Some(typed) => match accounts::resolve(app, &console.actor, typed).await {
            Ok((account, _)) => (Some(account.id), halt),
            Err(error) => (None, Some(error.into())),
        },
    };
    let explanation = users::explain(app, &console.actor, id, address, acting_for.clone()).await?;
    let links = users::sso_links(app, &console.actor, id, None, Window::first(50)).await?.items;
    let sessions =
        users::sessions(app, &console.actor, id, None, console.paging.counted()?).await?;
    let grants = Paging::of(None, console.query.grants_offset).counted()?;
    let grants = grants.of_matching(user.granted_accounts.clone(), None, AccountId::to_string);
    let frame = &match console.follows(&["invited", "link"]) {
        true => console.frame_warning_of(
            halt,
            warnings::users::after_mailing(app, &console.actor, &user).await?,
        ),
        false => {
            let warning = warnings::users::of_invitation(&user, console.follows(&["renamed"]));
            console.frame(halt).adding_advice(warning.map(Into::into))
        }
    };
    let form = typed.unwrap_or_else(|| UserForm::of(&user));
    Ok(frame.send(&UserPage {
        console,
        frame,
        user,
        address,
        acting_for,
        explanation,
        entries,
        sessions,
        grants,
        links,
        form,
    }))
}

pub async fn show(console: Console) -> Result<Response> {
    let is_erased = UserId::parse(&console.query.id).is_ok_and(|id| id.is_pseudonym());
    match user_page(&console, None, None).await {
        Err(error) if is_erased && error.code() == Code::NotFound => {
            Ok(console
                .done(&format!("/admin/audit?user_id={}", text::url_escaped(&console.query.id))))
        }
        Err(error) if error.code() == Code::NotFound => withdrawn::page(&console, None).await,
        page => page,
    }
}

pub async fn change(console: Console, Input(form): Input<UserForm>) -> Result<Response> {
    let target = Target { user_id: &console.query.id, uid: form.uid };
    if form.action == "erase-invitee" {
        return withdrawn::erase(&console).await;
    }
    // If the id is someone else's by now, their page must not be drawn with what was typed.
    users::show(&console.screen, &console.actor, target).await?;
    match act(&console, target, &form).await {
        Ok(done) => Ok(done),
        Err(halt) => {
            user_page(&console, Some(form).filter(|form| form.action == "edit"), Some(halt)).await
        }
    }
}

async fn act(console: &Console, target: Target<'_>, form: &UserForm) -> Result<Response, Halt> {
    let (app, actor, id) = (&console.screen, &console.actor, &console.query.id);
    let mut doubts = Vec::new();
    let (change, notice) = match form.action.as_str() {
        "activate" => (UserChange::Activate, "saved"),
        "deactivate" => (UserChange::Deactivate, "saved"),
        "force-password-change" => (UserChange::ForcePasswordChange, "saved"),
        "reset-questions" => (UserChange::ResetQuestions, "questions"),
        "send-recovery-link" => (UserChange::SendRecoveryLink, "link"),
        "resend-invitation" => (UserChange::ResendInvitation, "invited"),
        "end-sessions" => (UserChange::EndSessions, "signed-out"),
        "end-session" => (UserChange::EndSession(SessionId(form.session)), "ended"),
        "reset-second-factor" => (UserChange::ResetSecondFactor, "factor"),
        "grant" => {
            (UserChange::Grant(console.account_named(&form.account, &mut doubts).await?), "saved")
        }
        "revoke" => (UserChange::Revoke(form.account.clone()), "saved"),
        "unlink" => (UserChange::Unlink(form.link.clone()), "unlinked"),
        "hand-over" => (UserChange::HandOver, "saved"),
        "take-back" => (UserChange::TakeBack, "saved"),
        "edit" => (UserChange::Edit(form.profile(console, &mut doubts).await?), "saved"),
        "rename" => {
            let user = users::rename(app, actor, target, &form.user_id).await?;
            return Ok(back_to(console, &user.user_id, "renamed"));
        }
        "withdraw-invitation" => {
            actor.require(app, Operation::WithdrawInvitation)?;
            console.confirm([say("confirm-withdraw").with("user", id)])?;
            users::withdraw_invitation(app, actor, target).await?;
            return Ok(console.done("/admin/users?notice=withdrawn"));
        }
        "erase" if UserKey::of(&form.user_id).plain() != UserKey::of(id).plain() => {
            return Err(Error::rule("To erase this user, type their user ID.").into());
        }
        "erase" => {
            users::erase(app, actor, target).await?;
            return Ok(console.done("/admin/users?notice=erased"));
        }
        _ => return Err(Error::malformed("action: there is no such action").into()),
    };
    console
        .confirm([doubts, warnings::users::of_change(app, actor, id, &change).await?].concat())?;
    Ok(back_to(console, &users::change(app, actor, target, change).await?.user_id, notice))
}
