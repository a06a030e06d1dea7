//! Questions on the terminal, for every tool that asks some.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

use super::report::note;
use crate::util::printable;

/// How soon a signal is noticed.
const SLICE: Duration = Duration::from_millis(10);

/// The user has pressed Ctrl-C, or their input has ended.
#[derive(Debug)]
pub struct Stopped;

/// Whoever answers questions.
pub trait Prompt {
    fn tell(&mut self, text: &str);

    /// Gives the line that they type, without the spaces around it.
    fn ask(&mut self, question: &str) -> Result<String, Stopped>;
}

/// What a bare Enter answers.
#[derive(Clone, Copy)]
pub enum OnEnter {
    Yes,
    No,
    AskAgain,
}

/// Asks until `parse` takes the answer, and passes on each of its objections. Enter is `default`.
pub fn ask_with_default<T>(
    prompt: &mut dyn Prompt,
    question: &str,
    default: &str,
    mut parse: impl FnMut(&str) -> Result<T, String>,
) -> Result<T, Stopped> {
    loop {
        let typed = prompt.ask(&format!("{question} [{default}]"))?;
        match parse(if typed.is_empty() { default } else { &typed }) {
            Ok(answer) => return Ok(answer),
            Err(objection) => prompt.tell(&objection),
        }
    }
}

/// Whether the user says yes.
pub fn agrees(prompt: &mut dyn Prompt, question: &str, on_enter: OnEnter) -> Result<bool, Stopped> {
    let (keys, default) = match on_enter {
        OnEnter::Yes => ("Y/n", Some(true)),
        OnEnter::No => ("y/N", Some(false)),
        OnEnter::AskAgain => ("y/n", None),
    };
    loop {
        let typed = prompt.ask(&format!("{question} [{keys}]"))?;
        if let Ok(answer) = yes_or_no(&typed)
            && let Some(answer) = answer.or(default)
        {
            return Ok(answer);
        }
        prompt.tell("Type y or n.");
    }
}

/// `None` for a bare Enter.
pub fn yes_or_no(typed: &str) -> Result<Option<bool>, String> {
    match typed.to_lowercase().as_str() {
        "y" | "yes" => Ok(Some(true)),
        "n" | "no" => Ok(Some(false)),
        "" => Ok(None),
        _ => Err("Type y or n.".to_owned()),
    }
}

/// The terminal. By default a signal ends the process.
#[derive(Clone, Default)]
pub struct Console {
    is_interrupted: Arc<AtomicBool>,
}

impl Console {
    /// From now on a signal only stops questions and pauses, so that the chip can first be put to sleep.
    /// Ctrl-Z is among them, since a suspended tool would leave its setting on the glass.
    pub fn catching_signals() -> io::Result<Self> {
        let console = Self::default();
        for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP] {
            signal_hook::flag::register(signal, Arc::clone(&console.is_interrupted))?;
        }
        Ok(console)
    }

    fn check_for_signal(&self) -> Result<(), Stopped> {
        if self.is_interrupted.load(Ordering::Relaxed) {
            return Err(Stopped);
        }
        Ok(())
    }

    /// Sleeps, unless the user stops it.
    pub fn wait(&self, span: Duration) -> Result<(), Stopped> {
        let start = Instant::now();
        while let Some(left) = span.checked_sub(start.elapsed()) {
            self.check_for_signal()?;
            std::thread::sleep(SLICE.min(left));
        }
        self.check_for_signal()
    }
}

impl Prompt for Console {
    fn tell(&mut self, text: &str) {
        note(text);
    }

    fn ask(&mut self, question: &str) -> Result<String, Stopped> {
        self.check_for_signal()?;
        _ = write!(io::stderr(), "{} ", printable(question));
        // A read goes on after a signal, so a thread waits for it.
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || sender.send(io::stdin().lines().next()));
        loop {
            self.check_for_signal()?;
            match receiver.recv_timeout(SLICE) {
                Ok(Some(Ok(line))) => return Ok(line.trim().to_owned()),
                Err(RecvTimeoutError::Timeout) => {}
                _ => return Err(Stopped),
            }
        }
    }
}
