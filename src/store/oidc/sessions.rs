//! Which clients have used a session.

use crate::authn::{Method, Session};
use crate::model::{SessionId, TokenHash, User};
use crate::settings::SessionSettings;
use crate::store::sql::{Sql, insert, sql};
use crate::store::value::values;
use crate::store::{Change, Db, Result, StoredSession, Tx};

impl Db {
    /// For at most one batch.
    pub async fn clients_of(&mut self, sessions: &[SessionId]) -> Result<Vec<(SessionId, String)>> {
        if sessions.is_empty() {
            return Ok(Vec::new());
        }
        let select = sql!("SELECT sid, client FROM oidc_sessions WHERE sid IN").then_list(sessions);
        select
            .then(" ORDER BY client")
            .all(self, |row| Ok((row.get("sid")?, row.get("client")?)))
            .await
    }
}

impl Tx {
    /// Keeps the session from ending until the commit. False if it has ended.
    pub async fn lock_session(&mut self, hash: TokenHash) -> Result<bool> {
        sql!("SELECT 1 FROM sessions WHERE token_hash = $1", hash).locking().exists(self).await
    }

    /// False if the client has used the session before.
    pub async fn add_client_to(&mut self, session: &Session, client: &str) -> Result<bool> {
        let row = values![session.id, client, session.user, session.hash];
        let insert = insert("oidc_sessions", "sid, client, user_uid, session_hash", [row]);
        Ok(insert.then(" ON CONFLICT DO NOTHING").run(self).await? == 1)
    }

    /// When a user signs in again in one browser, the new session takes over the id and the clients of the
    /// old one, if that is still live. If it has idled out, its clients get no logout, as if it had been swept.
    /// A sign-in link always starts afresh: it may be for another ship-to, and it has other rights.
    pub async fn carry_over_clients(
        &mut self,
        replaced: &[TokenHash],
        new: &mut Session,
        limits: &SessionSettings,
    ) -> Result<()> {
        for hash in replaced.iter().rev() {
            let select = sql!(
                "SELECT * FROM sessions WHERE token_hash = $1 AND user_uid = $2",
                hash,
                new.user
            );
            let Some(old) = select.locking().optional(self, StoredSession::from_row).await? else {
                continue;
            };
            let methods = [&old.authentication.method, &new.authentication.method];
            if !limits.is_live(
                limits.expiry(old.began_at, old.expires_at),
                old.last_seen_at,
                self.now(),
            ) {
                self.forget_clients_if_idle(&[*hash], limits).await?;
            } else if !methods.into_iter().any(Method::is_delegated) {
                let update = "UPDATE oidc_sessions SET session_hash = $2 WHERE session_hash = $1";
                if sql!(update, hash, new.hash).run(self).await? > 0 {
                    new.id = old.id;
                    break;
                }
            }
        }
        Ok(())
    }

    /// For a user whose type has changed: to the clients that no longer allow it, their sessions have ended.
    pub(in crate::store) async fn leave_refusing_clients(&mut self, user: &User) -> Result<()> {
        let clients = self.store.oidc_clients.iter().filter(|it| !it.allows_type(&user.role));
        let refusing = Vec::from_iter(clients.map(|it| it.id.clone()));
        if refusing.is_empty() {
            return Ok(());
        }
        let grants = "SELECT id FROM oidc_grants WHERE sid IN (SELECT id FROM sessions WHERE user_uid = $1) AND client IN";
        for grant in
            sql!(grants, user.uid).then_list(&refusing).all(self, |row| row.get("id")).await?
        {
            self.announce(Change::Grant(grant));
        }
        let update = "UPDATE oidc_sessions SET session_hash = NULL
            WHERE session_hash IN (SELECT token_hash FROM sessions WHERE user_uid = $1) AND client IN";
        sql!(update, user.uid).then_list(&refusing).execute(self).await
    }

    /// For sessions that are over. A client may well be in use while its user is idle here, so it gets no logout.
    pub(in crate::store) async fn forget_clients_if_idle(
        &mut self,
        sessions: &[TokenHash],
        limits: &SessionSettings,
    ) -> Result<()> {
        // A session before its clients, as when it is deleted.
        let lock = sql!("SELECT 1 FROM sessions WHERE token_hash IN").then_list(sessions);
        Sql { is_for_postgres_only: true, ..lock.locking_against_all() }.execute(self).await?;
        let delete =
            "DELETE FROM oidc_sessions WHERE session_hash IN (SELECT token_hash FROM sessions
            WHERE last_seen_at + $1 < expires_at AND last_seen_at + $1 <= $2 AND token_hash IN";
        let idle = i64::try_from(limits.idle.as_micros()).unwrap_or(i64::MAX / 2);
        sql!(delete, idle, self.now()).then_list(sessions).then(")").execute(self).await
    }
}
