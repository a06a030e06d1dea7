//! The daemon or the empty service, on a bus of its own.

use std::fs;
use std::os::unix::net::UnixDatagram;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::bus::{Bus, Process};
use crate::client::{Client, NAME};
use crate::empty_service;

pub const SEGMENTD: &str = env!("CARGO_BIN_EXE_segmentd");
pub const SEGMENTCTL: &str = env!("CARGO_BIN_EXE_segmentctl");
pub const SIMULATE: [&str; 4] = ["--session", "--simulate", "--config", "panel.toml"];

pub struct Service {
    pub process: Process,
    pub client: Client,
    pub start_up: Duration,
    pub bus: Bus,
}

/// Gives the program a unit's `WatchdogSec`, and a socket in place of systemd's.
pub fn add_watchdog(command: &mut Command, bus: &Bus, seconds: u32) {
    let path = bus.path("notify");
    // The programs on one bus share it.
    if !path.exists() {
        let socket = UnixDatagram::bind(&path).unwrap();
        std::thread::spawn(move || {
            // The thread ends once nobody has fed it for long.
            socket
                .set_read_timeout(Some(Duration::from_secs(30)))
                .unwrap();
            while socket.recv(&mut [0; 256]).is_ok() {}
        });
    }
    command.env("NOTIFY_SOCKET", path);
    command.env("WATCHDOG_USEC", (seconds * 1_000_000).to_string());
}

impl Service {
    /// Waits until the program owns the name.
    pub fn start(command: impl FnOnce(&Bus) -> Command) -> Self {
        let bus = Bus::start();
        let mut client = Client::connect(&bus);
        let mut command = command(&bus);
        let rule = format!("member='NameOwnerChanged',arg0='{NAME}'");
        client.call_the_bus("AddMatch", &rule);
        let start = Instant::now();
        let process = Process::spawn(command.stderr(Stdio::null()));
        while client
            .receive()
            .header()
            .member()
            .is_none_or(|member| member != "NameOwnerChanged")
        {}
        Self {
            start_up: start.elapsed(),
            process,
            client,
            bus,
        }
    }

    /// With a state file, as the unit runs it. `adjust` may add to its command.
    pub fn daemon_with(config: &str, adjust: impl FnOnce(&mut Command, &Bus)) -> Self {
        Self::start(|bus| {
            fs::write(bus.path("panel.toml"), config).unwrap();
            let mut command = bus.command(SEGMENTD);
            command.args(SIMULATE).args(["--runtime-dir", "."]);
            adjust(&mut command, bus);
            command
        })
    }

    /// With the unit's watchdog too.
    pub fn daemon(config: &str) -> Self {
        Self::daemon_with(config, |command, bus| add_watchdog(command, bus, 30))
    }

    pub fn empty() -> Self {
        Self::start(|bus| {
            let mut command = bus.command(std::env::current_exe().unwrap());
            command.arg(empty_service::ARGUMENT);
            command
        })
    }
}
