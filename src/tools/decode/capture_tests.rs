//! Against recordings of real faceplates, and the output of their authors' drivers.

use std::collections::BTreeMap;
use std::time::Duration;

use super::tests::decode;
use crate::api::Power;
use crate::daemon::engine::{Engine, LayerId};
use crate::model::chip::{ClockIdle, Image, Transaction};
use crate::model::panel::{Value, test_panel};
use crate::model::text::Strokes;
use crate::tools::mapping::Draft;
use crate::util::samples::{lacks_references, reference};
use crate::util::time::Moment;

fn table(folder: &str, name: &str) -> Vec<Vec<String>> {
    let text = reference(&format!("captures/{folder}/{name}.csv"));
    let rows = text.lines().skip(1);
    rows.map(|line| line.split(',').map(str::to_owned).collect())
        .collect()
}

fn glass_of(folder: &str) -> Draft {
    let mut draft = Draft::default();
    for row in table(folder, "wiring") {
        match row[1].parse() {
            Ok(cell) => draft.add_stroke(
                &row[0],
                cell,
                Strokes::parse(&row[2]).unwrap(),
                row[3].clone(),
            ),
            Err(_) => draft
                .icons
                .entry(row[0].clone())
                .or_default()
                .push(row[3].clone()),
        }
    }
    draft
}

/// The config of the Toyota's glass and keys. Its B differs from ours.
fn toyota() -> String {
    let keys = table("toyota-lc75853n", "keys").into_iter();
    let draft = Draft {
        keys: keys.map(|row| (row[0].clone(), row[1].clone())).collect(),
        ..glass_of("toyota-lc75853n")
    };
    let config = draft
        .added_to("[[chip]]\nmodel = 'LC75853N'\nkey-rows = 6")
        .unwrap();
    config.replace(
        "[field.main]",
        "[field.main]\nglyphs = { B = 'a b c d g i l' }",
    )
}

fn lines_after<'a>(text: &'a str, label: &'a str) -> impl Iterator<Item = &'a str> {
    text.lines()
        .filter_map(move |line| line.strip_prefix(label))
        .map(str::trim)
}

#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn each_toyota_screen_gives_the_factory_radios_bytes() {
    if lacks_references() {
        return;
    }
    let panel = test_panel(&toyota());
    let now = Moment::default();
    let screens = reference("captures/toyota-lc75853n/screens.txt");
    assert_eq!(screens.split("\n\n").count(), 7);
    for screen in screens.split("\n\n") {
        let texts = lines_after(screen, "text:").map(|line| line.split_once(' ').unwrap());
        let texts = texts.map(|(field, text)| (field, Value::Text(text.trim_matches('"').into())));
        let icons = lines_after(screen, "icons:")
            .flat_map(str::split_whitespace)
            .map(|icon| (icon, Value::On(true)));
        let values = texts
            .chain(icons)
            .map(|(name, value)| (panel.find(name).unwrap(), value))
            .collect();
        let mut engine = Engine::new(panel.clone(), now);
        // The radio's frames are for a chip that is already running.
        let everything = (panel.element_ids().zip(&panel.elements)).filter(|(_, element)| {
            element.kind.element_type() == crate::model::panel::ElementType::Icon
        });
        engine
            .set(
                LayerId::Base,
                everything.map(|(id, _)| (id, Value::On(true))).collect(),
                Duration::ZERO,
                now,
            )
            .unwrap();
        engine.frames(now);
        engine.clear(LayerId::Base, now);
        engine
            .set(LayerId::Base, values, Duration::ZERO, now)
            .unwrap();
        match () {
            () if screen.contains("S0=1") => engine.set_power(Power::Sleep, now),
            () if screen.contains("SC=1") => engine.set_power(Power::Blank, now),
            () => {}
        }
        let sent: Vec<_> = engine
            .frames(now)
            .remove(0)
            .1
            .iter()
            .map(Transaction::to_string)
            .collect();
        assert_eq!(
            sent,
            lines_after(screen, "wire:").collect::<Vec<_>>(),
            "{screen}"
        );
    }
}

#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn the_toyota_recordings_decode_to_their_keys_and_screens() {
    if lacks_references() {
        return;
    }
    let heard = |name: &str, idle| {
        decode(
            &toyota(),
            reference(&format!("captures/toyota-lc75853n/{name}")),
            idle,
        )
        .unwrap()
        .join("\n")
    };
    let trace = heard("transactions.txt", ClockIdle::High);
    let keys: Vec<_> = lines_after(&trace, "keys:")
        .map(|keys| keys.trim_end_matches(", in sleep"))
        .collect();
    assert_eq!(
        keys,
        [["power (KD25)"; 4], ["audio-mode (KD20)"; 4]].concat()
    );
    assert!(
        trace.contains("main \"   87.9 \"")
            && trace.contains("main \"BAS 1  \"")
            && !trace.contains("problem"),
        "{trace}"
    );

    // The analyser's own rows show where the clock rests.
    let edges = heard("edges.csv", ClockIdle::Low);
    assert!(
        edges.starts_with("keys: power (KD25)")
            && edges.contains("87.9")
            && !edges.contains("problem"),
        "{edges}"
    );
}

#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn every_transaction_decodes_and_encodes_to_the_same_bytes() {
    if lacks_references() {
        return;
    }
    let mut counts = BTreeMap::new();
    for (file, models) in [
        ("toyota-lc75853n/transactions.txt", &["LC75853N"][..]),
        ("toyota-lc75853n/screens.txt", &["LC75853N"]),
        ("kenwood-lc75883/screens.txt", &["LC75883"]),
        ("clarion-lc75824/screens.txt", &["LC75824", "LC75854"]),
        ("clarion-lc75854/screens.txt", &["LC75824", "LC75854"]),
    ] {
        let chip = |model| {
            (
                test_panel(&format!("[[chip]]\nmodel = '{model}'")).chips[0].clone(),
                Image::default(),
            )
        };
        let mut chips: Vec<_> = models.iter().map(chip).collect();
        let text = reference(&format!("captures/{file}"));
        for line in text
            .lines()
            .filter(|line| line.starts_with("wire:") || line.starts_with(char::is_numeric))
        {
            let Transaction { address, payload } = line.split_once(' ').unwrap().1.parse().unwrap();
            let (chip, image) = chips
                .iter_mut()
                .find(|(chip, _)| chip.answers_to(address))
                .unwrap();
            let again = if address == chip.model.write_address {
                let frame = chip.layout.decode(&payload, image).unwrap();
                chip.layout
                    .encode(
                        &chip
                            .model
                            .image(&chip.model.settings(image).unwrap(), &image.display),
                    )
                    .remove(frame)
            } else {
                let frame = &chip.keypad.as_ref().unwrap().frame;
                frame.encode(frame.decode(&payload, ClockIdle::High), ClockIdle::High)
            };
            assert_eq!(again, payload, "{file}: {line}");
            *counts.entry(file).or_insert(0) += 1;
        }
    }
    assert_eq!(
        counts.into_values().collect::<Vec<_>>(),
        [24, 12, 54, 21, 920]
    );
}

#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn real_analysers_exports_decode_to_their_known_results() {
    if lacks_references() {
        return;
    }
    let heard = |name: &str| {
        let bytes = std::fs::read(crate::util::samples::reference_path(&format!(
            "captures/exports/{name}"
        )))
        .unwrap();
        let (entries, _) = super::tests::entries(
            "[[chip]]\nmodel = 'LC75853N'\nkey-rows = 6",
            &bytes,
            ClockIdle::Low,
            &[],
        )
        .unwrap();
        entries
            .iter()
            .filter(|entry| entry.kind != super::observation::ObservationKind::Settings)
            .map(|entry| entry.words().trim().to_owned())
            .collect::<Vec<_>>()
    };
    for name in [
        "sigrok-default.csv",
        "sigrok-default.vcd",
        "sigrok-default.sr",
        "sigrok-time-dedup.csv",
    ] {
        assert_eq!(
            heard(name),
            [
                "0.0003  screen   not in the config: S1.1 S15.1",
                "0.0026  keys     KD24"
            ],
            "{name}"
        );
    }
    let toyota = heard("toyota-excerpt.csv").join("\n");
    assert!(
        toyota.matches("KD25").count() == 3 && !toyota.contains("problem"),
        "{toyota}"
    );
}

/// A NASA Clipper Duet's own firmware sent this frame. Soenke Peters recorded it, and found the wiring.
#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn the_clippers_text_gives_its_firmwares_ht1621_frame() {
    if lacks_references() {
        return;
    }
    let config = glass_of("clipper-ht1621").added_to("[[chip]]\nmodel = 'HT1621'\nduty = '1/2'");
    let panel = test_panel(&config.unwrap());
    let capture = reference("captures/clipper-ht1621/frame.txt");
    let texts = lines_after(&capture, "text:").map(|line| {
        let (field, text) = line.split_once(' ').unwrap();
        (
            panel.find(field).unwrap(),
            Value::Text(text.trim_matches('"').into()),
        )
    });
    let now = Moment::default();
    let mut engine = Engine::new(panel.clone(), now);
    engine
        .set(LayerId::Base, texts.collect(), Duration::ZERO, now)
        .unwrap();
    let frames = engine.frames(now).remove(0).1;
    let picture = frames
        .iter()
        .max_by_key(|frame| frame.payload.len())
        .unwrap();
    let ours = picture.payload.iter().map(|byte| byte.reverse_bits());
    let recorded =
        lines_after(&capture, "wire, highest bit first:").flat_map(str::split_whitespace);
    let recorded = recorded.map(|byte| u8::from_str_radix(byte, 16).unwrap());
    assert_eq!(bits_at_half_duty(ours), bits_at_half_duty(recorded));
}

/// The nine bits of the command and the address, and the first two of each of the 32 nibbles. The chip ignores the rest.
fn bits_at_half_duty(bytes: impl Iterator<Item = u8>) -> String {
    let bits: String = bytes.map(|byte| format!("{byte:08b}")).collect();
    let nibbles = (0..32).map(|nibble| &bits[9 + 4 * nibble..][..2]);
    format!("{} {}", &bits[..9], nibbles.collect::<Vec<_>>().join(" "))
}
