//! Measures the daemon beside its baselines in one run. `docs/performance.md` gives the method.

#[path = "../../tests/support/bus.rs"]
mod bus;
#[path = "../../tests/support/client.rs"]
mod client;
#[path = "../../tests/support/mpd.rs"]
mod mpd;
#[path = "../../src/api/socket.rs"]
#[allow(unused_imports, reason = "its test is not built here")]
mod socket;

// What is measured, and with what.
mod appliance;
mod empty_service;
mod figures;
mod lcdproc;
mod service;
mod traffic;
mod usage;

// The measures.
mod calls;
mod clock;
mod instructions;
mod keys;
mod memory;
mod scale;

use std::process::ExitCode;

const MEASURES: [(&str, fn()); 11] = [
    ("clock", clock::whole_clock),
    ("idle", clock::idle),
    ("text", calls::text),
    ("layout", calls::layout),
    ("calls", calls::device_calls),
    ("keys", keys::to_signal),
    ("knob", keys::knob_to_frames),
    ("instructions", instructions::instructions),
    ("memory", memory::under_calls),
    ("turns", memory::under_turns),
    ("scale", scale::scale),
];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    if wanted == [empty_service::ARGUMENT] {
        empty_service::serve();
        return ExitCode::SUCCESS;
    }
    let names = MEASURES.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("there is no measure {unknown}; use {}", names.join(", "));
        return ExitCode::from(2);
    }
    for (name, measure) in MEASURES {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n{name}");
            measure();
        }
    }
    if figures::MISSED.load(std::sync::atomic::Ordering::Relaxed) {
        println!("\na target was MISSED");
        ExitCode::FAILURE
    } else {
        println!("\nall targets hold");
        ExitCode::SUCCESS
    }
}
