//! What operators learn of an attempt: one log line, one count and one audit entry.

use super::Verdict;
use super::pipeline::STAGES;
use crate::app::App;
use crate::model::error::Error;
use crate::model::{Action, AuditEntry, Caller, Changes, Code, Time, UserRef};

pub struct Report {
    /// Only a user who exists. People type their password into the user id box.
    pub user: Option<UserRef>,
    /// A lockout, or the end of one.
    pub changes: Changes,
    /// The deciding stage, or how far the attempt got before the stages.
    pub stage: &'static str,
    /// The true code, which `login.uniform_errors` hides from the client.
    pub denied_with: Option<Code>,
    /// Where another's server had a say, whose words an operator needs.
    pub reason: Option<String>,
    pub succeeded_as: &'static str,
}

impl Report {
    pub fn at(stage: &'static str) -> Self {
        Self {
            user: None,
            changes: Changes::default(),
            stage,
            denied_with: None,
            reason: None,
            succeeded_as: "",
        }
    }

    pub fn audit_entry(&self, now: Time, caller: &Caller, outcome: &str) -> AuditEntry {
        AuditEntry {
            outcome: Some(outcome.into()),
            changes: self.changes.clone(),
            stage: Some(self.stage.into()),
            ..AuditEntry::new(now, AuditEntry::LOGIN, self.user.clone(), Some(caller))
        }
    }

    pub fn log(&self, app: &App, caller: &Caller, error: Option<&Error>) {
        let outcome =
            self.denied_with.or(error.map(Error::code)).map_or(self.succeeded_as, Code::as_str);
        app.metrics.login(outcome);
        // The rate limit counts neither a dead ticket nor a broken rule.
        let may_flood =
            error.is_some_and(|it| matches!(it.code(), Code::NoLongerValid | Code::RuleBroken));
        let left = may_flood.then(|| app.refusals.take_line(caller.address, outcome));
        if left == Some(None) {
            return;
        }
        tracing::info!(
            request_id = %caller.request_id,
            user_id = self.user.as_ref().map(|it| it.id.as_str()),
            client = %caller.address,
            stage = %self.stage,
            outcome = %outcome,
            reason = self.reason,
            event = %AuditEntry::LOGIN,
            stable_id = self.user.as_ref().map(|it| tracing::field::display(it.uid.0)),
            changed = self.changes.names(),
            last_this_minute = (left == Some(Some(0))).then_some(true),
            "login"
        );
    }
}

pub fn start_metrics(app: &App) {
    // These are about a request or an admin's change, never a login.
    let is_outcome = |code: &&Code| !matches!(code, Code::Malformed | Code::NotFound);
    let denials = Code::ALL.iter().filter(is_outcome).map(|code| Verdict::Deny(*code));
    let verdicts =
        [Verdict::Pass].into_iter().chain(Action::ALL.map(Verdict::Action)).chain(denials);
    app.metrics
        .start_at_zero(verdicts.map(Verdict::outcome), STAGES.iter().map(|stage| stage.name));
}
