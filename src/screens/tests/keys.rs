//! Gestures, values and named screens.

use super::*;
use crate::api::{KeyAction, KeySignal};

/// Plays words such as `+mode`, `-mode`, `!mode` (held), `*mode` (repeated), `xmode` (cancelled) and `400` (a wait).
/// Gives the programs that were run, each with the time.
fn play_keys(state: &mut Rig, script: &str, mut millis: u64) -> String {
    let mut ran = Vec::new();
    state.now = millis;
    state.tell(Event::Tick);
    for word in script.split(' ') {
        let (sign, key) = word.split_at(1);
        let action = match sign {
            "+" => Some(KeyAction::Pressed),
            "-" | "x" => Some(KeyAction::Released),
            "!" => Some(KeyAction::Held),
            "*" => Some(KeyAction::Repeated),
            _ => None,
        };
        match action {
            Some(action) => state.tell(Event::Keys(vec![KeySignal {
                key: key.into(),
                action,
                monotonic_usec: millis * 1000,
                is_cancelled: sign == "x",
            }])),
            None => millis += word.parse::<u64>().unwrap(),
        }
        state.now = millis;
        state.tell(Event::Tick);
        for program in state.ran() {
            ran.push(format!("{program}@{millis}"));
        }
    }
    ran.join(" ")
}

#[test]
fn one_gesture_does_one_thing_and_a_tap_waits_no_longer_than_it_must() {
    let file = "[key]\nplay = { run = ['play'] }\n\
                next = [{ run = ['skip'] }, { on = 'repeated', run = ['wind'] }]\n\
                power = [{ run = ['tap'] }, { on = 'double', run = ['double'] }]\n\
                mode = [{ run = ['mode'] }, { on = 'held', run = ['hold'] }]\n'mode+play' = { run = ['both'] }";
    for (script, expected) in [
        ("+play 90 -play", "play@0"),
        ("+next 90 -next", "skip@90"),
        ("+next 500 *next 100 *next -next", "wind@500 wind@600"),
        ("+power 90 -power 349 1", "tap@440"),
        ("+power 90 -power 200 +power 90 -power 900", "double@290"),
        ("+power -power 50 +play", "tap@50 play@50"),
        ("+mode 90 -mode", "mode@90"),
        ("+mode 1000 !mode -mode", "hold@1000"),
        ("+mode 90 +play -play 910 !mode -mode", "both@90"),
        ("+mode 90 xmode +play", "play@90"),
    ] {
        assert_eq!(play_keys(&mut start(file), script, 0), expected, "{script}");
    }
}

#[test]
fn numbers_stop_on_their_steps_and_times_and_choices_wrap() {
    let up =
        |count: usize, pause: u64| vec![format!("+volume-up -volume-up {pause}"); count].join(" ");
    for (value, script, expected) in [
        (
            "number = -0.3, min = -0.3, max = 1, step = 0.1",
            up(3, 200),
            "0.0",
        ),
        (
            "number = 0, min = 0, max = 1, step = 0.25",
            up(9, 200),
            "1.00",
        ),
        (
            "number = 0, min = 0, max = 99, fast-step = 10",
            up(5, 20),
            "23",
        ),
        ("time = '23:58'", up(3, 200), "00.01"),
        ("time = '07:00'", up(6, 20), "07.33"),
        (
            "time = '07:00'",
            "+volume-up 500 *volume-up 1000 *volume-up".into(),
            "07.12",
        ),
        ("choices = ['A', 'B', 'C']", up(4, 200), "B"),
    ] {
        let mut state = start(&format!(
            "value.v = {{ {value} }}\nshow.main = {{ value = 'v' }}\nkey.volume-up = {{ up = 'v' }}"
        ));
        play_keys(&mut state, &script, 0);
        assert_eq!(shown(&mut state, "main", NOON, 9000), expected, "{value}");
    }
}

#[test]
fn a_timer_counts_down_and_only_its_end_runs_its_rule() {
    let file = "value.t = { timer-ms = 90000 }\nshow.clock = { value = 't' }\nkey.play = { toggle = 't' }\n\
                when = { at = { value = 't' }, do = { run = ['end'] } }";
    let mut state = start(file);
    play_keys(&mut state, "+play -play", 0);
    assert_eq!(shown(&mut state, "clock", NOON, 30_400), "1:00");
    assert_eq!(state.deadline, Some(at(31_000)));
    assert_eq!(
        play_keys(&mut state, "59000 +play -play 9 +play -play 90000", 31_000),
        "end@90000"
    );
}

#[test]
fn next_reaches_past_a_screen_that_holds_and_an_opened_screen_closes_by_itself() {
    let mut state = start(
        "[[screen]]\nshow.main = 'DATE'\n[[screen]]\nwhile = 'stopped'\nshow.main = 'HOLDS'\n\
         [[screen]]\nname = 'menu'\nshow.main = 'MENU'\nkey.next = { run = ['own'] }\n\
         [key]\nnext = { screen = 'next' }\nmode = { screen = 'menu' }",
    );
    for (millis, script, ran, expected) in [
        (0, "+next -next", "", "DATE"),
        (5000, "0", "", "HOLDS"),
        (6000, "+mode -mode", "", "MENU"),
        (10_000, "+next -next", "own@10000", "MENU"),
        (14_999, "0", "", "MENU"),
        (15_000, "0", "", "HOLDS"),
    ] {
        assert_eq!(play_keys(&mut state, script, millis), ran);
        assert_eq!(
            shown(&mut state, "main", NOON, millis),
            expected,
            "{millis}"
        );
    }
}

#[test]
fn a_key_is_judged_by_its_own_time_and_a_question_closes_while_another_field_scrolls() {
    let file = "show.main = 'A TEXT THAT IS FAR TOO LONG FOR THE FIELD'\nkey.power = { screen = 'ask' }\n\
                [[screen]]\nname = 'ask'\nshow.clock = '0'\nkey.play = { run = ['off'] }";
    for (pressed_at, expected) in [(4900, &["off"][..]), (5100, &[]), (20_000, &[])] {
        let mut state = start(file);
        // The second key is heard only after a stall.
        let keys = [("power", 0), ("play", pressed_at)].map(|(key, millis)| KeySignal {
            key: key.into(),
            action: KeyAction::Pressed,
            monotonic_usec: millis * 1000,
            is_cancelled: false,
        });
        let [power, play] = keys;
        state.tell(Event::Keys(vec![power]));
        state.now = 21_000;
        state.tell(Event::Keys(vec![play]));
        assert_eq!(state.ran(), expected);
    }
}

#[test]
fn set_takes_what_the_value_allows() {
    let file =
        "value.t = { number = 20, min = 5, max = 28, step = 0.5 }\nshow.main = { value = 't' }\n";
    let mut state = start(&format!("{file}key.play = {{ set = 't', to = 16 }}"));
    play_keys(&mut state, "+play", 0);
    assert_eq!(shown(&mut state, "main", NOON, 0), "16.0");
    let refused = parse(
        &format!("{file}key.play = {{ set = 't', to = 16.2 }}"),
        Some(&panel()),
    );
    assert!(
        refused
            .err()
            .unwrap()
            .to_string()
            .contains("from 5 to 28, in steps of 0.5")
    );
}

#[test]
fn a_paused_timer_is_told_from_an_idle_one() {
    let mut state = start(
        "value.t = { timer-ms = 1000 }\nkey.play = { pause = 't' }\n[show]\nbuzzer = { blink = true }\n\
         alarm = { value = 't', is = 'idle' }\nplay = { value = 't', is = 'running' }\n\
         pause = { while = { value = 't', is = 'paused' } }",
    );
    for lit in ["alarm", "play", "pause", "play"] {
        for icon in ["alarm", "play", "pause"] {
            assert_eq!(state.shown(icon), (icon == lit).to_string());
        }
        state.tap("play");
    }
    assert_eq!(state.shown("buzzer"), "1");
    assert_eq!(state.picture.unwrap().contents.blinking.len(), 1);
}
