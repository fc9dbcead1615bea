//! Progress on standard error: a bar at a terminal, and a line every few seconds in a log.

use std::io::{IsTerminal, Write};
use std::ops::Deref;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

pub struct Progress {
    bar: ProgressBar,
    /// Dropping it ends the thread that prints lines.
    _running: mpsc::Sender<()>,
}

impl Progress {
    pub fn new(message: &'static str) -> Self {
        let style =
            ProgressStyle::with_template("{msg:20} {wide_bar} {human_pos}/{human_len}, {eta} left");
        let bar = ProgressBar::no_length()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_message(message);
        let (running, stopped) = mpsc::channel();
        if !std::io::stderr().is_terminal() {
            let bar = bar.clone();
            std::thread::spawn(move || {
                while stopped.recv_timeout(Duration::from_secs(2)) == Err(RecvTimeoutError::Timeout)
                {
                    let total =
                        bar.length().map(|length| format!(" of {length}")).unwrap_or_default();
                    let _ =
                        writeln!(std::io::stderr(), "{}: {}{total}", bar.message(), bar.position());
                }
            });
        }
        Self { bar, _running: running }
    }
}

impl Deref for Progress {
    type Target = ProgressBar;
    fn deref(&self) -> &ProgressBar {
        &self.bar
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
