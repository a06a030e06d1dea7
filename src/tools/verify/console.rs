//! Questions on the terminal, and waits that a signal cuts short.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

use super::finding::Finding;
use super::operator::yes_or_no;
use super::tester::Timing;
use crate::util::printable;
use crate::util::time::{Moment, monotonic_now};

/// How soon a signal is noticed.
const SLICE: Duration = Duration::from_millis(10);

/// While one exists, a signal does not end the process, so that the chip can first be put to sleep.
pub struct Console {
    is_interrupted: Arc<AtomicBool>,
}

impl Console {
    /// Ctrl-Z stops `verify` too, since a suspended one would leave its setting on the glass.
    pub fn open() -> io::Result<Self> {
        let is_interrupted = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP] {
            signal_hook::flag::register(signal, Arc::clone(&is_interrupted))?;
        }
        Ok(Self { is_interrupted })
    }

    /// Fails once the user has asked to stop.
    pub fn check_for_signal(&self) -> Result<(), Finding> {
        if self.is_interrupted.load(Ordering::Relaxed) {
            Err(Finding::Interrupted)
        } else {
            Ok(())
        }
    }

    /// Gives the answer without the spaces around it.
    pub fn ask(&self, question: &str) -> Result<String, Finding> {
        _ = write!(io::stderr(), "{} ", printable(question));
        // A read goes on after a signal, so a thread waits for it.
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || sender.send(io::stdin().lines().next()));
        loop {
            self.check_for_signal()?;
            match receiver.recv_timeout(SLICE) {
                Ok(Some(Ok(line))) => return Ok(line.trim().to_owned()),
                Err(RecvTimeoutError::Timeout) => {}
                _ => return Err(Finding::Interrupted),
            }
        }
    }

    /// Whether the user says yes. Enter is no, and so is a signal.
    pub fn agrees(&self, question: &str) -> bool {
        while let Ok(answer) = self.ask(&format!("{question} [y/N]")) {
            if let Ok(answer) = yes_or_no(&answer) {
                return answer == Some(true);
            }
        }
        false
    }
}

impl Timing for Console {
    fn now(&self) -> Moment {
        monotonic_now()
    }

    fn pause(&self, span: Duration) -> Result<(), Finding> {
        let end = self.now() + span;
        while self.now() < end {
            self.check_for_signal()?;
            std::thread::sleep(SLICE.min(end.since(self.now())));
        }
        self.check_for_signal()
    }
}
