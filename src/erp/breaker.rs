//! The circuit breaker. Only a failed probe can open it, so one account's trouble never does,
//! and only a probe closes it, so no login has to wait out a timeout to find out.

use parking_lot::Mutex;
use tokio::sync::Notify;

use super::ErpError;

/// Failures, of logins' queries and of probes, that make an outage.
const OUTAGE_AFTER: u32 = 3;

#[derive(Clone)]
pub enum ErpState {
    Up,
    /// The last probe failed, but it may be a blip.
    Failing(ErpError),
    Outage(ErpError),
}

impl ErpState {
    pub fn error(&self) -> Option<&ErpError> {
        match self {
            Self::Up => None,
            Self::Failing(error) | Self::Outage(error) => Some(error),
        }
    }

    /// An ERP that answers with errors costs no timeouts, so its queries still go through.
    pub fn is_breaker_open(&self) -> bool {
        matches!(self, Self::Outage(ErpError::Unreachable(_)))
    }
}

#[derive(Default)]
pub struct Breaker {
    since_last_good_probe: Mutex<Failures>,
    suspicion: Notify,
}

#[derive(Default)]
struct Failures {
    count: u32,
    of_last_probe: Option<ErpError>,
}

impl Breaker {
    pub fn state(&self) -> ErpState {
        let failures = self.since_last_good_probe.lock();
        match failures.of_last_probe.clone() {
            None => ErpState::Up,
            Some(error) if failures.count < OUTAGE_AFTER => ErpState::Failing(error),
            Some(error) => ErpState::Outage(error),
        }
    }

    pub fn admit(&self) -> Result<(), ErpError> {
        let state = self.state();
        state.error().filter(|_| state.is_breaker_open()).cloned().map_or(Ok(()), Err)
    }

    pub fn note_failure(&self) {
        let mut failures = self.since_last_good_probe.lock();
        failures.count = failures.count.saturating_add(1);
        self.suspicion.notify_one();
    }

    pub fn note_probe(&self, error: Option<ErpError>) {
        let mut failures = self.since_last_good_probe.lock();
        let count = if error.is_some() { failures.count.saturating_add(1) } else { 0 };
        *failures = Failures { count, of_last_probe: error };
    }

    pub async fn suspected(&self) {
        self.suspicion.notified().await;
    }
}
