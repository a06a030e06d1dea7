//! Reads files and runs commands, each within its time limit.

use std::io;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use tokio::io::AsyncReadExt;
use tokio::sync::oneshot;
use tokio::time::{MissedTickBehavior, interval, sleep, timeout};

use crate::files::{decode_text, read_text, require_regular};
use crate::screens::error::SourceError;
use crate::screens::plan::{Command, Origin, Sensor};
use crate::screens::run::news::{News, Teller};

const MAX_BYTES: u64 = 1 << 16;
const SYNCHRONIZED_FLAG: &str = "/run/systemd/timesync/synchronized";
const SYNCHRONIZED_POLL: Duration = Duration::from_secs(10);

/// Ends a command with all that it started, unless it has ended by itself.
struct Group(Option<Pid>);

impl Drop for Group {
    fn drop(&mut self) {
        if let Some(leader) = self.0 {
            _ = kill_process_group(leader, Signal::KILL);
        }
    }
}

/// Gives the start of what it printed, if that is wanted.
pub async fn run_command(
    command: &Command,
    limit: Duration,
    wants_output: bool,
) -> Result<Vec<u8>, SourceError> {
    let program = || command.program.display().to_string();
    let cannot_run = |cause| SourceError::CannotRun {
        program: program(),
        cause,
    };
    let mut process = tokio::process::Command::new(&command.program);
    process
        .args(&command.arguments)
        .current_dir(&command.folder)
        .process_group(0)
        .stdin(Stdio::null());
    // A sensor that keeps failing would fill the log with its complaints.
    if wants_output {
        process.stdout(Stdio::piped()).stderr(Stdio::null());
    }
    let mut child = process.spawn().map_err(cannot_run)?;
    let mut group = Group(child.id().and_then(|id| Pid::from_raw(id as i32)));
    let finish = async {
        let mut output = Vec::new();
        if let Some(mut pipe) = child.stdout.take() {
            (&mut pipe).take(MAX_BYTES).read_to_end(&mut output).await?;
            tokio::io::copy(&mut pipe, &mut tokio::io::sink()).await?;
        }
        io::Result::Ok((child.wait().await?, output))
    };
    let Ok(finished) = timeout(limit, finish).await else {
        drop(group);
        _ = timeout(limit, child.wait()).await;
        return Err(SourceError::Hung {
            name: program(),
            limit,
        });
    };
    group.0 = None;
    let (status, output) = finished.map_err(cannot_run)?;
    if status.success() {
        Ok(output)
    } else {
        Err(SourceError::Failed {
            program: program(),
            status,
        })
    }
}

fn first_line(text: &str, name: &Path) -> Result<String, SourceError> {
    let line = text.lines().map(str::trim).find(|line| !line.is_empty());
    line.map(str::to_owned)
        .ok_or_else(|| SourceError::NoText(name.display().to_string()))
}

fn read_file(path: &Path, max_age: Option<Duration>) -> Result<String, SourceError> {
    require_regular(path)?;
    let mut text = read_text(path, MAX_BYTES)?;
    // A writer may have just emptied it.
    if text.is_empty() {
        std::thread::sleep(Duration::from_millis(50));
        text = read_text(path, MAX_BYTES)?;
    }
    let age = || {
        std::fs::metadata(path)
            .ok()?
            .modified()
            .ok()?
            .elapsed()
            .ok()
    };
    match max_age.and_then(|most| age().filter(|&age| age > most)) {
        Some(age) => Err(SourceError::TooOld {
            path: path.display().to_string(),
            age,
        }),
        None => first_line(&text, path),
    }
}

pub async fn sample(index: usize, sensor: Sensor, teller: Teller) {
    let tell = |reading| _ = teller.send(News::Reading(index, reading));
    let mut ticks = interval(sensor.period);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        ticks.tick().await;
        match sensor.origin.clone() {
            Origin::Command(command) => {
                let output = run_command(&command, sensor.limit, true).await;
                tell(output.and_then(|output| {
                    first_line(&decode_text(&output).unwrap_or_default(), &command.program)
                }));
            }
            // On a thread, since a sensor's driver may take seconds, or never answer.
            Origin::File { path, max_age } => {
                let name = path.display().to_string();
                let (sender, mut receiver) = oneshot::channel();
                _ = std::thread::Builder::new()
                    .spawn(move || sender.send(read_file(&path, max_age)));
                let answer = timeout(sensor.limit, &mut receiver).await;
                let is_late = answer.is_err();
                tell(
                    answer
                        .ok()
                        .and_then(Result::ok)
                        .unwrap_or(Err(SourceError::Hung {
                            name,
                            limit: sensor.limit,
                        })),
                );
                if is_late {
                    _ = receiver.await;
                }
            }
        }
    }
}

/// Ends once systemd-timesyncd, chrony or ntpd has set the clock.
pub async fn await_synchronized_clock(teller: Teller) {
    let arguments = ["show", "--property=NTPSynchronized", "--value"]
        .map(String::from)
        .into();
    let ask = Command {
        program: "timedatectl".into(),
        arguments,
        folder: "/".into(),
    };
    let says_yes = async || {
        run_command(&ask, SYNCHRONIZED_POLL, true)
            .await
            .is_ok_and(|answer| answer.starts_with(b"yes"))
    };
    while !Path::new(SYNCHRONIZED_FLAG).exists() && !says_yes().await {
        sleep(SYNCHRONIZED_POLL).await;
    }
    _ = teller.send(News::ClockIsSynchronized);
}
