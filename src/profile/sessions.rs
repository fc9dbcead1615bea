//! Ending one's own session.

use crate::app::App;
use crate::login::{Claim, SessionTokens};
use crate::model::error::Result;
use crate::model::{AuditEntry, Caller};

/// Also ends the logins that the same browser has in progress.
pub async fn log_out(
    app: &App,
    caller: &Caller,
    sessions: &SessionTokens,
    flows: &Claim,
) -> Result<()> {
    if sessions.all().next().is_none() && flows.is_empty() {
        return Ok(());
    }
    let mut tx = app.store.begin().await?;
    flows.give_up(app, caller, &mut tx).await?;
    for hash in sessions.all() {
        if let Some(user) = tx.end_session(hash).await? {
            tx.add_to_audit(&AuditEntry::own(app.now(), "logout", &user, caller));
        }
    }
    Ok(tx.commit().await?)
}
