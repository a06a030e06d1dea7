use std::rc::Rc;
use std::time::Duration;

use super::config::Fitted;
use super::players::{Playback, PlayerBus, PlayerId, Track};
use super::state::Event;
use super::*;
use crate::model::panel::{Panel, Value, test_panel};
use crate::platform::files::FileError;
use crate::util::samples::{mutations, try_damaged};
use crate::util::time::Moment;
use rig::Rig;

mod alarms;
mod carrying_over;
mod changes;
mod desk_clock;
mod keys;
mod months;
mod players;
mod radio;
mod rig;
mod sensors;
mod stations;

const CLOCK_RADIO: &str = include_str!("../../../config/screens/clock-radio.toml");
const PANEL: &str = include_str!("../../../config/clock-radio.toml");
const DESK: &str = include_str!("../../../config/boards/ht1621-six-digit.toml");
const NOON: &str = "2026-07-01T12:00:00Z";

fn panel() -> Rc<Panel> {
    test_panel(PANEL)
}

fn parse(text: &str, panel: Option<&Rc<Panel>>) -> Result<Fitted, FileError> {
    ScreensFile {
        path: "s.toml".into(),
        text: text.into(),
    }
    .read(panel)
}

fn start(text: &str) -> Rig {
    Rig::new(panel(), text, NOON)
}

/// The first sensor gives this text, or fails.
fn read(state: &mut Rig, text: Option<&str>, millis: u64) {
    state.now = millis;
    state.read(0, text);
}

fn mpris(name: &str) -> PlayerId {
    PlayerId::Mpris {
        bus: PlayerBus::Session,
        name: name.into(),
        owner: name.into(),
    }
}

fn at(millis: u64) -> Moment {
    Moment::from_micros(millis * 1000)
}

/// What the element reads as once both clocks have been set.
fn shown(state: &mut Rig, name: &str, time: &str, millis: u64) -> String {
    state.now = millis;
    state.set_clock(time);
    state.tell(Event::Tick);
    state.shown(name)
}

fn play(
    state: &mut Rig,
    owner: &str,
    playback: Playback,
    (artist, title): (&str, &str),
    millis: u64,
) {
    let track = Track {
        title: title.into(),
        artist: artist.into(),

        length: Some(Duration::from_secs(100)),
        position: Some(Duration::from_secs(59)),
        ..Track::new(playback, at(millis))
    };
    state.now = millis;
    state.status(mpris(owner), Some(track));
}

#[test]
fn a_clock_follows_daylight_saving_and_is_dashes_until_it_can_be_trusted() {
    let file = "time-zone = 'Europe/Berlin'\nshow.clock = { clock = '%H:%M' }";
    let mut state = start(file);
    let times = [
        "2026-03-29T00:59:59Z",
        "2026-03-29T01:00:00Z",
        "1970-01-01T00:05:00Z",
    ];
    assert_eq!(
        times.map(|time| shown(&mut state, "clock", time, 0)),
        ["01:59", "03:00", "----"]
    );
    let mut in_small_letters = start(&file.replace("Europe/Berlin", "europe/berlin"));
    assert_eq!(shown(&mut in_small_letters, "clock", times[1], 0), "03:00");
    assert_eq!(state.wall_deadline, Some(360));
    assert_eq!(state.deadline, None);

    let mut state = start(&format!("synchronized-clock = true\n{file}"));
    assert_eq!(shown(&mut state, "clock", NOON, 0), "----");
    state.tell(Event::ClockIsSynchronized);
    assert_eq!(shown(&mut state, "clock", NOON, 0), "14:00");
}

#[test]
fn a_sensor_is_scaled_and_never_stale() {
    let mut state = start(
        "[show]\nmain = { file = 't', scale = 0.001, decimals = 3, unit = '°C' }\n\
         level = { file = 't', min = 40000, max = 60000 }\nalarm = { file = 't', above = 45000 }",
    );
    for (reading, expected) in [
        (Some("50000"), ["50.000°C", "0.5", "true"]),
        (Some("-4 more"), ["-0.004°C", "0", "false"]),
        (Some("1234567"), ["1234.57°C", "1", "true"]),
        (Some("error 5"), ["--------", "0", "false"]),
        (Some("nan"), ["--------", "0", "false"]),
        (None, ["--------", "0", "false"]),
    ] {
        read(&mut state, reading, 0);
        assert_eq!(
            ["main", "level", "alarm"].map(|name| shown(&mut state, name, NOON, 0)),
            expected
        );
    }
}

#[test]
fn the_backlight_follows_the_hours_across_midnight() {
    let mut state = start(
        "time-zone = 'UTC'\nshow.backlight = { while = '22:00-7:00', then = 0.2, else = 0.8 }",
    );
    let level = |time: &str| shown(&mut state, "backlight", &format!("{time}:00Z"), 0);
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
    let mut state = start(
        "[[screen]]\nstay-ms = 100\nshow.main = 'ONE'\n[[screen]]\nstay-ms = 100\nshow.main = 'TWO'\n\
         [[screen]]\nwhile = 'playing'\nstay-ms = 100\nshow.main = { player = '{artist} - {title}' }\n\
         [[screen]]\nwhile = 'playing'\nshow.main = { player = '{position}' }",
    );
    assert_eq!(
        [0, 99, 100, 200].map(|millis| shown(&mut state, "main", NOON, millis)),
        ["ONE", "ONE", "TWO", "ONE"]
    );
    play(
        &mut state,
        ":1",
        Playback::Playing,
        ("", "{album} %H is long"),
        200,
    );
    assert_eq!(
        [200, 900].map(|millis| shown(&mut state, "main", NOON, millis)),
        ["{album} %H is long"; 2]
    );
    state.tell(Event::PassFinished(panel().find("main").unwrap()));
    assert_eq!(
        [1000, 1200].map(|millis| shown(&mut state, "main", NOON, millis)),
        ["0.59", "1.00"]
    );
    assert_eq!(state.deadline, Some(at(2201)));
}

#[test]
fn of_several_players_the_one_that_played_last_counts_and_a_paused_one_needs_no_timer() {
    let mut state = start(
        "show.main = { player = '{artist}-{title}' }\nshow.clock = { player = '{position}' }",
    );
    assert_eq!(shown(&mut state, "main", NOON, 0), "--------");
    for (owner, playback, millis, expected) in [
        (":2", Playback::Playing, 1, "A-:2"),
        (":1", Playback::Playing, 2, "A-:1"),
        (":1", Playback::Paused, 3, "A-:2"),
        (":2", Playback::Paused, 4, "A-:2"),
    ] {
        play(&mut state, owner, playback, ("A", owner), millis);
        assert_eq!(shown(&mut state, "main", NOON, millis), expected);
    }
    assert_eq!((state.deadline, state.wall_deadline), (None, None));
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
        ("show.clock = { clock = 'HH:MM' }", "has no time in it"),
        ("show.main = { clock = '%J' }", "write a format such as"),
        (
            "show.main = { value = 'w', time-format = '%d' }\nvalue.w = { time = '7:00' }",
            "for a time of day",
        ),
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
        ("key.play = { up = 'nope' }", "[value] has no \"nope\""),
        ("key.play = { screen = 'nope' }", "no screen has the name"),
        (
            "key.play = { toggle = 'n' }\nvalue.n = { number = 1, min = 0, max = 5 }",
            "is a number; name a switch",
        ),
        (
            "screen = { name = 'lost', show.play = true }",
            "nothing opens this screen",
        ),
        (
            "show.clock = { value = 'n' }\nvalue.n = { number = 0, min = 0, max = 5, step = 0.5 }",
            "cannot show \"0.0\"",
        ),
        (
            "value.n = { number = 1, min = 0, max = 4, step = 2 }\nshow.main = { value = 'n' }",
            "whole number of steps",
        ),
        (
            "key.'volume-up+play' = { screen = 'next' }",
            "must stay down",
        ),
        ("time-zone = 'Mars'\nshow.play = true", "no such zone"),
    ] {
        let error = parse(&format!("\n{line}"), Some(&panel()))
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
fn a_damaged_screens_file_is_refused_or_sets_every_element_that_it_always_shows() {
    let panel = panel();
    try_damaged(mutations(CLOCK_RADIO), |text| {
        if parse(text, Some(&panel)).is_err() {
            return false;
        }
        let mut state = Rig::new(Rc::clone(&panel), text, NOON);
        state.tell(Event::ClockIsSynchronized);
        let picture = state.picture.unwrap();
        let wanted = &picture.contents;
        for item in &picture.layout.always {
            let value = wanted.values.get(&item.element);
            if matches!(item.content, layout::Expression::Clock(_)) {
                assert!(matches!(value, Some(Value::Text(_))), "{text}");
            }
            assert!(
                value.is_some() || panel[item.element].light().is_some(),
                "{text}"
            );
        }
        true
    });
}

#[test]
fn weekdays_and_months_have_the_users_names() {
    let names = "weekdays = ['Mo', 'Di', 'Mi', 'Do', 'Fr', 'Sa', 'So']\n\
                 months = ['1', '2', '3', '4', '5', '6', 'Juli %d', '8', '9', '10', '11', '12']";
    let mut state = start(&format!(
        "{names}\nshow.main = {{ clock = '%^a %-d %B %%a' }}"
    ));
    assert_eq!(shown(&mut state, "main", NOON, 0), "MI 1 Juli %d %a");
}

#[test]
fn what_will_not_work_as_meant_is_a_warning() {
    let half_digit = PANEL.replace(r#"a = "S35.1", b = "S35.2", c = "S35.3", d = "S35.4", e = "S36.1", f = "S36.2", g = "S36.3""#, r#""b+c" = "S35.2""#);
    let half_digit = half_digit.replace("overflow = \"error\"", "");
    let dimming = format!("{PANEL}[power]\ndim-after-ms = 9000");
    for (config, line, expected) in [
        (
            &half_digit[..],
            "show.clock = { clock = '%H:%M' }",
            "write clock = \"%-I:%M\"",
        ),
        (&half_digit, "show.clock = { clock = '%-I:%M' }", ""),
        (
            &dimming,
            "show.clock = { clock = '%H:%M' }",
            "activity = \"keys\"",
        ),
        (PANEL, "show.main = { clock = '%A %d %B' }", "would scroll"),
        (DESK, "show.main = { clock = '%H:%M' }", ""),
        (
            DESK,
            "show.main = { clock = '%H.%M.%S' }",
            "write clock = \"%H:%M\"",
        ),
        (DESK, "show.main = { clock = '%T' }", "would scroll"),
        (
            DESK,
            "show.main = { clock = '%d.%m.%y' }",
            "write clock = \"%d.%m\"",
        ),
        (
            PANEL,
            "show.main = { command = ['sh', '-c', 'true && /bin/pidof mpd'] }",
            "processes.conf",
        ),
        (
            PANEL,
            "key.play = { run = ['aplay', 'a.wav'] }",
            "sound.conf",
        ),
        (PANEL, "show.main = { command = ['echo', 'ping'] }", ""),
        (
            PANEL,
            "show.main = { file = '/home/pi/t' }",
            "the system unit hides /home",
        ),
        (
            PANEL,
            "key.play = { run = ['no-such-program'] }",
            "there is no program",
        ),
    ] {
        let warnings = &parse(line, Some(&test_panel(config))).unwrap().0.warnings;
        let told: String = warnings
            .iter()
            .map(|warning| warning.message.as_str())
            .collect();
        assert!(
            told.contains(expected) && told.is_empty() == expected.is_empty(),
            "{line}: {told}"
        );
    }
}

#[test]
fn a_file_with_only_keys_is_a_screens_file() {
    assert!(is_screens_file("[key]\npower = { run = ['true'] }"));
    assert!(!is_screens_file("[key]\npower = 'KD30'"));
    for chip in [
        "[chip]\nmodel = 'BU91510'",
        "chip = { model = 'BU91510' }",
        "[chip]\nmodel = ",
    ] {
        assert!(!is_screens_file(&format!("{chip}\n[icon]\nrun = 'D1'")));
    }
}

#[test]
fn on_glass_with_no_colon_every_time_lights_the_point() {
    for (source, expected) in [
        ("clock = '%R'", "12.00"),
        ("value = 'wake'", "19.05"),
        ("value = 'wake', time-format = '%-I:%M'", "7.05"),
        ("value = 'egg', format = 't {}'", "t 5.00"),
        ("value = 'roast'", "75.30"),
        ("player = '{position}'", "0.59"),
        ("player = '{remaining}', format = '-{}'", "-0.41"),
        ("player = '{title}'", "3:16"),
    ] {
        let file = format!(
            "value = {{ wake = {{ time = '19:05' }}, egg = {{ timer-ms = 300000, step-ms = 1000 }}, \
             roast = {{ timer-ms = 4530000, step-ms = 1000 }} }}\nshow.main = {{ {source} }}"
        );
        let mut state = Rig::new(test_panel(DESK), &file, NOON);
        play(&mut state, ":1", Playback::Paused, ("", "3:16"), 0);
        assert_eq!(state.shown("main").trim(), expected);
    }
}
