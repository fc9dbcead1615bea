use super::sql::sql;
use super::{Db, Result, Tx};
use crate::model::{Ticket, Time, TokenHash, Uid};

impl Db {
    pub async fn live_ticket(&mut self, hash: TokenHash, now: Time) -> Result<Option<Ticket>> {
        sql!("SELECT * FROM tickets WHERE token_hash = $1 AND expires_at > $2", hash, now)
            .optional(self, |row| {
                Ok(Ticket {
                    user: row.get("user_uid")?,
                    action: row.get("action")?,
                    return_to: row.maybe("return_to")?,
                    expires_at: row.get("expires_at")?,
                })
            })
            .await
    }
}

impl Tx {
    pub async fn add_ticket(&mut self, hash: TokenHash, ticket: &Ticket) -> Result<()> {
        let Ticket { user, action, return_to, expires_at } = ticket;
        sql!(
            "INSERT INTO tickets (token_hash, user_uid, action, return_to, expires_at) VALUES ($1, $2, $3, $4, $5)",
            hash,
            user,
            action,
            return_to,
            expires_at
        )
        .execute(self)
        .await
    }

    /// True for exactly one caller.
    pub async fn use_ticket(&mut self, hash: TokenHash) -> Result<bool> {
        Ok(sql!("DELETE FROM tickets WHERE token_hash = $1", hash).run(self).await? == 1)
    }

    pub async fn void_tickets(&mut self, user: Uid) -> Result<()> {
        sql!("DELETE FROM tickets WHERE user_uid = $1", user).execute(self).await
    }
}
