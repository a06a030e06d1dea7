use super::*;
use crate::util::samples::{mutations, try_damaged};

fn frames(text: &str) -> Vec<String> {
    text.split('/').map(str::to_owned).collect()
}

#[test]
fn all_built_in_files_load_and_are_found_in_any_spelling() {
    assert_eq!(built_in_models().count(), 14);
    for (spelling, name) in [
        ("bu91510kv-m", "BU91510"),
        ("BU91530KVT-ME2", "BU91530"),
        ("Bu91600fv-M", "BU91600FV"),
    ] {
        assert_eq!(built_in(spelling).unwrap().name, name);
    }
}

#[test]
fn only_three_rohm_chips_are_provisional() {
    let guessed = built_in_models().filter(|model| {
        model
            .duty
            .values()
            .any(|mode| mode.evidence == Evidence::Provisional)
    });
    assert_eq!(
        guessed.map(|model| model.name).collect::<Vec<_>>(),
        ["BU91520", "BU91530", "BU91600FUV", "BU91600FV"]
    );
}

#[test]
fn a_layout_needs_each_bit_once_whole_bytes_and_distinct_directions() {
    let check = |text| Layout::new(&frames(text), 8, &[notation::BitName::new("SC").unwrap()]);
    check("D1-5 SC 00/d6-8, 0*2, x, 01").unwrap();
    for (text, expected) in [
        ("D1-5 SC 00/D5-8 0*2 01", "D5 appears twice"),
        ("D1-5 SC 00/D6-7 0*4 01", "missing: D8"),
        ("D1-5 0 00/D6-8 0*3 01", "missing: SC"),
        ("D1-5 SC 00/D6-9 0*2 01", "D9 is not a bit of this chip"),
        (
            "D1-5 SC 00/D6-8 0*4 01",
            "frame 2: 9 bits are not whole bytes",
        ),
        (
            "D1-5 SC 01/D6-8 0*3 01",
            "frames 1 and 2 have one length, so they must differ",
        ),
        ("D1-5 SC (D9) 0/D6-8 0*3 01", "D9 is not a bit of this chip"),
        ("D1-5 SC 00/D6..8 0*3 01", "cannot read \"D6..8\""),
        ("0*2048 0*8", "at most 2048 bits"),
    ] {
        let why = check(text).unwrap_err().to_string();
        assert!(why.contains(expected), "{text}: {why}");
    }
}

#[test]
fn contrast_steps_keep_to_the_datasheets_limits() {
    // VLCD must be at least 2.5 V, and more than 0.6 V below the supply.
    let contrast = built_in("BU91530").unwrap().contrast.unwrap();
    assert_eq!(
        contrast.allowed(6.0),
        [0, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
    );
    assert_eq!(contrast.allowed(4.0), [0, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
    assert_eq!(contrast.allowed(3.3), [0, 8, 9]);
    assert_eq!(contrast.allowed(3.0), [0]);
}

#[test]
fn a_key_read_is_shifted_by_the_clocks_resting_level() {
    let frame = built_in("LC75853N")
        .unwrap()
        .keys
        .unwrap()
        .key_frame()
        .unwrap();
    let keys = |idle| {
        frame
            .decode(&[0, 0, 0, 1], idle)
            .keys
            .iter()
            .map(|key| key.to_string())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        (keys(ClockIdle::High), keys(ClockIdle::Low)),
        (vec!["KD25".into()], vec!["KD24".into()])
    );
}

#[test]
fn damaged_frames_are_refused_or_carry_every_bit() {
    let model = built_in("BU91510").unwrap();
    let display = (1..=216).step_by(3).filter_map(Bit::new).collect();
    let image = model.image(&model.plain_settings(Duty::Quarter), &display);
    try_damaged(
        mutations(&model.duty[&Duty::Quarter].frames.join("/")),
        |text| {
            let Ok(layout) = model.layout(Duty::Quarter, &frames(text)) else {
                return false;
            };
            let mut received = Image::default();
            for payload in layout.encode(&image) {
                layout.decode(&payload, &mut received).unwrap();
            }
            assert_eq!(received, image, "{text}");

            true
        },
    );
}

#[test]
fn damaged_chip_files_are_refused_or_can_be_driven() {
    try_damaged(mutations(built_in_source("BU91520").unwrap()), |text| {
        let Ok(model) = Model::parse(text) else {
            return false;
        };

        for (&duty, mode) in &model.duty {
            let settings = model.plain_settings(duty);
            let sent = frames_for_change(
                &model,
                &model.layout(duty, &mode.frames).unwrap(),
                Start::Unknown,
                &[],
                &settings,
                &DisplayBits::default(),
            );
            assert_eq!(sent.len(), mode.frames.len(), "{text}");
        }
        true
    });
}

#[test]
fn a_transaction_is_read_only_from_whole_bytes() {
    let read: Transaction = "41 0x0F a0".parse().unwrap();
    assert_eq!(
        (address_text(read.address), read.payload),
        ("41".into(), vec![0x0f, 0xa0])
    );
    assert!("41 F".parse::<Transaction>().is_err());
}

#[test]
fn a_chip_file_is_refused_with_the_line_or_the_limit_that_it_breaks() {
    let good = include_str!("../../../config/chips/bu91530.toml");
    let error = |text: &str| {
        Model::parse(text)
            .err()
            .map(|error| error.to_string())
            .unwrap_or_default()
    };
    assert!(error("\n\nname = ").starts_with("line 3: "));
    let line_of = |words: &str| 1 + good.lines().position(|line| line.contains(words)).unwrap();
    for (old, new, at, expected) in [
        (
            "min-volts",
            "min-vols",
            "min-volts",
            "min-vols: unknown key; did you mean \"min-volts\"?",
        ),
        (
            "min-volts",
            "# min-volts",
            "[contrast]",
            "contrast: min-volts is missing",
        ),
        (
            "step = 0.025",
            "step = 0.025\nsteps = 99",
            "[contrast]",
            "contrast: steps must be from 2 to 16",
        ),
        (
            "has-inhb = false",
            "has-inhb = 3",
            "has-inhb",
            "has-inhb: invalid type",
        ),
    ] {
        let message = error(&good.replace(old, new));
        assert!(
            message.contains(&format!("line {}: {expected}", line_of(at))),
            "{message}"
        );
    }
    for step in ["0.0", "0.5"] {
        assert!(
            error(&good.replace("step = 0.025", &format!("step = {step}")))
                .contains("every level between 0 and 1")
        );
    }

    // Its 6 rows and 5 inputs count as 11 pins.
    let listed = |more: usize| {
        let text = good.replace(
            "row-pins = [",
            &format!("row-pins = [{}", "1, ".repeat(more)),
        );
        let message = error(&text);
        let count = message
            .split_whitespace()
            .find_map(|word| word.parse::<usize>().ok());
        count.unwrap_or_else(|| panic!("{message}"))
    };
    let model = Model::parse(good).unwrap();
    let commons: usize = model.duty.values().map(|mode| mode.common_pins.len()).sum();
    let options: usize = model.options.values().map(|option| option.pins.len()).sum();
    assert_eq!(
        listed(2000),
        2011 + commons + options + model.missing_pins.len()
    );
}

#[test]
fn only_the_frame_with_a_control_bit_has_it() {
    let model = built_in("BU91510").unwrap();
    let layout = model
        .layout(Duty::Quarter, &model.duty[&Duty::Quarter].frames)
        .unwrap();
    let has_it = |index| layout.frame_has_any(index, &[model.segments_off_bit]);
    assert_eq!([0, 1, 2, 3].map(has_it), [true, false, false, false]);
}

#[test]
fn a_chip_may_have_five_frames_one_direction_bit_no_bias_and_seven_steps_of_contrast() {
    let model = Model::parse(
        "format = 2\nname = 'X'\nmaker = 'Y'\nwrite-address = 1\nmax-write-hz = 1000\npins = 14\nhas-inhb = false\n\
         segments-off-bit = 'SC'\n[contrast]\nbits = 'CT0-2'\nsteps = 7\nstep = 0.05\nmin-volts = 1\nmin-drop-volts = 0\n\
         [duty.static]\nevidence = 'other drivers'\nsource = ''\n\
         frames = ['D1-7 0', 'D8-14 1', 'CT0-2 !SC (D1-2) 0*9 0', '0*15 1', '1*24']",
    )
    .unwrap();
    assert_eq!(
        model.contrast.as_ref().unwrap().allowed(5.0),
        [0, 1, 2, 3, 4, 5, 6]
    );
    let layout = model
        .layout(Duty::Static, &model.duty[&Duty::Static].frames)
        .unwrap();
    let image = model.image(
        &model.plain_settings(Duty::Static),
        &Bit::new(2).into_iter().collect(),
    );
    let payloads = layout.encode(&image);
    assert_eq!(payloads[..3], [vec![0x02], vec![0x80], vec![0x28, 0]]);
    let mut received = Image::default();
    let frames: Vec<_> = payloads
        .iter()
        .map(|payload| layout.decode(payload, &mut received).unwrap())
        .collect();
    assert_eq!((frames, received), (vec![0, 1, 2, 3, 4], image));
    // Its padding is wrong, and it is still the fourth.
    assert_eq!(layout.identify(&[0xff, 0xff]), Ok(3));
}
