//! The pages for the three actions. The ticket decides which is shown.

use std::sync::Arc;

use askama::Template;
use axum::extract::{FromRequestParts, Query};
use axum::http::HeaderMap;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;

use super::fields::Fields;
use super::login::{self as login_page, PageQuery};
use crate::app::App;
use crate::http::common::cookies;
use crate::http::common::frame::Frame;
use crate::http::common::input::{Input, SignedIn};
use crate::login::{self, Client, Completion, Details, Prompt};
use crate::model::error::{Error, Result};
use crate::model::{Action, Caller, Code, Question, Secret};

#[derive(Template)]
#[template(path = "pages/terms.html")]
struct TermsPage<'a> {
    frame: &'a Frame<'a>,
    version: &'a str,
    text: &'a str,
}

#[derive(Template)]
#[template(path = "pages/questions.html")]
struct QuestionsPage<'a> {
    frame: &'a Frame<'a>,
    questions: &'a [Question],
    /// The selected question's id, for each answer that is required.
    selected: Vec<&'a String>,
}

#[derive(Template)]
#[template(path = "pages/forced_password.html")]
struct ForcedPasswordPage<'a> {
    frame: &'a Frame<'a>,
    user_id: &'a str,
    expired: bool,
}

/// A request that carries a live ticket. Any other is sent back to the login page.
pub struct Step {
    app: Arc<App>,
    caller: Caller,
    client: Client,
    headers: HeaderMap,
    ticket: Secret,
    prompt: Prompt,
}

impl FromRequestParts<Arc<App>> for Step {
    type Rejection = Response;

    async fn from_request_parts(head: &mut Parts, app: &Arc<App>) -> Result<Self, Response> {
        let caller =
            Caller::from_request_parts(head, app).await.map_err(IntoResponse::into_response)?;
        let client =
            Client::from_request_parts(head, app).await.map_err(IntoResponse::into_response)?;
        let ticket = cookies::ticket(&head.headers).unwrap_or_default();
        let error = match login::pending(app, &caller, &ticket).await {
            Ok(prompt) => {
                return Ok(Self {
                    app: Arc::clone(app),
                    caller,
                    client,
                    headers: head.headers.clone(),
                    ticket,
                    prompt,
                });
            }
            Err(error) => error,
        };
        let return_to =
            Query::<PageQuery>::try_from_uri(&head.uri).ok().and_then(|query| query.0.return_to);
        let frame = Frame::new(app).returning_to(return_to.as_deref());
        let wants_password_page =
            head.method.is_safe() && head.uri.path() == Action::ChangePassword.page_route();
        if wants_password_page && SignedIn::from_request_parts(head, app).await.is_ok() {
            return Err(frame.redirect("/password"));
        }
        Err(back_to_login(frame, error, ""))
    }
}

fn back_to_login(frame: Frame, error: Error, user_id: &str) -> Response {
    match error.code() {
        Code::NoLongerValid => frame.redirect("/login?notice=expired"),
        _ => login_page::page(&frame.showing(Some(error)), user_id),
    }
}

impl Step {
    fn frame(&self) -> Frame<'_> {
        Frame::new(&self.app).returning_to(self.prompt.return_to.as_deref())
    }

    fn page(&self, error: Option<Error>, chosen: &[String]) -> Response {
        let frame = &self.frame().showing(error);
        match &self.prompt.details {
            Details::Terms { version, text } => frame.send(&TermsPage { frame, version, text }),
            Details::Questions { required, questions } => {
                let defaults = questions.iter().map(|question| &question.id).take(*required);
                let selected = defaults
                    .enumerate()
                    .map(|(at, default)| chosen.get(at).unwrap_or(default))
                    .collect();
                frame.send(&QuestionsPage { frame, questions, selected })
            }
            Details::Password { reason, .. } => frame.send(&ForcedPasswordPage {
                frame,
                user_id: self.prompt.user_id.as_str(),
                expired: *reason == "expired",
            }),
        }
    }

    async fn submit(&self, completion: Result<Completion>, chosen: &[String]) -> Response {
        let result = async {
            login::complete(&self.app, &self.caller, &self.client, &self.ticket, completion?).await
        };
        match result.await {
            Ok(outcome) => login_page::forward(&self.app, &self.headers, &outcome),
            // These two leave the ticket usable.
            Err(error) if matches!(error.code(), Code::RuleBroken | Code::TooManyAttempts) => {
                self.page(Some(error), chosen)
            }
            Err(error) => back_to_login(self.frame(), error, self.prompt.user_id.as_str()),
        }
    }
}

pub async fn show(step: Step) -> Response {
    step.page(None, &[])
}

#[derive(Deserialize)]
pub struct TermsForm {
    version: String,
}

pub async fn submit_terms(step: Step, Input(form): Input<TermsForm>) -> Response {
    step.submit(Ok(Completion::Terms { version: form.version }), &[]).await
}

pub async fn submit_answers(step: Step, Input(form): Input<Fields>) -> Response {
    let answers = form.answers();
    let chosen: Vec<_> = answers.iter().map(|answer| answer.question_id.clone()).collect();
    step.submit(Ok(Completion::Answers(answers)), &chosen).await
}

pub async fn submit_password(step: Step, Input(form): Input<Fields>) -> Response {
    step.submit(form.new_password().map(Completion::Password), &[]).await
}
