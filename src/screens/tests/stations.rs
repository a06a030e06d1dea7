//! Orders that contradict each other, and stations that fail.

use fastrand::Rng;

use super::radio::Radio;
use super::*;
use crate::util::samples::rounds;

fn tuned_to(addresses: &str) -> Radio {
    let mut radio = Radio::new(start(&format!(
        "player.mpd = 'host'\nshow.play = {{ while = 'playing' }}\nkey.power = {{ player = 'stop' }}\n\
         key.play = [{{ volume = 0.4 }}, {{ open = {addresses} }}]"
    )));
    radio.tap("play");
    radio
}

#[test]
fn nothing_begins_to_play_after_a_stop() {
    for seed in 0..rounds() / 4 {
        let mut random = Rng::with_seed(seed);
        let mut radio = tuned_to("['http://busy', 'http://hangs', 'http://drops', 'http://good']");
        for _ in 0..10 {
            radio.wait(random.u64(1..15_000));
            match random.u8(..3) {
                0 => radio.set_mpd_there(random.bool()),
                _ => radio.tap("play"),
            }
        }
        radio.wait(random.u64(1..15_000));
        radio.tap("power");
        radio.done.clear();
        radio.wait(random.u64(1..20_000));
        if !radio.is_mpd_there {
            radio.set_mpd_there(true);
        }
        radio.wait(60_000);
        let opens = radio.done.iter().any(|(_, order)| order.contains("Open"));
        assert!(!opens && radio.station().is_empty(), "seed {seed}");
    }
}

#[test]
fn a_station_that_fails_after_a_good_start_is_logged_and_gives_way() {
    for (address, cause) in [("stalls", "has stopped sending"), ("drops", "has ended")] {
        for (spare, then) in [(", 'http://good'", "true"), ("", "false")] {
            let mut radio = tuned_to(&format!("['http://{address}'{spare}]"));
            radio.wait(3500);
            assert_eq!((&*radio.shown("play"), radio.log.len()), ("true", 0));
            radio.wait(15_000);
            assert_eq!(radio.shown("play"), then);
            assert_eq!(radio.station() == "http://good", !spare.is_empty());
            radio.wait(60_000);
            assert_eq!(
                (radio.logged(cause), radio.log.len()),
                (1, 1),
                "{:?}",
                radio.log
            );
        }
    }
}

#[test]
fn a_station_that_another_program_stops_stays_stopped_and_costs_nothing() {
    let mut radio = tuned_to("['http://good', 'http://spare']");
    radio.wait(30_000);
    radio.stop_elsewhere();
    assert_eq!(radio.next_wake(), u64::MAX);
    assert_eq!((radio.station(), radio.log.len()), ("", 0));
}

#[test]
fn a_player_whose_position_never_moves_has_not_stalled() {
    for millis in [0, 7000] {
        let mut rig = start("show.play = { while = 'playing' }");
        for _ in 0..10 {
            let track = Track {
                location: "http://radio".into(),
                position: Some(Duration::from_millis(millis)),
                ..Track::new(Playback::Playing, at(rig.now))
            };
            rig.status(mpris("p"), Some(track));
            rig.wait(3000);
        }
        assert_eq!((&*rig.shown("play"), rig.log.len()), ("true", 0));
    }
}

#[test]
fn lists_are_followed_by_what_they_are_and_never_without_end() {
    for (address, station, most_lists) in [
        ("list-of/good", "http://good", 1),
        ("list-of/list-of/good", "http://good", 2),
        ("list-of/itself", "http://spare", 1),
        ("list-of/more", "http://spare", 4),
        ("hangs.m3u", "http://spare", 0),
    ] {
        let mut radio = tuned_to(&format!("['http://{address}', 'http://spare']"));
        radio.wait(15_000);
        assert_eq!((radio.station(), radio.listed), (station, most_lists));
        assert_eq!(
            radio.logged("is not heard"),
            usize::from(station == "http://spare")
        );
    }
}

#[test]
fn a_station_that_hangs_is_given_up_for_whatever_is_asked_next() {
    for (then, station) in [
        (
            "key.next = [{ open = 'http://hangs' }, { open = 'http://good' }]",
            "http://good",
        ),
        ("key.next = { open = 'http://good' }", "http://good"),
        ("key.next = { player = 'previous' }", "mine.wav"),
    ] {
        let file = format!(
            "player.mpd = 'host'\nkey.play = {{ open = ['http://hangs', 'http://spare'] }}\n{then}"
        );
        let mut radio = Radio::new(start(&file));
        radio.tap("play");
        radio.wait(2000);
        radio.tap("next");
        radio.wait(60_000);
        assert_eq!((radio.station(), radio.listed), (station, 0), "{then}");
    }
}
