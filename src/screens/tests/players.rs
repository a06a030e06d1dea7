//! What is believed of players' answers.

use super::*;
use crate::screens::players::{Order, PlayerEvent};

fn playing(position_millis: u64, millis: u64) -> Track {
    Track {
        position: Some(Duration::from_millis(position_millis)),
        ..Track::new(Playback::Playing, at(millis))
    }
}

#[test]
fn an_untagged_file_shows_its_name() {
    for (title, location, expected) in [
        ("", "file:///music/Caf%C3%A9%20No.%205.flac", "Café No. 5"),
        ("", "Albums/100% Hits.mp3", "100% Hits"),
        ("", "Op.27", "Op.27"),
        ("b.wav", "file:///a/b.wav", "b"),
        ("Dr.No", "file:///a/b.wav", "Dr.No"),
        (
            "",
            "http://user:secret@radio.example/live.aac?token=1",
            "live",
        ),
    ] {
        let track = Track {
            title: title.into(),
            location: location.into(),
            ..playing(0, 0)
        };
        assert_eq!(track.shown_title(), expected);
    }
}

#[test]
fn keys_go_to_the_one_that_plays_then_by_preference_then_to_the_last_to_play() {
    for (prefer, after_all_have_stopped) in
        [("'absent'", "mpv"), ("['vlc', 'mpv']", "vlc.instance7")]
    {
        let mut state = start(&format!(
            "key.play = {{ player = 'play' }}\nplayer.prefer = {prefer}"
        ));
        let mut listener_after = |id, playback, takes_requests, millis| {
            let track = Track {
                takes_requests,
                ..Track::new(playback, at(millis))
            };
            state.status(id, Some(track));
            state.tap("play");
            let (listener, _) = state.orders.pop().unwrap();
            state.tell(Event::Player(
                listener.clone(),
                PlayerEvent::Done(Ok(Vec::new())),
            ));
            listener.name().to_owned()
        };
        listener_after(PlayerId::Mpd, Playback::Stopped, true, 1);
        assert_eq!(
            listener_after(mpris("ShairportSync"), Playback::Stopped, true, 2),
            "mpd"
        );
        assert_eq!(
            listener_after(mpris("ShairportSync"), Playback::Playing, false, 3),
            "mpd"
        );
        listener_after(mpris("vlc.instance7"), Playback::Stopped, true, 4);
        assert_eq!(
            listener_after(mpris("mpv"), Playback::Playing, true, 5),
            "mpv"
        );
        assert_eq!(
            listener_after(mpris("mpv"), Playback::Stopped, true, 6),
            after_all_have_stopped
        );
    }
}

#[test]
fn a_position_neither_loops_nor_steps_back_and_fits_four_digits() {
    let mut state = start("show.clock = { player = '{position}' }");
    for (position, asked_at, seen_at, expected) in [
        (0, 0, 1500, "0:00"),
        (0, 3000, 4000, "----"),
        (10_000, 5000, 8000, "0:13"),
        (12_700, 8000, 8100, "0:13"),
        (5000, 9000, 9000, "0:05"),
        (4_530_000, 10_000, 10_000, "75:30"),
        (6_000_000, 11_000, 11_000, "1h40"),
    ] {
        state.status(PlayerId::Mpd, Some(playing(position, asked_at)));
        assert_eq!(shown(&mut state, "clock", NOON, seen_at).trim(), expected);
    }
}

#[test]
fn a_stream_whose_length_grows_has_no_progress() {
    for (growth, expected) in [(0, "0.5"), (3, "0")] {
        let mut state = start("show.level = { player = '{progress}' }");
        for poll in 0..3 {
            let length = Some(Duration::from_secs(100 + growth * poll));
            let track = Track {
                length,
                length_may_grow: true,
                location: "http://radio".into(),
                ..playing(44_000 + 3000 * poll, 3000 * poll)
            };
            state.status(mpris("mpv"), Some(track));
        }
        assert_eq!(shown(&mut state, "level", NOON, 6000), expected);
    }
}

#[test]
fn a_volume_notice_keeps_its_number_on_a_field_that_clips() {
    let panel = test_panel(&PANEL.replace("overflow = \"error\"", "overflow = \"clip\""));
    let file = "show.clock = { player = '{title}' }\nkey.play = { player = 'volume-up' }";
    let mut state = Rig::new(panel, file, NOON);
    for volume in [0.1, 0.15] {
        let mut track = playing(0, 0);
        track.volume = Some(volume);
        state.status(PlayerId::Mpd, Some(track));
        state.tap("play");
    }
    state.tell(Event::Player(
        PlayerId::Mpd,
        PlayerEvent::Done(Ok(Vec::new())),
    ));
    assert_eq!(state.orders[0].1, Order::SetVolume(0.15));
    assert_eq!(state.notice, Some(Value::Text("15".into())));
}

#[test]
fn keys_go_to_the_player_that_is_shown_and_an_alarm_waits_for_mpd() {
    let mut state = Rig::new(
        panel(),
        "player.mpd = 'host'\nkey.play = { player = 'next' }\nshow.main = { player = '{title}' }\n\
                           when = { at = '12:00', do = [{ volume = 0.4 }, { open = ['a', 'b'] }] }",
        "2026-07-01T11:59:00Z",
    );
    let title = "Don&#39;t &amp; AT&T".to_owned();
    let paused = Track {
        title,
        location: "http://radio/".into(),
        ..Track::new(Playback::Paused, at(0))
    };
    state.status(PlayerId::Mpd, Some(paused.clone()));
    for (playback, millis) in [(Playback::Playing, 1), (Playback::Stopped, 2)] {
        state.status(
            mpris("ShairportSync"),
            Some(Track::new(playback, at(millis))),
        );
    }
    assert_eq!(
        shown(&mut state, "main", "2026-07-01T11:59:59Z", 3),
        "Don't & AT&T"
    );
    state.tap("play");
    assert_eq!(state.orders.pop(), Some((PlayerId::Mpd, Order::Next)));
    state.tell(Event::Player(
        PlayerId::Mpd,
        PlayerEvent::Done(Ok(Vec::new())),
    ));

    state.status(PlayerId::Mpd, None);
    shown(&mut state, "main", NOON, 1000);
    state.wait(8000);
    assert_eq!(state.orders, []);
    state.status(PlayerId::Mpd, Some(paused));
    assert_eq!(state.orders, [(PlayerId::Mpd, Order::SetVolume(0.4))]);
}
