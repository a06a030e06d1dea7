//! The calls that several measures make.

use crate::client::{Client, ROOT, request};
use crate::figures::micros;

pub const RADIO: &str = include_str!("../../config/car-radio.toml");
/// On the chips of both radios.
pub const FRAMES_IN_AN_UPDATE: usize = 4;

pub fn ping(client: &mut Client) -> f64 {
    micros(|| _ = client.call("Peer.Ping", &()))
}

/// Arguments for `SetText`. Each differs from the one before.
pub fn station(number: usize) -> (&'static str, String) {
    (
        "main",
        format!("FM {:.1}", 87.5 + (number % 200) as f64 / 10.0),
    )
}

/// Keeps this many changing calls in flight.
pub fn flood(client: &mut Client, first: usize, count: usize) {
    let call = |number| {
        request(ROOT, "Display.SetText")
            .build(&station(number))
            .unwrap()
    };
    client.send(&(first..first + count - 1).map(call).collect::<Vec<_>>());
    client.exchange(call(first + count - 1)).unwrap();
}
