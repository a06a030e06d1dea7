//! `--stdin`: shows each line as it comes, through bad lines and restarts of the daemon.

use std::io::{self, BufRead, Read};
use std::time::Duration;

use futures_util::StreamExt;
use tokio::sync::mpsc;

use super::arguments::BadValue;
use super::report::{Outcome, note};
use super::show::Target;
use crate::api::ClientError;
use crate::model::panel::{ElementType, Reason, Value};

/// More than any field takes, so a line that is cut here is refused.
const MAX_LINE_BYTES: u64 = 8192;
const RETRY: Duration = Duration::from_secs(1);

/// On a thread, as standard input may be a file, which cannot be polled.
pub fn lines() -> mpsc::Receiver<io::Result<Vec<u8>>> {
    let (sender, receiver) = mpsc::channel(1);
    std::thread::spawn(move || {
        while let Some(line) = next_line(&mut io::stdin().lock()).transpose() {
            if sender.blocking_send(line).is_err() {
                break;
            }
        }
    });
    receiver
}

fn next_line(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut line = Vec::new();
    input
        .by_ref()
        .take(MAX_LINE_BYTES)
        .read_until(b'\n', &mut line)?;
    if line.len() as u64 == MAX_LINE_BYTES && !line.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok(Some(line).filter(|line| !line.is_empty()))
}

/// One of [`lines`], without its end.
pub fn line_text(line: &[u8]) -> Result<String, &'static str> {
    if line.len() as u64 == MAX_LINE_BYTES {
        return Err("it is too long; send 4096 bytes or fewer");
    }
    match crate::platform::files::decode_text(line) {
        Ok(text) => Ok(text.trim_end_matches('\n').to_owned()),
        Err(_) => Err("it is not text in UTF-8; convert it with iconv"),
    }
}

/// The lines so far, and whether the latest is on the glass.
struct Pipe<'a> {
    target: Target<'a>,
    line_number: u64,
    latest: Option<Value>,
    /// Why the latest value is not on the glass.
    last_error: Option<ClientError>,
}

/// Runs until standard input ends.
pub async fn show_lines(
    target: Target<'_>,
    parse: impl Fn(&str) -> Result<Value, BadValue>,
) -> Outcome {
    let mut owner_changes = target.client.owner_changes().await?;
    target.require().await?;
    if target.delivery.is_for_the_base() {
        target.warn_if_covered().await;
    }
    let mut pipe = Pipe {
        target,
        line_number: 0,
        latest: None,
        last_error: None,
    };
    let mut lines = lines();
    let mut is_running = true;
    loop {
        tokio::select! {
            biased;
            change = owner_changes.next() => {
                is_running = change.ok_or(ClientError::BusGone)?;
                pipe.target.layer = None;
                // A notice has had its time.
                if pipe.last_error.is_none() && pipe.target.delivery.is_for_a_while() {
                    pipe.latest = None;
                }
            }
            line = lines.recv() => match line {
                Some(line) => pipe.take(&line?, &parse),
                None => return pipe.last_error.map_or(Ok(()), |last_error| Err(last_error.into())),
            },
            () = tokio::time::sleep(RETRY), if is_running && pipe.last_error.is_some() => {}
        }
        pipe.deliver(is_running).await?;
    }
}

impl Pipe<'_> {
    /// The last good value must not stay, as if it were still true. A light is left as it is.
    fn unknown(&self) -> Option<Value> {
        match self.target.element_type {
            ElementType::Field => Some(Value::DASHES),
            ElementType::Icon => Some(Value::On(false)),
            ElementType::Bar => Some(Value::Level(0.0)),
            ElementType::Light => None,
        }
    }

    fn reject(&mut self, why: impl std::fmt::Display) {
        note(&format!("line {}: {why}", self.line_number));
        self.latest = self.unknown().or(self.latest.take());
    }

    fn take(&mut self, line: &[u8], parse: impl Fn(&str) -> Result<Value, BadValue>) {
        self.line_number += 1;
        let text = match line_text(line) {
            Ok(text) => text,
            Err(why) => return self.reject(why),
        };
        match parse(&text) {
            Ok(value) => self.latest = Some(value),
            Err(why) => self.reject(why),
        }
    }

    async fn send(&mut self) -> Result<(), ClientError> {
        match self.latest.clone() {
            Some(value) => self.target.send(&value).await,
            None => Ok(()),
        }
    }

    async fn deliver(&mut self, is_running: bool) -> Outcome {
        // A call would start a service that root has stopped.
        let mut sent = if is_running {
            self.send().await
        } else {
            Err(ClientError::NotRunning("it has stopped".into()))
        };
        if let Err(error) = &sent
            && matches!(
                error.reason(),
                Some(Reason::DoesNotFit | Reason::InvalidValue | Reason::LimitExceeded)
            )
        {
            self.reject(error);
            sent = self.send().await;
        }
        match sent {
            Ok(()) => self.last_error = None,
            Err(error) if error.is_absence() || error.reason() == Some(Reason::Hardware) => {
                if self.last_error.is_none() {
                    note(&format!(
                        "{error}\nThe latest line will show as soon as it can."
                    ));
                }
                if matches!(error, ClientError::NoSuchObject(_)) {
                    self.target.layer = None;
                }
                self.last_error = Some(error);
            }
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}
