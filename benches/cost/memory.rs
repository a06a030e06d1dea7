//! Private memory, and whether it grows with use.

use std::thread::sleep;
use std::time::Duration;

use crate::appliance::{Appliance, CLOCK_RADIO, RADIO_SCREENS};
use crate::client::{Client, ROOT, request, unanswered};
use crate::figures::{at_most, figure};
use crate::service::Service;
use crate::traffic::{RADIO, flood, station};

/// A simulated knob takes 100 clicks a second, so several turn at once.
const KNOBS: u32 = 10;
/// Few, since the simulator holds every edge of a turn in the daemon's memory.
const CLICKS_IN_A_TURN: u32 = 10;
/// Long enough for the clicks, with a little to spare.
const TURN: Duration = Duration::from_millis(101);
/// The values are stored this long after their last change, at the latest.
const STORING: Duration = Duration::from_secs(4);

pub fn under_calls() {
    let mut empty = Service::empty();
    let mut daemon = Service::daemon(RADIO);
    let after = |name, service: &mut Service, calls: usize| {
        for round in 0..calls / 100 {
            flood(&mut service.client, round * 100, 100);
        }
        figure(name, service.process.private_kib(), "KiB")
    };
    let empty = after(
        "an empty zbus service, after 100,000 calls",
        &mut empty,
        100_000,
    );
    let warm = after("segmentd, after 100,000 calls", &mut daemon, 100_000);
    let worn = after("segmentd, after a million more", &mut daemon, 1_000_000);
    let deaf = Client::connect(&daemon.bus);
    for number in 0..200_000 {
        deaf.send(&[request(ROOT, "Display.SetText")
            .build(&station(number))
            .unwrap()]);
    }
    let flooded = after(
        "and after 200,000 whose replies nobody reads",
        &mut daemon,
        100,
    );
    at_most(
        "KiB above the empty service",
        worn.max(flooded) - empty,
        1024.0,
    );
    at_most(
        "growth over the million calls, in percent",
        100.0 * (worn / warm - 1.0),
        5.0,
    );
}

/// The shipped clock radio, with more knobs. Each click sets the alarm that is on show, and counts itself.
fn radio_with_more_knobs() -> Appliance {
    let mut config = CLOCK_RADIO.to_owned();
    let mut keys = "[key]\n".to_owned();
    for knob in 0..KNOBS {
        config += &format!("[knob.k{knob}]\nlines = ['a{knob}', 'b{knob}']\n");
        keys += &format!("k{knob}-up = [{{ up = 'wake' }}, {{ up = 'clicks' }}]\n");
    }
    let values = "[value]\nclicks = { number = 0, min = 0, max = 1000000 }\n";
    let screens = RADIO_SCREENS
        .replace("[key]\n", &keys)
        .replace("[value]\n", values);
    Appliance::radio(&config, &screens)
}

pub fn under_turns() {
    let mut radio = radio_with_more_knobs();
    let mut turned = 0;
    let mut memory_after = |clicks: u32| {
        radio.tap("mode");
        radio.await_shown("main", "NEWS");
        while turned < clicks {
            for knob in 0..KNOBS {
                let turn = (format!("k{knob}"), CLICKS_IN_A_TURN as i32);
                radio
                    .daemon
                    .client
                    .send(&[unanswered("Simulator.Turn", &turn)]);
            }
            sleep(TURN);
            turned += KNOBS * CLICKS_IN_A_TURN;
        }
        // Disarms or arms the alarm, and leaves the screen.
        radio.tap("play");
        sleep(STORING);
        assert_eq!(radio.stored_value("clicks").as_f64(), Some(clicks.into()));
        let name = format!("the radio with more knobs, after {clicks} clicks");
        figure(&name, radio.own_private_kib(), "KiB")
    };
    let warm = memory_after(10_000);
    let worn = memory_after(110_000);
    at_most("growth, in percent", 100.0 * (worn / warm - 1.0), 5.0);
}
