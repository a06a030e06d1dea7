//! The daemon on a simulated panel, with a client.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use zbus::{Message, OwnedVariant, Variant};

use crate::bus::{Bus, Process, wait_until};
use crate::client::{Client, ROOT};

pub const DAEMON: &str = env!("CARGO_BIN_EXE_segmentd");
pub const CTL: &str = env!("CARGO_BIN_EXE_segmentctl");

/// Each digit is one byte of display data: a to g, then the point.
pub const DIGITS: &str = r#"
[field.main]
overflow = "error"
cells = [
  { a = "D9", b = "D10", c = "D11", d = "D12", e = "D13", f = "D14", g = "D15", dp = "D16" },
  { a = "D17", b = "D18", c = "D19", d = "D20", e = "D21", f = "D22", g = "D23", dp = "D24" },
  { a = "D25", b = "D26", c = "D27", d = "D28", e = "D29", f = "D30", g = "D31", dp = "D32" },
]
"#;

pub fn config() -> String {
    format!(
        "[[chip]]\nmodel = 'BU91520'\n{DIGITS}\n[light.backlight]\nport = 1\ncurve = 'linear'\n\
         [bar]\nsignal = ['D41', 'D42']\n\
         [key]\n1 = 'KD25'\nseek = 'KD30'\n[keypad]\nrepeat-ms = 0\nhold-ms = 0\n[icon]\nstereo = 'D40'\n"
    )
}

/// The exit status, and all that was printed.
pub fn outcome(command: &mut Command) -> (i32, String) {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

/// A key signal as `KeyPressed seek`.
pub fn key_words(signal: Message) -> String {
    let body = signal.body();
    let key = body
        .deserialize::<(String, u64)>()
        .map(|(key, _)| key)
        .or_else(|_| body.deserialize::<String>());
    format!("{} {}", signal.header().member().unwrap(), key.unwrap())
}

impl Process {
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    pub fn exit_status(&mut self) -> Option<i32> {
        wait_until("the program's end", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

pub struct Panel {
    pub daemon: Process,
    pub client: Client,
    pub bus: Bus,
}

impl Panel {
    pub fn start(config: &str) -> Self {
        Self::start_with(Bus::start(), config, |_| {})
    }

    pub fn start_with(bus: Bus, config: &str, adjust: impl FnOnce(&mut Command)) -> Self {
        fs::write(bus.path("panel.toml"), config).unwrap();
        let mut client = Client::connect(&bus);
        Self {
            daemon: launch(&bus, &mut client, adjust),
            client,
            bus,
        }
    }

    pub fn restart(&mut self) {
        self.daemon.0.kill().unwrap();
        wait_until("the old daemon's end", || {
            self.client.try_at(ROOT, "Peer.Ping", &()).is_err()
        });
        self.daemon = launch(&self.bus, &mut self.client, |_| {});
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.bus.path(name)).unwrap_or_default()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.bus.path(name), text).unwrap();
    }

    pub fn glass(&mut self) -> String {
        self.client
            .ask::<Vec<String>>("Simulator.GetGlass", &())
            .join(" ")
    }

    #[track_caller]
    pub fn await_glass(&mut self, expected: &str) {
        wait_until(&format!("the glass {expected:?}"), || {
            self.glass() == expected
        });
    }

    pub fn backlight(&mut self) -> f64 {
        type Picture = (
            u64,
            Vec<String>,
            BTreeMap<String, f64>,
            Vec<String>,
            String,
            String,
        );
        self.client.ask::<Picture>("Monitor.GetPicture", &()).2["backlight"]
    }

    pub fn key(&mut self, name: &str, down: bool) {
        self.client.call("Simulator.SetKey", &(name, down));
    }

    /// Its standard error goes to the file `errors`.
    pub fn spawn_ctl(&self, arguments: &str) -> Process {
        let mut command = self.bus.command(CTL);
        command
            .env("SEGMENTD_SESSION", "1")
            .env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=absent")
            .args(arguments.split(' '));
        Process::spawn(
            command
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(File::create(self.bus.path("errors")).unwrap()),
        )
    }

    /// What all sheets together hold for an element, as text.
    pub fn shown(&mut self, name: &str) -> String {
        match &*self
            .client
            .ask::<BTreeMap<String, OwnedVariant>>("Monitor.GetShown", &())[name]
        {
            Variant::Str(text) => text.to_string(),
            other => other.to_string(),
        }
    }

    #[track_caller]
    pub fn await_shown(&mut self, name: &str, expected: &str) {
        wait_until(&format!("{name} to show {expected:?}"), || {
            self.shown(name) == expected
        });
    }

    pub fn status(&self) -> serde_json::Value {
        serde_json::from_str(&self.ctl("status --json").1).unwrap()
    }

    /// For a command that must succeed, so that what its output lacks means something.
    #[track_caller]
    pub fn told(&self, arguments: &str) -> String {
        let (status, output) = self.ctl(arguments);
        assert_eq!(status, 0, "{output}");
        output
    }

    pub fn ctl(&self, arguments: &str) -> (i32, String) {
        outcome(
            self.bus
                .command(CTL)
                .arg("--session")
                .args(arguments.split(' ')),
        )
    }
}

fn launch(bus: &Bus, client: &mut Client, adjust: impl FnOnce(&mut Command)) -> Process {
    let mut command = bus.command(DAEMON);
    command
        .args("--session --simulate --trace t.txt --config panel.toml --runtime-dir .".split(' '));
    adjust(command.stderr(File::create(bus.path("log")).unwrap()));
    let mut daemon = Process::spawn(&mut command);
    wait_until("the daemon", || {
        assert!(
            daemon.0.try_wait().unwrap().is_none(),
            "{}",
            fs::read_to_string(bus.path("log")).unwrap()
        );
        client.try_at(ROOT, "Peer.Ping", &()).is_ok()
    });
    daemon
}

/// A breach of the chips' protocol fails any test.
impl Drop for Panel {
    fn drop(&mut self) {
        if !std::thread::panicking() && self.daemon.0.try_wait().unwrap().is_none() {
            assert_eq!(
                self.client
                    .ask::<Vec<String>>("Simulator.GetViolations", &()),
                [""; 0]
            );
        }
    }
}
