use super::*;
use crate::panel::Source;
use crate::samples::mutations;

const CONFIG: &str = "[[chip]]\nmodel = 'BU91510'\n[icon]\nfirst = 'D5'";
/// The BU91510's frames with D5 and D216 lit, and one port at 32/64.
const TRACE: &str = "0.10 41 10 00 00 00 00 00 00 20 06\n0.11 41 00 00 00 00 00 00 00 00 80\n\
                     0.12 41 00 00 00 00 00 00 F0 01 40\n0.13 41 00 00 00 00 00 00 08 00 C0\n";

pub fn decode(config: &str, text: &str, idle: ClockIdle) -> Result<Vec<String>, String> {
    let panel = Source { config: config.into(), ..Source::default() }.parse().unwrap();
    let mut listener = Listener::new(Scene::dark(panel), Some(idle));
    let mut entries: Vec<Entry> = recording::read(text, &[])?.flat_map(|record| listener.hear(record)).collect();
    entries.extend(listener.finish());
    Ok(entries.iter().map(|entry| format!("{}: {}", entry.kind, entry.words)).collect())
}

fn words(text: &str) -> Vec<String> {
    decode(CONFIG, text, ClockIdle::Low).unwrap()
}

/// The trace as an analyser would have sampled it.
fn levels(separator: &str) -> String {
    let mut rows = vec!["Time [s],SCE,SCL,SDI".to_owned()];
    for line in TRACE.lines() {
        for (index, byte) in line.split(' ').skip(1).enumerate() {
            let bits = (0..8).map(|place| u8::from_str_radix(byte, 16).unwrap() >> place & 1);
            rows.extend(bits.flat_map(|bit| [0, 1, 0].map(|clock| format!("1,{},{clock},{bit}", index.min(1)))));
        }
        rows.push("1,0,0,0".into());
    }
    rows.join("\n").replace(',', separator)
}

#[test]
fn a_trace_is_told_in_words() {
    assert_eq!(
        words(TRACE),
        [
            "settings: BU91510: power on, duty 1/4, bias 1/3, clock internal, frame rate 78.1 Hz, PWM rate 146.5 Hz, \
             ports 1, port levels 50.0%",
            "screen: first, not in the config: S54.4"
        ]
    );
}

#[test]
fn an_analysers_csv_reads_like_the_trace() {
    assert_eq!(words(&levels(",").replace(",0", ",0.0").replace(",1", ",1.0")), words(TRACE));
    for separator in [",", ", ", ";", "\t"] {
        assert_eq!(words(&format!("exported\n\n{}", levels(separator))), words(TRACE));
    }
}

#[test]
fn unknown_addresses_and_cut_frames_are_reported_and_change_nothing() {
    let found = words(&format!("{TRACE}1.0 82 00\n1.1 41 FF FF\n1.2 41 F\n"));
    let problems = ["unknown address 82", "cut or foreign: a frame of 16 bits", "\"F\" is not a byte"];
    assert!(
        found.len() == 5 && found[2..].iter().zip(problems).all(|(found, problem)| found.contains(problem)),
        "{found:#?}"
    );
    let cut: Vec<_> = levels(",").lines().take(60).map(str::to_owned).collect();
    assert_eq!(words(&cut.join("\n")), ["problem: cut: the recording ends while SCE is high"]);
}

#[test]
fn a_damaged_recording_gives_entries_or_a_reason() {
    for text in mutations(TRACE).chain(mutations(&levels(",")).step_by(8)) {
        assert!(
            decode(CONFIG, &text, ClockIdle::Low)
                .map_or_else(|why| why.contains("not a trace"), |found| !found.is_empty()),
            "{text}"
        );
    }
}
