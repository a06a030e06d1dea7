//! The values of `screens`, as other programs reach them.

use std::io::Write;
use std::net::TcpListener;
use std::process::Stdio;

use rustix::process::Signal;
use serde_json::json;

use crate::appliances::turn;
use crate::bus::{Process, wait_until};
use crate::panel::{CTL, Panel, outcome};
use crate::screens::{CLOCK_RADIO, run_screens};

const FILE: &str = "show.main = { value = 'target' }
key.volume-up = { up = 'target' }
key.play = { run = ['sh', '-c', 'echo $VALUE_TARGET > got'] }
[value]
target = { number = 20, min = -5, max = 28, step = 0.5 }
wake = { time = '07:00' }
armed = { switch = false }
station = { choices = { NEWS = 'a', 'BBC 4' = 'b' } }
egg = { timer-ms = 300000, step-ms = 60000 }";

pub fn start_values(panel: &Panel) -> Process {
    let screens = run_screens(panel, FILE);
    wait_until("the values", || panel.ctl("value").0 == 0);
    screens
}

fn stop(panel: &Panel, mut screens: Process) {
    screens.signal(Signal::TERM);
    screens.exit_status();
    wait_until("the name's end", || panel.ctl("value").0 == 3);
}

fn spawn_into(panel: &Panel, program: &str, arguments: &str, file: &str) -> Process {
    let output = std::fs::File::create(panel.bus.path(file)).unwrap();
    let mut command = panel.bus.command(program);
    command.args(arguments.split(' ')).stdin(Stdio::piped());
    Process::spawn(command.stderr(output.try_clone().unwrap()).stdout(output))
}

#[test]
fn a_value_is_set_shown_stored_and_given_to_commands_or_refused_with_its_limits() {
    let mut panel = Panel::start(CLOCK_RADIO);
    assert_eq!(panel.ctl("value target").0, 3);
    let screens = start_values(&panel);
    for (name, typed, read) in [
        ("target", "-2.50", "-2.5"),
        ("wake", "6:30", "06:30"),
        ("armed", "on", "true"),
        ("station", "news", "NEWS"),
        ("egg", "90", "1:30"),
    ] {
        panel.told(&format!("value {name} {typed}"));
        assert_eq!(panel.told(&format!("value {name}")).trim(), read);
    }
    assert_eq!(panel.shown("main").trim(), "-2.5");
    for (arguments, advice) in [
        ("target 29", "from -5 to 28, in steps of 0.5"),
        ("target 20.2", "steps of 0.5"),
        ("target nan", "from -5"),
        ("wake 25:00", "23:59"),
        ("station x", "NEWS, BBC 4"),
        ("targte 1", "did you mean \"target\""),
    ] {
        let (status, told) = panel.ctl(&format!("value {arguments}"));
        assert!(status == 2 && told.contains(advice), "{told}");
    }
    panel.told("press play");
    wait_until("the command", || panel.read("got") == "-2.5\n");
    stop(&panel, screens);
    let _screens = start_values(&panel);
    let all: serde_json::Value = serde_json::from_str(&panel.told("value --json")).unwrap();
    assert_eq!(
        all["target"],
        json!({ "kind": "number", "value": "-2.5", "min": -5.0, "max": 28.0, "step": 0.5 })
    );
    assert_eq!(all["station"]["choices"], json!(["NEWS", "BBC 4"]));
}

#[test]
fn a_follower_hears_each_real_change_once_and_it_and_a_pipe_outlast_a_restart() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let screens = start_values(&panel);
    let _follower = spawn_into(&panel, CTL, "--session value target --follow", "heard");
    let mut pipe = spawn_into(&panel, CTL, "--session value --stdin", "piped");
    let mut input = pipe.0.stdin.take().unwrap();
    wait_until("the first value", || panel.read("heard") == "20.0\n");
    writeln!(
        input,
        "target 20\nwake 6:00\ntarget 99\ntarget 21\ntarget 21.0"
    )
    .unwrap();
    panel.await_shown("main", "21.0");
    turn(&mut panel, 1);
    panel.await_shown("main", "21.5");
    stop(&panel, screens);
    writeln!(input, "target 5").unwrap();
    wait_until("the note", || {
        panel.read("piped").contains("once it is back")
    });
    let _screens = start_values(&panel);
    wait_until("all changes", || panel.read("heard").ends_with("\n5.0\n"));
    assert!(
        panel.read("heard").starts_with("20.0\n21.0\n21.5\n5.0\n"),
        "{}",
        panel.read("heard")
    );
    drop(input);
    assert_eq!(pipe.exit_status(), Some(2));
}

#[test]
fn a_second_screens_works_on_without_the_name_and_leaves_it_to_the_first_through_its_restart() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let first = start_values(&panel);
    panel.write(
        "second.toml",
        "value.n = { number = 7, min = 0, max = 9 }\nshow.clock = { value = 'n' }",
    );
    let _second = spawn_into(&panel, CTL, "--session screens second.toml", "second.log");
    panel.await_shown("clock", "7");
    assert!(panel.read("second.log").contains("another screens has it"));
    assert_eq!(panel.ctl("value n").0, 2);
    stop(&panel, first);
    let _first = start_values(&panel);
    assert_eq!(panel.told("value target"), "20.0\n");
}

#[test]
fn the_kitchen_timer_is_set_paused_rings_and_is_silenced_by_any_key() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let _screens = run_screens(
        &panel,
        include_str!("../../config/screens/kitchen-timer.toml"),
    );
    panel.await_shown("clock", "5:00");
    turn(&mut panel, -2);
    panel.await_shown("clock", "3:00");
    for state in ["running", "paused", "running"] {
        panel.told("press play");
        wait_until(state, || panel.told("value").contains(state));
    }
    panel.told("value egg 1");
    panel.await_shown("main", "DONE");
    let buzzer = |panel: &mut Panel| {
        let picture: (
            u64,
            Vec<String>,
            std::collections::BTreeMap<String, f64>,
            Vec<String>,
            String,
            String,
        ) = panel.client.ask("Monitor.GetPicture", &());
        picture.2["buzzer"]
    };
    for level in [1.0, 0.0, 1.0] {
        wait_until("the beeps", || buzzer(&mut panel) == level);
    }
    panel.told("press play");
    panel.await_shown("main", "");
    assert_eq!(
        (buzzer(&mut panel), panel.shown("clock").trim()),
        (0.0, "3:00")
    );
}

#[test]
fn stay_awake_wakes_the_panel_and_idleness_counts_from_its_end() {
    let config = format!("{CLOCK_RADIO}\n[power]\nsleep-after-ms = 1000");
    let mut panel = Panel::start(&config);
    let _screens = run_screens(
        &panel,
        "stay-awake = { value = 'on' }\nvalue.on = { switch = false }\nshow.main = 'A'",
    );
    let power = |panel: &mut Panel| panel.client.property::<String>("Device.Power");
    panel.await_shown("main", "A");
    wait_until("sleep", || power(&mut panel) == "sleep");
    panel.told("value on true");
    wait_until("the waking", || power(&mut panel) == "on");
    let mut left_alone = Panel::start(&config);
    for _ in 0..2 {
        left_alone.told("power on");
        wait_until("the same panel to sleep without stay-awake", || {
            assert_eq!(power(&mut panel), "on");
            power(&mut left_alone) == "sleep"
        });
    }
    panel.told("value on false");
    assert_eq!(power(&mut panel), "on");
    wait_until("sleep", || power(&mut panel) == "sleep");
}

#[test]
#[ignore = "needs mosquitto, its clients and python3-paho-mqtt"]
fn the_home_assistant_example_bridges_both_ways_and_outlasts_restarts() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let port = TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .port();
    panel.write(
        "broker.conf",
        &format!("listener {port} 127.0.0.1\nallow_anonymous true\n"),
    );
    let start_broker =
        |panel: &Panel| spawn_into(panel, "/usr/sbin/mosquitto", "-c broker.conf", "broker.log");
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/home-assistant.py");

    let (status, help) = outcome(panel.bus.command(example).arg("--help"));
    assert!(status == 0 && help.contains("--name"), "{help}");
    let arguments = format!("127.0.0.1:{port} --name hall");
    let mut bridge = spawn_into(&panel, example, &arguments, "bridge.log");
    let mut screens = start_values(&panel);
    for (set, shown, turned) in [("21", "21.0", "21.5"), ("7.5", "7.5", "8.0")] {
        let _broker = start_broker(&panel);
        wait_until("the broker", || {
            std::net::TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        let _listener = spawn_into(
            &panel,
            "mosquitto_sub",
            &format!("-h 127.0.0.1 -p {port} -v -t #"),
            "mqtt",
        );
        let hear =
            |panel: &Panel, words: &str| wait_until(words, || panel.read("mqtt").contains(words));
        hear(&panel, "/status online");
        for component in ["number", "text", "switch", "select", "event", "notify"] {
            hear(&panel, &format!("homeassistant/{component}/"));
        }
        let node = "segmentd_hall";
        let publish = |panel: &Panel, topic: &str, text: &str| {
            let arguments = format!("-h 127.0.0.1 -p {port} -t {node}/{topic} -m {text}");
            assert_eq!(
                outcome(
                    panel
                        .bus
                        .command("mosquitto_pub")
                        .args(arguments.split(' '))
                )
                .0,
                0
            );
        };
        publish(&panel, "value/target/set", set);
        panel.await_shown("main", shown);
        turn(&mut panel, 1);
        hear(&panel, &format!("/value/target {turned}"));
        hear(&panel, r#"/key/volume-up {"event_type": "tapped"}"#);
        publish(&panel, "notice", "HELLO");
        panel.await_shown("main", "HELLO");
        panel.told("text main X --for 1ms --priority 10");

        let edited = FILE.replace("NEWS = 'a'", "TALK = 'c', NEWS = 'a'");
        panel.write("screens.toml", &edited);
        screens.signal(Signal::HUP);
        hear(&panel, r#"["TALK", "NEWS", "BBC 4"]"#);
        drop(bridge);
        panel.write("screens.toml", &edited.replace("armed", "set"));
        screens.signal(Signal::HUP);
        wait_until("the new name", || panel.ctl("value set").0 == 0);
        bridge = spawn_into(&panel, example, &arguments, "bridge.log");
        hear(&panel, "switch/segmentd_hall/armed/config (null)");
        stop(&panel, screens);
        wait_until("offline", || {
            panel.read("mqtt").ends_with("/status offline\n")
        });
        screens = start_values(&panel);
    }
}
