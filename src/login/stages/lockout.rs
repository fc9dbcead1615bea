//! Stage 3: is the user active, and what does a wrong password cost them?

use crate::login::decision::{Decision, Effect};
use crate::login::facts::{Evidence, Facts, Missing};
use crate::model::{Code, Deactivation, DeactivationCause, Time, User, text};
use crate::proofs::password::Check;

/// Uncounted wrong passwords in a row after which guessing is slowed (NIST SP 800-63B's 100).
pub const SLOW_DOWN_AFTER: i64 = 100;

pub fn decide(facts: &Facts) -> Result<Decision, Missing> {
    let mut user = facts.user()?.clone();
    let mut effects = Vec::new();
    if let Some(deactivation) = &user.deactivation {
        let lifts_at = lifts_at(facts, deactivation);
        if lifts_at.is_none_or(|at| facts.now < at) {
            return Ok(disabled(deactivation, lifts_at));
        }
        user.let_lock_lapse();
        effects.push(Effect::Unlock);
    }

    // Only a proof clears a count, and a step is none.
    if let Evidence::Step(..) = facts.evidence {
        return Ok(Decision::pass("active").recording(effects));
    }
    let decision = match facts.password_check()? {
        Check::Wrong => wrong_password(facts, &user),
        Check::Right => active(&user),
        // Only now, or the extra hash would tell a locked user's right password from a wrong one.
        Check::RightButOutdated => {
            active(&user).recording([Effect::UpgradeHash(facts.upgraded_hash()?)])
        }
    };
    effects.extend(decision.effects);
    Ok(Decision { effects, ..decision })
}

fn lifts_at(facts: &Facts, deactivation: &Deactivation) -> Option<Time> {
    let wait = facts.settings.login.unlock_after?;
    (deactivation.cause == DeactivationCause::Lockout).then(|| deactivation.at + wait)
}

fn disabled(deactivation: &Deactivation, lifts_at: Option<Time>) -> Decision {
    let or_wait = lifts_at.map(|at| format!(", or wait until {at}")).unwrap_or_default();
    Decision::deny(
        Code::ProfileDisabled,
        format!("inactive since {}: {}", deactivation.at, deactivation.reason),
        format!("reactivate the user (`anteroom user activate`){or_wait}"),
    )
}

fn active(user: &User) -> Decision {
    let failures = text::count(user.failure_count + user.uncounted_failures, "wrong password");
    Decision::pass(format!("active, with {failures} since the last right one"))
        .recording([Effect::ClearFailures])
}

fn wrong_password(facts: &Facts, user: &User) -> Decision {
    let (what, remedy) = match user.password_hash {
        Some(_) => ("wrong password", "use the right password, or recover it"),
        None => (
            "the user has no password",
            "send a recovery link, or use `anteroom user set-password`",
        ),
    };
    let Some(limit) = facts.settings.login.lockout_limit.filter(|_| !user.is_admin()) else {
        let report =
            (user.uncounted_failures + 1 == SLOW_DOWN_AFTER).then_some(Effect::ReportGuessing);
        return Decision::deny(Code::BadCredentials, format!("{what}; not counted"), remedy)
            .recording([Effect::NoteUncountedFailure])
            .recording(report);
    };
    let count = user.failure_count + 1;
    let (code, consequence) = match limit - count {
        ..=0 => (Code::ProfileDisabled, Some(Effect::Lock)),
        1 => (Code::LastAttempt, Some(Effect::WarnOfLastAttempt)),
        _ => (Code::BadCredentials, None),
    };
    Decision::deny(code, format!("{what}; attempt {count} of {limit}"), remedy)
        .recording([Effect::CountFailure])
        .recording(consequence)
}
