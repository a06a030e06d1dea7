//! Measures the daemon beside its baselines in one run. `docs/performance.md` gives the method.

#[path = "../../tests/support/bus.rs"]
mod bus;
#[path = "../../tests/support/client.rs"]
mod client;
mod measures;
mod subjects;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if arguments == [subjects::EMPTY_SERVICE] {
        return subjects::serve_nothing();
    }
    let all: [(&str, fn()); 6] = [
        ("idle", measures::idle),
        ("text", measures::text),
        ("keys", measures::keys),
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
}
