//! Each measure prints its figures, and whether its target holds.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::sleep;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};
use zbus::Variant;

use crate::client::{Client, ROOT, request, unanswered};
use crate::figures::{at_most, figure, median, micros, percentile};
use crate::subjects::{Lcdd, Service};

const RADIO: &str = include_str!("../../config/car-radio.toml");

fn ping(client: &mut Client) -> f64 {
    micros(|| _ = client.call("Peer.Ping", &()))
}

fn station(number: usize) -> (&'static str, String) {
    (
        "main",
        format!("FM {:.1}", 87.5 + (number % 200) as f64 / 10.0),
    )
}

pub fn idle() {
    const SECONDS: u32 = 20;
    let usual = Service::daemon(RADIO, true);
    let silent = Service::daemon(&format!("refresh-ms = 0\n{RADIO}"), false);
    let lcdd = Lcdd::start();
    let counts =
        || [&usual.process, &silent.process, &lcdd.process].map(|process| process.wake_ups());
    sleep(Duration::from_secs(3));
    let before = counts();
    sleep(Duration::from_secs(SECONDS.into()));
    let rate = |index: usize| (counts()[index] - before[index]) / f64::from(SECONDS);
    figure("LCDd's wake-ups", rate(2), "a second");
    at_most("wake-ups a second, with refresh and watchdog", rate(0), 1.0);
    at_most("wake-ups a second, with neither", rate(1), 0.0);
}

pub fn text() {
    let mut lcdd = Lcdd::start();
    let set_text = |service: &mut Service, number| {
        micros(|| _ = service.client.call("Display.SetText", &station(number)))
    };
    let mut pings = Vec::new();
    let mut texts = Vec::new();
    let mut floors = Vec::new();
    // A process tends to stay on the core where it started, so each turn has new ones.
    for _ in 0..200 {
        let mut daemon = Service::daemon(RADIO, true);
        let mut floor = Service::empty();
        for (service, times) in [(&mut daemon, &mut texts), (&mut floor, &mut floors)] {
            times.extend((0..200).map(|number| set_text(service, number)).skip(100));
        }
        pings.extend((0..100).map(|_| ping(&mut daemon.client)));
    }
    let widget_set =
        |number| micros(|| lcdd.command(&format!("widget_set s w 1 1 {{{}}}", station(number).1)));
    let reply = median(
        "LCDd's widget_set",
        &(0..200).map(widget_set).collect::<Vec<_>>(),
    );
    median("Ping", &pings);
    let floor = median("the floor: a reply and one signal", &floors);
    let text = median("SetText", &texts);
    let slow_ping = figure("Ping, p99", percentile(&pings, 99), "µs");
    let slow_text = figure("SetText, p99", percentile(&texts, 99), "µs");
    at_most("SetText / the floor, medians", text / floor, 1.05);
    at_most("SetText / Ping, p99s", slow_text / slow_ping, 3.0);
    at_most(
        "SetText / LCDd, medians, in percent",
        100.0 * text / reply,
        2.0,
    );
}

pub fn layout() {
    const KINDS: [&str; 5] = [
        "g",
        "b+c dp",
        "a b c d e f g colon",
        "a b c d e f g1 g2 h i j k l m dp",
        "a+d b c e f g",
    ];
    let mut bits = 1..;
    let mut cell = |index: usize| {
        let strokes = KINDS[index * 7 % 11 % 5]
            .split(' ')
            .zip(&mut bits)
            .map(|(stroke, bit)| format!("'{stroke}' = 'D{bit}'"));
        format!("{{ {} }},\n", strokes.collect::<Vec<_>>().join(", "))
    };
    let cells: String = (0..64).map(&mut cell).collect();
    let config =
        format!("[[chip]]\nmodel = 'BU91530'\nduty = '1/5'\n[field.main]\ncells = [\n{cells}]");
    let Service { client, .. } = &mut Service::daemon(&config, true);
    for (kind, words) in [
        ("words", "Track 12:34 at -7.5 dB, Sound of 30s; "),
        ("digits", "1234567890"),
        ("accents", "Café Кино 10² "),
    ] {
        let mut times: [Vec<f64>; 3] = Default::default();
        for round in 0..300 {
            let text = format!("{round} {}", words.repeat(4096));
            for (index, bytes) in [1024, 4096].into_iter().enumerate() {
                let end = (0..=bytes)
                    .rfind(|&end| text.is_char_boundary(end))
                    .unwrap();
                times[index].push(micros(|| {
                    _ = client.call("Display.SetText", &("main", &text[..end]))
                }));
            }
            times[2].extend((0..3).map(|_| ping(client)));
        }
        let [short, long, ping] = times.map(|times| percentile(&times, 50));
        at_most(&format!("4096 bytes of {kind} / Ping"), long / ping, 10.0);
        at_most(
            &format!("4096 bytes of {kind} / 1024 bytes"),
            long / short,
            4.0,
        );
    }
}

/// From the chip's request or the knob's last edge, which the signal's time gives, to the signal's arrival.
fn key_delay(client: &mut Client, key: &str) -> f64 {
    let mut delay_of = |down, wanted| {
        client.send(&[unanswered("Simulator.SetKey", &(key, down))]);
        let signal = std::iter::repeat_with(|| client.signal())
            .find(|signal| signal.header().member().unwrap() == wanted);
        let now = Duration::try_from(clock_gettime(ClockId::Monotonic)).unwrap();
        (now - Duration::from_micros(
            signal
                .unwrap()
                .body()
                .deserialize::<(String, u64)>()
                .unwrap()
                .1,
        ))
        .as_secs_f64()
            * 1e6
    };
    [delay_of(true, "KeyPressed"), delay_of(false, "KeyReleased")][0]
}

/// Keeps this many changing calls in flight.
fn flood(client: &mut Client, first: usize, count: usize) {
    let call = |number| {
        request(ROOT, "Display.SetText")
            .build(&station(number))
            .unwrap()
    };
    client.send(&(first..first + count - 1).map(call).collect::<Vec<_>>());
    client.exchange(call(first + count - 1)).unwrap();
}

pub fn keys() {
    const PRESSES: usize = 400;
    let Service { client, bus, .. } =
        &mut Service::daemon(&format!("{RADIO}[knob.k]\nlines = [5, 6]"), true);
    client.subscribe("Keypad");
    // The bus and the client sleep through a key's scan, or a knob's click, so its Ping follows as long a rest.
    let [quiet, _] =
        [("band", "key", 16_400), ("k-up", "knob", 10_000)].map(|(key, name, rest)| {
            let pair = |_| {
                sleep(Duration::from_micros(rest));
                (ping(client), key_delay(client, key))
            };
            let (pings, delays): (Vec<_>, Vec<_>) = (0..PRESSES).map(pair).unzip();
            let ping = median(&format!("Ping, after {rest} µs of rest"), &pings);
            let delay = median(name, &delays);
            at_most(&format!("{name} / rested Ping"), delay / ping, 1.1);
            delay
        });
    let done = AtomicBool::new(false);
    let flooded: Vec<_> = std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut flooder = Client::connect(bus);
            for round in (0..).take_while(|_| !done.load(Ordering::Relaxed)) {
                flood(&mut flooder, round * 100, 100);
            }
        });
        let delays = (0..PRESSES / 2)
            .map(|_| key_delay(client, "band"))
            .collect();
        done.store(true, Ordering::Relaxed);
        delays
    });
    at_most(
        "key during a flood / key",
        median("key during a flood", &flooded) / quiet,
        3.0,
    );
}

pub fn device_calls() {
    let Service { client, .. } = &mut Service::daemon(&format!("refresh-ms = 0\n{RADIO}"), false);
    for (name, limit) in [
        ("device calls for an update", 16.0),
        ("device calls for the same again", 0.0),
    ] {
        let before: u64 = client.property("Simulator.DeviceCalls");
        client.call("Display.SetText", &station(0));
        at_most(
            name,
            (client.property::<u64>("Simulator.DeviceCalls") - before) as f64,
            limit,
        );
    }
}

pub fn memory() {
    let mut empty = Service::empty();
    let mut daemon = Service::daemon(RADIO, true);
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

/// BU91530s at 1/5 duty, each with 55 digits and 5 icons on its 445 segments.
fn full_chips(count: usize) -> String {
    let chip = |chip| {
        let cell = |cell: usize| {
            let strokes = ["a", "b", "c", "d", "e", "f", "g", "dp"]
                .iter()
                .zip(cell * 8 + 1..);
            format!(
                "{{ {} }},\n",
                strokes
                    .map(|(stroke, bit)| format!("{stroke} = 'c{chip}:D{bit}'"))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        let table = format!("[[chip]]\nname = 'c{chip}'\nmodel = 'BU91530'\nduty = '1/5'\n");
        format!(
            "{table}[field.f{chip}]\ncells = [\n{}]\n",
            (0..55).map(cell).collect::<String>()
        )
    };
    let icons = (0..count)
        .flat_map(|chip| (441..=445).map(move |bit| format!("i{chip}-{bit} = 'c{chip}:D{bit}'\n")));
    format!(
        "{}[icon]\n{}",
        (0..count).map(chip).collect::<String>(),
        icons.collect::<String>()
    )
}

pub fn scale() {
    let [one, eight] = [1, 8].map(|count| {
        let config = full_chips(count);
        let starts: Vec<_> = (0..15)
            .map(|_| Service::daemon(&config, true).start_up.as_secs_f64() * 1e6)
            .collect();
        let Service {
            client, process, ..
        } = &mut Service::daemon(&config, true);
        let update = |round: usize| {
            let values: BTreeMap<_, _> = (0..count)
                .map(|chip| {
                    (
                        format!("f{chip}"),
                        Variant::new((round % 10).to_string().repeat(55)),
                    )
                })
                .collect();
            micros(|| _ = client.call("Display.Update", &values))
        };
        let updates: Vec<_> = (0..3000).map(update).collect();
        [
            median(&format!("{count} × 445 segments: start-up"), &starts),
            figure(
                &format!("{count} × 445 segments: private memory"),
                process.private_kib(),
                "KiB",
            ),
            median(
                &format!("{count} × 445 segments: update of every digit"),
                &updates,
            ),
        ]
    });
    for (index, name) in ["start-up", "private memory", "update"].iter().enumerate() {
        at_most(
            &format!("{name}, eight chips / one"),
            eight[index] / one[index],
            8.0,
        );
    }
}
