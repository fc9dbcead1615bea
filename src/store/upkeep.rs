//! Work on the database as a whole: sweeping, the health probe, and whether an ERP outage is known.

use std::collections::BTreeMap;
use std::time::Duration;

use super::lanes::Lane;
use super::sql::{BATCH, sql};
use super::{Backlog, Change, Db, Result, Store, Tx, changes};
use crate::authn::{Flow, SignInLink};
use crate::model::EmailLinkPurpose::{Invitation, Recovery};
use crate::model::oidc::CODE_LIFETIME;
use crate::model::{AccessRequest, EmailLinkPurpose, Time, TokenHash};
use crate::runtime::rate_limit;
use crate::settings::{SessionSettings, Settings};

const HOUR: Duration = Duration::from_hours(1);

/// When a question was last put to the database, and the answer. Its lock makes others wait for that answer.
pub type Probe<T> = tokio::sync::Mutex<Option<(Time, T)>>;

/// A count is `None` if it failed.
#[derive(Default)]
pub struct Probes {
    pub writable: Probe<bool>,
    pub mail: Probe<Option<Backlog>>,
    pub webhooks: Probe<Option<BTreeMap<String, Backlog>>>,
    pub logouts: Probe<Option<BTreeMap<String, Backlog>>>,
    pub sessions: Probe<Option<i64>>,
}

impl Store {
    /// Each job works in short transactions, so that logins can pass between them. One that fails
    /// does not stop the others, and the first error is returned.
    pub async fn sweep(&self, settings: &Settings) -> Result<()> {
        let now = self.clock.now();
        let expired = self.delete_expired(settings, now).await;
        let ended = self.sweep_sessions(&settings.session, now).await;
        let queues = self.redate_jobs(now).await.and(self.fail_overdue_deliveries(now).await);
        expired.and(ended).and(queues).and(self.sweep_acting().await)
    }

    async fn delete_expired(&self, settings: &Settings, now: Time) -> Result<()> {
        let (latest, audit_retention) = (now.at_the_latest(), settings.audit_retention);
        let expired = [
            // `sweep_sessions` has more to do for the others.
            (
                "sessions",
                "token_hash",
                "expires_at < $1 AND acting_for IS NULL AND NOT EXISTS (SELECT 1 FROM oidc_sessions WHERE session_hash = token_hash)",
                now,
            ),
            ("flows", "id", "expires_at < $1", now),
            ("challenges", "id", "expires_at < $1", now),
            (
                "trusted_browsers",
                "id",
                "trusted_at < $1",
                now - settings.second_factor.remember_for,
            ),
            ("links", "id", "requested_at < $1 AND (void OR expires_at < $1)", now - HOUR),
            ("links", "id", "requested_at < $1 AND purpose = 'recovery'", now - 24 * HOUR),
            ("links", "id", "requested_at < $1", now - Invitation.lifetime() - HOUR),
            ("company_invitations", "id", "at < $1", now - 24 * HOUR),
            ("registrations", "id", "at < $1", now - HOUR),
            ("access_requests", "id", "requested_at < $1", now - AccessRequest::LIFETIME),
            (
                "access_requests",
                "id",
                "requested_at < $1 AND confirmed_at IS NULL",
                now - EmailLinkPurpose::AccessRequest.lifetime(),
            ),
            // What is left of an access request that is gone.
            (
                "outbox",
                "id",
                "queued_at < $1 AND about_uid IS NOT NULL AND NOT EXISTS (SELECT 1 FROM users WHERE uid = about_uid)
                 AND NOT EXISTS (SELECT 1 FROM access_requests WHERE uid = about_uid)",
                now - 24 * HOUR,
            ),
            ("failures", "id", "at < $1", now - rate_limit::WINDOW),
            ("failures", "id", "at > $1", latest),
            ("outbox", "id", "sent_at < $1", now - HOUR),
            ("outbox", "id", "ended_at < $1", now - audit_retention),
            // Most are of secrets that have been replaced. Any other is mailed again at its next refusal.
            ("refused_secrets", "id", "at < $1", now - 30 * 24 * HOUR),
            ("sso_failures", "id", "at < $1", now - audit_retention.min(30 * 24 * HOUR)),
            ("blocks", "ip_range", "expires_at < $1", now),
            // The newest stays, as the place of every process that is up to date.
            (
                "changes",
                "serial",
                "at < $1 AND serial < (SELECT MAX(serial) FROM changes)",
                now - HOUR,
            ),
            ("sign_in_links", "token_hash", "created_at < $1", now - SignInLink::LIFETIME),
            ("oidc_logouts", "id", "queued_at < $1", now - 24 * HOUR),
            ("oidc_grants", "id", "NOT is_redeemed AND created_at < $1", now - CODE_LIFETIME),
            // Until then, an `id_token_hint` that it signed may be of a live session.
            ("oidc_keys", "id", "retired_at < $1", now - settings.session.lifetime - HOUR),
            ("webhooks", "id", "seen_at < $1", now - 24 * HOUR),
            // An entry stays while a webhook still needs it. A failed delivery goes with its entry.
            (
                "audit",
                "id",
                "at < $1 AND NOT EXISTS (SELECT 1 FROM webhooks WHERE last_audit_id < audit.id)
                 AND NOT EXISTS (SELECT 1 FROM webhook_deliveries WHERE audit_id = audit.id AND ended_at IS NULL)",
                now - audit_retention,
            ),
            // A clock that was ahead wrote these, and they would come alive when their time comes.
            ("flows", "id", "expires_at > $1", latest + Flow::LIFETIME),
            ("challenges", "id", "expires_at > $1", latest + Flow::LIFETIME),
            ("trusted_browsers", "id", "trusted_at > $1", latest),
            ("sign_in_links", "token_hash", "created_at > $1", latest),
            ("oidc_grants", "id", "NOT is_redeemed AND created_at > $1", latest),
            ("company_invitations", "id", "at > $1", latest),
            ("registrations", "id", "at > $1", latest),
            ("access_requests", "id", "requested_at > $1", latest),
            (
                "links",
                "id",
                "expires_at > $1 AND purpose = 'recovery'",
                latest + Recovery.lifetime(),
            ),
            ("links", "id", "expires_at > $1", latest + Invitation.lifetime()),
            ("links", "id", "requested_at > $1", latest),
        ];
        let mut result = Ok(());
        for (table, key, condition, cutoff) in expired {
            let delete = format!("DELETE FROM {table}");
            result = result.and(self.in_batches(&delete, (table, key), condition, cutoff).await);
        }
        result
    }

    /// Runs a `DELETE` or an `UPDATE` until no row meets the condition, whose `$1` is `at`.
    async fn in_batches(
        &self,
        change: &str,
        (table, key): (&str, &str),
        condition: &str,
        at: Time,
    ) -> Result<()> {
        let some = format!("SELECT {key} FROM {table} WHERE {condition} LIMIT $2");
        while sql!(some.clone(), at, 1_i64).exists(&mut self.read()).await? {
            let mut tx = self.begin().await?;
            let change = format!("{change} WHERE {condition} AND {key} IN ({some})");
            sql!(change, at, 4 * BATCH).execute(&mut tx).await?;
            tx.commit().await?;
        }
        Ok(())
    }

    /// Or a job that a clock which was ahead has queued would wait for that time.
    async fn redate_jobs(&self, now: Time) -> Result<()> {
        for (table, unsent) in
            [("outbox", "sent_at IS NULL AND"), ("webhook_deliveries", ""), ("oidc_logouts", "")]
        {
            let update = format!("UPDATE {table} SET queued_at = {0}, due_at = {0}", now.micros());
            let early = format!("{unsent} ended_at IS NULL AND queued_at > $1");
            self.in_batches(&update, (table, "id"), &early, now.at_the_latest()).await?;
        }
        Ok(())
    }

    /// Done here and not after an attempt, so that it also ends those of a webhook that was removed.
    async fn fail_overdue_deliveries(&self, now: Time) -> Result<()> {
        let update = "UPDATE webhook_deliveries SET ended_at = $1, is_leased = FALSE";
        let overdue = "ended_at IS NULL AND retry_until < $1";
        self.in_batches(update, ("webhook_deliveries", "id"), overdue, now).await
    }

    /// Ended as by a logout, since a session that stayed in memory without its row could not be revoked.
    async fn sweep_sessions(&self, limits: &SessionSettings, now: Time) -> Result<()> {
        // Another process may hold a recent use that it has not written yet.
        let unused_since = now - limits.idle - Duration::from_mins(5);
        let mut last = TokenHash([0; 32]);
        loop {
            let over = sql!(
                "SELECT token_hash FROM sessions WHERE token_hash > $1
                   AND (last_seen_at < $2 OR began_at < $3 OR last_seen_at > $4 OR expires_at < $5)
                 ORDER BY token_hash LIMIT $6",
                last,
                unused_since,
                now - limits.lifetime,
                self.clock.now().at_the_latest(),
                now,
                changes::MAX_PER_COMMIT / 2
            );
            let batch: Vec<TokenHash> =
                over.all(&mut self.read(), |row| row.get("token_hash")).await?;
            let Some(end) = batch.last() else { return Ok(()) };
            last = *end;
            let mut tx = self.begin().await?;
            tx.forget_clients_if_idle(&batch, limits).await?;
            tx.delete_sessions(sql!("DELETE FROM sessions WHERE token_hash IN").then_list(&batch))
                .await?;
            batch.iter().for_each(|hash| tx.announce(Change::Session(*hash)));
            tx.commit().await?;
        }
    }

    /// A real commit: a database that can only be read cannot serve a login.
    pub async fn prove_writable(&self) -> Result<()> {
        let beat =
            sql!("UPDATE counters SET number = number + 1 WHERE name = 'heartbeat in format 3'");
        // Ahead of logins, or those that wait for a lock would take every replica out of service.
        if self.is_shared() {
            return beat.execute(&mut self.read_urgently()).await;
        }
        let (mut tx, _) = self.begin_in(&Lane::Vital, &[]).await?;
        beat.execute(&mut tx).await?;
        tx.commit().await
    }
}

impl Db {
    /// Those that `SessionSettings::is_live` accepts, by their stored last use.
    pub async fn count_live_sessions(
        &mut self,
        limits: &SessionSettings,
        now: Time,
    ) -> Result<i64> {
        let count = "SELECT COUNT(*) AS live FROM sessions
            WHERE expires_at > $1 AND began_at > $2 AND last_seen_at > $3 AND last_seen_at <= $4";
        sql!(count, now, now - limits.lifetime, now - limits.idle, now.at_the_latest())
            .one(self, |row| row.get("live"))
            .await
    }
}

impl Tx {
    /// True for only the first replica to see an outage start or end, so that one mail goes out.
    pub async fn flip_erp_outage(&mut self, down: bool) -> Result<bool> {
        let flip = sql!(
            "UPDATE counters SET number = $1 WHERE name = 'erp_outage' AND number <> $1",
            i64::from(down)
        );
        Ok(flip.run(self).await? == 1)
    }
}
