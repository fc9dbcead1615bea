//! A login: walk the stages, record what they decided, and answer, all in one transaction.

mod actions;
mod decision;
mod erp_answers;
mod explain;
mod facts;
mod gate;
mod inquiry;
mod new_password;
mod outcome;
mod pipeline;
mod record;
mod report;
mod stages;

use std::time::{Duration, Instant};

pub use actions::{Answer, Completion, complete, pending};
pub use decision::Verdict;
pub use erp_answers::store_answers;
pub use explain::{AccountCheck, Explanation, explain};
pub use gate::{authenticate, refuse_if_blocked};
pub use new_password::NewPassword;
pub use outcome::{Details, Outcome, Prompt};

use self::facts::Proof;
use self::inquiry::Inquiry;
use self::pipeline::{Scope, Trace};
use self::record::Recorded;
use self::report::Report;
use crate::app::App;
use crate::model::error::{Error, Result};
use crate::model::{Caller, Code, Identity, Secret, Session, Ticket, Token, Uid, User, UserKey};
use crate::runtime::throttle::Pass;
use crate::store::{Tx, Who};

pub const TICKET_LIFETIME: Duration = Duration::from_mins(10);

pub async fn sign_in(
    app: &App,
    caller: &Caller,
    user_id: &str,
    password: Secret,
    return_to: Option<&str>,
) -> Result<Outcome> {
    let return_to = return_to.and_then(|url| app.settings.server.safe_return(url));
    let mut attempt = Attempt::new(app, caller);
    let result = async {
        attempt.enter().await?;
        Box::pin(attempt.log_in(
            Who::Typed(UserKey::of(user_id)),
            Proof::Password(password),
            return_to,
        ))
        .await
    }
    .await;
    attempt.conclude(result).await
}

/// The first three stages alone, so that a wrong password counts as it does at login.
pub async fn confirm_password(
    app: &App,
    caller: &Caller,
    user: Uid,
    password: Secret,
) -> Result<User> {
    let mut attempt = Attempt::new(app, caller);
    let result = async {
        attempt.enter().await?;
        let (tx, _, recorded) = attempt
            .decide(Who::Known(user), Proof::Password(password), Scope::IdentityOnly)
            .await?;
        tx.commit().await?;
        Ok(recorded.user)
    }
    .await;
    match result {
        Ok(user) => Ok(user),
        refused => attempt.conclude(refused).await,
    }
}

/// Waits until a whole number of tenths of a second has passed, to hide small differences in work.
pub async fn blur_duration(started: Instant) {
    const STEP_MICROS: u64 = 100_000;
    let into_step = started.elapsed().as_micros() as u64 % STEP_MICROS;
    tokio::time::sleep(Duration::from_micros(STEP_MICROS - into_step)).await;
}

struct Attempt<'a> {
    app: &'a App,
    caller: &'a Caller,
    started: Instant,
    pass: Option<Pass<'a>>,
    report: Report,
}

impl<'a> Attempt<'a> {
    fn new(app: &'a App, caller: &'a Caller) -> Self {
        Self { app, caller, started: Instant::now(), pass: None, report: Report::at("throttle") }
    }

    async fn enter(&mut self) -> Result<()> {
        let Self { app, caller, .. } = *self;
        match app.throttle.enter(caller.address).await {
            Ok(pass) => self.pass = Some(pass),
            Err(throttled @ Error::Throttled { .. }) => {
                // A block still comes first; the throttle only spares us its cost.
                let error = refuse_if_blocked(app, caller.address).await.err().unwrap_or(throttled);
                if app.throttle.is_refusal_news(caller.address) {
                    let entry = self.report.audit_entry(app.now(), caller, error.code().as_str());
                    let mut tx = app.store.begin().await?;
                    tx.add_to_audit(&entry);
                    tx.commit().await?;
                }
                return Err(error);
            }
            Err(overload) => return Err(overload),
        }
        self.report = Report::at("store");
        Ok(())
    }

    /// Records the stages' decisions. A denial is committed and returned as the error;
    /// any other verdict comes with the open transaction, for the caller to finish.
    async fn decide(
        &mut self,
        who: Who,
        proof: Proof,
        scope: Scope,
    ) -> Result<(Tx, Verdict, Recorded)> {
        let Self { app, caller, .. } = *self;
        let mut inquiry = Inquiry::open(app, who, proof, Some(caller.address), scope).await?;
        self.report.user = inquiry.facts.stored.user.as_ref().map(|user| user.id.clone());
        let (trace, mut tx) = inquiry.decide_under_lock().await?;
        for step in &trace.0 {
            app.metrics.stage(step.stage, inquiry.time_in(step.stage));
        }

        let recorded = record::effects(&mut tx, &inquiry.facts, &trace, caller.address).await?;
        let verdict = trace.verdict();
        self.report.stage = trace.deciding_stage();
        if scope == Scope::Login || verdict.stops() {
            let entry = self.report.audit_entry(app.now(), caller, verdict.outcome());
            tx.add_to_audit(
                &entry.detailing(trace.obstacle().map_or("", |step| &step.decision.reason)),
            );
        }
        if let Verdict::Deny(code) = verdict {
            tx.commit().await?;
            return Err(self.deny(code, &trace));
        }
        Ok((tx, verdict, recorded.ok_or(Code::BadCredentials)?))
    }

    fn deny(&mut self, code: Code, trace: &Trace) -> Error {
        self.report.denied_with = Some(code);
        let told = match Verdict::Deny(code).uniform() {
            Verdict::Deny(uniform) if self.app.settings.login.uniform_errors => uniform,
            _ => code,
        };
        if let Some(pass) = self.pass.as_mut().filter(|_| code.counts_toward_throttle()) {
            pass.count_failure();
        }
        match trace.obstacle().and_then(|step| step.decision.retry_after) {
            Some(retry_after) if told == code => Error::Throttled { retry_after },
            _ => told.into(),
        }
    }

    async fn log_in(
        &mut self,
        who: Who,
        proof: Proof,
        return_to: Option<String>,
    ) -> Result<Outcome> {
        let (mut tx, verdict, recorded) = self.decide(who, proof, Scope::Login).await?;
        let outcome = if let Verdict::Action(action) = verdict {
            let (ticket, user) = (Token::generate()?, recorded.user);
            let expires_at = self.app.now() + TICKET_LIFETIME;
            let stored = Ticket { user: user.uid, action, return_to, expires_at };
            tx.add_ticket(ticket.hash(), &stored).await?;
            let prompt =
                Prompt::new(&self.app.settings, &mut tx, &user, action, stored.return_to).await?;
            Outcome::ActionRequired { ticket, prompt }
        } else {
            self.issue_session(&mut tx, recorded, return_to)?
        };
        tx.commit().await?;
        self.report.succeeded_as = verdict.outcome();
        Ok(outcome)
    }

    /// The one place where a session begins.
    fn issue_session(
        &self,
        tx: &mut Tx,
        recorded: Recorded,
        return_to: Option<String>,
    ) -> Result<Outcome> {
        let Recorded { user, shipment, familiar } = recorded;
        let (settings, now, token) = (&self.app.settings, self.app.now(), Token::generate()?);
        let identity = Identity {
            user_id: user.id,
            email: user.email,
            authorization_type: user.role,
            web_account_id: user.account_id.ok_or(Code::AccountDeactivated)?,
            ship_to: shipment.map(|shipment| shipment.ship_to),
            bill_to: shipment.map(|shipment| shipment.bill_to),
        };
        let session = Session {
            hash: token.hash(),
            user: user.uid,
            identity,
            expires_at: now + settings.session.lifetime,
        };
        tx.add_session(&session, now);
        if !familiar {
            tx.note_signed_in_from(session.user, self.caller.address);
        }
        let redirect_to = return_to.unwrap_or_else(|| settings.server.landing_page.clone());
        Ok(Outcome::Authenticated { token, session, redirect_to })
    }

    async fn conclude<T>(self, result: Result<T>) -> Result<T> {
        let Self { app, caller, started, pass, report } = self;
        drop(pass);
        report.log(app, caller, result.as_ref().err());
        if app.settings.login.uniform_errors
            && result.as_ref().is_err_and(|error| error.code() == Code::BadCredentials)
        {
            blur_duration(started).await;
        }
        result
    }
}
