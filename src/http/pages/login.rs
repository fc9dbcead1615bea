use askama::Template;
use axum::extract::{Query, State};
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;

use crate::app::App;
use crate::http::common::bodies::Credentials;
use crate::http::common::frame::Frame;
use crate::http::common::input::Input;
use crate::http::common::{Shared, cookies};
use crate::login::{self, Client, Outcome};
use crate::model::Caller;

const NOTICES: [(&str, &str); 3] = [
    ("expired", "That step took too long, or was already completed. Please sign in again."),
    ("signed-out", "You are signed out."),
    ("recovered", "Your password is changed. Sign in with the new one."),
];

#[derive(Deserialize)]
pub struct PageQuery {
    pub return_to: Option<String>,
    pub notice: Option<String>,
}

#[derive(Template)]
#[template(path = "pages/login.html")]
struct LoginPage<'a> {
    frame: &'a Frame<'a>,
    user_id: &'a str,
}

pub fn page(frame: &Frame, user_id: &str) -> Response {
    frame.send(&LoginPage { frame, user_id })
}

pub async fn show(State(app): Shared, Query(query): Query<PageQuery>) -> Response {
    page(
        &Frame::new(&app)
            .returning_to(query.return_to.as_deref())
            .noting(query.notice.as_deref(), &NOTICES),
        "",
    )
}

pub async fn submit(
    State(app): Shared,
    caller: Caller,
    client: Client,
    headers: HeaderMap,
    Query(query): Query<PageQuery>,
    Input(form): Input<Credentials>,
) -> Response {
    let return_to = form.return_to.or(query.return_to);
    match login::sign_in(&app, &caller, &client, &form.user_id, form.password, return_to.as_deref())
        .await
    {
        Ok(outcome) => forward(&app, &headers, &outcome),
        Err(error) => page(
            &Frame::new(&app).returning_to(return_to.as_deref()).showing(Some(error)),
            &form.user_id,
        ),
    }
}

/// On to the next step, or to where the user was going.
pub fn forward(app: &App, request: &HeaderMap, outcome: &Outcome) -> Response {
    let target = match outcome {
        Outcome::Authenticated { redirect_to, .. } => redirect_to.clone(),
        Outcome::ActionRequired { prompt, .. } => {
            match app.settings.pages.own_page(prompt.action) {
                Some(own) => own.into(),
                // The ticket holds `return_to`; this copy is for when the ticket has expired.
                None => Frame::new(app)
                    .returning_to(prompt.return_to.as_deref())
                    .link(prompt.action.page_route()),
            }
        }
    };
    (cookies::for_outcome(&app.settings, request, outcome), Redirect::to(&target)).into_response()
}
