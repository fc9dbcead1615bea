use askama::Template;
use axum::extract::Query;
use axum::response::Response;
use serde::Deserialize;

use super::Console;
use crate::admin;
use crate::admin::users::{self, Profile, UserChange, UserView};
use crate::http::common::frame::Frame;
use crate::http::common::input::Input;
use crate::http::common::paging::Page;
use crate::login::{self, Explanation};
use crate::model::error::{Error, Result};
use crate::model::{AuditEntry, Status, UserId};
use crate::store::{UserFilter, Window};

#[derive(Template)]
#[template(path = "console/users.html")]
struct UsersPage<'a> {
    console: &'a Console,
    frame: &'a Frame<'a>,
    page: Page<UserView>,
    only_inactive: bool,
    form: &'a UserForm,
}

#[derive(Template)]
#[template(path = "console/user.html")]
struct UserPage<'a> {
    console: &'a Console,
    frame: &'a Frame<'a>,
    user: UserView,
    /// The address of the user's last attempt, which the explanation assumes.
    address: Option<std::net::IpAddr>,
    explanation: Explanation,
    entries: Vec<AuditEntry>,
    form: UserForm,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct UserForm {
    action: String,
    user_id: String,
    email: String,
    authorization_type: String,
    web_account_id: String,
}

impl UserForm {
    fn of(user: &UserView) -> Self {
        Self {
            email: user.email.clone().unwrap_or_default(),
            authorization_type: user.authorization_type.clone(),
            web_account_id: user
                .web_account_id
                .as_ref()
                .map(ToString::to_string)
                .unwrap_or_default(),
            ..Self::default()
        }
    }

    fn profile(&self) -> Profile {
        Profile {
            email: Some(self.email.clone()),
            authorization_type: Some(self.authorization_type.clone())
                .filter(|role| !role.trim().is_empty()),
            web_account_id: Some(self.web_account_id.clone()),
        }
    }
}

#[derive(Deserialize)]
pub struct ListQuery {
    inactive: Option<String>,
}

async fn list_page(
    console: &Console,
    only_inactive: bool,
    form: &UserForm,
    error: Option<Error>,
) -> Result<Response> {
    let text = console.paging.text().map(str::to_owned);
    let filter =
        UserFilter { text, status: only_inactive.then_some(Status::Inactive), account: None };
    let page = console.paging.page(|window| users::find(&console.app, &filter, window)).await?;
    let frame = &console.frame(error);
    Ok(frame.send(&UsersPage { console, frame, page, only_inactive, form }))
}

pub async fn list(console: Console, Query(query): Query<ListQuery>) -> Result<Response> {
    list_page(&console, query.inactive.is_some(), &UserForm::default(), None).await
}

fn back_to(console: &Console, user: &UserId, notice: &str) -> Response {
    console.done(&format!("{}&notice={notice}", user.console_route()))
}

pub async fn add(console: Console, Input(form): Input<UserForm>) -> Result<Response> {
    match users::add(&console.app, &console.actor, &form.user_id, &form.profile(), None).await {
        Ok(user) => Ok(back_to(&console, &user.user_id, "added")),
        Err(error) => list_page(&console, false, &form, Some(error)).await,
    }
}

async fn user_page(
    console: &Console,
    typed: Option<UserForm>,
    error: Option<Error>,
) -> Result<Response> {
    let app = &console.app;
    let user = users::show(app, &console.query.id).await?;
    let id = user.user_id.as_str();
    let entries = admin::audit_trail(app, Some(id), None, Window::first(15)).await?;
    let last_login = entries.iter().find(|entry| entry.event == AuditEntry::LOGIN);
    let address = last_login.and_then(|entry| entry.address.as_ref()?.parse().ok());
    let explanation = login::explain(app, id, address).await?;
    let (frame, form) = (&console.frame(error), typed.unwrap_or_else(|| UserForm::of(&user)));
    Ok(frame.send(&UserPage { console, frame, user, address, explanation, entries, form }))
}

pub async fn show(console: Console) -> Result<Response> {
    user_page(&console, None, None).await
}

pub async fn change(console: Console, Input(form): Input<UserForm>) -> Result<Response> {
    let (change, notice) = match form.action.as_str() {
        "activate" => (UserChange::Activate, "saved"),
        "deactivate" => (UserChange::Deactivate, "saved"),
        "force-password-change" => (UserChange::ForcePasswordChange, "saved"),
        "reset-questions" => (UserChange::ResetQuestions, "questions"),
        "send-recovery-link" => (UserChange::SendRecoveryLink, "link"),
        "end-sessions" => (UserChange::EndSessions, "signed-out"),
        "edit" => (UserChange::Edit(form.profile()), "saved"),
        _ => return Err(Error::malformed("action: there is no such action")),
    };
    match users::change(&console.app, &console.actor, &console.query.id, change).await {
        Ok(user) => Ok(back_to(&console, &user.user_id, notice)),
        Err(error) => {
            user_page(&console, Some(form).filter(|form| form.action == "edit"), Some(error)).await
        }
    }
}
