//! A whole clock at rest: every process that it needs, beside those of LCDproc.

use std::thread::sleep;
use std::time::Duration;

use crate::appliance::{Appliance, CLOCK_RADIO, RADIO_SCREENS};
use crate::bus::Process;
use crate::figures::at_most;
use crate::lcdproc::Lcdproc;
use crate::service::{SEGMENTCTL, Service};
use crate::traffic::RADIO;

/// Whole minutes, so that each run has the same changes of the glass.
const SPAN: Duration = Duration::from_secs(180);
/// Whatever the start set off has ended by then.
const SETTLING: Duration = Duration::from_secs(5);

/// The processes of one clock, each with its name.
type Parts<'a> = Vec<(&'static str, &'a Process)>;

/// So far, or for each second.
#[derive(Clone, Copy, Default)]
struct Usage {
    wake_ups: f64,
    cpu_micros: f64,
}

fn usage(process: &Process) -> Usage {
    Usage {
        wake_ups: process.wake_ups(),
        cpu_micros: process.cpu_micros(),
    }
}

fn parts(clock: &Appliance) -> Parts<'_> {
    vec![
        ("segmentd", &clock.daemon.process),
        ("screens", &clock.screens),
        ("dbus-daemon", &clock.daemon.bus.process),
    ]
}

fn print_row(name: &str, rate: Usage, kib: f64) {
    let Usage {
        wake_ups,
        cpu_micros,
    } = rate;
    println!("  {name:40}{wake_ups:12.3}{cpu_micros:12.0}{kib:12.0}");
}

/// Prints each part and their sum, and gives the sum.
fn report(name: &str, parts: &Parts, before: &[Usage], after: &[Usage]) -> Usage {
    let mut sum = Usage::default();
    let mut sum_kib = 0.0;
    for (index, (part, process)) in parts.iter().enumerate() {
        let rate = Usage {
            wake_ups: (after[index].wake_ups - before[index].wake_ups) / SPAN.as_secs_f64(),
            cpu_micros: (after[index].cpu_micros - before[index].cpu_micros) / SPAN.as_secs_f64(),
        };
        print_row(&format!("    {part}"), rate, process.private_kib());
        sum.wake_ups += rate.wake_ups;
        sum.cpu_micros += rate.cpu_micros;
        sum_kib += process.private_kib();
    }
    print_row(name, sum, sum_kib);
    sum
}

fn bare_clock(blinks: bool) -> Appliance {
    let file = format!("show.clock = {{ clock = '%H:%M', blink-colon = {blinks} }}");
    Appliance::start(Service::daemon(CLOCK_RADIO), &file)
}

fn armed_radio() -> Appliance {
    let mut radio = Appliance::radio(CLOCK_RADIO, RADIO_SCREENS);
    radio.tap("mode");
    // Its memory counts as it is after use.
    let turn = ("volume", 100);
    radio.daemon.client.call("Simulator.Turn", &turn);
    sleep(Duration::from_millis(1100));
    radio.tap("play");
    radio.await_shown("alarm", "true");
    radio
}

pub fn whole_clock() {
    let blinking = bare_clock(true);
    let still = bare_clock(false);
    let module = include_str!("../../config/boards/ht1621-six-digit.toml")
        .replace("field.main", "field.clock");
    let module = Appliance::start(
        Service::daemon(&module),
        "show.clock = { clock = '%H.%M', blink-colon = true }",
    );
    let radio = armed_radio();
    let follow = ["--session", "value", "--follow"];
    let follower = Process::spawn(
        radio
            .daemon
            .bus
            .command(SEGMENTCTL)
            .args(follow)
            .stdout(std::process::Stdio::null()),
    );
    let lcdproc = Lcdproc::start();
    let their_parts = vec![("LCDd", &lcdproc.server), ("lcdproc N", &lcdproc.client)];
    let clocks = [
        ("a clock with a blinking colon", parts(&blinking)),
        ("a clock without", parts(&still)),
        ("the clock radio, armed, MPD paused", parts(&radio)),
        ("a blinking clock on an HT1621", parts(&module)),
        ("LCDd and its clock", their_parts),
    ];
    let usage_of =
        |parts: &Parts| -> Vec<Usage> { parts.iter().map(|(_, process)| usage(process)).collect() };
    sleep(SETTLING);
    let before = clocks.each_ref().map(|(_, parts)| usage_of(parts));
    let follower_before = follower.wake_ups();
    sleep(SPAN);
    at_most(
        "wake-ups of the radio's follower",
        follower.wake_ups() - follower_before,
        0.0,
    );
    let after = clocks.each_ref().map(|(_, parts)| usage_of(parts));

    println!("  {:40}  wake-ups/s    CPU µs/s private KiB", "");
    let [
        blinking_rate,
        still_rate,
        radio_rate,
        module_rate,
        their_rate,
    ] = std::array::from_fn(|index| {
        let (name, parts) = &clocks[index];
        report(name, parts, &before[index], &after[index])
    });
    at_most("wake-ups a second, blinking", blinking_rate.wake_ups, 2.25);
    at_most("wake-ups a second, not blinking", still_rate.wake_ups, 0.65);
    // The same, but for whether two messages happen to share a wake-up.
    let radio_ratio = radio_rate.wake_ups / blinking_rate.wake_ups;
    at_most("wake-ups, the clock radio / the clock", radio_ratio, 1.02);
    let module_ratio = module_rate.wake_ups / blinking_rate.wake_ups;
    at_most("wake-ups, an HT1621 / a BU91510", module_ratio, 1.02);
    let cpu_ratio = blinking_rate.cpu_micros / their_rate.cpu_micros;
    at_most("CPU, blinking / LCDd and its clock", cpu_ratio, 0.1);
    let own_kib = radio.own_private_kib();
    at_most(
        "KiB of the radio's daemon and screens",
        own_kib,
        1.5 * 1024.0,
    );
}

/// A daemon with no refresh and no watchdog has nothing to wake for.
pub fn idle() {
    let daemon = Service::daemon_with(&format!("refresh-ms = 0\n{RADIO}"), |_, _| {});
    sleep(SETTLING);
    let before = daemon.process.wake_ups();
    sleep(Duration::from_secs(20));
    let wake_ups = daemon.process.wake_ups() - before;
    at_most("wake-ups with no refresh and no watchdog", wake_ups, 0.0);
}
