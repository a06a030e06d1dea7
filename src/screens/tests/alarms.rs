//! `[[when]]`, with the time given by the test.

use jiff::{SignedDuration, Timestamp};

use super::*;

fn rings(state: &mut Rig, time: Timestamp) -> bool {
    state.clock_offset = time.as_millisecond();
    state.tell(Event::Tick);
    !state.ran().is_empty()
}

#[test]
fn a_year_of_alarms_rings_once_a_day_through_both_changes_of_the_clock() {
    let mut state = Rig::new(
        panel(),
        "when = { at = '02:30', do = { run = ['true'] } }",
        "2026-01-01T00:00:00Z",
    );
    state.tell(Event::TimeZone(
        jiff::tz::TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap(),
    ));
    let mut time: Timestamp = "2026-01-01T00:00:00Z".parse().unwrap();
    let mut rung = Vec::new();
    for _ in 0..365 * 48 {
        if rings(&mut state, time) {
            rung.push(time.to_string());
        }
        time += SignedDuration::from_mins(30);
    }
    assert_eq!(rung.len(), 365);
    // 03:00 on the day that skips 02:30, and the first of the two on the day that repeats it.
    for expected in ["2026-03-29T01:00:00Z", "2026-10-25T00:30:00Z"] {
        assert!(rung.contains(&expected.to_owned()), "{expected}");
    }
}

#[test]
fn no_step_of_the_clock_rings_an_alarm_twice_or_hours_late() {
    let mut state = start(
        "synchronized-clock = true\nwhen = { at = '07:00', while = 'mon-fri', do = { run = ['true'] } }",
    );
    for (is_synchronized, time, expected) in [
        (false, "01T06:59", false),
        (false, "01T07:00", false),
        (true, "01T07:01", false),
        (true, "02T03:00", false),
        (true, "02T11:00", false),
        (true, "03T06:59", false),
        (true, "03T07:00", true),
        (true, "03T06:59", false),
        (true, "03T07:00", false),
        // A Saturday.
        (true, "04T06:59", false),
        (true, "04T07:00", false),
    ] {
        if is_synchronized {
            state.set_clock(&format!("2026-07-{time}:00Z"));
            state.tell(Event::ClockIsSynchronized);
        }
        assert_eq!(
            rings(&mut state, format!("2026-07-{time}:00Z").parse().unwrap()),
            expected,
            "{time}"
        );
    }
}
