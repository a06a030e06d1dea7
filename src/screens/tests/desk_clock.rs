//! The shipped desk clock, worked by its knob and judged by its glass.

use super::*;
use crate::api::KeyAction;

/// Each step is a key, `hold`, or a wait in seconds, and then what shows. A `!` stands for the buzzer.
fn use_it(steps: &[(&str, &str)]) {
    let board = test_panel(include_str!(
        "../../../config/boards/ht1621-desk-clock.toml"
    ));
    let file = include_str!("../../../config/screens/desk-clock.toml");
    let mut rig = Rig::new(board, file, "2026-07-01T06:58:00Z");
    for (step, expected) in steps {
        match step.parse::<u64>() {
            Ok(seconds) => rig.wait(seconds * 1000),
            Err(_) if *step == "hold" => {
                for action in [KeyAction::Pressed, KeyAction::Held, KeyAction::Released] {
                    rig.key("push", action);
                }
            }
            Err(_) => rig.tap(step),
        }
        let buzzer = if rig.shown("buzzer") == "1" { "!" } else { "" };
        assert_eq!(
            format!("{}{buzzer}", rig.shown("main").trim()),
            *expected,
            "after {step}"
        );
        // Only the two hints scroll.
        let crate::model::panel::Kind::Field(field) = &test_panel(DESK).elements[0].kind else {
            panic!("the first element is the field");
        };
        assert_eq!(
            field.line.fits(expected.trim_end_matches('!')),
            !expected.contains(" to ")
        );
    }
    assert_eq!(rig.log, [""; 0]);
}

#[test]
fn an_alarm_is_set_rings_snoozes_and_is_turned_off() {
    let ringing = "PUSH to nAP - turn to End!";
    use_it(&[
        ("0", "06.58"),
        ("push", "A 07.00"),
        ("dial-up", "A 07.01"),
        ("push", "AL  On"),
        ("push", "A 06.58"),
        ("180", ringing),
        ("push", "n 9.00"),
        ("540", ringing),
        ("dial-up", "A 07.10"),
        ("85860", ringing),
        ("push", "n 9.00"),
        ("push", "A 07.01"),
        ("push", "AL  On"),
        ("dial-down", "AL OFF"),
        ("600", "07.11"),
    ]);
}

#[test]
fn a_timer_is_set_paused_and_ended_or_rings() {
    use_it(&[
        ("dial-up", "t 5.00"),
        ("dial-down", "t 4.00"),
        ("push", "t 4.00"),
        ("61", "t 2.59"),
        ("push", "P 2.59"),
        ("5", "HOLd to End"),
        ("push", "t 2.59"),
        ("179", "donE!"),
        ("dial-up", "07.02"),
        ("dial-up", "t 4.00"),
        ("push", "t 4.00"),
        ("push", "P 4.00"),
        ("hold", "07.02"),
    ]);
}
