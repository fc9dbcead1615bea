//! Empties the outbox. A letter is retried until a mail server takes it.

use std::time::Duration;

use lettre::Address;

use super::failure::{Cause, Failure};
use super::letters::RECOVERY_LINK_LIFETIME;
use super::{Message, Transport};
use crate::model::error::Fault;
use crate::model::{Clock, Recipient, Token, email};
use crate::settings::Settings;
use crate::store::{DueLetter, Store};

const LONGEST_PAUSE: Duration = Duration::from_mins(10);

pub struct Courier {
    pub transport: Transport,
    admin: Option<Address>,
    lease: Duration,
    recovery_url: String,
    store: Store,
    clock: Clock,
}

impl Courier {
    pub fn new(transport: Transport, settings: &Settings, store: Store, clock: Clock) -> Self {
        Self {
            transport,
            admin: settings.mail.admin_email.clone(),
            lease: settings.mail.timeout + Duration::from_secs(5),
            recovery_url: settings.server.public_url.join("/recovery/complete?token="),
            store,
            clock,
        }
    }

    /// Makes one attempt at the letter that has been due longest. False when none is due.
    pub async fn deliver_next(&self) -> Result<bool, Fault> {
        let (now, has_admin) = (self.clock.now(), self.admin.is_some());
        if !self.store.read().is_letter_due(now, has_admin).await? {
            return Ok(false);
        }
        let mut tx = self.store.begin().await?;
        let Some(mut due) = tx.lock_due_letter(now, has_admin).await? else { return Ok(false) };
        tx.lease_letter(due.id, now + self.lease).await?;
        let mut token = None;
        if let Some(link) = due.letter.recovery_link {
            let token = token.insert(Token::generate()?);
            if !tx.arm_recovery_link(link, token.hash(), now + RECOVERY_LINK_LIFETIME).await? {
                tx.drop_letter(due.id).await?;
                return tx.commit().await.map(|()| true);
            }
            due.letter.body += &format!("\n\n{}{}\n", self.recovery_url, token.expose());
        }
        tx.commit().await?;

        let sent = self.send(&due).await;
        let mut tx = self.store.begin().await?;
        match sent {
            Ok(()) => tx.note_letter_sent(due.id, self.clock.now()).await?,
            Err(failure) => {
                let mut error = failure.text;
                // A spam filter's refusal may quote the link.
                if let Some(token) = token {
                    error = error.replace(token.expose(), "(token)");
                }
                tracing::warn!(
                    letter = due.id,
                    attempt = due.attempts + 1,
                    error,
                    "mail not sent; will retry"
                );
                let pause = Duration::from_secs(1 << due.attempts.clamp(0, 16)).min(LONGEST_PAUSE);
                tx.postpone_letter(due.id, self.clock.now() + pause, &error).await?;
            }
        }
        tx.commit().await.map(|()| true)
    }

    async fn send(&self, due: &DueLetter) -> Result<(), Failure> {
        let to = match &due.letter.to {
            Recipient::SiteAdmin => {
                self.admin.clone().ok_or(Failure::of_server("mail.admin_email is not set"))?
            }
            Recipient::Address(address) => {
                email::for_smtp(address).map_err(|why| Failure::new(Cause::Refused, why))?
            }
        };
        // Each attempt at a recovery mail has a new token, so it is not a copy of the last.
        let attempt = due.letter.recovery_link.map_or(0, |_| due.attempts);
        let id = &format!("{}.{}.{attempt}", due.queued_at.micros(), due.id);
        self.transport
            .send(&Message { id, to, subject: &due.letter.subject, body: &due.letter.body })
            .await
    }
}
