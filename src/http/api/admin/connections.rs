//! `/v1/admin/connections`.

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::{Extension, Json};

use crate::admin::Actor;
use crate::admin::connections::{self, ConnectionDetail, ConnectionView, CreatedScimToken};
use crate::admin::warnings::Warned;
use crate::http::common::Shared;
use crate::http::common::input::Input;
use crate::http::common::listing::{Listing, Page};
use crate::http::common::paging::Paging;
use crate::model::error::Result;
use crate::settings::ConnectionFields;

/// Search the SSO connections by id, name, protocol, account or domain
#[utoipa::path(get, path = "/v1/admin/connections", tag = "admin", params(Paging),
    responses((status = 200, description = "One page, in order of id.", body = Page<ConnectionView>)))]
pub async fn list_connections(
    State(app): Shared,
    Extension(actor): Extension<Actor>,
    paging: Listing,
) -> Result<Json<Page<ConnectionView>>> {
    paging.page(|window| connections::find(&app, &actor, paging.text(), window)).await.map(Json)
}

/// Add an SSO connection
///
/// From a session, this and every other change to a connection needs a login within the last 15 minutes.
#[utoipa::path(post, path = "/v1/admin/connections", tag = "admin", request_body = ConnectionFields,
    responses((status = 201, description = "Added. Every replica has it within a second.", body = ConnectionDetail)))]
pub async fn create_connection(
    State(app): Shared,
    Extension(actor): Extension<Actor>,
    Input(fields): Input<ConnectionFields>,
) -> Result<(StatusCode, Json<Warned<ConnectionDetail>>)> {
    Ok((StatusCode::CREATED, Json(connections::add(&app, &actor, &fields).await?)))
}

/// Show an SSO connection, with its health and its last failed logins
#[utoipa::path(get, path = "/v1/admin/connections/{id}", tag = "admin", params(("id" = String, Path)),
    responses((status = 200, description = "The connection.", body = ConnectionDetail)))]
pub async fn show_connection(
    State(app): Shared,
    Extension(actor): Extension<Actor>,
    Path(id): Path<String>,
) -> Result<Json<Warned<ConnectionDetail>>> {
    connections::show(&app, &actor, &id).await.map(Json)
}

/// Change an SSO connection
#[utoipa::path(patch, path = "/v1/admin/connections/{id}", tag = "admin", params(("id" = String, Path)), request_body = ConnectionFields,
    responses((status = 200, description = "Changed.", body = ConnectionDetail)))]
pub async fn edit_connection(
    State(app): Shared,
    Extension(actor): Extension<Actor>,
    Path(id): Path<String>,
    Input(change): Input<ConnectionFields>,
) -> Result<Json<Warned<ConnectionDetail>>> {
    connections::edit(&app, &actor, &id, &change).await.map(Json)
}

/// Remove an SSO connection
#[utoipa::path(delete, path = "/v1/admin/connections/{id}", tag = "admin", params(("id" = String, Path)),
    responses((status = 204, description = "Removed. Its sessions have ended, and its users stay.")))]
pub async fn remove_connection(
    State(app): Shared,
    Extension(actor): Extension<Actor>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    connections::remove(&app, &actor, &id).await.map(|()| StatusCode::NO_CONTENT)
}

/// Create the connection's SCIM token
///
/// The token that it had before stops working. This works for a connection in the settings file too.
#[utoipa::path(post, path = "/v1/admin/connections/{id}/scim-token", tag = "admin", params(("id" = String, Path)),
    responses((status = 201, description = "Created. The token is shown only this once.", body = CreatedScimToken)))]
pub async fn create_scim_token(
    State(app): Shared,
    Extension(actor): Extension<Actor>,
    Path(id): Path<String>,
) -> Result<(StatusCode, Json<Warned<CreatedScimToken>>)> {
    Ok((StatusCode::CREATED, Json(connections::create_scim_token(&app, &actor, &id).await?)))
}

/// Revoke the connection's SCIM token
#[utoipa::path(delete, path = "/v1/admin/connections/{id}/scim-token", tag = "admin", params(("id" = String, Path)),
    responses((status = 204, description = "Revoked, on every replica at once.")))]
pub async fn revoke_scim_token(
    State(app): Shared,
    Extension(actor): Extension<Actor>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    connections::revoke_scim_token(&app, &actor, &id).await.map(|()| StatusCode::NO_CONTENT)
}
