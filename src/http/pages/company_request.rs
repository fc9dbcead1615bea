//! The page on which a company admin decides an access request.

use askama::Template;
use axum::extract::Query;
use axum::http::Uri;
use axum::response::Response;
use serde::Deserialize;

use super::visitor::{Visitor, refuse_if_for_another};
use crate::admin::company::{Company, CompanyApproval};
use crate::admin::requests::Review;
use crate::http::common::confirm::Halt;
use crate::http::common::frame::Frame;
use crate::http::common::request_form::{self, Button, Picker, PostedApproval};
use crate::http::common::screen::Screen;
use crate::model::error::Result;
use crate::model::{AccessRequest, Caller, Code, Uid};
use crate::texts::say;

pub const ROUTE: &str = "/company/request";

#[derive(Deserialize)]
pub struct RequestQuery {
    #[serde(default)]
    id: String,
    return_to: Option<String>,
}

#[derive(Template)]
#[template(path = "pages/company_request.html")]
struct RequestPage<'a> {
    frame: &'a Frame<'a>,
    drawn_for: Uid,
    request: AccessRequest,
    types: &'a [String],
    decision: PostedApproval,
    picker: Picker,
    uri: &'a Uri,
}

async fn page(
    screen: &Screen,
    company: &Company<'_>,
    query: &RequestQuery,
    uri: &Uri,
    halt: Option<Halt>,
) -> Result<Response> {
    let frame = Frame::new(screen).returning_to(query.return_to.as_deref());
    let Review { request, ship_tos } = match company.review(&query.id).await {
        Err(error) if error.code() == Code::NotFound => {
            return Ok(frame.redirect("/company?notice=request-gone"));
        }
        review => review?,
    };
    let frame = &frame.halted(halt).rewording(Code::TooManyAttempts, say("company-daily-limit"));
    let decision = PostedApproval::of(&screen.posted)?;
    Ok(frame.send(&RequestPage {
        frame,
        drawn_for: company.session.user,
        request,
        types: &screen.settings.people.assignable.0,
        picker: Picker::new(ship_tos, &decision),
        decision,
        uri,
    }))
}

pub async fn show(
    caller: Caller,
    Visitor(screen, session): Visitor,
    Query(query): Query<RequestQuery>,
    uri: Uri,
) -> Result<Response> {
    page(&screen, &Company::new(&screen, &caller, &session), &query, &uri, None).await
}

/// Returns the name of its notice.
async fn act(screen: &Screen, company: &Company<'_>, id: &str) -> Result<&'static str, Halt> {
    refuse_if_for_another(screen.posted.all("drawn_for").next().as_deref(), company.session)?;
    let decision = PostedApproval::of(&screen.posted)?;
    Ok(match request_form::pressed(screen)? {
        Button::Reject => company.reject(id).await.map(|()| "rejected")?,
        Button::Approve => {
            let given = CompanyApproval {
                ship_tos: decision.restriction(),
                authorization_type: Some(decision.role),
            };
            company.approve(id, &given).await.map(|_| "invited")?
        }
    })
}

pub async fn submit(
    caller: Caller,
    Visitor(screen, session): Visitor,
    Query(query): Query<RequestQuery>,
    uri: Uri,
) -> Result<Response> {
    let company = Company::new(&screen, &caller, &session);
    match act(&screen, &company, &query.id).await {
        Ok(notice) => {
            let frame = Frame::new(&screen).returning_to(query.return_to.as_deref());
            Ok(frame.redirect(&format!("/company?notice={notice}")))
        }
        Err(halt) => page(&screen, &company, &query, &uri, Some(halt)).await,
    }
}
