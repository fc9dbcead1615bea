//! The pages of the access requests.

use askama::Template;
use axum::response::Response;

use super::Console;
use crate::admin::requests::{self, AccessRequestView, Approval, Review};
use crate::admin::{Operation, warnings};
use crate::http::common::confirm::Halt;
use crate::http::common::frame::Frame;
use crate::http::common::request_form::{self, Button, Picker, PostedApproval};
use crate::model::Code;
use crate::model::error::Result;
use crate::store::Listed;
use crate::texts::say;

pub const ROUTE: &str = "/admin/requests";
pub const ONE_ROUTE: &str = "/admin/request";

#[derive(Template)]
#[template(path = "console/requests.html")]
struct ListPage<'a> {
    console: &'a Console,
    frame: &'a Frame<'a>,
    page: Listed<AccessRequestView>,
}

#[derive(Template)]
#[template(path = "console/request.html")]
struct RequestPage<'a> {
    console: &'a Console,
    frame: &'a Frame<'a>,
    view: AccessRequestView,
    account: String,
    decision: PostedApproval,
    picker: Picker,
}

pub async fn list(console: Console) -> Result<Response> {
    let Console { screen, actor, paging, .. } = &console;
    let page = requests::find(screen, actor, paging.text(), paging.counted()?).await?;
    let unsent = warnings::of_mail(screen).filter(|_| console.follows(&["invited", "rejected"]));
    let gone = console.follows(&["request-gone"]).then_some(say("problem-no-such-request"));
    let frame = &console.frame_warning_of(None, Vec::from_iter(unsent)).adding_advice(gone);
    Ok(frame.send(&ListPage { console: &console, frame, page }))
}

async fn page(console: &Console, halt: Option<Halt>) -> Result<Response> {
    let Console { screen, actor, query, .. } = console;
    let (Review { request: view, ship_tos }, has_erp_failed) =
        match requests::review(screen, actor, &query.id).await {
            Err(error) if error.code() == Code::NotFound => {
                return Ok(console.done(&format!("{ROUTE}?notice=request-gone")));
            }
            review => review?,
        };
    let mut decision = PostedApproval::of(&screen.posted)?;
    if decision.role.is_empty() {
        decision.role = screen.settings.people.usual_type().into();
    }
    let outage = has_erp_failed
        .then_some("The ERP did not answer, so only stored ship-tos are listed.".into());
    let frame = &console.frame(halt).adding_advice(outage);
    let (account, picker) = (screen.posted.get("account"), Picker::new(ship_tos, &decision));
    Ok(frame.send(&RequestPage { console, frame, view, account, decision, picker }))
}

pub async fn show(console: Console) -> Result<Response> {
    page(&console, None).await
}

/// Returns the name of its notice.
async fn act(console: &Console) -> Result<&'static str, Halt> {
    let Console { screen, actor, query, .. } = console;
    let decision = PostedApproval::of(&screen.posted)?;
    if let Button::Reject = request_form::pressed(screen)? {
        return Ok(requests::reject(screen, actor, &query.id).await.map(|()| "rejected")?);
    }
    let (typed, mut warnings, mut web_account_id) =
        (screen.posted.get("account"), Vec::new(), None);
    if !typed.trim().is_empty() {
        web_account_id = Some(console.account_named(&typed, &mut warnings).await?);
    }
    warnings.extend(warnings::users::of_approval(screen, decision.role.trim()));
    console.confirm(warnings)?;
    let given = Approval {
        ship_tos: decision.restriction(),
        authorization_type: Some(decision.role),
        web_account_id,
    };
    Ok(requests::approve(screen, actor, &query.id, &given).await.map(|_| "invited")?)
}

pub async fn decide(console: Console) -> Result<Response> {
    console.actor.require(&console.screen, Operation::DecideAccessRequest)?;
    match act(&console).await {
        Ok(notice) => Ok(console.done(&format!("{ROUTE}?notice={notice}"))),
        Err(halt) => page(&console, Some(halt)).await,
    }
}
