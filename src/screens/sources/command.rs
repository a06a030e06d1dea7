//! `command = [...]`, and the commands that keys run.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use tokio::io::AsyncReadExt;
use tokio::process::{Child, ChildStderr, ChildStdout};
use tokio::time::timeout;

use super::follow::read_lines;
use super::sandbox::{warn_if_barred, warn_if_hidden};
use crate::platform::files::decode_text;
use crate::util::{Node, quoted, shortened};

pub const KEYS: [&str; 2] = ["follow", "max-age-ms"];
pub const EVERY_MILLIS: u32 = 10_000;
const MAX_OUTPUT_BYTES: u64 = 1 << 16;
const MAX_COMPLAINT_BYTES: usize = 1024;
const MAX_COMPLAINT_CHARS: usize = 200;

/// A program and its arguments. No shell sees them.
#[derive(Clone, PartialEq)]
pub struct Command {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub folder: PathBuf,
}

/// Names and values to add to a command's environment.
pub type Environment = Vec<(String, String)>;

/// What a source gave.
#[derive(Default)]
pub struct SourceText {
    pub text: String,
    /// There was more than the limit, so its end is missing.
    pub is_cut: bool,
}

/// Why a command did not do its job.
#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    #[error("cannot run {}: {cause}", quoted(.program))]
    CannotRun { program: String, cause: io::Error },

    /// `complaint` is empty, or a colon and the start of its standard error.
    #[error("{} ended with {status}{complaint}", quoted(.program))]
    Failed {
        program: String,
        status: ExitStatus,
        complaint: String,
    },

    #[error("{} gave no answer within {limit:?}{complaint}; raise timeout-ms if it needs longer", quoted(.program))]
    Hung {
        program: String,
        limit: Duration,
        complaint: String,
    },
}

/// Ends a command with all that it started, unless it has ended by itself.
struct ProcessGroup(Option<Pid>);

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        if let Some(leader) = self.0 {
            _ = kill_process_group(leader, Signal::KILL);
        }
    }
}

impl Command {
    pub fn from_toml(node: Node, folder: &Path) -> Option<Self> {
        const ADVICE: &str =
            "write a list, as in [\"hostname\", \"-I\"]; no shell is used, unless you name one";
        if node.as_str().is_some() {
            return node.fail(ADVICE);
        }
        let words = node.items()?.into_iter().map(Node::string);
        let words: Vec<&str> = words.collect::<Option<_>>()?;
        let program = match words.first() {
            None | Some(&"") => return node.fail(ADVICE),
            Some(program) if program.contains('/') => folder.join(program),
            Some(program) => program.into(),
        };
        if !is_installed(&program) {
            node.warn(format!(
                "there is no program {}; install it, or correct its name",
                quoted(words[0])
            ));
        }
        words.iter().for_each(|word| warn_if_hidden(node, word));
        warn_if_barred(node, words[0]);
        if let [_, "-c", script, ..] = words[..] {
            warn_if_barred(node, script);
        }
        Some(Self {
            program,
            arguments: words[1..].iter().map(|&word| word.to_owned()).collect(),
            folder: folder.to_owned(),
        })
    }

    /// For a source: gives what it printed.
    pub async fn output(
        &self,
        environment: Environment,
        limit: Duration,
    ) -> Result<SourceText, CommandError> {
        let mut process = self.process(environment);
        process.stdout(Stdio::piped()).stderr(Stdio::piped());
        self.finish(process, limit, read_output).await
    }

    /// For a source that keeps running: passes on each line, and ends with the command.
    pub async fn follow(
        &self,
        environment: Environment,
        take: impl Fn(Option<&[u8]>),
    ) -> Result<(), CommandError> {
        let mut process = self.process(environment);
        process.stdout(Stdio::piped()).stderr(Stdio::piped());
        let read = async |pipe| read_lines(pipe, take).await;
        self.finish(process, Duration::MAX, read).await
    }

    /// For an action: what it prints goes to the log.
    pub async fn run(&self, environment: Environment, limit: Duration) -> Result<(), CommandError> {
        let process = self.process(environment);
        self.finish(process, limit, async |_| Ok(())).await
    }

    fn process(&self, environment: Environment) -> tokio::process::Command {
        let mut process = tokio::process::Command::new(&self.program);
        process
            .args(&self.arguments)
            .envs(environment)
            .env_remove("NOTIFY_SOCKET")
            .current_dir(&self.folder)
            .process_group(0)
            .stdin(Stdio::null());
        process
    }

    async fn finish<T: Default>(
        &self,
        mut process: tokio::process::Command,
        limit: Duration,
        read: impl AsyncFnOnce(ChildStdout) -> io::Result<T>,
    ) -> Result<T, CommandError> {
        let program = self.program.display().to_string();
        let cannot_run = |cause| CommandError::CannotRun {
            program: program.clone(),
            cause,
        };
        let mut child = process.spawn().map_err(cannot_run)?;
        let mut group = ProcessGroup(child.id().and_then(|id| Pid::from_raw(id as i32)));

        let stderr = child.stderr.take();
        let mut complaint = Vec::new();
        let finished = tokio::select! {
            biased;
            finished = timeout(limit, output_and_status(&mut child, read)) => finished,
            never = keep_start(stderr, &mut complaint) => match never {},
        };
        let complaint = match String::from_utf8_lossy(&complaint)
            .split_whitespace()
            .collect::<Vec<_>>()
        {
            words if words.is_empty() => String::new(),
            words => format!(": {}", shortened(&words.join(" "), MAX_COMPLAINT_CHARS)),
        };

        let Ok(finished) = finished else {
            drop(group);
            _ = timeout(limit, child.wait()).await;
            return Err(CommandError::Hung {
                program,
                limit,
                complaint,
            });
        };
        group.0 = None;
        let (output, status) = finished.map_err(cannot_run)?;
        if !status.success() {
            return Err(CommandError::Failed {
                program,
                status,
                complaint,
            });
        }
        Ok(output)
    }
}

fn is_installed(program: &Path) -> bool {
    // The unit's PATH has these, though a user's may not.
    let system = ["/usr/sbin", "/sbin"].map(PathBuf::from);
    let path = std::env::var_os("PATH").unwrap_or_default();
    let mut folders = std::env::split_paths(&path).chain(system);
    folders.any(|folder| folder.join(program).is_file())
}

async fn read_output(mut pipe: ChildStdout) -> io::Result<SourceText> {
    let mut bytes = Vec::new();
    let mut start = (&mut pipe).take(MAX_OUTPUT_BYTES);
    start.read_to_end(&mut bytes).await?;
    Ok(SourceText {
        is_cut: tokio::io::copy(&mut pipe, &mut tokio::io::sink()).await? > 0,
        text: decode_text(&bytes).unwrap_or_default(),
    })
}

async fn output_and_status<T: Default>(
    child: &mut Child,
    read: impl AsyncFnOnce(ChildStdout) -> io::Result<T>,
) -> io::Result<(T, ExitStatus)> {
    let output = match child.stdout.take() {
        Some(pipe) => read(pipe).await?,
        None => T::default(),
    };
    let status = child.wait().await?;
    // Lets the last of its standard error be read.
    tokio::task::yield_now().await;
    Ok((output, status))
}

/// Never ends, since a program that the command left running may hold the pipe open.
async fn keep_start(pipe: Option<ChildStderr>, start: &mut Vec<u8>) -> std::convert::Infallible {
    if let Some(mut pipe) = pipe {
        let mut buffer = [0; MAX_COMPLAINT_BYTES];
        while let Ok(length @ 1..) = pipe.read(&mut buffer).await {
            start.extend(&buffer[..length]);
            start.truncate(MAX_COMPLAINT_BYTES);
        }
    }
    std::future::pending().await
}
