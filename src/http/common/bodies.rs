//! The bodies and queries that a JSON route and a page both take.

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::input::typed_user_id;
use crate::admin::{Actor, blocks};
use crate::app::App;
use crate::model::error::{Error, Result};
use crate::model::{Block, Secret, text};

#[derive(Deserialize, ToSchema)]
pub struct Credentials {
    #[serde(deserialize_with = "typed_user_id")]
    #[schema(max_length = 256)]
    pub user_id: String,
    #[schema(value_type = String, max_length = 1024, format = Password)]
    pub password: Secret,
    /// A local path, or a URL on an allowed host.
    pub return_to: Option<String>,
}

#[derive(Deserialize, ToSchema)]
pub struct RecoveryRequest {
    #[serde(deserialize_with = "typed_user_id")]
    #[schema(max_length = 256)]
    pub user_id: String,
    /// Where the login after the recovery page should lead.
    pub return_to: Option<String>,
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewBlock {
    #[schema(example = "203.0.113.0/24")]
    pub range: String,
    #[serde(default)]
    pub reason: String,
    /// Such as `30m` or `7d`. Without one, the block lasts until it is removed.
    #[serde(default)]
    pub duration: String,
}

impl NewBlock {
    pub async fn add(&self, app: &App, actor: &Actor) -> Result<Block> {
        let lasting =
            (!self.duration.trim().is_empty()).then(|| text::parse_duration(&self.duration));
        let lasting = lasting.transpose().map_err(|why| Error::rule(format!("duration: {why}")))?;
        blocks::add(app, actor, &self.range, &self.reason, lasting).await
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Range {
    #[param(example = "203.0.113.0/24")]
    pub range: String,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct AboutUser {
    /// Only entries about this user.
    pub user_id: Option<String>,
}
