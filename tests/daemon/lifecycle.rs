//! Start, reload and stop.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixDatagram;

use rustix::process::Signal;

use crate::bus::{Bus, PATIENCE};
use crate::panel::{DAEMON, Panel, config, key_words, outcome};

/// The names exist on no machine, so nothing real can be driven.
fn on_real_pins(bus: &Bus, extra: &str) -> (i32, String) {
    let config =
        format!("[[chip]]\nmodel = 'BU91520'\nspi = '/no/spi'\nsce = 'no-such-line'\n{extra}");
    std::fs::write(bus.path("real.toml"), config).unwrap();
    outcome(
        bus.command(DAEMON)
            .args(["--session", "--config", "real.toml"]),
    )
}

#[test]
fn a_provisional_layout_is_refused_until_its_lines_are_pasted() {
    let bus = Bus::start();
    let (status, message) = on_real_pins(&bus, "");
    assert!(
        status == 2 && message.contains("Figure 7") && !message.contains("no-such-line"),
        "{message}"
    );
    let (status, message) = on_real_pins(&bus, message.split("\n\n").nth(1).unwrap());
    assert!(
        status == 1 && message.contains("GPIO line no-such-line"),
        "{message}"
    );
}

#[test]
fn a_second_daemon_is_turned_away_and_leaves_the_private_trace_alone() {
    let bus = Bus::start();
    std::fs::write(bus.path("t.txt"), "old").unwrap();
    let panel = Panel::start_with(bus, &config(), |_| {});
    let trace = panel.read("t.txt");
    let (status, message) = outcome(
        panel
            .bus
            .command(DAEMON)
            .args("--session --simulate --config panel.toml --trace t.txt".split(' ')),
    );
    assert!(
        status == 1 && message.contains("another segmentd owns"),
        "{message}"
    );
    assert!(trace.contains(" 42 ") && panel.read("t.txt").starts_with(&trace));
    assert_eq!(
        std::fs::metadata(panel.bus.path("t.txt"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o600
    );
}

#[test]
fn sigterm_releases_the_keys_and_darkens_the_panel() {
    let mut panel = Panel::start(&format!(
        "{}[start]\nmain = '888'\nbacklight = 1.0",
        config()
    ));
    panel.client.subscribe("Keypad");
    panel.key("seek", true);
    panel.client.signal();
    panel.daemon.signal(Signal::TERM);
    assert_eq!(key_words(panel.client.signal()), "KeyCancelled seek");
    assert_eq!(key_words(panel.client.signal()), "KeyReleased seek");
    assert_eq!(panel.daemon.exit_status(), Some(0));
    let told = panel.ctl("decode --config panel.toml t.txt").1;
    assert!(
        told.contains("seek (KD30)") && told.contains("add --clock-idle high"),
        "{told}"
    );
    let last: Vec<_> = told
        .lines()
        .filter(|line| line.starts_with(' '))
        .rev()
        .take(2)
        .collect();
    assert!(
        last[0].ends_with("dark")
            && last[1].contains("power sleep")
            && last[1].ends_with("port levels 0.0%"),
        "{told}"
    );
}

#[test]
fn a_reload_keeps_the_picture_lit_and_a_bad_config_changes_nothing() {
    let mut panel = Panel::start(&format!("{}[start]\nmain = '1'", config()));
    panel.client.call("Display.SetIcon", &("stereo", true));
    panel.write("panel.toml", &config().replace("D40", "D50"));
    panel.daemon.signal(Signal::HUP);
    panel.await_glass("D10 D11 D50");
    let told = panel.told("decode --config panel.toml t.txt");
    assert!(told.contains("stereo") && !told.contains("dark"), "{told}");

    panel.write("panel.toml", &config().replace("D40", "D9"));
    let (status, message) = panel.ctl("reload");
    assert!(
        status == 2
            && message.contains("panel.toml:24: stereo: S3.1 (D9) is already used on line 7"),
        "{message}"
    );
    assert_eq!(panel.glass(), "D10 D11 D50");
}

#[test]
fn systemd_hears_ready_then_the_watchdog_then_stopping() {
    let bus = Bus::start();
    let socket = UnixDatagram::bind(bus.path("notify")).unwrap();
    let path = bus.path("notify");
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut panel = Panel::start_with(bus, &config(), |command| {
        _ = command
            .env("NOTIFY_SOCKET", path)
            .env("WATCHDOG_USEC", "300000")
    });
    let mut heard = std::iter::repeat_with(|| {
        let mut bytes = [0; 256];
        let length = socket.recv(&mut bytes).unwrap();
        String::from_utf8_lossy(&bytes[..length])
            .lines()
            .next()
            .unwrap()
            .to_owned()
    });
    assert_eq!(
        heard.by_ref().take(3).collect::<Vec<_>>(),
        ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]
    );
    panel.daemon.signal(Signal::TERM);
    assert_eq!(
        heard.find(|state| state != "WATCHDOG=1").unwrap(),
        "STOPPING=1"
    );
    assert_eq!(panel.daemon.exit_status(), Some(0));
}

#[test]
fn no_file_ends_or_stalls_a_running_daemon() {
    let mut panel = Panel::start(&config());
    let fields: String = (0..20_000)
        .map(|n| format!("f{n}.cells=[{{}}]\n"))
        .collect();
    let names: String = (0..20_000).map(|n| format!("g{n}='1'\n")).collect();
    for config in [
        format!("{}[start]\nmain = \"1\\u00002\"", config()),
        format!("{}x = [{}]", config(), "'',".repeat(300_000)),
        format!("[[chip]]\nmodel = 'BU91510'\n[field]\n{fields}[start]\n{names}"),
    ] {
        panel.write("panel.toml", &config);
        let (status, message) = panel.ctl("reload");
        assert!(status == 2 && message.lines().count() <= 101, "{status}");
        panel.client.call("Display.GetState", &());
    }
}
