use std::time::Duration;

use super::sql::sql;
use super::{Db, Result, Tx};
use crate::model::{Time, TokenHash, Uid};

pub struct RecoveryLink {
    pub id: i64,
    pub user: Uid,
    pub return_to: Option<String>,
}

impl RecoveryLink {
    pub const LIFETIME: Duration = Duration::from_mins(30);
}

impl Db {
    pub async fn live_recovery_link(
        &mut self,
        hash: TokenHash,
        now: Time,
    ) -> Result<Option<RecoveryLink>> {
        sql!(
            "SELECT * FROM recovery_links WHERE token_hash = $1 AND expires_at > $2
              AND expires_at <= $3 AND tries_left > 0 AND NOT void",
            hash,
            now,
            now.at_the_latest() + RecoveryLink::LIFETIME
        )
        .optional(self, |row| {
            Ok(RecoveryLink {
                id: row.get("id")?,
                user: row.get("user_uid")?,
                return_to: row.maybe("return_to")?,
            })
        })
        .await
    }

    /// Those that an admin sent do not count.
    pub async fn recovery_links_since(&mut self, user: Uid, since: Time) -> Result<i64> {
        sql!(
            "SELECT COUNT(*) AS count FROM recovery_links
             WHERE user_uid = $1 AND requested_at > $2 AND NOT by_admin",
            user,
            since
        )
        .one(self, |row| row.get("count"))
        .await
    }
}

impl Tx {
    pub async fn add_recovery_link(
        &mut self,
        user: Uid,
        return_to: Option<&str>,
        by_admin: bool,
        tries: i64,
        now: Time,
    ) -> Result<i64> {
        sql!(
            "INSERT INTO recovery_links (user_uid, return_to, by_admin, tries_left, requested_at)
             VALUES ($1, $2, $3, $4, $5) RETURNING id",
            user,
            return_to,
            by_admin,
            tries,
            now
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

    /// A refused mail may have shown its token to anyone. The next attempt makes another.
    pub async fn disarm_recovery_link(&mut self, id: i64) -> Result<()> {
        sql!("UPDATE recovery_links SET token_hash = NULL, expires_at = NULL WHERE id = $1", id)
            .execute(self)
            .await
    }

    /// The tries now left, or `None` if there was none to take.
    pub async fn add_recovery_tries(&mut self, id: i64, tries: i64) -> Result<Option<i64>> {
        sql!(
            "UPDATE recovery_links SET tries_left = tries_left + $2
             WHERE id = $1 AND tries_left + $2 >= 0 RETURNING tries_left",
            id,
            tries
        )
        .optional(self, |row| row.get("tries_left"))
        .await
    }

    pub async fn is_recovery_link_void(&mut self, id: i64) -> Result<bool> {
        Ok(!sql!("SELECT 1 FROM recovery_links WHERE id = $1 AND NOT void", id)
            .exists(self)
            .await?)
    }

    pub(super) async fn void_recovery_links(&mut self, user: Uid) -> Result<()> {
        sql!("UPDATE recovery_links SET void = TRUE WHERE user_uid = $1 AND NOT void", user)
            .execute(self)
            .await
    }
}
