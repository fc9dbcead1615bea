//! The home page, with the choice of a ship-to.

use askama::Template;
use axum::extract::Query;
use axum::http::Uri;
use axum::response::Response;

use super::login::PageQuery;
use super::visitor::Visitor;
use crate::authn::Identity;
use crate::http::common::frame::Frame;
use crate::http::common::pager::Pager;
use crate::http::common::paging::Paging;
use crate::model::error::Result;
use crate::model::{Address, AddressKind, AddressNumber, Uid};
use crate::profile::addresses;
use crate::store::Listed;
use crate::texts::{Phrase, say};

const NOTICES: [(&str, Phrase); 4] = [
    ("password", say("notice-password-changed")),
    ("ship-to", say("notice-ship-to-changed")),
    ("ship-to-for-now", say("notice-ship-to-for-now")),
    ("ship-to-for-session", say("notice-ship-to-for-session")),
];

#[derive(Template)]
#[template(path = "pages/home.html")]
struct HomePage<'a> {
    frame: &'a Frame<'a>,
    user: &'a Identity,
    drawn_for: Uid,
    has_choice: bool,
    is_company_admin: bool,
    has_second_factor: bool,
    /// Whether the session's ship-to may differ from the user's default.
    has_own_ship_to: bool,
    bill_tos: &'a Listed<Address>,
    ship_tos: &'a Listed<Address>,
    search: &'a str,
    is_narrowed: bool,
    pager: Pager,
    usable: std::collections::HashSet<AddressNumber>,
}

pub async fn show(
    Visitor(screen, session): Visitor,
    Query(query): Query<PageQuery>,
    Query(paging): Query<Paging>,
    uri: Uri,
) -> Result<Response> {
    let user = &session.identity;
    let mut book = addresses::book(&screen, &session).await?;
    book.0.sort_by_key(|it| {
        Some(it.address_number)
            != if it.kind == AddressKind::Billing { user.bill_to } else { user.ship_to }
    });
    let [bill_tos, ship_tos] = paging.addresses(&book)?;
    let frame = &Frame::new(&screen).noting(query.notice.as_deref(), &NOTICES);
    let is_own_login = !session.authentication.method.is_delegated();
    Ok(frame.send(&HomePage {
        frame,
        user,
        drawn_for: session.user,
        is_company_admin: is_own_login
            && screen
                .settings
                .people
                .is_company_admin(&user.authorization_type, &user.own_web_account_id),
        has_choice: session.has_choice,
        has_second_factor: is_own_login && screen.settings.second_factor.is_on(),
        has_own_ship_to: !is_own_login || screen.settings.session.own_ship_to,
        bill_tos: &bill_tos,
        ship_tos: &ship_tos,
        search: paging.text().unwrap_or_default(),
        is_narrowed: paging.is_asked_for(),
        pager: Pager::new(
            if bill_tos.total > ship_tos.total { &bill_tos } else { &ship_tos },
            &uri,
        ),
        usable: book.usable().map(|shipment| shipment.ship_to).collect(),
    }))
}
