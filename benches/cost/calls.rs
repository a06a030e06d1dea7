//! What a call costs in time and in device calls.

use crate::figures::{at_most, figure, median, micros, percentile, with_spread};
use crate::service::Service;
use crate::traffic::{RADIO, ping, station};

pub fn text() {
    let set_text = |service: &mut Service, number| {
        micros(|| _ = service.client.call("Display.SetText", &station(number)))
    };
    let mut pings = Vec::new();
    let mut texts = Vec::new();
    let mut floors = Vec::new();
    // A process tends to stay on the core where it started, so each turn has new ones.
    for _ in 0..200 {
        let mut daemon = Service::daemon(RADIO);
        let mut floor = Service::empty();
        for (service, times) in [(&mut daemon, &mut texts), (&mut floor, &mut floors)] {
            times.extend((0..200).map(|number| set_text(service, number)).skip(100));
        }
        pings.extend((0..100).map(|_| ping(&mut daemon.client)));
    }
    median("Ping", &pings);
    let floor = median("the floor: a reply and one signal", &floors);
    median("SetText", &texts);
    let slow_ping = figure("Ping, p99", percentile(&pings, 99), "µs");
    let slow_text = figure("SetText, p99", percentile(&texts, 99), "µs");
    with_spread("SetText / the floor's median", &texts, floor);
    at_most("SetText / Ping, p99s", slow_text / slow_ping, 3.0);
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
    let Service { client, .. } = &mut Service::daemon(&config);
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

pub fn device_calls() {
    let Service { client, .. } = &mut Service::daemon(&format!("refresh-ms = 0\n{RADIO}"));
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
