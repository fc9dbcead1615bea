use super::sql::sql;
use super::{Db, Result, Tx};
use crate::model::{Time, TokenHash, UserKey};

pub struct RecoveryLink {
    pub id: i64,
    pub user: UserKey,
    pub return_to: Option<String>,
}

impl Db {
    pub async fn live_recovery_link(
        &mut self,
        hash: TokenHash,
        now: Time,
    ) -> Result<Option<RecoveryLink>> {
        sql!(
            "SELECT * FROM recovery_links WHERE token_hash = $1 AND expires_at > $2 AND NOT void",
            hash,
            now
        )
        .optional(self, |row| {
            Ok(RecoveryLink {
                id: row.get("id")?,
                user: row.get("user_key")?,
                return_to: row.maybe("return_to")?,
            })
        })
        .await
    }

    pub async fn recovery_links_since(&mut self, user: &UserKey, since: Time) -> Result<i64> {
        sql!("SELECT COUNT(*) AS count FROM recovery_links WHERE user_key = $1 AND requested_at > $2", user, since)
            .one(self, |row| row.get("count"))
            .await
    }
}

impl Tx {
    pub async fn add_recovery_link(
        &mut self,
        user: &UserKey,
        return_to: Option<&str>,
        now: Time,
    ) -> Result<i64> {
        sql!(
            "INSERT INTO recovery_links (user_key, return_to, requested_at) VALUES ($1, $2, $3) RETURNING id",
            user, return_to, now
        )
        .one(self, |row| row.get("id"))
        .await
    }

    /// False when the link became void while its mail waited.
    pub async fn arm_recovery_link(
        &mut self,
        id: i64,
        hash: TokenHash,
        expires_at: Time,
    ) -> Result<bool> {
        let arm = sql!(
            "UPDATE recovery_links SET token_hash = $2, expires_at = $3 WHERE id = $1 AND NOT void",
            id,
            hash,
            expires_at
        );
        Ok(arm.run(self).await? == 1)
    }

    /// Whether the link is now void.
    pub async fn count_wrong_answers(&mut self, id: i64, limit: i64) -> Result<bool> {
        sql!(
            "UPDATE recovery_links SET wrong_answers = wrong_answers + 1, void = (wrong_answers + 1 >= $2)
             WHERE id = $1 RETURNING void",
            id, limit
        )
        .one(self, |row| row.get("void"))
        .await
    }

    pub(super) async fn void_recovery_links(&mut self, user: &UserKey) -> Result<()> {
        sql!("UPDATE recovery_links SET void = TRUE WHERE user_key = $1 AND NOT void", user)
            .execute(self)
            .await
    }
}
