use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use super::error::SourceError;
use super::*;
use crate::panel::{Panel, Value, test_panel};
use crate::samples::{mutations, try_damaged};
use crate::screens::players::track::{Playback, PlayerBus, Track};
use crate::screens::state::stage::Stage;
use crate::time::Moment;

const CLOCK_RADIO: &str = include_str!("../../config/screens/clock-radio.toml");
const NOON: &str = "2026-07-01T12:00:00Z";

fn panel() -> Rc<Panel> {
    test_panel(include_str!("../../config/clock-radio.toml"))
}

fn plan(text: &str, panel: &Panel) -> plan::Plan {
    parse(text, Path::new("s.toml"), panel).unwrap_or_else(|error| panic!("{error}"))
}

fn at(millis: u64) -> Moment {
    Moment::from_micros(millis * 1000)
}

/// What the element reads as, or `-` if the layer leaves it alone.
fn shown(stage: &mut Stage, name: &str, time: &str, millis: u64) -> String {
    let (panel, wanted) = (panel(), stage.wanted(time.parse().unwrap(), at(millis)));
    let id = panel.find(name).unwrap();
    match wanted
        .values
        .get(&id)
        .map(|value| panel[id].content(value.clone()).unwrap().look.reading())
    {
        Some(Value::Text(text)) => text,
        Some(Value::On(on)) => on.to_string(),
        Some(Value::Level(level)) => level.to_string(),
        _ => "-".into(),
    }
}

fn play(
    stage: &mut Stage,
    owner: &str,
    playback: Playback,
    (artist, title): (&str, &str),
    millis: u64,
) {
    let track = Track {
        playback,
        title: title.into(),
        artist: artist.into(),
        album: String::new(),
        length: Some(Duration::from_secs(100)),
        position: Some(Duration::from_secs(59)),
        rate: 1.0,
        volume: None,
        asked_at: at(millis),
    };
    stage
        .players
        .update((PlayerBus::Session, owner.into()), Some(track));
}

#[test]
fn a_clock_follows_daylight_saving_and_is_dashes_until_it_can_be_trusted() {
    let (panel, file) = (
        panel(),
        "time-zone = 'Europe/Berlin'\nshow.clock = { clock = '%H:%M' }",
    );
    let free = plan(file, &panel);
    let mut stage = Stage::new(&free, &panel);
    let times = [
        "2026-03-29T00:59:59Z",
        "2026-03-29T01:00:00Z",
        "1970-01-01T00:05:00Z",
    ];
    assert_eq!(
        times.map(|time| shown(&mut stage, "clock", time, 0)),
        ["01:59", "03:00", "----"]
    );
    assert_eq!(
        stage.alarm("1970-01-01T00:05:01Z".parse().unwrap()),
        Some(Duration::from_secs(360))
    );
    assert_eq!(stage.deadline(at(0)), None);

    let strict = plan(&format!("synchronized-clock = true\n{file}"), &panel);
    let mut stage = Stage::new(&strict, &panel);
    assert_eq!(shown(&mut stage, "clock", NOON, 0), "----");
    stage.clock_is_synchronized = true;
    assert_eq!(shown(&mut stage, "clock", NOON, 0), "14:00");
}

#[test]
fn a_sensor_is_scaled_and_never_stale() {
    let panel = panel();
    let plan = plan(
        "[show]\nmain = { file = 't', scale = 0.001, decimals = 3, unit = '°C' }\n\
         level = { file = 't', min = 40000, max = 60000 }\nalarm = { file = 't', above = 45000 }",
        &panel,
    );
    let mut stage = Stage::new(&plan, &panel);
    for (reading, expected) in [
        (Ok("50000".into()), ["50.000°C", "0.5", "true"]),
        (Ok("-4 more".into()), ["-0.004°C", "0", "false"]),
        (Ok("1234567".into()), ["1234.57°C", "1", "true"]),
        (Ok("error 5".into()), ["--------", "0", "false"]),
        (Ok("nan".into()), ["--------", "0", "false"]),
        (
            Err(SourceError::NoText("t".into())),
            ["--------", "0", "false"],
        ),
    ] {
        stage.note_reading(0, reading);
        assert_eq!(
            ["main", "level", "alarm"].map(|name| shown(&mut stage, name, NOON, 0)),
            expected
        );
    }
}

#[test]
fn the_backlight_follows_the_hours_across_midnight() {
    let panel = panel();
    let plan = plan(
        "time-zone = 'UTC'\nshow.backlight = { while = '22:00-7:00', then = 0.2, else = 0.8 }",
        &panel,
    );
    let mut stage = Stage::new(&plan, &panel);
    let level = |time: &str| shown(&mut stage, "backlight", &format!("{time}:00Z"), 0);
    assert_eq!(
        [
            "2026-01-01T21:59",
            "2026-01-01T22:00",
            "2026-01-02T06:59",
            "2026-01-02T07:00",
            "1970-01-01T03:00"
        ]
        .map(level),
        ["0.8", "0.2", "0.2", "0.8", "-"]
    );
}

#[test]
fn screens_take_turns_and_a_long_title_gets_a_whole_pass() {
    let panel = panel();
    let plan = plan(
        "[[screen]]\nstay-ms = 100\nshow.main = 'ONE'\n[[screen]]\nstay-ms = 100\nshow.main = 'TWO'\n\
         [[screen]]\nwhile = 'playing'\nstay-ms = 100\nshow.main = { player = '{artist} - {title}' }\n\
         [[screen]]\nwhile = 'playing'\nshow.main = { player = '{position}' }",
        &panel,
    );
    let mut stage = Stage::new(&plan, &panel);
    assert_eq!(
        [0, 99, 100, 200].map(|millis| shown(&mut stage, "main", NOON, millis)),
        ["ONE", "ONE", "TWO", "ONE"]
    );
    play(
        &mut stage,
        ":1",
        Playback::Playing,
        ("", "{album} %H is long"),
        200,
    );
    assert_eq!(
        [200, 900].map(|millis| shown(&mut stage, "main", NOON, millis)),
        ["{album} %H is long"; 2]
    );
    stage.turns.note_pass_finished(panel.find("main").unwrap());
    assert_eq!(
        [1000, 1200].map(|millis| shown(&mut stage, "main", NOON, millis)),
        ["0:59", "1:00"]
    );
    assert_eq!(stage.deadline(at(1300)), Some(at(2201)));
}

#[test]
fn of_several_players_the_one_that_started_last_counts_and_a_paused_one_needs_no_timer() {
    let panel = panel();
    let plan = plan(
        "show.main = { player = '{artist}-{title}' }\nshow.clock = { player = '{position}' }",
        &panel,
    );
    let mut stage = Stage::new(&plan, &panel);
    assert_eq!(shown(&mut stage, "main", NOON, 0), "--------");
    for (owner, playback, millis, expected) in [
        (":2", Playback::Playing, 1, "A-:2"),
        (":1", Playback::Playing, 2, "A-:1"),
        (":1", Playback::Paused, 3, "A-:2"),
        (":2", Playback::Paused, 4, "A-:1"),
    ] {
        play(&mut stage, owner, playback, ("A", owner), millis);
        assert_eq!(shown(&mut stage, "main", NOON, millis), expected);
    }
    assert_eq!(
        (stage.deadline(at(5)), stage.alarm(NOON.parse().unwrap())),
        (None, None)
    );
}

#[test]
fn each_mistake_is_named_with_its_line() {
    for (line, expected) in [
        ("show.mian = 'x'", "did you mean \"main\"?"),
        (
            "show.clock = { clock = '%H:%M:%S' }",
            "too long for 4 cells",
        ),
        (
            "show.clock = { clock = '%H:%M', decimals = 1 }",
            "decimals: unknown key",
        ),
        ("show.main = { clock = '%J' }", "write a format such as"),
        ("show.play = { clock = '%H' }", "only a field"),
        ("show.play = { file = 'f' }", "an icon needs a condition"),
        ("show.main = { command = 'ls -l' }", "no shell is used"),
        ("show.main = { player = '{titel}' }", "use one of: title"),
        ("show.main = { fiel = 'f' }", "name a source"),
        ("show.play = { while = 'night' }", "22:00-07:00"),
        ("key.nxet = { player = 'next' }", "did you mean \"next\"?"),
        (
            "key.next = { player = 'next', screen = 'next' }",
            "give one of",
        ),
        ("time-zone = 'Mars'\nshow.play = true", "no such zone"),
    ] {
        let error = parse(&format!("\n{line}"), Path::new("s.toml"), &panel())
            .err()
            .expect(line)
            .to_string();
        assert!(
            error.starts_with("s.toml:2: ") && error.contains(expected) && !error.contains('\n'),
            "{line}: {error}"
        );
    }
}

#[test]
fn a_damaged_screens_file_is_refused_or_gives_values_that_the_panel_takes() {
    let panel = panel();
    try_damaged(mutations(CLOCK_RADIO), |text| {
        let Ok(plan) = parse(text, Path::new("s.toml"), &panel) else {
            return false;
        };
        let wanted = Stage::new(&plan, &panel).wanted(NOON.parse().unwrap(), at(0));
        assert!(
            wanted
                .values
                .into_iter()
                .all(|(id, value)| panel[id].content(value).is_ok()),
            "{text}"
        );

        true
    });
}
