//! How long a key or a knob takes to reach a client, and the glass.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::sleep;
use std::time::Duration;

use crate::appliance::{Appliance, CLOCK_RADIO};
use crate::client::{Client, unanswered};
use crate::figures::{at_most, median, monotonic_now, with_spread};
use crate::service::Service;
use crate::traffic::{FRAMES_IN_AN_UPDATE, RADIO, flood, ping};

/// A process tends to stay on the core where it started, so each round has new ones.
const ROUNDS: usize = 20;
const PRESSES: usize = 25;
/// How long the bus and the client sleep before the signal: a chip's scan, and three edges of a knob.
const KEY_REST: Duration = Duration::from_micros(16_400);
const KNOB_REST: Duration = Duration::from_micros(7500);
/// By then a click has reached the frames.
const CLICK_IS_OVER: Duration = Duration::from_millis(20);

/// Waits for a key's signal, and gives its time: that of the chip's request, or of the knob's deciding edge.
fn await_key(client: &mut Client, wanted: &str) -> Duration {
    loop {
        let signal = client.signal();
        if signal.header().member().unwrap() == wanted {
            let (_, micros): (String, u64) = signal.body().deserialize().unwrap();
            return Duration::from_micros(micros);
        }
    }
}

fn micros_until_pressed(client: &mut Client) -> f64 {
    let at = await_key(client, "KeyPressed");
    (monotonic_now() - at).as_secs_f64() * 1e6
}

fn key_delay(client: &mut Client, key: &str) -> f64 {
    client.send(&[unanswered("Simulator.SetKey", &(key, true))]);
    let delay = micros_until_pressed(client);
    client.send(&[unanswered("Simulator.SetKey", &(key, false))]);
    await_key(client, "KeyReleased");
    delay
}

fn bare_delay(client: &mut Client, rest: Duration) -> f64 {
    client.send(&[unanswered("Floor.PressAfter", &(rest.as_micros() as u64))]);
    micros_until_pressed(client)
}

fn listening(mut service: Service) -> Service {
    service.client.subscribe("Keypad");
    service
}

/// Gives the key's median.
fn beside_a_bare_signal(name: &str, key: &str, rest: Duration) -> f64 {
    let mut delays = Vec::new();
    let mut bare_delays = Vec::new();
    for _ in 0..ROUNDS {
        let mut daemon = listening(Service::daemon(&format!("{RADIO}[knob.k]\nlines = [5, 6]")));
        let mut floor = listening(Service::empty());
        for _ in 0..PRESSES {
            sleep(KNOB_REST);
            delays.push(key_delay(&mut daemon.client, key));
            sleep(KNOB_REST);
            bare_delays.push(bare_delay(&mut floor.client, rest));
        }
    }
    let bare = median(&format!("a bare signal after {rest:?}"), &bare_delays);
    let delay = median(name, &delays);
    at_most(&format!("{name} / a bare signal"), delay / bare, 1.3);
    delay
}

fn delays_during_a_flood() -> Vec<f64> {
    let Service { client, bus, .. } = &mut listening(Service::daemon(RADIO));
    let is_done = AtomicBool::new(false);
    let delays: Vec<_> = std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut flooder = Client::connect(bus);
            while !is_done.load(Ordering::Relaxed) {
                flood(&mut flooder, 0, 100);
            }
        });
        let delays = (0..200).map(|_| key_delay(client, "band")).collect();
        is_done.store(true, Ordering::Relaxed);
        delays
    });
    median("key during a flood", &delays);
    delays
}

pub fn to_signal() {
    let key = beside_a_bare_signal("key", "band", KEY_REST);
    beside_a_bare_signal("knob", "k-up", KNOB_REST);
    with_spread("key during a flood / key", &delays_during_a_flood(), key);
}

/// When each frame went out, counted from the trace's start.
fn traced_times(daemon: &Service) -> Vec<Duration> {
    let trace = std::fs::read_to_string(daemon.bus.path("trace")).unwrap();
    let time =
        |line: &str| Duration::from_secs_f64(line.split(' ').next().unwrap().parse().unwrap());
    trace.lines().map(time).collect()
}

/// The trace's start, on the monotonic clock. A reply follows its frames, so this errs on the late side.
fn start_of_trace(daemon: &mut Service) -> Duration {
    let estimate = |number: u32| {
        daemon
            .client
            .call("Display.SetText", &("main", number.to_string()));
        monotonic_now() - *traced_times(daemon).last().unwrap()
    };
    (0..100).map(estimate).min().unwrap()
}

/// From the knob's deciding edge to the last frame that has its value.
fn click_delay(daemon: &mut Service, start_of_trace: Duration) -> f64 {
    let frames_before = traced_times(daemon).len();
    daemon
        .client
        .send(&[unanswered("Simulator.Turn", &("volume", 1))]);
    // Waiting for the signal would put one more process on the cores.
    sleep(CLICK_IS_OVER);
    let clicked_at = await_key(&mut daemon.client, "KeyPressed");
    micros_until_frames(daemon, frames_before, start_of_trace, clicked_at)
}

/// From the call of `Values.Set` to the last frame that has its value.
fn set_delay(daemon: &mut Service, start_of_trace: Duration, value: usize) -> f64 {
    let frames_before = traced_times(daemon).len();
    let call = zbus::Message::method_call("/io/segmentd1/Screens", "Set")
        .destination("io.segmentd1.Screens");
    let call = call.build(&("n", value.to_string())).unwrap();
    let called_at = monotonic_now();
    daemon.client.exchange(call).unwrap();
    micros_until_frames(daemon, frames_before, start_of_trace, called_at)
}

fn micros_until_frames(
    daemon: &Service,
    frames_before: usize,
    start_of_trace: Duration,
    since: Duration,
) -> f64 {
    let last_frame = frames_before + FRAMES_IN_AN_UPDATE - 1;
    let mut sent_at = None;
    crate::bus::wait_until("the frames", || {
        sent_at = traced_times(daemon).get(last_frame).copied();
        sent_at.is_some()
    });
    (start_of_trace + sent_at.unwrap() - since).as_secs_f64() * 1e6
}

pub fn knob_to_frames() {
    const SCREENS: &str = "value.n = { number = 0, min = 0, max = 999 }\n\
        show.clock = { value = 'n' }\nkey.volume-up = { up = 'n' }";
    let mut delays = Vec::new();
    let mut pings = Vec::new();
    let mut sets = Vec::new();
    for _ in 0..ROUNDS {
        let config = format!("refresh-ms = 0\n{CLOCK_RADIO}");
        let mut daemon = Service::daemon_with(&config, |command, _| {
            command.args(["--trace", "trace"]);
        });
        let start = start_of_trace(&mut daemon);
        let mut appliance = Appliance::start(listening(daemon), SCREENS);
        for _ in 0..PRESSES {
            sleep(KNOB_REST);
            pings.push(ping(&mut appliance.daemon.client));
            delays.push(click_delay(&mut appliance.daemon, start));
        }
        assert_eq!(appliance.shown("clock"), PRESSES.to_string());
        for value in 0..PRESSES {
            sleep(KNOB_REST);
            sets.push(set_delay(&mut appliance.daemon, start, value));
        }
    }
    let ping = median(&format!("Ping after {KNOB_REST:?}"), &pings);
    let delay = median("a click to its value in the frames", &delays);
    at_most("a click to the frames / a rested Ping", delay / ping, 3.0);
    let set = median("a set from outside to the frames", &sets);
    at_most("a set to the frames / a rested Ping", set / ping, 3.0);
}
