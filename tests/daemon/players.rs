//! `segmentctl screens` with a real player: mpv and its MPRIS plug-in, on the test's own bus and with no sound device.

use std::process::Stdio;

use rustix::process::Signal;

use crate::bus::Process;
use crate::panel::Panel;
use crate::screens::{CLOCK_RADIO, run_screens};

const SCREENS: &str = "
show.pause = { while = 'paused' }
[[screen]]
show.main = 'IDLE'
[[screen]]
while = 'playing'
show.main = { player = '{artist} - {title}' }
[key]
play = { player = 'play-pause' }
next = { player = 'next' }
volume-down = { player = 'volume-down' }
";

/// Ten minutes of silence.
fn write_track(panel: &Panel, name: &str) {
    let samples = 8000 * 600_u32;
    let format = [16, 0x1_0001, 8000, 8000, 0x8_0001]
        .map(u32::to_le_bytes)
        .concat();
    let header = [
        &b"RIFF"[..],
        &(samples + 36).to_le_bytes(),
        b"WAVEfmt ",
        &format,
        b"data",
        &samples.to_le_bytes(),
    ]
    .concat();
    std::fs::write(
        panel.bus.path(name),
        [header, vec![128; samples as usize]].concat(),
    )
    .unwrap();
}

fn play(panel: &Panel, tracks: &[&str]) -> Process {
    for track in tracks {
        write_track(panel, track);
    }
    let mut mpv = panel.bus.command("mpv");
    mpv.args([
        "--no-config",
        "--script=/etc/mpv/scripts/mpris.so",
        "--ao=null",
        "--no-video",
        "--no-terminal",
    ]);
    Process::spawn(mpv.args(tracks).stdin(Stdio::null()))
}

#[test]
#[ignore = "needs mpv and mpv-mpris"]
fn the_title_shows_keys_work_and_killing_either_side_heals() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let screens = run_screens(&panel, SCREENS);
    panel.await_shown("main", "IDLE");
    let player = play(&panel, &["{title} 1", "Two"]);
    panel.await_shown("main", "{title} 1");
    panel.told("press next");
    panel.await_shown("main", "Two");
    panel.client.call("Simulator.Turn", &("volume", -3));
    panel.await_shown("main", "VOL 85");
    panel.told("press play");
    panel.await_shown("pause", "true");
    panel.told("press play");
    panel.await_shown("main", "Two");

    panel.restart();
    panel.await_shown("main", "Two");
    drop(screens);
    panel.await_shown("main", "");
    let _screens = run_screens(&panel, SCREENS);
    panel.await_shown("main", "Two");
    drop(player);
    panel.await_shown("main", "IDLE");
}

#[test]
#[ignore = "needs mpv and mpv-mpris"]
fn a_player_that_hangs_gives_way_to_another_until_it_answers_again() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let _first = play(&panel, &["One"]);
    let _screens = run_screens(&panel, SCREENS);
    panel.await_shown("main", "One");
    let second = play(&panel, &["Two"]);
    panel.await_shown("main", "Two");
    second.signal(Signal::STOP);
    panel.await_shown("main", "One");
    second.signal(Signal::CONT);
    panel.await_shown("main", "Two");
    assert_eq!(panel.read("errors").matches("does not answer").count(), 1);
}
