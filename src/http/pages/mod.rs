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

use super::common::slashes;
use crate::app::App;
use crate::model::Action;

pub fn routes() -> Router<Arc<App>> {
    use Action::{AcceptTerms, ChangePassword, SetSecurityQuestions};
    home().merge(slashes::optional([
        ("/login", get(login::show).post(login::submit)),
        (AcceptTerms.page_route(), get(steps::show).post(steps::submit_terms)),
        (SetSecurityQuestions.page_route(), get(steps::show).post(steps::submit_answers)),
        (ChangePassword.page_route(), get(steps::show_password).post(steps::submit_password)),
        ("/login/decline", post(steps::decline)),
        ("/password", get(signed_in::show_password).post(signed_in::submit_password)),
        ("/logout", get(logout::show).post(logout::submit)),
        ("/recovery", get(recovery::show_request).post(recovery::submit_request)),
        ("/recovery/complete", get(recovery::show_link).post(recovery::submit_link)),
        ("/ship-to", post(signed_in::submit_ship_to)),
    ]))
}

pub fn home() -> Router<Arc<App>> {
    Router::new().route("/", get(signed_in::home))
}
