//! The check of a session, which a proxy asks for on every request.

use std::net::IpAddr;
use std::sync::Arc;

use crate::app::App;
use crate::model::error::Result;
use crate::model::{Code, Session, TokenHash};

pub async fn refuse_if_blocked(app: &App, address: IpAddr) -> Result<()> {
    app.cache.confirm_recent().await?;
    app.cache.block_on(address).map_or(Ok(()), |_| Err(Code::Blocked.into()))
}

/// The first live session among the tokens that a request carries.
pub async fn authenticate(
    app: &App,
    address: IpAddr,
    tokens: &[TokenHash],
) -> Result<Arc<Session>> {
    refuse_if_blocked(app, address).await?;
    for hash in tokens {
        if let Some(session) = app.cache.session(*hash).await? {
            return Ok(session);
        }
    }
    Err(Code::NoLongerValid.into())
}
