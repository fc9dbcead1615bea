//! How long a group stays open for more members, judging by the last commit.

use std::time::{Duration, Instant};

use parking_lot::Mutex;

/// The timer's resolution. A disk that would call for less is fast enough.
const MIN_PAUSE: Duration = Duration::from_millis(1);
const MAX_PAUSE: Duration = Duration::from_millis(10);

/// When the last shared commit began and ended.
#[derive(Default)]
pub struct Pace(Mutex<Option<(Instant, Instant)>>);

impl Pace {
    pub fn note_commit(&self, members: usize, began: Instant, ended: Instant) {
        *self.0.lock() = (members > 1).then_some((began, ended));
    }

    /// Callers that were answered together come back together. Without a pause, the first of them
    /// would commit alone, and all the others would wait for its sync before their own.
    pub fn pause(&self, now: Instant) -> Option<Duration> {
        let (began, ended) = (*self.0.lock())?;
        let took = ended - began;
        let pause = (took / 4).min(MAX_PAUSE);
        (now - ended < took && pause >= MIN_PAUSE).then_some(pause)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_pauses_only_just_after_a_slow_commit_of_several() {
        let ms = Duration::from_millis;
        let pause = |members, took, since| {
            let (pace, began) = (Pace::default(), Instant::now());
            pace.note_commit(members, began, began + ms(took));
            pace.pause(began + ms(took + since))
        };
        assert_eq!(pause(32, 20, 1), Some(ms(5)));
        assert_eq!(pause(32, 2000, 1), Some(MAX_PAUSE));
        assert_eq!([pause(1, 20, 1), pause(32, 3, 1), pause(32, 20, 20)], [None; 3]);
    }
}
