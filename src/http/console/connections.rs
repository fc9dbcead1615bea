//! The list of SSO connections, and the page of one.

use askama::Template;
use axum::Extension;
use axum::response::{IntoResponse, Response};

use super::Console;
use super::connection_form::{self, ConnectionForm};
use crate::admin::Operation;
use crate::admin::connections::{
    self, ConnectionDetail, ConnectionHealth, ConnectionSource, ConnectionView, CreatedScimToken,
};
use crate::admin::warnings::Warned;
use crate::http::common::confirm::Halt;
use crate::http::common::frame::Frame;
use crate::http::common::once::TookEffect;
use crate::model::error::{Error, Result};
use crate::model::text;
use crate::store::Listed;

pub const ROUTE: &str = "/admin/connections";
pub const ONE_ROUTE: &str = "/admin/connection";

pub fn route_of(id: &str) -> String {
    format!("{ONE_ROUTE}?id={}", text::url_escaped(id))
}

#[derive(Template)]
#[template(path = "console/connections.html")]
struct ListPage<'a> {
    console: &'a Console,
    frame: &'a Frame<'a>,
    page: Listed<ConnectionView>,
}

#[derive(Template)]
#[template(path = "console/connection.html")]
struct ConnectionPage<'a> {
    console: &'a Console,
    frame: &'a Frame<'a>,
    detail: &'a ConnectionDetail,
    connection: &'a ConnectionView,
    form: ConnectionForm<'a>,
    may_change: bool,
    created: Option<CreatedScimToken>,
}

pub async fn list(console: Console) -> Result<Response> {
    let Console { screen: app, actor, paging, .. } = &console;
    let page = connections::find(app, actor, paging.text(), paging.counted()?).await?;
    let frame = &console.frame(None);
    Ok(frame.send(&ListPage { console: &console, frame, page }))
}

pub(super) async fn page(console: &Console, halt: Option<Halt>) -> Result<Response> {
    page_showing(console, halt, None).await
}

async fn page_showing(
    console: &Console,
    halt: Option<Halt>,
    created: Option<CreatedScimToken>,
) -> Result<Response> {
    let Warned { reply: detail, warnings } =
        connections::show(&console.screen, &console.actor, &console.query.id).await?;
    let frame = &console.frame(halt).adding_advice(warnings.into_iter().map(Into::into));
    let (connection, form) = (&detail.connection, ConnectionForm::for_edit(console, &detail));
    let may_change = console.may(Operation::ChangeConnections)
        && !(console.actor.is_limited() && connection.account.is_internal());
    Ok(frame.send(&ConnectionPage {
        console,
        frame,
        detail: &detail,
        connection,
        form,
        may_change,
        created,
    }))
}

pub async fn show(console: Console) -> Result<Response> {
    page(&console, None).await
}

async fn act(console: &Console) -> Result<Response, Halt> {
    let (app, actor, id) = (&console.screen, &console.actor, &console.query.id);
    actor.require(app, Operation::ChangeConnections)?;
    match app.posted.get("action").as_str() {
        "edit" => {
            let notice = connection_form::edit(console).await?;
            Ok(console.done(&format!("{}&notice={notice}", route_of(id))))
        }
        "scim-token" => {
            let has_one =
                connections::show(app, actor, id).await?.reply.scim_token_created_at.is_some();
            console.confirm(has_one.then_some("The current SCIM token stops working, and provisioning stops until the customer's IT has entered the new one."))?;
            let created = connections::create_scim_token(app, actor, id).await?.reply;
            Ok((Extension(TookEffect), page_showing(console, None, Some(created)).await?)
                .into_response())
        }
        "revoke-scim-token" => {
            console.confirm(["The SCIM token stops working, so Anteroom no longer hears when someone leaves this customer."])?;
            connections::revoke_scim_token(app, actor, id).await?;
            Ok(console.done(&format!("{}&notice=token-revoked", route_of(id))))
        }
        "remove" => {
            console.confirm([format!(
                "The connection {id} is removed, and everyone who signed in through it is signed out. Its users stay, but those who have no password cannot sign in."
            )])?;
            connections::remove(app, actor, id).await?;
            Ok(console.done(&format!("{ROUTE}?notice=connection-removed")))
        }
        _ => Err(Error::malformed("action: there is no such action").into()),
    }
}

pub async fn change(console: Console) -> Result<Response> {
    match act(&console).await {
        Ok(response) => Ok(response),
        Err(halt) => page(&console, Some(halt)).await,
    }
}
