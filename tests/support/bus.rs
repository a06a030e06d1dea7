//! A private bus, and the processes on it. The benchmark uses this too.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Only a broken program makes anyone wait this long.
pub const PATIENCE: Duration = Duration::from_secs(30);

#[track_caller]
pub fn wait_until(what: &str, condition: impl FnMut() -> bool) {
    wait_up_to(PATIENCE, what, condition);
}

#[track_caller]
pub fn wait_up_to(patience: Duration, what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < patience, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Ends with its handle.
pub struct Process(pub Child);

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        Self(
            command
                .spawn()
                .unwrap_or_else(|error| panic!("cannot run {command:?}: {error}")),
        )
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Bus {
    pub address: String,
    #[allow(dead_code, reason = "the benchmark only keeps it alive")]
    pub process: Process,
    folder: tempfile::TempDir,
}

impl Bus {
    /// It has the system bus's default limits, and starts no services.
    pub fn start() -> Self {
        Self::with_limits("")
    }

    pub fn with_limits(limits: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let config = folder.path().join("bus.conf");
        let policy = "<allow user='*'/><allow own='*'/><allow send_destination='*'/><allow receive_sender='*'/>";
        let listen = format!("<listen>unix:path={}/bus</listen>", folder.path().display());
        std::fs::write(
            &config,
            format!(
                "<busconfig>{listen}{limits}<policy context='default'>{policy}</policy></busconfig>"
            ),
        )
        .unwrap();
        let mut command = Command::new("dbus-daemon");
        command
            .args(["--nofork", "--print-address", "--config-file"])
            .arg(config);
        let mut process = Process::spawn(command.stdout(Stdio::piped()).stderr(Stdio::null()));
        let address = BufReader::new(process.0.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        Self {
            address,
            process,
            folder,
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs in the bus's folder, and finds this bus as both the session bus and the system bus.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .env("DBUS_SESSION_BUS_ADDRESS", &self.address)
            .env("DBUS_SYSTEM_BUS_ADDRESS", &self.address);
        for inherited in [
            "NOTIFY_SOCKET",
            "RUNTIME_DIRECTORY",
            "STATE_DIRECTORY",
            "JOURNAL_STREAM",
            "NO_COLOR",
            "SEGMENTD_SESSION",
            "TERM",
        ] {
            command.env_remove(inherited);
        }
        command.env("LC_ALL", "C.UTF-8");
        command.env("XDG_STATE_HOME", self.folder.path());
        command.current_dir(self.folder.path());
        command
    }
}
