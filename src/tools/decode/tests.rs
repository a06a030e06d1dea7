use std::io::{Cursor, Write};

use super::formats::read;
use super::listener::Listener;
use super::observation::Observation;
use crate::model::chip::ClockIdle;
use crate::model::panel::Source;
use crate::tools::draw::Scene;
use crate::util::samples::{mutations, try_damaged};

const CONFIG: &str = "[[chip]]\nmodel = 'BU91510'\n[icon]\nfirst = 'D5'";
/// The BU91510's frames with D5 and D216 lit, and one port at 32/64.
const TRACE: &str = "0.10 41 10 00 00 00 00 00 00 20 06\n0.11 41 00 00 00 00 00 00 00 00 80\n\
                     0.12 41 00 00 00 00 00 00 F0 01 40\n0.13 41 00 00 00 00 00 00 08 00 C0\n";

/// The entries, and the diagnosis of the lines.
pub fn entries(
    config: &str,
    bytes: &[u8],
    idle: ClockIdle,
    columns: &[String],
) -> Result<(Vec<Observation>, Option<String>), String> {
    let panel = Source {
        config: config.into(),
        ..Source::default()
    }
    .parse()
    .unwrap();
    let mut listener = Listener::new(Scene::dark(panel), Some(idle));
    let mut entries = Vec::new();
    let mut sink = |record| {
        entries.extend(listener.handle_record(record));
        Ok(())
    };
    let reading = read(Cursor::new(bytes), columns, &mut |_| {}, &mut sink)
        .map_err(|error| error.to_string())?;
    entries.extend(listener.finish());
    Ok((
        entries,
        reading.diagnosis(|exchange| listener.fits(exchange)),
    ))
}

pub fn decode(
    config: &str,
    bytes: impl AsRef<[u8]>,
    idle: ClockIdle,
) -> Result<Vec<String>, String> {
    let (entries, _) = entries(config, bytes.as_ref(), idle, &[])?;
    Ok(entries
        .iter()
        .map(|entry| format!("{}: {}", entry.kind, entry.words))
        .collect())
}

fn words(text: impl AsRef<[u8]>) -> Vec<String> {
    decode(CONFIG, text, ClockIdle::Low).unwrap()
}

/// The trace as an analyser would have sampled it.
fn levels(separator: &str) -> String {
    let mut rows = vec!["Time [s],SCE,SCL,SDI".to_owned()];
    for line in TRACE.lines() {
        for (index, byte) in line.split(' ').skip(1).enumerate() {
            let bits = (0..8).map(|place| u8::from_str_radix(byte, 16).unwrap() >> place & 1);
            rows.extend(bits.flat_map(|bit| {
                [0, 1, 0].map(|clock| format!("1,{},{clock},{bit}", index.min(1)))
            }));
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
    assert_eq!(
        words(levels(",").replace(",0", ",0.0").replace(",1", ",1.0")),
        words(TRACE)
    );
    for separator in [",", ", ", ";", "\t"] {
        assert_eq!(
            words(format!("exported\n\n{}", levels(separator))),
            words(TRACE)
        );
    }
}

#[test]
fn unknown_addresses_and_cut_frames_are_reported_and_change_nothing() {
    let found = words(format!("{TRACE}1.0 82 00\n1.1 41 FF FF\n1.2 41 F\n"));
    let problems = [
        "unknown address 82",
        "cut or foreign: a frame of 16 bits",
        "\"F\" is not a byte",
    ];
    assert!(
        found.len() == 5
            && found[2..]
                .iter()
                .zip(problems)
                .all(|(found, problem)| found.contains(problem)),
        "{found:#?}"
    );
    let cut: Vec<_> = levels(",").lines().take(60).map(str::to_owned).collect();
    assert_eq!(
        words(cut.join("\n")),
        ["problem: cut: the recording ends while SCE is high"]
    );
}

#[test]
fn a_damaged_recording_gives_entries_or_a_reason() {
    try_damaged(
        mutations(TRACE)
            .chain(mutations(&levels(",")).step_by(8))
            .chain(mutations(&dump()).step_by(8)),
        |text| {
            let found = decode(CONFIG, text, ClockIdle::Low).unwrap_or_default();
            found.iter().any(|entry| entry.starts_with("screen"))
        },
    );
}

/// SCE, SCL and SDI as bits 0 to 2, a hundred samples to each level.
fn samples() -> Vec<u8> {
    let sample = |row: &str| {
        row.split(',')
            .skip(1)
            .zip([1, 2, 4])
            .map(|(level, bit)| level.parse::<u8>().unwrap() * bit)
            .sum()
    };
    levels(",")
        .lines()
        .skip(1)
        .flat_map(|row| [sample(row); 100])
        .collect()
}

fn dump() -> String {
    let mut text =
        "$timescale 10 ns $end\n$var wire 1 a LCD CE $end\n$var wire 1 b LCD CLK $end\n$var wire 1 c LCD DI $end\n\
                    $var wire 8 d spare $end\n$enddefinitions $end\n"
            .to_owned();
    for (index, sample) in samples().iter().enumerate().step_by(100) {
        text += &format!(
            "#{} {}a {}b {}c\n",
            index * 50,
            sample & 1,
            sample >> 1 & 1,
            sample >> 2
        );
    }
    text
}

fn archive(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        writer
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn each_of_sigroks_formats_gives_the_same_screen_at_the_same_time() {
    let samples = samples();
    let row = |sample: &u8| format!("1,{},{},{}\r\n", sample & 1, sample >> 1 & 1, sample >> 2);
    let csv =
        "; Channels (4/8): D0, CE, CL, DI\r\n; Samplerate: 2 MHz\r\nlogic,logic,logic,logic\r\n"
            .to_owned()
            + &samples.iter().map(row).collect::<String>();
    let settings = b"[device 1]\ncapturefile=logic-1\nsamplerate=2 MHz\nprobe1=CE\nprobe2=CL\nprobe3=DI\nunitsize=1\n";
    let (first, second) = samples.split_at(777);
    let session = archive(&[
        ("logic-1-2", second),
        ("metadata", settings),
        ("logic-1-1", first),
    ]);
    let wide: Vec<u8> = csv.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [csv.into_bytes(), wide, session, dump().into_bytes()] {
        assert_eq!(words(&bytes), words(TRACE));
        // SCE rises after the address, which is 24 levels of 50 µs.
        let seconds = entries(CONFIG, &bytes, ClockIdle::Low, &[]).unwrap().0[0]
            .place
            .seconds
            .unwrap();
        assert!((seconds - 0.0012).abs() < 1e-9, "{seconds}");
    }
}

#[test]
fn sigroks_times_survive_a_spreadsheet_and_are_never_guessed() {
    let row = |(index, row): (usize, &str)| format!("{},{}\n", index * 50, &row[2..]);
    let rows: String = levels(",").lines().skip(1).enumerate().map(row).collect();
    let table = format!("Time,CE,CL,DI\n{rows}");
    let saved = format!("; CSV generated by libsigrok 0.5.2\n; Samplerate: 1 MHz\n{table}");
    let each_line = |change: &dyn Fn(&str) -> String| {
        saved
            .lines()
            .map(|line| change(line) + "\n")
            .collect::<String>()
    };
    let time_of = |text: &str| {
        assert_eq!(words(text), words(TRACE));
        entries(CONFIG, text.as_bytes(), ClockIdle::Low, &[])
            .unwrap()
            .0[0]
            .place
            .seconds
    };
    for text in [
        each_line(&|line| format!("{line},")),
        each_line(&|line| format!("\"{}\"", line.replace(',', "\";\""))),
        each_line(&|line| {
            if line.starts_with(';') {
                line.to_owned()
            } else {
                format!("{line},checked")
            }
        }),
        saved.replace("\n1200,", "\n\"1,200\","),
        saved.replace("DI\n", "DI\n-,-,-,-\n"),
    ] {
        assert!((time_of(&text).unwrap() - 0.0012).abs() < 1e-9, "{text}");
    }
    assert_eq!(time_of(&table), None);
}

#[test]
fn lines_that_are_unnamed_swapped_or_dead_are_told_with_advice_that_works() {
    let with = |headings: &str| levels(",").replace("SCE,SCL,SDI", headings);
    let why = decode(CONFIG, with("D0,D1,D2"), ClockIdle::Low).unwrap_err();
    assert!(
        why.contains("\"D0\", \"D1\", \"D2\"") && why.contains("--columns"),
        "{why}"
    );

    let swapped = with("CE,DI,CL");
    let (_, diagnosis) = entries(CONFIG, swapped.as_bytes(), ClockIdle::Low, &[]).unwrap();
    assert_eq!(
        diagnosis.unwrap(),
        "SCL and SDI look swapped; add --columns 'CE,DI,CL'"
    );
    let (found, _) = entries(
        CONFIG,
        swapped.as_bytes(),
        ClockIdle::Low,
        &["CE", "DI", "CL"].map(String::from),
    )
    .unwrap();
    assert_eq!(found[1].kind, super::observation::ObservationKind::Screen);

    let (_, diagnosis) = entries(CONFIG, b"CE,CL,DI\n0,0,0\n0,1,1\n", ClockIdle::Low, &[]).unwrap();
    assert!(diagnosis.unwrap().contains("never change: SCE (\"CE\");"));
}

#[test]
fn what_is_no_recording_is_refused_with_a_way_out() {
    for (bytes, expected) in [
        (archive(&[("meta.json", b"{}")]), "Export Data"),
        (vec![b','; 1 << 20], "longer than 64 KiB"),
        (b"hello".into(), "give a trace"),
    ] {
        assert!(
            decode(CONFIG, bytes, ClockIdle::Low)
                .unwrap_err()
                .contains(expected),
            "{expected}"
        );
    }
}
