//! The examples in other languages.

use std::path::Path;
use std::process::Command;

use crate::bus::{Process, wait_until};
use crate::panel::{CTL, Panel, config, outcome};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");

fn check(command: impl FnOnce(&Panel) -> Command) {
    let mut panel = Panel::start(&config());
    let _client = Process::spawn(&mut command(&panel));
    panel.await_glass("D9 D10 D11 D12 D13 D14 D15 D17 D18 D19 D24 D25 D26 D27 D28 D30 D31");
    wait_until("the backlight", || panel.backlight() == 0.25);
    // It may not be listening yet, so press until it is.
    wait_until("the key's name", || {
        for down in [true, false] {
            panel.key("1", down);
            wait_until("the key", || {
                panel
                    .client
                    .property::<Vec<String>>("Keypad.Pressed")
                    .is_empty()
                    != down
            });
        }
        panel.glass() == "D10 D11"
    });
}

#[test]
#[ignore = "needs python3-dbus and python3-gi"]
fn python() {
    check(|panel| panel.bus.command(format!("{EXAMPLES}/panel.py")));
}

#[test]
#[ignore = "needs libsystemd-dev"]
fn c() {
    check(|panel| {
        let flags = "-Wall -Wextra -Werror -lsystemd -o client".split(' ');
        assert_eq!(
            outcome(
                panel
                    .bus
                    .command("cc")
                    .arg(format!("{EXAMPLES}/panel.c"))
                    .args(flags)
            ),
            (0, String::new())
        );
        panel.bus.command(panel.bus.path("client"))
    });
}

#[test]
#[ignore = "needs npm install in examples"]
fn javascript() {
    check(|panel| {
        let mut node = panel.bus.command("node");
        node.arg(format!("{EXAMPLES}/panel.js"));
        node
    });
}

#[test]
fn shell() {
    check(|panel| {
        let mut script = panel.bus.command(format!("{EXAMPLES}/panel.sh"));
        script.env(
            "PATH",
            format!(
                "{}:{}",
                Path::new(CTL).parent().unwrap().display(),
                std::env::var("PATH").unwrap()
            ),
        );
        script
    });
}

#[test]
#[ignore = "needs python3-dbus and python3-gi"]
fn the_layer_example_survives_a_restart() {
    let mut panel = Panel::start(&config());
    let client = Process::spawn(&mut panel.bus.command(format!("{EXAMPLES}/layer.py")));
    for (before, after) in [("0", "1"), ("1", "2")] {
        panel.await_shown("main", before);
        panel.told("press seek");
        panel.await_shown("main", after);
        panel.restart();
    }
    drop(client);
    panel.await_shown("main", "");
}

#[test]
#[ignore = "needs python3-dbus, python3-gi and npm install in examples"]
fn clients_that_start_before_the_daemon_work_once_it_is_there() {
    for (program, script) in [("/usr/bin/python3", "panel.py"), ("node", "panel.js")] {
        let bus = crate::bus::Bus::start();
        let mut monitor = bus.command("dbus-monitor");
        let _monitor =
            Process::spawn(monitor.stdout(std::fs::File::create(bus.path("calls")).unwrap()));
        let calls = || std::fs::read_to_string(bus.path("calls")).unwrap();
        wait_until("the monitor", || calls().contains("NameLost"));
        let _client = Process::spawn(bus.command(program).arg(format!("{EXAMPLES}/{script}")));
        wait_until("the client to miss the daemon", || {
            calls().contains("NameHasNoOwner") || calls().contains("ServiceUnknown")
        });
        let mut panel = Panel::start_with(bus, &config(), |_| {});
        panel.await_shown("main", "87.9");
    }
}

#[test]
#[ignore = "needs python3-dbus and python3-gi"]
fn the_stopwatch_runs_stops_and_resets() {
    let mut panel = Panel::start(crate::screens::CLOCK_RADIO);
    let _client = Process::spawn(&mut panel.bus.command(format!("{EXAMPLES}/stopwatch.py")));
    wait_until("zero", || panel.shown("main").trim() == "0.0");
    panel.told("press play");
    wait_until("half a second", || {
        panel.shown("main").trim().parse::<f64>().unwrap() >= 0.5
    });
    panel.told("press play --for 1.3s");
    wait_until("zero", || panel.shown("main").trim() == "0.0");
}

/// The same lock file keeps it to crates that are here already.
#[test]
#[ignore = "compiles a crate"]
fn rust_from_a_crate_of_its_own() {
    let project = env!("CARGO_MANIFEST_DIR");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("outside");
    let manifest = format!(
        "[package]\nname = 'outside'\nedition = '2024'\n[workspace]\n[dependencies]\n\
         segmentd = {{ path = {project:?}, default-features = false }}\n\
         futures-util = {{ version = '0.3', default-features = false }}\n\
         tokio = {{ version = '1', features = ['macros', 'rt'] }}"
    );
    std::fs::create_dir_all(folder.join("src")).unwrap();
    std::fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    std::fs::copy(format!("{project}/Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    std::fs::copy(format!("{EXAMPLES}/panel.rs"), folder.join("src/main.rs")).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    let (status, told) = outcome(
        cargo
            .args(["build", "--offline", "--target-dir", "target"])
            .current_dir(&folder),
    );
    assert_eq!(status, 0, "{told}");
    assert!(
        !std::fs::read_to_string(folder.join("Cargo.lock"))
            .unwrap()
            .contains("clap")
    );
    check(|panel| panel.bus.command(folder.join("target/debug/outside")));
}
