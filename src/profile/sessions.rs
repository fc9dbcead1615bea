//! Ending one's own session.

use crate::app::App;
use crate::model::TokenHash;
use crate::model::error::Result;

pub async fn log_out(app: &App, tokens: &[TokenHash]) -> Result<()> {
    if tokens.is_empty() {
        return Ok(());
    }
    let mut tx = app.store.begin().await?;
    for hash in tokens {
        tx.end_session(*hash).await?;
    }
    Ok(tx.commit().await?)
}
