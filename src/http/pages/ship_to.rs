//! The page on which to choose a ship-to. A portal links to it, and gets the user back.

use std::collections::HashSet;

use askama::Template;
use axum::extract::Query;
use axum::http::Uri;
use axum::response::Response;
use serde::Deserialize;

use super::login::PageQuery;
use super::visitor::{Visitor, refuse_if_for_another};
use crate::authn::Identity;
use crate::http::common::frame::Frame;
use crate::http::common::input::Input;
use crate::http::common::pager::Pager;
use crate::http::common::paging::Paging;
use crate::model::error::{Error, Result};
use crate::model::{Address, AddressKind, AddressNumber, Caller, Uid};
use crate::profile::addresses;
use crate::store::Listed;
use crate::texts::say;

pub const ROUTE: &str = "/ship-to";

#[derive(Template)]
#[template(path = "pages/ship_to.html")]
struct ShipToPage<'a> {
    frame: &'a Frame<'a>,
    user: &'a Identity,
    drawn_for: Uid,
    search: &'a str,
    page: Listed<Address>,
    uri: &'a Uri,
}

async fn page(
    Visitor(screen, session): &Visitor,
    frame: &Frame<'_>,
    paging: &Paging,
    uri: &Uri,
) -> Result<Response> {
    let (user, mut book) = (&session.identity, addresses::book(screen, session).await?);
    let usable = HashSet::<AddressNumber>::from_iter(book.usable().map(|it| it.ship_to));
    book.0.retain(|it| usable.contains(&it.address_number));
    book.0.sort_by_key(|it| Some(it.address_number) != user.ship_to);
    let page = addresses::find(&book, AddressKind::Shipping, paging.text(), paging.counted()?);
    let search = paging.text().unwrap_or_default();
    Ok(frame.send(&ShipToPage { frame, user, drawn_for: session.user, search, page, uri }))
}

pub async fn show(
    visitor: Visitor,
    Query(query): Query<PageQuery>,
    Query(paging): Query<Paging>,
    uri: Uri,
) -> Result<Response> {
    page(&visitor, &Frame::new(&visitor.0).returning_to(query.return_to.as_deref()), &paging, &uri)
        .await
}

#[derive(Deserialize)]
pub struct ShipToForm {
    drawn_for: Option<String>,
    /// The account that the page was drawn for. Another tab may have switched since.
    web_account_id: Option<String>,
    #[serde(alias = "address_number")]
    ship_to: AddressNumber,
    return_to: Option<String>,
}

pub async fn submit(
    caller: Caller,
    visitor: Visitor,
    Query(query): Query<PageQuery>,
    Query(paging): Query<Paging>,
    uri: Uri,
    Input(form): Input<ShipToForm>,
) -> Result<Response> {
    let Visitor(screen, session) = &visitor;
    let frame = Frame::new(screen).returning_to(form.return_to.or(query.return_to).as_deref());
    let chosen = async {
        refuse_if_for_another(form.drawn_for.as_deref(), session)?;
        if form.web_account_id.is_some_and(|id| id != session.identity.web_account_id.as_str()) {
            return Err(Error::conflict(say("problem-other-account-now")));
        }
        addresses::choose_ship_to(screen, &caller, session, form.ship_to).await
    };
    match chosen.await {
        Ok(user) if user.is_acting() => Ok(frame.finish("/?notice=ship-to-for-now")),
        Ok(_) if session.authentication.method.is_delegated() => {
            Ok(frame.finish("/?notice=ship-to-for-session"))
        }
        Ok(_) => Ok(frame.finish("/?notice=ship-to")),
        Err(error) => page(&visitor, &frame.showing(Some(error)), &paging, &uri).await,
    }
}
