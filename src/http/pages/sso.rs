//! The redirect to an identity provider, its callback, and account linking by password.

use askama::Template;
use axum::extract::{Path, Query};
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;

use super::login::{self as login_page, PageQuery};
use crate::http::common::cookies::{self, Jar};
use crate::http::common::errors::with_body;
use crate::http::common::frame::Frame;
use crate::http::common::input::Input;
use crate::http::common::screen::Screen;
use crate::login::Outcome;
use crate::login::methods::sso::{Arrival, Callback, RetryContext, SsoLogin, SsoRequest};
use crate::model::error::{Error, Result};
use crate::model::text::typed_user_id;
use crate::model::{Caller, Code, Secret, User, text};
use crate::settings::SsoConnection;

#[derive(Template)]
#[template(path = "pages/sso.html")]
struct OnwardPage<'a> {
    frame: &'a Frame<'a>,
    connection: &'a SsoConnection,
    onward: String,
}

#[derive(Template)]
#[template(path = "pages/sso_link.html")]
struct LinkPage<'a> {
    frame: &'a Frame<'a>,
    connection: &'a SsoConnection,
    offer: &'a str,
    /// Of the login that led here, for the help desk.
    code: Option<Code>,
    user_id: &'a str,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct BeginQuery {
    return_to: Option<String>,
    login_hint: Option<String>,
    fresh: Option<String>,
    /// The IdP has just answered with someone else.
    anew: Option<String>,
    /// A browser lets a form's redirects lead only to hosts that our policy lists. That may not
    /// list the customers, so a page of our own ends the chain.
    after_form: Option<String>,
}

/// Anything else may be a password in the wrong box, and must stay out of URLs.
fn is_email(typed: &str) -> bool {
    matches!(User::parse_email(typed), Ok(Some(_)))
}

/// The route that begins a sign-in, for the email address that was typed.
pub fn route(
    connection: &SsoConnection,
    typed: Option<&str>,
    fresh: bool,
    after_form: bool,
) -> String {
    let hint = typed
        .filter(|typed| is_email(typed))
        .map(|it| format!("login_hint={}", text::url_escaped(it.trim())));
    let flags = [(fresh, "fresh=true"), (after_form, "after_form=true")];
    let flags = flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| flag.to_owned());
    let query = Vec::from_iter(hint.into_iter().chain(flags)).join("&");
    format!("{}?{query}", connection.route()).trim_end_matches('?').into()
}

pub(super) fn connection<'a>(screen: &'a Screen, id: &str) -> Result<&'a SsoConnection> {
    Ok(screen.connections.get(id).ok_or(Code::NotFound)?)
}

fn failure_page(frame: Frame, connection: &SsoConnection, fresh: bool, error: Error) -> Response {
    let frame = &frame.showing(Some(error));
    let connection = frame.required_connection().unwrap_or(connection);
    frame.send(&OnwardPage {
        frame,
        connection,
        onward: frame.link(&route(connection, None, fresh, false)),
    })
}

pub async fn begin(
    screen: Screen,
    caller: Caller,
    mut jar: Jar,
    Path(id): Path<String>,
    headers: HeaderMap,
    Query(query): Query<BeginQuery>,
) -> Result<Response> {
    let (connection, return_to) = (connection(&screen, &id)?, query.return_to.as_deref());
    let hint = query.login_hint.as_deref().filter(|hint| is_email(hint));
    let (frame, fresh) = (Frame::new(&screen).returning_to(return_to), query.fresh.is_some());
    if query.after_form.is_some() {
        let onward = frame.link(&route(connection, hint, fresh, false));
        return Ok(frame.send(&OnwardPage { frame: &frame, connection, onward }));
    }
    let client = jar.page_client()?;
    let reauthenticating = frame.signed_in().filter(|_| fresh).map(|it| it.user_id.as_str());
    let request = SsoRequest {
        return_to,
        hint: hint.filter(|hint| connection.covers(hint)),
        expected: hint.or(reauthenticating),
        is_fresh: fresh,
        follows_sign_out: query.anew.is_some() || cookies::recent_sign_out(&headers).is_some(),
    };
    Ok(match SsoLogin::new(&screen, &caller, &client, &id)?.begin(request).await {
        Ok(url) => (jar.marking(), Redirect::to(&url)).into_response(),
        Err(error) => failure_page(frame, connection, fresh, error),
    })
}

pub async fn finish(
    screen: Screen,
    caller: Caller,
    mut jar: Jar,
    Path(id): Path<String>,
    headers: HeaderMap,
    Query(callback): Query<Callback>,
) -> Result<Response> {
    let (connection, client) = (connection(&screen, &id)?, jar.page_client()?);
    Ok(match SsoLogin::new(&screen, &caller, &client, &id)?.finish(&callback).await? {
        Arrival::Login(login) => conclude(&screen, &jar, &headers, connection, *login),
        Arrival::OtherPerson(offer) => {
            let route = format!("{}/confirm?offer={}", connection.route(), offer.expose());
            (jar.marking(), Frame::new(&screen).redirect(&route)).into_response()
        }
        Arrival::Revisit => Frame::new(&screen).redirect("/login?notice=expired"),
        Arrival::Test(result) => {
            let route = format!("/admin/connection/test?id={id}&result={}", result.expose());
            (jar.marking(), Frame::new(&screen).redirect(&route)).into_response()
        }
    })
}

pub(super) fn conclude(
    screen: &Screen,
    jar: &Jar,
    headers: &HeaderMap,
    connection: &SsoConnection,
    (result, retry): (Result<Outcome>, RetryContext),
) -> Response {
    let frame = Frame::new(screen).returning_to(retry.return_to.as_deref());
    match (result, retry.offer) {
        (Ok(outcome), _) => {
            let mut response = login_page::forward(screen, jar, &outcome);
            cookies::note_login_at(connection, headers, response.headers_mut(), &screen.settings);
            response
        }
        (Err(error), Some(offer)) if matches!(error.code(), Code::SsoRefused | Code::Conflict) => {
            // Nothing went wrong: the page itself says what is needed.
            let advice = error.problems().first().cloned();
            let page =
                link_page(frame.telling(advice), connection, offer.expose(), Some(error.code()));
            (jar.marking(), with_body(error, page)).into_response()
        }
        (Err(error), _) => failure_page(frame, connection, retry.is_fresh, error),
    }
}

fn link_page(
    frame: Frame,
    connection: &SsoConnection,
    offer: &str,
    code: Option<Code>,
) -> Response {
    let frame = &frame.about("offer", offer);
    frame.send(&LinkPage { frame, connection, offer, code, user_id: &frame.typed().get("user_id") })
}

#[derive(Deserialize)]
pub struct OfferQuery {
    pub(super) offer: Option<Secret>,
}

/// For a reload after a wrong password. An offer works only in the browser that it was made to.
pub async fn show_link(
    screen: Screen,
    Path(id): Path<String>,
    Query(query): Query<PageQuery>,
    Query(OfferQuery { offer }): Query<OfferQuery>,
) -> Result<Response> {
    let frame = Frame::new(&screen).returning_to(query.return_to.as_deref());
    Ok(match offer {
        Some(offer) => link_page(frame, connection(&screen, &id)?, offer.expose(), None),
        None => frame.redirect("/login?notice=expired"),
    })
}

#[derive(Deserialize)]
pub struct LinkForm {
    offer: Secret,
    #[serde(deserialize_with = "typed_user_id")]
    user_id: String,
    password: Secret,
}

pub async fn link(
    screen: Screen,
    caller: Caller,
    mut jar: Jar,
    Path(id): Path<String>,
    Query(query): Query<PageQuery>,
    Input(form): Input<LinkForm>,
) -> Result<Response> {
    let (connection, client, return_to) =
        (connection(&screen, &id)?, jar.page_client()?, query.return_to.as_deref());
    let (sso_login, frame) = (
        SsoLogin::new(&screen, &caller, &client, &id)?,
        Frame::new(&screen).returning_to(return_to),
    );
    Ok(
        match sso_login.link_by_password(&form.offer, &form.user_id, form.password, return_to).await
        {
            (Ok(outcome), _) => login_page::forward(&screen, &jar, &outcome),
            (Err(error), false) => failure_page(frame, connection, false, error),
            (Err(error), true) => {
                link_page(frame.showing(Some(error)), connection, form.offer.expose(), None)
            }
        },
    )
}
