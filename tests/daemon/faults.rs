//! Each fault, injected under the real daemon.

use std::sync::atomic::{AtomicBool, Ordering};

use rustix::process::Signal;

use crate::bus::{Bus, wait_until};
use crate::client::{Client, ROOT, request, unanswered};
use crate::panel::{Panel, config, key_words};

const START: &str = "[start]\nmain = '1'\nbacklight = 0.5";

fn await_health(panel: &mut Panel, health: &str) {
    wait_until(health, || {
        panel.client.property::<String>("Device.Health") == health
    });
}

#[test]
fn the_refresh_heals_a_chip_that_lost_power() {
    let mut panel = Panel::start(&format!(
        "refresh-ms = 100\n{}{START}\n[power]\nwake-keys = 'any'",
        config()
    ));
    panel.client.call("Simulator.PowerCycle", &());
    panel.await_glass("D10 D11");
    assert_eq!(panel.backlight(), 0.5);

    panel.ctl("power sleep");
    panel.client.call("Simulator.PowerCycle", &());
    panel.key("seek", true);
    panel.await_glass("D10 D11");
}

#[test]
fn failing_devices_give_hardware_errors_one_log_entry_and_a_recovery() {
    for fault in ["spi", "gpio", "gone"] {
        let mut panel = Panel::start(&format!("{}{START}", config()));
        panel.client.call("Simulator.SetFault", &fault);
        for _ in 0..2 {
            assert!(
                panel
                    .client
                    .try_at(ROOT, "Display.SetText", &("main", "7"))
                    .unwrap_err()
                    .starts_with("io.segmentd1.Error.Hardware")
            );
        }
        await_health(&mut panel, "hardware-error");
        wait_until("retries", || {
            panel.client.property::<u64>("Device.Faults") >= 3
        });
        panel.client.call("Simulator.PowerCycle", &());
        panel.client.call("Simulator.SetFault", &"none");
        await_health(&mut panel, "ok");
        assert_eq!(
            (panel.glass().as_str(), panel.backlight()),
            ("D10 D11", 0.5)
        );
        let log = panel.read("log");
        assert_eq!(
            (
                log.matches("ERROR").count(),
                log.matches("recovered from").count()
            ),
            (1, 1),
            "{log}"
        );
    }
}

#[test]
fn a_bad_sdo_line_is_diagnosed_once_and_gives_no_keys() {
    let faults = [
        ("sdo-low", "sdo-stuck-low"),
        ("sdo-floats", "sdo-noisy"),
        ("sdo-chatters", "sdo-noisy"),
    ];
    std::thread::scope(|scope| {
        for (fault, health) in faults {
            scope.spawn(move || {
                let mut panel = Panel::start(&config());
                panel.client.subscribe("Keypad");
                panel.client.call("Simulator.SetFault", &fault);
                await_health(&mut panel, health);
                assert!(panel.ctl("doctor").1.contains("check its pull-up"));
                panel.client.call("Simulator.SetFault", &"none");
                await_health(&mut panel, "ok");
                panel.key("seek", true);
                assert_eq!(key_words(panel.client.signal()), "KeyPressed seek");
                assert_eq!(panel.read("log").matches("check its pull-up").count(), 1);
            });
        }
    });
}

#[test]
fn a_killed_daemon_comes_back_with_the_base_and_its_lights() {
    let mut panel = Panel::start(&format!("{}{START}", config()));
    let layer: zbus::wire::OwnedObjectPath = panel.client.ask("Layers.Open", &(0, 0_u32));
    panel
        .client
        .try_at(&layer, "Display.SetIcon", &("stereo", true))
        .unwrap();
    panel
        .client
        .call("Display.SetNumber", &("main", -1.0, 0_u8));
    panel
        .client
        .call("Lights.SetBrightness", &("backlight", 0.25, 0_u32));
    wait_until("the state file", || {
        panel.read("state.json").contains("0.25")
    });
    panel.restart();
    assert_eq!(
        (panel.glass().as_str(), panel.backlight()),
        ("D15 D18 D19", 0.25)
    );
}

#[test]
fn a_state_file_of_format_1_opens_and_a_damaged_or_foreign_one_is_ignored_with_a_warning() {
    let good = r#"{"format":1,"state":{"power":"on","contrast":null,
        "elements":{"stereo":{"value":{"on":true},"blink":null}}}}"#;
    let mut panel = Panel::start(&format!("{}{START}", config()));
    for (text, glass, logged) in [
        (good, "D40", "showing what the last run showed"),
        (&good[..40], "D10 D11", "it is damaged"),
        (&good.replace(":1,", ":0,"), "D10 D11", "its format is 0"),
        (
            &good.replace("stereo", "mono"),
            "",
            "dropped 1 value that the config cannot show: \"mono\"",
        ),
    ] {
        panel.write("state.json", text);
        panel.restart();
        assert_eq!(panel.glass(), glass);
        assert!(panel.read("log").contains(logged), "{}", panel.read("log"));
    }
}

#[test]
fn losing_the_bus_is_a_failure_that_systemd_restarts() {
    let mut panel = Panel::start(&config());
    panel.bus.process.signal(Signal::KILL);
    assert_eq!(panel.daemon.exit_status(), Some(1));
    assert!(panel.read("log").contains("lost the bus"));
}

#[test]
fn keys_and_other_clients_are_served_while_one_floods_and_never_reads() {
    let mut panel = Panel::start(&config());
    panel.client.subscribe("Keypad");
    let flooder = Client::connect(&panel.bus);
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for round in (0..200).take_while(|_| !done.load(Ordering::Relaxed)) {
                let call = |number: u32| {
                    request(ROOT, "Display.SetText")
                        .build(&("main", (round + number).to_string()))
                        .unwrap()
                };
                flooder.send(&(0..100).map(call).collect::<Vec<_>>());
            }
        });
        for (down, expected) in [(true, "KeyPressed seek"), (false, "KeyReleased seek")] {
            panel.key("seek", down);
            if !down {
                assert_eq!(key_words(panel.client.signal()), "KeyTapped seek");
            }
            assert_eq!(key_words(panel.client.signal()), expected);
            panel.client.call("Display.SetIcon", &("stereo", down));
            assert_eq!(panel.glass().contains("D40"), down);
        }
        done.store(true, Ordering::Relaxed);
    });
}

/// dbus-daemon charges unread signals to their sender, and at its limit stops reading from that sender.
#[test]
fn a_listener_that_never_reads_costs_one_restart() {
    let limits = ["incoming", "outgoing"]
        .map(|way| format!("<limit name='max_{way}_bytes'>500000</limit>"))
        .concat();
    let mut panel = Panel::start_with(
        Bus::with_limits(&limits),
        &config().replace("error", "clip"),
        |_| {},
    );
    let mut listener = Client::connect(&panel.bus);
    listener.subscribe("Display");
    let long_text = |number: u32| ("main", format!("{:4000}", number % 1000));
    for number in 0..200 {
        panel
            .client
            .send(&[unanswered("Display.SetText", &long_text(number))]);
    }
    assert_eq!(panel.daemon.exit_status(), Some(1));
    assert!(
        panel
            .read("log")
            .contains("a client may have stopped reading")
    );

    panel.restart();
    for number in 0..400 {
        panel.client.call("Display.SetText", &long_text(number));
    }
}

#[test]
fn a_quiet_daemon_notices_a_bus_that_has_stopped_reading() {
    let mut panel = Panel::start(&config());
    panel.client.call("Peer.Ping", &());
    panel.bus.process.signal(Signal::STOP);
    assert_eq!(panel.daemon.exit_status(), Some(1));
    assert!(panel.read("log").contains("lost the bus"));
}

#[test]
fn a_fault_cancels_a_held_key_before_it_releases_it() {
    let mut panel = Panel::start(&config());
    panel.client.subscribe("Keypad");
    panel.key("seek", true);
    assert_eq!(key_words(panel.client.signal()), "KeyPressed seek");
    panel.client.call("Simulator.SetFault", &"gone");
    assert_eq!(
        [(); 2].map(|()| key_words(panel.client.signal())),
        ["KeyCancelled seek", "KeyReleased seek"]
    );
}
