//! Codes and tokens, by their hashes.

use crate::model::oidc::{Access, Grant, GrantId, Scopes, TOKEN_LIFETIME};
use crate::model::{Time, TokenHash};
use crate::store::lanes::Lane;
use crate::store::sql::{Sql, insert, sql};
use crate::store::value::{Row, values};
use crate::store::{Change, Db, Result, Store, Tx};

/// Beyond these, the oldest go.
const MAX_GRANTS_PER_SESSION_AND_CLIENT: usize = 50;
const MAX_TOKENS_PER_GRANT: usize = 20;

pub struct NewTokens {
    pub access: TokenHash,
    pub refresh: TokenHash,
    /// Of the access token. A refresh token has those of its grant.
    pub scopes: Scopes,
}

fn grants() -> Sql {
    sql!(
        "SELECT oidc_grants.*, session_hash FROM oidc_grants JOIN oidc_sessions USING (sid, client) WHERE"
    )
}

fn from_row(row: &Row) -> Result<Grant> {
    Ok(Grant {
        id: row.get("id")?,
        sid: row.get("sid")?,
        session: row.maybe("session_hash")?,
        client: row.get("client")?,
        created_at: row.get("created_at")?,
        is_redeemed: row.get("is_redeemed")?,
        scopes: row.get("scopes")?,
        redirect_uri: row.get("redirect_uri")?,
        nonce: row.maybe("nonce")?,
        code_challenge: row.maybe("code_challenge")?,
        auth_time: row.maybe("auth_time")?,
    })
}

impl Store {
    /// It returns after the commit. False if another request has redeemed the code, or the grant is gone.
    pub async fn redeem_code(&self, grant: GrantId, tokens: &NewTokens) -> Result<bool> {
        let (mut tx, _) = self.begin_in_group(&[]).await?;
        let redeem = "UPDATE oidc_grants SET is_redeemed = TRUE WHERE NOT is_redeemed AND id = $1";
        let is_first = sql!(redeem, grant).run(&mut tx).await? == 1;
        if is_first {
            tx.add_tokens(grant, tokens);
        }
        tx.commit().await.map(|()| is_first)
    }

    /// Its expiry and its session's limits are the caller's to check.
    pub async fn access(&self, hash: TokenHash) -> Result<Option<Access>> {
        let select = "SELECT grant_id, session_hash, client, oidc_tokens.scopes, issued_at
            FROM oidc_tokens JOIN oidc_grants ON id = grant_id JOIN oidc_sessions USING (sid, client)
            WHERE access_hash = $1 AND NOT is_access_revoked AND session_hash IS NOT NULL";
        let read = |row: &Row| {
            Ok(Access {
                grant: row.get("grant_id")?,
                session: row.get("session_hash")?,
                client: row.get("client")?,
                scopes: row.get("scopes")?,
                issued_at: row.get("issued_at")?,
            })
        };
        sql!(select, hash).optional(&mut Db::reader(&self.readers, Lane::General), read).await
    }
}

impl Db {
    pub async fn grant_of_code(&mut self, code: TokenHash) -> Result<Option<Grant>> {
        grants().then_value(" code_hash = ", code).optional(self, from_row).await
    }

    pub async fn grant(&mut self, id: GrantId) -> Result<Option<Grant>> {
        grants().then_value(" id = ", id).optional(self, from_row).await
    }

    /// When it was issued, and when it was first used. `None` if it is not among the grant's latest.
    pub async fn refresh_token(
        &mut self,
        grant: GrantId,
        hash: TokenHash,
    ) -> Result<Option<(Time, Option<Time>)>> {
        sql!("SELECT * FROM oidc_tokens WHERE grant_id = $1 AND refresh_hash = $2", grant, hash)
            .optional(self, |row| Ok((row.get("issued_at")?, row.maybe("refreshed_at")?)))
            .await
    }
}

impl Tx {
    pub async fn add_grant(&mut self, grant: &Grant, code: TokenHash) -> Result<()> {
        const COLUMNS: &str = "id, sid, client, code_hash, created_at, scopes, redirect_uri, nonce, code_challenge, auth_time";
        let Grant {
            id,
            sid,
            client,
            created_at,
            scopes,
            redirect_uri,
            nonce,
            code_challenge,
            auth_time,
            ..
        } = grant;
        // Those that gave tokens go last, so that idle authorization requests cannot push them out.
        let trim = "DELETE FROM oidc_grants WHERE sid = $1 AND client = $2 AND id NOT IN (SELECT id FROM oidc_grants
            WHERE sid = $1 AND client = $2 AND is_redeemed = $3 ORDER BY created_at DESC LIMIT $4) AND is_redeemed = $3 RETURNING id";
        for is_redeemed in [false, true] {
            let trim = sql!(trim, sid, client, is_redeemed, MAX_GRANTS_PER_SESSION_AND_CLIENT - 1);
            for old in
                trim.all(self, |row| row.get("id")).await?.into_iter().filter(|_| is_redeemed)
            {
                self.announce(Change::Grant(old));
            }
        }
        let row = values![
            id,
            sid,
            client,
            code,
            created_at,
            scopes,
            redirect_uri,
            nonce,
            code_challenge,
            auth_time
        ];
        self.deferred.push(insert("oidc_grants", COLUMNS, [row]));
        Ok(())
    }

    /// So that its refreshes take turns.
    pub async fn lock_grant(&mut self, grant: GrantId) -> Result<()> {
        sql!("SELECT 1 FROM oidc_grants WHERE id = $1", grant).locking().execute(self).await
    }

    /// It travels with the commit.
    pub fn add_tokens(&mut self, grant: GrantId, tokens: &NewTokens) {
        const COLUMNS: &str = "access_hash, refresh_hash, grant_id, scopes, issued_at";
        let row = values![tokens.access, tokens.refresh, grant, tokens.scopes, self.now()];
        self.deferred.push(insert("oidc_tokens", COLUMNS, [row]));
    }

    /// Also makes room for the next tokens.
    pub async fn note_refreshed(&mut self, grant: GrantId, hash: TokenHash) -> Result<()> {
        let update = "UPDATE oidc_tokens SET refreshed_at = $3 WHERE grant_id = $1 AND refresh_hash = $2 AND refreshed_at IS NULL";
        sql!(update, grant, hash, self.now()).execute(self).await?;
        let trim = "DELETE FROM oidc_tokens WHERE grant_id = $1 AND access_hash NOT IN (SELECT access_hash FROM oidc_tokens
            WHERE grant_id = $1 ORDER BY refreshed_at IS NULL DESC, issued_at DESC LIMIT $2) RETURNING issued_at";
        let trimmed = sql!(trim, grant, MAX_TOKENS_PER_GRANT - 1)
            .all(self, |row| row.get("issued_at"))
            .await?;
        if trimmed.into_iter().any(|issued_at| self.now().is_within(TOKEN_LIFETIME, issued_at)) {
            self.announce(Change::Grant(grant));
        }
        Ok(())
    }

    /// With all its tokens. False if it was gone.
    pub async fn revoke_grant(&mut self, grant: GrantId) -> Result<bool> {
        self.announce(Change::Grant(grant));
        Ok(sql!("DELETE FROM oidc_grants WHERE id = $1", grant).run(self).await? == 1)
    }

    pub async fn revoke_access_token(&mut self, grant: GrantId, hash: TokenHash) -> Result<()> {
        self.announce(Change::Grant(grant));
        sql!("UPDATE oidc_tokens SET is_access_revoked = TRUE WHERE access_hash = $1", hash)
            .execute(self)
            .await
    }
}
