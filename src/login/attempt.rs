//! One login request: the rate limit, then the stages, then the log.

use std::time::{Duration, Instant};

use futures_util::FutureExt;

use super::decision::Verdict;
use super::inquiry::Inquiry;
use super::issue::Issuer;
use super::pipeline::{Scope, Trace};
use super::record::{self, Recorded};
use super::report::Report;
use super::submission::Submission;
use super::{Aftermath, Completion, Outcome, refuse_if_blocked};
use crate::app::App;
use crate::authn::{Authentication, Method};
use crate::model::error::{Error, Result};
use crate::model::{Caller, Changes, Code, Detail, TokenHash, UserKey, UserRef};
use crate::runtime::rate_limit::Pass;
use crate::store::{Tx, Who};

pub struct Attempt<'a> {
    app: &'a App,
    caller: &'a Caller,
    started: Instant,
    pass: Option<Pass<'a>>,
    /// Of the token by which the user may have trusted this browser, unless that will not do.
    pub trusted_browser: Option<TokenHash>,
    pub report: Report,
    /// Set only after a commit.
    pub aftermath: Aftermath,
}

impl<'a> Attempt<'a> {
    pub fn new(app: &'a App, caller: &'a Caller) -> Self {
        Self {
            app,
            caller,
            started: Instant::now(),
            pass: None,
            trusted_browser: None,
            report: Report::at("throttle"),
            aftermath: Aftermath::default(),
        }
    }

    pub async fn enter(&mut self, user: Option<&UserKey>) -> Result<()> {
        match self.app.rate_limiter.enter(self.caller.address, user).await {
            Ok(pass) => self.pass = Some(pass),
            Err(error) => return self.refuse_rate_limited(error).await,
        }
        self.report = Report::at("store");
        Ok(())
    }

    /// Audits a rate-limited IP address, once a minute. Any other error passes through.
    async fn refuse_rate_limited<T>(&mut self, error: Error) -> Result<T> {
        let Self { app, caller, .. } = *self;
        if !matches!(error, Error::RateLimited { .. }) {
            return Err(error);
        }
        self.report = Report::at("throttle");
        // A block still comes first; the rate limit only spares us its cost.
        let error = refuse_if_blocked(app, caller.address).await.err().unwrap_or(error);
        if app.rate_limiter.is_refusal_news(caller.address) {
            let entry = self.report.audit_entry(app.now(), caller, error.code().as_str());
            let mut tx = app.store.begin().await?;
            tx.add_to_audit(&entry);
            tx.commit().await?;
        }
        Err(error)
    }

    pub async fn begin(
        &mut self,
        who: Who,
        method: Method,
        submission: Submission,
        issuer: Issuer<'_>,
    ) -> Result<Outcome> {
        self.log_in(who, Authentication::begin(method, self.app.now()), submission, issuer).await
    }

    pub async fn log_in(
        &mut self,
        who: Who,
        authentication: Authentication,
        submission: Submission,
        issuer: Issuer<'_>,
    ) -> Result<Outcome> {
        let asks_for_trust = !authentication.method.is_delegated()
            && matches!(
                submission,
                Submission::Step(_, Completion::SecondFactor { trusts_browser: true, .. })
            );
        let (mut tx, verdict, recorded) =
            self.decide(who, authentication, submission, Scope::Login).await?;
        let mut aftermath = Aftermath::of(&recorded);
        if asks_for_trust && recorded.took_step {
            aftermath.trust = issuer.trust_browser(&mut tx, &recorded).await?;
        }
        let outcome = match verdict {
            Verdict::Action(action) => issuer.ticket(&mut tx, recorded, action).await?,
            _ => issuer.session(&mut tx, recorded).await?,
        };
        tx.commit().await?;
        (self.report.succeeded_as, self.aftermath) = (verdict.outcome(), aftermath);
        Ok(outcome)
    }

    /// Records the stages' decisions. A denial is committed and returned as the error;
    /// any other verdict comes with the open transaction, for the caller to finish.
    pub async fn decide(
        &mut self,
        who: Who,
        authentication: Authentication,
        submission: Submission,
        scope: Scope,
    ) -> Result<(Tx, Verdict, Recorded)> {
        let Self { app, caller, .. } = *self;
        let mut inquiry = Inquiry::open(app, who, Some(caller.address), scope).await?;
        inquiry.rate_key =
            self.pass.as_ref().and_then(Pass::rate_key).filter(|_| app.store.is_shared());
        (inquiry.facts.authentication, inquiry.facts.submission) = (authentication, submission);
        inquiry.facts.trusted_browser = self.trusted_browser;
        let user_id = |inquiry: &Inquiry| inquiry.facts.stored.user.as_ref().map(UserRef::from);
        self.report.user = user_id(&inquiry);
        let (trace, mut tx) = match inquiry.decide_under_lock().boxed().await {
            Ok(decided) => decided,
            Err(error) => return self.refuse_rate_limited(error).await,
        };
        // They may have been renamed or erased meanwhile.
        self.report.user = user_id(&inquiry);
        for judged in &trace.0 {
            app.metrics.stage(judged.stage, inquiry.time_in(judged.stage));
        }

        let recorded =
            record::effects(app, caller, &mut tx, &inquiry.facts, &trace).boxed().await?;
        if let Some((before, after)) = inquiry.facts.stored.user.as_ref().zip(recorded.as_ref()) {
            self.report.changes = Changes::of_status(before, &after.user);
        }
        let verdict = trace.verdict();
        self.report.stage = trace.deciding_stage();
        if scope == Scope::Login || verdict.stops() {
            let entry = self.report.audit_entry(app.now(), caller, verdict.outcome());
            let names = recorded
                .as_ref()
                .map(|it| it.authentication.names())
                .filter(|it| *it != ["password"]);
            let detail = match (trace.obstacle(), names) {
                (Some(judged), _) => Some(judged.decision.reason.clone()),
                (None, Some(names)) => {
                    Some(Detail::Methods { names: names.into_iter().map(str::to_owned).collect() })
                }
                (None, None) => None,
            };
            tx.add_to_audit(&entry.detailing(detail));
        }
        if let Verdict::Deny(code) = verdict {
            // A denial before the step leaves the ticket for another try.
            let submission = &inquiry.facts.submission;
            let stepped = recorded.filter(Recorded::took_effect);
            if let (Submission::Step(ticket, _), Some(_)) = (submission, &stepped) {
                tx.end_flow(ticket.flow.id).await?;
            }
            if let Some(rate_key) = inquiry.rate_key.filter(|_| code.counts_toward_rate_limit()) {
                tx.share_failure(rate_key);
            }
            tx.commit().await?;
            self.aftermath = stepped.as_ref().map(Aftermath::of).unwrap_or_default();
            return Err(self
                .deny(code, &trace, submission)
                .adding(stepped.and_then(|it| it.saved)));
        }
        Ok((tx, verdict, recorded.ok_or(Code::BadCredentials)?))
    }

    fn deny(&mut self, code: Code, trace: &Trace, submission: &Submission) -> Error {
        self.report.denied_with = Some(code);
        // Whoever is past the password knows that the user exists.
        let hides = self.app.settings.login.uniform_errors && submission.password().is_some();
        let told = match Verdict::Deny(code).uniform() {
            Verdict::Deny(uniform) if hides => uniform,
            _ => code,
        };
        if let Some(pass) = self.pass.as_mut().filter(|_| code.counts_toward_rate_limit()) {
            pass.count_failure();
        }
        let decision = trace.obstacle().map(|judged| &judged.decision);
        if matches!(code, Code::SsoRefused | Code::Conflict | Code::Unavailable) {
            self.report.reason = decision.map(|it| it.reason.to_string());
        }
        match decision.and_then(|it| it.retry_after) {
            Some(retry_after) if told == code => Error::RateLimited { retry_after },
            _ if told != code => told.into(),
            _ => match decision.and_then(|it| Some((it.connection.clone()?, it.advice.clone()?))) {
                Some((id, advice)) => Error::UseConnection { id, problems: vec![advice] },
                None => Error::from(code).adding(decision.and_then(|it| it.advice.clone())),
            },
        }
    }

    pub async fn conclude<T>(self, result: Result<T>) -> Result<T> {
        let Self { app, caller, started, pass, report, .. } = self;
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

/// Waits until a whole number of tenths of a second has passed, to hide small differences in work.
pub async fn blur_duration(started: Instant) {
    blur_duration_to(Duration::from_millis(100), started).await;
}

pub async fn blur_duration_to(step: Duration, started: Instant) {
    let into_step = started.elapsed().as_micros() % step.as_micros();
    tokio::time::sleep(step.saturating_sub(Duration::from_micros(into_step as u64))).await;
}
