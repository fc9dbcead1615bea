//! `/v1/admin/requests`.

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::{Extension, Json};

use crate::admin::Actor;
use crate::admin::requests::{self, AccessRequestView, Approval};
use crate::admin::users::UserView;
use crate::admin::warnings::{self, Warned};
use crate::http::common::Shared;
use crate::http::common::input::OptionalInput;
use crate::http::common::listing::{Listing, Page};
use crate::http::common::paging::Paging;
use crate::model::error::Result;

/// Search the access requests that wait for a decision, oldest first
#[utoipa::path(get, path = "/v1/admin/requests", tag = "admin", params(Paging),
    responses((status = 200, description = "One page.", body = Page<AccessRequestView>)))]
pub async fn list_requests(
    State(app): Shared,
    Extension(actor): Extension<Actor>,
    paging: Listing,
) -> Result<Json<Page<AccessRequestView>>> {
    paging.page(|window| requests::find(&app, &actor, paging.text(), window)).await.map(Json)
}

/// Approve an access request
///
/// If the customer is in the ERP and has no web account, that is created, which needs `accounts:write`. The body may be left out.
#[utoipa::path(post, path = "/v1/admin/requests/{id}/approve", tag = "admin", params(("id" = String, Path)),
    request_body = Approval,
    responses((status = 200, description = "The invited user.", body = UserView)))]
pub async fn approve_request(
    State(app): Shared,
    Extension(actor): Extension<Actor>,
    Path(id): Path<String>,
    OptionalInput(body): OptionalInput<Approval>,
) -> Result<Json<Warned<UserView>>> {
    warnings::users::approve(&app, &actor, &id, &body).await.map(Json)
}

/// Reject an access request
#[utoipa::path(post, path = "/v1/admin/requests/{id}/reject", tag = "admin", params(("id" = String, Path)),
    responses((status = 204, description = "The request is deleted, and the requester gets a mail.")))]
pub async fn reject_request(
    State(app): Shared,
    Extension(actor): Extension<Actor>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    requests::reject(&app, &actor, &id).await?;
    Ok(StatusCode::NO_CONTENT)
}
