//! Instructions, counted by callgrind. Unlike a time, the count repeats.
//!
//! Each piece of work is run for few rounds and for many, so that the difference leaves out start and stop.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use zbus::Variant;

use crate::appliance::{CLOCK_RADIO, RADIO_SCREENS, SCREENS};
use crate::bus::{Bus, Process};
use crate::client::Client;
use crate::empty_service;
use crate::figures::{at_most, figure};
use crate::service::{SEGMENTCTL, SEGMENTD, SIMULATE, Service};
use crate::traffic::{FRAMES_IN_AN_UPDATE, RADIO, station};

/// The whole count of one run.
struct Run {
    instructions: f64,
    rounds: f64,
}

fn under_callgrind(bus: &Bus, program: impl AsRef<OsStr>, output: &str) -> Command {
    let mut command = bus.command("valgrind");
    command.args(["--tool=callgrind", "--vgdb=no"]);
    command.arg(format!("--callgrind-out-file={output}"));
    command.arg(program).stderr(Stdio::null());
    command
}

/// Stops the program, and gives its count.
fn finish(process: &mut Process, bus: &Bus, output: &str) -> f64 {
    kill_process(Pid::from_child(&process.0), Signal::TERM).unwrap();
    process.0.wait().unwrap();
    let profile = fs::read_to_string(bus.path(output)).unwrap();
    let summary = profile
        .lines()
        .find_map(|line| line.strip_prefix("summary: "));
    summary.unwrap().parse().unwrap()
}

fn counted_daemon(config: &str) -> Service {
    Service::start(|bus| {
        fs::write(bus.path("panel.toml"), config).unwrap();
        let mut command = under_callgrind(bus, SEGMENTD, "service.out");
        command.args(SIMULATE);
        command
    })
}

fn counted_floor() -> Service {
    Service::start(|bus| {
        let mut command = under_callgrind(bus, std::env::current_exe().unwrap(), "service.out");
        command.arg(empty_service::ARGUMENT);
        command
    })
}

fn in_thousands(few: &Run, many: &Run) -> f64 {
    (many.instructions - few.instructions) / (many.rounds - few.rounds) / 1000.0
}

fn per_call(start: impl Fn() -> Service, call: impl Fn(&mut Client, usize)) -> f64 {
    let [few, many] = [100, 1100].map(|calls| {
        let mut service = start();
        for number in 0..calls {
            call(&mut service.client, number);
        }
        Run {
            instructions: finish(&mut service.process, &service.bus, "service.out"),
            rounds: calls as f64,
        }
    });
    in_thousands(&few, &many)
}

/// A method, its thousands of instructions in 0.3.0, and how to call it so that each call changes the glass.
type Call = (&'static str, f64, fn(&mut Client, usize));

const CALLS: [Call; 7] = [
    ("Ping", 21.0, |client, _| _ = client.call("Peer.Ping", &())),
    ("SetText", 90.0, set_text),
    ("SetNumber", 84.0, |client, number| {
        client.call("Display.SetNumber", &("main", number as f64 / 10.0, 1_u8));
    }),
    ("SetIcon", 71.0, |client, number| {
        client.call("Display.SetIcon", &("stereo", number % 2 == 0));
    }),
    ("SetBar", 71.0, |client, number| {
        client.call("Display.SetBar", &("signal", (number % 6) as f64 / 5.0));
    }),
    ("SetBrightness", 81.0, |client, number| {
        let level = 0.3 + (number % 6) as f64 / 10.0;
        client.call("Lights.SetBrightness", &("backlight", level, 0_u32));
    }),
    ("Update of a field and an icon", 115.0, |client, number| {
        let values = BTreeMap::from([
            ("main", Variant::new(station(number).1)),
            ("stereo", Variant::new(number % 2 == 0)),
        ]);
        client.call("Display.Update", &values);
    }),
];

fn set_text(client: &mut Client, number: usize) {
    client.call("Display.SetText", &station(number));
}

fn updates(daemon: &mut Service) -> f64 {
    let frames: u64 = daemon.client.property("Device.FramesSent");
    frames as f64 / FRAMES_IN_AN_UPDATE as f64
}

/// Half a period of a colon, with its share of the refresh. Both run ten times as fast as usual.
fn per_blink() -> f64 {
    let config = format!("blink-ms = 100\nrefresh-ms = 200\n{CLOCK_RADIO}");
    let [few, many] = [1, 6].map(|seconds| {
        let mut daemon = counted_daemon(&config);
        let client = &mut daemon.client;
        client.call("Display.SetText", &("clock", "12:34"));
        client.call("Display.SetBlinkStrokes", &("clock", vec!["", "colon"]));
        sleep(Duration::from_secs(seconds));
        Run {
            rounds: updates(&mut daemon),
            instructions: finish(&mut daemon.process, &daemon.bus, "service.out"),
        }
    });
    in_thousands(&few, &many)
}

/// The clock radio's change of minute, in the daemon and in `screens`. Its clock shows seconds, to have many.
fn per_minute() -> [f64; 2] {
    let screens_file = RADIO_SCREENS
        .replace("\"%H:%M\", blink-colon = true", "'%M:%S'")
        .replace("synchronized-clock = true", "")
        .replace("mpd = \"localhost:6600\"", "");
    let [few, many] = [3, 18].map(|seconds| {
        let mut daemon = counted_daemon(&format!("refresh-ms = 0\n{CLOCK_RADIO}"));
        fs::write(daemon.bus.path("screens.toml"), &screens_file).unwrap();

        let mut command = under_callgrind(&daemon.bus, SEGMENTCTL, "screens.out");
        let mut screens = Process::spawn(command.args(SCREENS));
        sleep(Duration::from_secs(5 + seconds));
        let rounds = updates(&mut daemon);
        let of_screens = finish(&mut screens, &daemon.bus, "screens.out");
        let of_daemon = finish(&mut daemon.process, &daemon.bus, "service.out");
        [of_daemon, of_screens].map(|instructions| Run {
            instructions,
            rounds,
        })
    });
    [0, 1].map(|program| in_thousands(&few[program], &many[program]))
}

/// Fails if the count is more than 10% over that of version 0.3.0. Both are in thousands.
fn compare(name: &str, count: f64, released: f64) {
    figure(name, count, "thousand");
    at_most(
        &format!("  over the {released} of 0.3.0"),
        count / released,
        1.1,
    );
}

pub fn instructions() {
    figure("the floor", per_call(counted_floor, set_text), "thousand");
    let config = format!("refresh-ms = 0\n{RADIO}");
    for (name, released, call) in CALLS {
        compare(name, per_call(|| counted_daemon(&config), call), released);
    }
    compare("a blink", per_blink(), 48.0);
    let [daemon, screens] = per_minute();
    compare("a minute's change, in the daemon", daemon, 100.0);
    compare("a minute's change, in screens", screens, 86.0);
}
