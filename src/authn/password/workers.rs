//! One thread per core for hashing, or for signing, at a lower priority than the threads that answer requests.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use tokio::sync::oneshot;

use super::argon::Engine;
use crate::model::error::Fault;

/// A thread with nothing to do for this long gives its buffer back.
const KEEP_BUFFER: Duration = Duration::from_secs(5);

/// While jobs queue up, results are handed over in batches, so that none is expected to wait longer than this.
/// A hash empties the CPU's caches. Logins that go on together refill them once, and share a commit.
const HOLD_RESULTS: Duration = Duration::from_millis(50);

/// It wakes whoever waits for a job's result.
type Handover = Box<dyn FnOnce() + Send>;
type Job = Box<dyn FnOnce(&mut Engine) -> Handover + Send>;

#[derive(Default)]
struct Queue {
    /// Each with the time when it was queued. `None` tells a thread to stop.
    jobs: Mutex<VecDeque<Option<(Instant, Job)>>>,
    filled: Condvar,
    /// Each with the time when its job began.
    held: Mutex<Vec<(Instant, Handover)>>,
}

impl Queue {
    /// Results are held only if more jobs wait, and whoever finishes one of those comes here again.
    fn finish(&self, began: Instant, result: Option<Handover>, threads: usize) {
        let mut held = self.held.lock();
        held.extend(result.map(|it| (began, it)));
        // Since the first one's job began, so this counts one job more than it has waited.
        let is_due = held.first().is_some_and(|(began, _)| began.elapsed() >= HOLD_RESULTS);
        if is_due || self.jobs.lock().len() < threads {
            let batch = std::mem::take(&mut *held);
            drop(held);
            batch.into_iter().for_each(|(_, hand_over)| hand_over());
        }
    }
}

pub struct Workers {
    name: &'static str,
    queue: Arc<Queue>,
    capacity: usize,
    pub threads: usize,
}

impl Workers {
    pub fn start(name: &'static str, capacity: usize) -> Result<Self, Fault> {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let workers =
            Self { name, queue: Arc::default(), capacity: capacity + 2 * threads, threads };
        for _ in 0..threads {
            let queue = Arc::clone(&workers.queue);
            let spawned =
                std::thread::Builder::new().name(name.into()).spawn(move || work(&queue, threads));
            spawned.map_err(|error| Fault::of(&format!("starting a {name} thread"), error))?;
        }
        Ok(workers)
    }

    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Engine) -> T + Send + 'static,
    ) -> Result<T, Fault> {
        let (reply, result) = oneshot::channel();
        {
            let mut jobs = self.queue.jobs.lock();
            if jobs.len() >= self.capacity {
                return Err(Fault::of("overload", format!("the {}ing queue is full", self.name)));
            }
            let job: Job = Box::new(move |engine| {
                let result = job(engine);
                Box::new(move || drop(reply.send(result)))
            });
            jobs.push_back(Some((Instant::now(), job)));
        }
        self.queue.filled.notify_one();
        result.await.map_err(|_| Fault::of(self.name, "the job crashed"))
    }

    pub fn waiting(&self) -> (usize, Duration) {
        let jobs = self.queue.jobs.lock();
        let first = jobs.front().and_then(Option::as_ref);
        (jobs.len(), first.map_or(Duration::ZERO, |(queued_at, _)| queued_at.elapsed()))
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.queue.jobs.lock().extend((0..self.threads).map(|_| None));
        self.queue.filled.notify_all();
    }
}

fn work(queue: &Queue, threads: usize) {
    lower_priority();
    let mut engine = Engine::default();
    loop {
        let mut jobs = queue.jobs.lock();
        if jobs.is_empty() {
            queue.filled.wait_for(&mut jobs, KEEP_BUFFER);
        }
        let next = jobs.pop_front();
        drop(jobs);
        match next {
            Some(Some((_, job))) => {
                let began = Instant::now();
                // A panic fails its own request, through the dropped reply, and not the thread.
                let result = catch_unwind(AssertUnwindSafe(|| job(&mut engine)));
                queue.finish(began, result.ok(), threads);
            }
            Some(None) => return,
            None => engine = Engine::default(),
        }
    }
}

/// Only Linux has a nice value per thread.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    if let Err(error) = rustix::process::nice(10) {
        tracing::debug!(%error, "hashing keeps its normal priority");
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn results_are_held_only_behind_a_backlog_and_not_for_long() {
        let (queue, (sender, handed_over)) = (Queue::default(), mpsc::channel());
        let finish = |began: Instant, number: Option<u8>| {
            let sender = sender.clone();
            let result = number.map(|it| Box::new(move || sender.send(it).unwrap()) as Handover);
            queue.finish(began, result, 2);
            Vec::from_iter(handed_over.try_iter())
        };
        let never_due = Instant::now() + Duration::from_hours(1);
        assert_eq!(finish(never_due, Some(1)), [1]);

        queue.jobs.lock().extend([None, None]);
        assert_eq!(finish(Instant::now() - HOLD_RESULTS, Some(2)), [2]);
        assert!(finish(never_due, Some(3)).is_empty() && finish(never_due, Some(4)).is_empty());
        // The job that ends the backlog has panicked.
        queue.jobs.lock().pop_front();
        assert_eq!(finish(never_due, None), [3, 4]);
    }
}
