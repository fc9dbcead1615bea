//! The pages that end users see. They call the same use cases as the JSON routes.

mod fields;
mod login;
mod logout;
mod recovery;
mod signed_in;
mod steps;

use std::sync::Arc;

use axum::Router;
use axum::routing::{get, post};

use crate::app::App;
use crate::model::Action;

pub fn routes() -> Router<Arc<App>> {
    Router::new()
        .route("/", get(signed_in::home))
        .route("/login", get(login::show).post(login::submit))
        .route(Action::AcceptTerms.page_route(), get(steps::show).post(steps::submit_terms))
        .route(
            Action::SetSecurityQuestions.page_route(),
            get(steps::show).post(steps::submit_answers),
        )
        .route(
            Action::ChangePassword.page_route(),
            get(steps::show_password).post(steps::submit_password),
        )
        .route("/login/decline", post(steps::decline))
        .route("/password", get(signed_in::show_password).post(signed_in::submit_password))
        .route("/logout", get(logout::show).post(logout::submit))
        .route("/recovery", get(recovery::show_request).post(recovery::submit_request))
        .route("/recovery/complete", get(recovery::show_link).post(recovery::submit_link))
        .route("/ship-to", post(signed_in::submit_ship_to))
}
