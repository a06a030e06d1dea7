//! Measures the daemon beside its baselines in one run. `docs/performance.md` gives the method.

#[path = "../../tests/support/bus.rs"]
mod bus;
#[path = "../../tests/support/client.rs"]
mod client;
mod figures;
mod measures;
mod screens;
mod subjects;

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    if arguments == [subjects::EMPTY_SERVICE] {
        subjects::serve_nothing();
        return ExitCode::SUCCESS;
    }
    let all: [(&str, fn()); 8] = [
        ("idle", measures::idle),
        ("text", measures::text),
        ("keys", measures::keys),
        ("layout", measures::layout),
        ("screens", screens::screens),
        ("calls", measures::device_calls),
        ("memory", measures::memory),
        ("scale", measures::scale),
    ];
    for (name, measure) in all {
        if arguments.is_empty() || arguments.iter().any(|wanted| wanted == name) {
            println!("\n{name}");
            measure();
        }
    }
    if figures::MISSED.load(std::sync::atomic::Ordering::Relaxed) {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    }
}
