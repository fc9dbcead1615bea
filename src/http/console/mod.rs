//! The admin's console at `/admin`. One layer guards every page in it.

mod accounts;
mod api_keys;
mod audit;
mod blocks;
mod connection_form;
mod connection_test;
mod connections;
mod downloads;
mod mail;
mod messages;
mod overview;
mod requests;
mod ship_tos;
mod users;
mod webhooks;
mod withdrawn;

use std::collections::BTreeSet;
use std::sync::Arc;

use axum::Router;
use axum::extract::{FromRequestParts, Query, Request, State};
use axum::http::Uri;
use axum::http::request::Parts;
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use serde::Deserialize;

use super::common::confirm::{Halt, confirm};
use super::common::cookies::Jar;
use super::common::frame::{Frame, query_without};
use super::common::pager::Pager;
use super::common::paging::Paging;
use super::common::posted::Posted;
use super::common::screen::{Area, Screen};
use super::common::to_login::{login_and_back, to_login_or};
use super::common::{Shared, assets, slashes};
use crate::admin::strict::{self, Stakes};
use crate::admin::{self, Actor, Operation};
use crate::app::App;
use crate::authn::Reauthentication;
use crate::model::error::Result;
use crate::model::{ADMIN_ROLE, Caller, Code, DEFAULT_ROLE, Roles, Time};
use crate::store::Listed;
use crate::texts::{Language, Phrase};

/// Each with what it takes to see it.
const SECTIONS: [(&str, &str, Option<Operation>); 11] = [
    ("/admin", "Overview", None),
    ("/admin/users", "Users", Some(Operation::ViewUsers)),
    (requests::ROUTE, "Requests", Some(Operation::ViewAccessRequests)),
    ("/admin/accounts", "Accounts", Some(Operation::ViewAccounts)),
    (connections::ROUTE, "SSO", Some(Operation::ViewConnections)),
    ("/admin/blocks", "Block list", Some(Operation::ViewBlocks)),
    ("/admin/messages", "Messages", Some(Operation::ViewMessages)),
    ("/admin/mail", "Mail", Some(Operation::ViewMail)),
    (webhooks::ROUTE, "Webhooks", Some(Operation::ViewWebhooks)),
    ("/admin/audit", "Audit trail", Some(Operation::ViewAudit)),
    (api_keys::ROUTE, "API keys", Some(Operation::ManageApiKeys)),
];

const NOTICES: [(&str, &str); 26] = [
    ("saved", "Saved."),
    ("unchanged", "Nothing was edited, so nothing is changed."),
    ("added", "Added. To let the user choose a password, send a recovery link."),
    ("invited", "An invitation is on its way. It is good for 7 days."),
    ("withdrawn", "The invitation is withdrawn, and the user is removed."),
    ("rejected", "The request is rejected, and the requester gets a mail."),
    ("erased", "The user is erased."),
    ("unlinked", "The link is removed, and the user is signed out everywhere."),
    ("link", "A recovery link is on its way to the user."),
    ("signed-out", "The user is signed out everywhere."),
    ("ended", "That session has ended, and none of the user's browsers is trusted now."),
    ("factor", "The user has no second factor now, and is signed out everywhere."),
    ("questions", "The user's security answers are deleted."),
    ("retried", "The mail will be tried again in a moment."),
    ("deleted", "The mail is deleted."),
    ("delivery-retried", "The delivery will be tried again in a moment."),
    ("deliveries-retried", "The deliveries will be tried again in a moment."),
    ("delivery-deleted", "The delivery is deleted."),
    ("renamed", "Saved."),
    ("activated", "Saved."),
    ("removed", "The account is removed."),
    (
        "connection-added",
        "The connection is added. Send the values below to the customer's IT, and then test it.",
    ),
    ("connection-removed", "The connection is removed, and its sessions have ended."),
    ("token-revoked", "The SCIM token is revoked."),
    ("revoked", "The key is revoked."),
    ("refreshed", "Refreshed from the ERP."),
];

pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let pages = slashes::optional([
        ("/admin", get(overview::show)),
        ("/admin/users", get(users::list).post(users::add)),
        ("/admin/user", get(users::show).post(users::change)),
        (ship_tos::ROUTE, get(ship_tos::show).post(ship_tos::change)),
        (requests::ROUTE, get(requests::list)),
        (requests::ONE_ROUTE, get(requests::show).post(requests::decide)),
        ("/admin/accounts", get(accounts::list).post(accounts::add)),
        ("/admin/account", get(accounts::show).post(accounts::change)),
        (connections::ROUTE, get(connections::list)),
        (connection_form::NEW_ROUTE, get(connection_form::show_new).post(connection_form::add)),
        (connections::ONE_ROUTE, get(connections::show).post(connections::change)),
        (connection_test::ROUTE, get(connection_test::run)),
        ("/admin/blocks", get(blocks::list).post(blocks::add)),
        ("/admin/blocks/remove", get(blocks::list).post(blocks::remove)),
        ("/admin/messages", get(messages::list).post(messages::save)),
        ("/admin/mail", get(mail::list).post(mail::change)),
        (webhooks::ROUTE, get(webhooks::list).post(webhooks::change)),
        (webhooks::DELIVERY_ROUTE, get(webhooks::show)),
        ("/admin/audit", get(audit::list)),
        (api_keys::ROUTE, get(api_keys::list).post(api_keys::change)),
    ]);
    let pages = pages
        .route("/admin/users.csv", get(downloads::users))
        .route("/admin/audit.csv", get(downloads::audit));
    pages.route_layer(from_fn_with_state(Arc::clone(app), require_admin)).route(
        "/assets/console.css",
        assets::asset("text/css; charset=utf-8", include_str!("console.css")),
    )
}

async fn require_admin(
    State(app): Shared,
    caller: Caller,
    request: Request,
    next: Next,
) -> Response {
    let (mut head, body) = request.into_parts();
    let sessions = Jar::of(&app, &head.headers).sessions;
    let actor = match admin::authorize(&app, caller, None, &sessions).await {
        Ok(actor) => actor,
        Err(error) => return to_login_or(&app, &head, error),
    };
    if !head.method.is_safe()
        && strict::require_recent_login(&app, &actor, Stakes::AnyChange).is_err()
    {
        return to_login_or(&app, &head, Code::NoLongerValid.into());
    }
    head.extensions.insert(actor);
    next.run(Request::from_parts(head, body)).await
}

#[derive(Deserialize)]
struct ConsoleQuery {
    notice: Option<String>,
    /// The user or account that the page is about.
    #[serde(default)]
    id: String,
    /// The account to explain a user for.
    acting_for: Option<String>,
    /// For a page with several lists. `q` and `offset` are those of its sessions or addresses.
    grants_offset: Option<u32>,
    users_q: Option<String>,
    users_offset: Option<u32>,
}

/// A request from an admin, with what every console page needs from it.
pub struct Console {
    screen: Screen,
    actor: Actor,
    paging: Paging,
    query: ConsoleQuery,
    uri: Uri,
}

impl FromRequestParts<Arc<App>> for Console {
    type Rejection = Response;

    async fn from_request_parts(head: &mut Parts, app: &Arc<App>) -> Result<Self, Response> {
        let actor = axum::Extension::<Actor>::from_request_parts(head, app)
            .await
            .map_err(IntoResponse::into_response)?
            .0;
        let Query(paging) = Query::try_from_uri(&head.uri).map_err(IntoResponse::into_response)?;
        let Query(query) = Query::try_from_uri(&head.uri).map_err(IntoResponse::into_response)?;
        Ok(Self {
            screen: Screen {
                area: Area::Console,
                posted: Posted::of(head),
                ..Screen::speaking(app, Language::english(), actor.session.clone())
            },
            actor,
            paging,
            query,
            uri: head.uri.clone(),
        })
    }
}

impl Console {
    fn frame(&self, halt: Option<Halt>) -> Frame<'_> {
        Frame::new(&self.screen).halted(halt).noting(self.query.notice.as_deref(), &NOTICES)
    }

    /// Whether the admin was redirected here after an action with one of these notices.
    fn follows(&self, notices: &[&str]) -> bool {
        self.query.notice.as_deref().is_some_and(|it| notices.contains(&it))
    }

    /// With no promise that the warnings would make untrue.
    fn frame_warning_of(&self, halt: Option<Halt>, warnings: Vec<String>) -> Frame<'_> {
        let mut frame = self.frame(halt);
        frame.notice.take_if(|_| !warnings.is_empty());
        frame.adding_advice(warnings.into_iter().map(Phrase::from))
    }

    fn confirm(&self, warnings: impl IntoIterator<Item = impl Into<Phrase>>) -> Result<(), Halt> {
        confirm(&self.screen, warnings)
    }

    /// For a field that takes an account's id, name or ERP number. Adds a warning if only part of the name was typed.
    async fn account_named(&self, typed: &str, warnings: &mut Vec<String>) -> Result<String> {
        let (account, is_partial) =
            admin::accounts::resolve(&self.screen, &self.actor, typed).await?;
        warnings.extend(is_partial.then(|| {
            format!("The account that matches your text is {} ({}).", account.name, account.id)
        }));
        Ok(account.id.to_string())
    }

    fn done(&self, route: &str) -> Response {
        Frame::new(&self.screen).redirect(route)
    }

    /// For hiding what would be refused. The use case still checks.
    fn may(&self, operation: Operation) -> bool {
        self.actor.may(operation)
    }

    fn may_do_to(&self, user: &admin::users::UserView, operation: Operation) -> bool {
        self.may(operation) && self.actor.may_manage(&self.screen, &user.authorization_type)
    }

    fn sections(&self) -> Vec<(&str, &str)> {
        let open = SECTIONS.iter().filter(|(.., need)| need.is_none_or(|it| self.may(it)));
        let has_requests = self.screen.settings.self_service.registration;
        let open = open.filter(|(route, ..)| has_requests || *route != requests::ROUTE);
        open.map(|(route, name, _)| (*route, *name)).collect()
    }

    /// Suggestions for a field that takes a type.
    fn types(&self) -> Vec<String> {
        let people = &self.screen.settings.people;
        let usual = Roles(vec![DEFAULT_ROLE.into(), ADMIN_ROLE.into()]);
        let lists = [
            &usual,
            &people.admin_roles.types(),
            &people.any_account,
            &people.company_admins,
            &people.assignable,
        ];
        BTreeSet::from_iter(lists.into_iter().flat_map(|it| it.0.clone())).into_iter().collect()
    }

    /// One user's page counts as part of "Users".
    fn is_in(&self, section: &str) -> bool {
        let first_part = |path: &'_ str| {
            path.split('/').nth(2).unwrap_or_default().trim_end_matches('s').to_owned()
        };
        first_part(self.uri.path()) == first_part(section)
    }

    fn pager<T>(&self, list: &Listed<T>) -> Pager {
        Pager::new(list, &self.uri)
    }

    /// This page with its search and offset, for a form or the redirect after it.
    fn here(&self, route: &str) -> String {
        Frame::new(&self.screen).same_page(route, &self.uri)
    }

    /// All pages of this page's list, as CSV.
    fn download(&self, route: &str) -> String {
        let query = query_without(&self.uri, &["notice", "offset", "limit", "cursor"]).finish();
        Frame::new(&self.screen).path(&format!("{route}?{query}"))
    }

    fn done_here(&self, route: &str, notice: &str) -> Response {
        let query = query_without(&self.uri, &["notice"]).append_pair("notice", notice).finish();
        self.done(&format!("{route}?{query}"))
    }

    fn is_about_oneself(&self, user: &admin::users::UserView) -> bool {
        self.actor.session.as_ref().is_some_and(|session| session.user == user.uid)
    }

    fn search_text(&self) -> &str {
        self.paging.text().unwrap_or_default()
    }

    /// Said before the admin types a change that would be refused.
    fn needed_reauthentication(&self) -> Option<Reauthentication> {
        let is_lasting = self.is_in(api_keys::ROUTE)
            || self.is_in(connections::ROUTE) && self.may(Operation::ChangeConnections);
        let stakes = if is_lasting { Stakes::LastingAccess } else { Stakes::AnyChange };
        strict::needed_reauthentication(&self.screen, &self.actor, stakes)
    }

    fn link_to_sign_in_again(&self) -> String {
        login_and_back(&self.screen, &self.uri, "/login?notice=again")
    }

    fn when(&self, time: &Time) -> String {
        time.format("%Y-%m-%d %H:%M:%S")
    }

    /// The colour of a badge for a status, a verdict or an outcome.
    fn tone(&self, word: impl ToString) -> &'static str {
        match word.to_string().as_str() {
            "Active" | "pass" | "authenticated" => "good",
            "skipped" => "",
            action if action == "action" || action.contains('_') => "warn",
            _ => "bad",
        }
    }
}
