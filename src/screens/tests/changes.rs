//! `becomes`.

use super::*;

const FREEZER: &str = "when = { becomes = { file = 'f', above = -10 }, do = { run = ['beep'] } }";

#[test]
fn it_acts_once_for_each_change_and_a_miss_is_none() {
    let mut rig = start(FREEZER);
    for (text, beeps) in [
        (Some("-5"), 1),
        (Some("-4"), 0),
        (None, 0),
        (Some("-4"), 0),
        (Some("-18"), 0),
        (None, 0),
        (Some("0"), 1),
    ] {
        rig.read(0, text);
        assert_eq!(rig.ran().len(), beeps, "{text:?}");
    }
}

#[test]
fn no_restart_repeats_a_change_or_misses_one() {
    for way in ["edit", "crash", "reboot", "power cut"] {
        let mut rig = start(FREEZER);
        for (before, after, beeps) in [("0", "0", 0), ("-18", "0", 1)] {
            rig.read(0, Some(before));
            rig.ran();
            match way {
                "edit" => rig.reload(&FREEZER.replace("-10", "-10.0, every-ms = 99")),
                "crash" => rig.start_again(),
                "reboot" => rig.tell(Event::Stop),
                _ => rig.wait(3000),
            }
            if !matches!(way, "edit" | "crash") {
                rig.boot_again(60_000);
            }
            rig.read(0, Some(after));
            assert_eq!(rig.ran().len(), beeps, "{way}");
        }
    }
}

#[test]
fn a_player_that_has_not_answered_yet_has_not_stopped() {
    let mut rig = start("when = { becomes = 'playing', do = { run = ['amplifier'] } }");
    for expected in [1, 0] {
        rig.wait(300);
        rig.status(mpris("p"), Some(Track::new(Playback::Playing, at(rig.now))));
        rig.wait(5000);
        assert_eq!(rig.ran().len(), expected);
        rig.start_again();
    }
}

#[test]
fn one_rule_sets_off_the_next_but_not_without_end() {
    let rule =
        |becomes: &str, action: &str| format!("[[when]]\nbecomes = {becomes}\ndo = {action}\n");
    let mut rig = start(
        &[
            "value = { a = { switch = false }, b = { switch = false } }\n".to_owned(),
            rule("{ value = 'b' }", "{ run = ['second'] }"),
            rule("{ value = 'a' }", "{ toggle = 'b' }"),
        ]
        .concat(),
    );
    rig.set("a", "true");
    assert_eq!((rig.ran(), rig.log.len()), (vec!["second".to_owned()], 0));

    let rig = start(
        &[
            "value.a = { switch = false }\n".to_owned(),
            rule("{ value = 'a' }", "{ toggle = 'a' }"),
            rule("{ not = { value = 'a' } }", "{ toggle = 'a' }"),
        ]
        .concat(),
    );
    assert_eq!((rig.logged("set each other off"), rig.log.len()), (1, 1));
}

#[test]
fn hours_that_begin_are_a_change_with_nothing_else_awake() {
    let mut rig =
        start("when = { becomes = '22:00-07:00', while = 'mon-fri', do = { run = ['night'] } }");
    let mut nights = 0;
    for _ in 0..7 {
        rig.wait(86_400_000);
        nights += rig.ran().len();
    }
    assert_eq!(nights, 5);
}
