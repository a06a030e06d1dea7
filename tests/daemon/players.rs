//! `segmentctl screens` with real players: mpv, VLC and MPD, on the test's own bus and socket, with no sound device.

use std::process::Stdio;

use rustix::process::Signal;

use crate::bus::{Process, wait_until};
use crate::mpd::{start_mpd, tell_mpd, write_track};
use crate::panel::Panel;
use crate::screens::{CLOCK_RADIO, run_screens};

pub const SCREENS: &str = "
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

fn play(panel: &Panel, tracks: &[&str]) -> Process {
    for track in tracks {
        write_track(&panel.bus, track);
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

#[test]
#[ignore = "needs mpd"]
fn mpd_is_followed_through_a_restart_and_its_volume_is_told_truly() {
    let mut panel = Panel::start(CLOCK_RADIO);
    write_track(&panel.bus, "My Song.wav");
    let queue = format!("add \"{}\"", panel.bus.path("My Song.wav").display());
    let _screens = run_screens(
        &panel,
        &format!("{SCREENS}[player]\nmpd = 'sesame@./mpd.socket'"),
    );
    for (mixer, notice) in [("software", "VOL 85"), ("none", "VOL --")] {
        let mpd = start_mpd(&panel.bus, mixer);
        tell_mpd(&panel.bus, &format!("{queue}\nplay"));
        panel.await_shown("main", "My Song");
        panel.client.call("Simulator.Turn", &("volume", -3));
        panel.await_shown("main", notice);
        panel.told("press play");
        panel.await_shown("pause", "true");
        assert!(tell_mpd(&panel.bus, "status").contains("state: pause"));
        drop(mpd);
        panel.await_shown("pause", "false");
    }
    assert!(!panel.read("errors").contains("sesame"));
}

#[test]
#[ignore = "needs mpd"]
fn a_wrong_password_is_named_but_not_shown() {
    let panel = Panel::start(CLOCK_RADIO);
    let _mpd = start_mpd(&panel.bus, "none");
    let _screens = run_screens(
        &panel,
        &format!("{SCREENS}[player]\nmpd = 'hunter2@./mpd.socket'"),
    );
    wait_until("the complaint", || {
        panel.read("errors").contains("the password is wrong")
    });
    panel.write("bad.toml", "[player]\nmpd = 'hunter2@./mpd.socket");
    assert!(!(panel.ctl("check bad.toml").1 + &panel.read("errors")).contains("hunter2"));
}

#[test]
#[ignore = "needs vlc-bin and vlc-plugin-base"]
fn vlc_shows_an_untagged_file_by_its_name_and_takes_keys() {
    let mut panel = Panel::start(CLOCK_RADIO);
    write_track(&panel.bus, "No. 5.wav");
    let _screens = run_screens(&panel, SCREENS);
    let mut vlc = panel.bus.command("vlc");
    // VLC refuses to run as root.
    if rustix::process::geteuid().is_root() {
        const NOBODY: u32 = 65534;
        std::os::unix::fs::chown(panel.bus.path(""), Some(NOBODY), None).unwrap();
        std::os::unix::process::CommandExt::uid(&mut vlc, NOBODY);
    }
    vlc.env("HOME", panel.bus.path("")).args([
        "--ignore-config",
        "--intf=dummy",
        "--extraintf=dbus",
        "--aout=dummy",
        "--no-metadata-network-access",
        "No. 5.wav",
    ]);
    let _vlc = Process::spawn(vlc.stdin(Stdio::null()));
    panel.await_shown("main", "No. 5");
    panel.told("press play");
    panel.await_shown("pause", "true");
}
