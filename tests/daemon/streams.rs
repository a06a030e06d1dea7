//! Stations that work and that fail, on a real MPD and a real Mopidy. The test serves them itself, on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::process::Stdio;
use std::time::Duration;

use crate::appliances::turn;
use crate::bus::{Process, wait_until};
use crate::mpd::{start_mpd, tell_mpd, write_track};
use crate::panel::Panel;
use crate::screens::{CLOCK_RADIO, run_screens};

const PLAYER: &str = "player = { mpd = 'sesame@./mpd.socket', max-volume = 0.6 }\nshow.play = { while = 'playing' }\n\
                      show.main = { player = '{title}' }\nshow.clock = { player = '{volume}' }\n";
const LIST: &str = "HTTP/1.0 200 OK\r\nContent-Type: audio/x-mpegurl\r\n\r\n#EXTM3U\n";
/// 26 ms of silence, at 128 kbit/s.
const MP3_FRAME_BYTES: usize = 417;

fn serve(mut client: TcpStream, own_address: &str) -> std::io::Result<()> {
    let lines = BufReader::new(client.try_clone()?)
        .lines()
        .map_while(Result::ok);
    let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    match request
        .first()
        .and_then(|line| line.split(' ').nth(1))
        .unwrap_or_default()
    {
        "/busy" => write!(client, "HTTP/1.0 503 Service Unavailable\r\n\r\n"),
        "/silent" | "/silent.m3u" => {
            std::thread::sleep(Duration::from_secs(60));
            Ok(())
        }
        "/list.m3u" | "/tune?id=1" => writeln!(client, "{LIST}{own_address}/listed"),
        "/lists.m3u" => writeln!(client, "{LIST}{own_address}/tune?id=1"),
        "/itself.m3u" => writeln!(client, "{LIST}{own_address}/itself.m3u"),
        path => {
            let mut frame = vec![0xFF, 0xFB, 0x90, 0];
            frame.resize(MP3_FRAME_BYTES, 0);
            let sound = frame.repeat(20);
            write!(
                client,
                "HTTP/1.0 200 OK\r\nContent-Type: audio/mpeg\r\nicy-name: TEST FM\r\nicy-metaint: {}\r\n\r\n",
                sound.len()
            )?;
            let title = format!(
                "{:\0<64}",
                format!("StreamTitle='Don&#39;t {}';", path.replace('\'', ""))
            );
            let fails = matches!(path, "/stalls" | "/drops");
            for _half_a_second in 0..if fails { 8 } else { u32::MAX } {
                client.write_all(&[&sound[..], &[4], title.as_bytes()].concat())?;
                std::thread::sleep(Duration::from_millis(20));
            }
            if path == "/stalls" {
                std::thread::sleep(Duration::from_secs(60));
            }
            Ok(())
        }
    }
}

/// Gives the address that their paths follow.
fn start_stations() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    let own_address = address.clone();
    std::thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let own_address = own_address.clone();
            std::thread::spawn(move || serve(client, &own_address));
        }
    });
    address
}

fn start_mopidy(panel: &Panel) -> Process {
    let folder = panel.bus.path("");
    let folder = folder.display();
    panel.write("mopidy.conf", &format!(
        "[core]\ncache_dir = {folder}\nconfig_dir = {folder}\ndata_dir = {folder}\n[audio]\noutput = fakesink sync=true\n\
         [http]\nenabled = false\n[file]\nmedia_dirs = {folder}\n[mpd]\nhostname = unix:{folder}mpd.socket\npassword = sesame\nzeroconf =\n"));
    let mut command = panel.bus.command("mopidy");
    command
        .args(["--config", "mopidy.conf"])
        .env("HOME", panel.bus.path(""))
        .env("no_proxy", "127.0.0.1");
    let mopidy = Process::spawn(command.stderr(Stdio::null()));
    wait_until("Mopidy", || {
        UnixStream::connect(panel.bus.path("mpd.socket")).is_ok()
    });
    mopidy
}

#[test]
#[ignore = "needs mpd"]
fn mpd_goes_on_past_stations_that_fail_and_the_log_says_why() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let stations = start_stations();
    let _screens = run_screens(
        &panel,
        &format!(
            "{PLAYER}[key]\nplay = [{{ volume = 0.9 }}, {{ open = ['{stations}/busy', '{stations}/silent', \"{stations}/rock'n'roll\"] }}]\n\
         next = {{ open = '{stations}/list.m3u' }}\nmode = {{ open = '{stations}/busy' }}"
        ),
    );
    panel.await_shown("play", "false");
    wait_until("screens", || !panel.shown("main").is_empty());
    // MPD comes only after the key.
    panel.told("press play");
    let _mpd = start_mpd(&panel.bus, "software");
    panel.await_shown("main", "silent");
    assert_eq!([panel.shown("play"), panel.shown("clock")], ["false", "60"]);
    panel.await_shown("main", "Don't /rocknroll");
    panel.await_shown("play", "true");
    assert!(tell_mpd(&panel.bus, "currentsong").contains("/rock'n'roll"));
    let log = panel.read("errors");
    assert!(
        log.contains("503") && log.contains("/silent is not heard (no sound came"),
        "{log}"
    );

    panel.told("press next");
    panel.await_shown("main", "Don't /listed");
    panel.write("station.toml", &PLAYER.replace("{title}", "{station}"));
    assert!(
        panel
            .told("screens station.toml --once")
            .contains("TEST FM")
    );
    // The queue has other entries now, and none of them may play in its place.
    panel.told("press mode");
    wait_until("the log", || {
        panel.read("errors").contains("no address is left")
    });
    wait_until("the stop", || {
        tell_mpd(&panel.bus, "status").contains("state: stop")
    });
}

#[test]
#[ignore = "needs mpd"]
fn mpd_takes_what_follows_a_refusal_and_odd_names_and_is_muted() {
    let mut panel = Panel::start(CLOCK_RADIO);
    write_track(&panel.bus, "track.wav");
    let latin1 = panel
        .bus
        .path("")
        .join(std::ffi::OsStr::from_bytes(b"caf\xe9.wav"));
    std::fs::rename(panel.bus.path("track.wav"), &latin1).unwrap();
    let _mpd = start_mpd(&panel.bus, "software");
    let mut socket = UnixStream::connect(panel.bus.path("mpd.socket")).unwrap();
    socket
        .write_all(
            &[
                b"password sesame\nadd \"",
                latin1.as_os_str().as_bytes(),
                b"\"\nsetvol 50\n",
            ]
            .concat(),
        )
        .unwrap();
    let keys = "[key]\nplay = [{ player = 'next' }, { player = 'play' }]\nmode = { player = 'mute' }\nvolume-up = { player = 'volume-up' }";
    let _screens = run_screens(
        &panel,
        &format!(
            "{}{keys}",
            PLAYER.replace("'sesame@./mpd.socket'", "\"it's@./mpd.socket\"")
        ),
    );
    panel.await_shown("clock", "50");
    panel.told("press play");
    panel.await_shown("main", "caf\u{fffd}");
    assert!(
        panel
            .read("errors")
            .contains("play: the player mpd did not take it: it refuses: Not playing")
    );
    for expected in ["0", "50"] {
        panel.told("press mode");
        panel.await_shown("clock", expected);
    }
    turn(&mut panel, 9);
    panel.await_shown("main", "VOL 60");
}

#[test]
#[ignore = "needs mopidy and mopidy-mpd"]
fn mopidy_opens_a_station_past_one_that_fails_and_gives_a_files_length() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let stations = start_stations();
    write_track(&panel.bus, "song.wav");
    let _mopidy = start_mopidy(&panel);
    let file = format!(
        "{}[key]\nplay = {{ open = ['{stations}/busy', '{stations}/good'] }}\nnext = {{ open = 'file://{}' }}",
        PLAYER.replace("{volume}", "{length}"),
        panel.bus.path("song.wav").display()
    );
    let _screens = run_screens(&panel, &file);
    wait_until("screens", || !panel.shown("main").is_empty());
    panel.told("press play");
    panel.await_shown("main", "Don't /good");
    panel.await_shown("play", "true");
    panel.told("press next");
    panel.await_shown("clock", "10:00");
    panel.told("press play");
    panel.await_shown("main", "Don't /good");
    assert_eq!(
        tell_mpd(&panel.bus, "playlistinfo")
            .matches(&format!("file: {stations}/good"))
            .count(),
        1
    );
    assert!(panel.read("errors").contains("/busy is not heard"));
}

/// Presses a key that opens these paths of a real MPD's, so often, and gives the log once the last is heard.
fn log_until_heard(paths: &[&str], heard: &str, presses: usize) -> String {
    let mut panel = Panel::start(CLOCK_RADIO);
    let stations = start_stations();
    let _mpd = start_mpd(&panel.bus, "software");
    let addresses: Vec<String> = paths
        .iter()
        .map(|path| format!("{stations}{path}"))
        .collect();
    let _screens = run_screens(
        &panel,
        &format!("{PLAYER}key.play = {{ open = {addresses:?} }}"),
    );
    panel.await_shown("clock", "100");
    for _ in 0..presses {
        panel.told("press play");
    }
    panel.await_shown("main", &format!("Don't {heard}"));
    panel.await_shown("play", "true");
    assert!(!tell_mpd(&panel.bus, "playlistinfo").contains("tune"));
    panel.read("errors")
}

/// They mostly wait, so they run side by side.
#[test]
#[ignore = "needs mpd"]
fn mpd_goes_on_past_a_station_that_stalls_drops_or_hangs_and_follows_any_list() {
    std::thread::scope(|scope| {
        for (first, heard, presses, logged) in [
            ("/stalls", "/good", 1, "/stalls has stopped sending"),
            ("/drops", "/good", 1, "/drops has ended"),
            ("/silent", "/good", 2, "no sound came"),
            ("/silent.m3u", "/good", 1, "no sound came"),
            ("/itself.m3u", "/good", 1, "names only itself"),
            ("/tune?id=1", "/listed", 1, ""),
            ("/lists.m3u", "/listed", 1, ""),
        ] {
            scope.spawn(move || {
                let log = log_until_heard(&[first, "/good"], heard, presses);
                let lines = usize::from(!logged.is_empty());
                assert!(
                    log.contains(logged) && log.lines().count() == lines,
                    "{first}: {log}"
                );
            });
        }
    });
}
