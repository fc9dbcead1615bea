//! Logs the refusals that no login line or audit entry records, so that a flood cannot fill the log.

use std::collections::HashMap;
use std::net::IpAddr;
use std::time::Duration;

use parking_lot::Mutex;

use crate::model::{Caller, Clock, Time, UserId, network};

const WINDOW: Duration = Duration::from_mins(1);
const LINES_PER_ADDRESS_AND_REASON: usize = 10;
const LINES_IN_ALL: usize = 1000;

pub struct Refusals {
    clock: Clock,
    minute: Mutex<Minute>,
}

struct Minute {
    began: Time,
    lines: HashMap<(IpAddr, &'static str), usize>,
    total: usize,
}

impl Minute {
    fn from(began: Time) -> Self {
        Self { began, lines: HashMap::new(), total: 0 }
    }
}

impl Refusals {
    pub fn new(clock: Clock) -> Self {
        Self { minute: Mutex::new(Minute::from(clock.now())), clock }
    }

    pub fn note(&self, caller: &Caller, user: Option<&UserId>, reason: &'static str) {
        if let Some(left) = self.take_line(caller.address, reason) {
            tracing::info!(
                request_id = %caller.request_id,
                user_id = user.map(UserId::as_str),
                client = %caller.address,
                reason,
                last_this_minute = (left == 0).then_some(true),
                "refused"
            );
        }
    }

    /// `None` if the line must not be written, and otherwise how many more may follow.
    pub fn take_line(&self, address: IpAddr, reason: &'static str) -> Option<usize> {
        let (now, mut minute) = (self.clock.now(), self.minute.lock());
        if !(minute.began..minute.began + WINDOW).contains(&now) {
            *minute = Minute::from(now);
        }
        let left_in_all = (LINES_IN_ALL - minute.total).checked_sub(1)?;
        let lines = minute.lines.entry((network::subscriber(address), reason)).or_default();
        let left = (LINES_PER_ADDRESS_AND_REASON - *lines).checked_sub(1)?;
        *lines += 1;
        minute.total += 1;
        Some(left.min(left_in_all))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_from_many_addresses_is_bounded_and_the_next_minute_starts_afresh() {
        let clock = Clock::manual(0);
        let refusals = Refusals::new(clock.clone());
        for _ in 0..2 {
            let lines =
                (0..5000_u32).filter_map(|n| refusals.take_line(n.to_be_bytes().into(), ""));
            assert_eq!(lines.count(), LINES_IN_ALL);
            assert_eq!(refusals.minute.lock().lines.len(), LINES_IN_ALL);
            clock.advance(WINDOW);
        }
    }
}
