//! What `segmentctl screens` costs.

use std::thread::sleep;
use std::time::Duration;

use zbus::{Message, Variant};

use crate::bus::Process;
use crate::client::{Client, unanswered};
use crate::figures::{at_most, figure};
use crate::subjects::Service;

const CLOCK_RADIO: &str = include_str!("../../config/clock-radio.toml");
const CLOCK: &str = "show.clock = { clock = '%H:%M' }\n";
const MINUTES: u32 = 3;
const FRAMES_IN_AN_UPDATE: u64 = 4;

fn start(daemon: &Service, file: &str) -> Process {
    std::fs::write(daemon.bus.path("screens.toml"), file).unwrap();
    let process = Process::spawn(daemon.bus.command(env!("CARGO_BIN_EXE_segmentctl")).args([
        "--session",
        "screens",
        "screens.toml",
    ]));
    sleep(Duration::from_secs(1));
    process
}

/// Answers the one question that it gets, and stays on the bus.
fn paused_player(daemon: &Service) -> Client {
    let mut player = Client::connect(&daemon.bus);
    player.call_the_bus("RequestName", &("org.mpris.MediaPlayer2.bench", 0_u32));
    let question = std::iter::repeat_with(|| player.receive())
        .find(|message| message.message_type() == zbus::message::Type::MethodCall);
    let properties = std::collections::BTreeMap::from([
        ("PlaybackStatus", Variant::new("Paused")),
        ("Position", Variant::new(5_000_000_i64)),
    ]);
    player.send(&[Message::method_return(&question.unwrap().header())
        .build(&properties)
        .unwrap()]);
    player
}

pub fn screens() {
    let daemons = [(); 2].map(|()| Service::daemon(CLOCK_RADIO, true));
    let clock = start(&daemons[0], CLOCK);
    let with_player = start(
        &daemons[1],
        &format!("{CLOCK}show.main = {{ player = '{{position}}' }}"),
    );
    let _player = paused_player(&daemons[1]);
    sleep(Duration::from_secs(5));
    let before = [clock.wake_ups(), with_player.wake_ups()];
    sleep(Duration::from_secs(60) * MINUTES);
    let rate = |process: &Process, before: f64| (process.wake_ups() - before) / f64::from(MINUTES);
    at_most(
        "wake-ups a minute for a clock",
        rate(&clock, before[0]),
        3.0,
    );
    at_most(
        "the same with a paused player",
        rate(&with_player, before[1]),
        3.0,
    );
    at_most("private KiB for a clock", clock.private_kib(), 1024.0);
    drop((clock, with_player));
    growth();
}

/// Each click of a knob brings up another screen, with another text from the clock.
fn growth() {
    let knobs: Vec<String> = (0..10).map(|number| format!("k{number}")).collect();
    let wiring: String = knobs
        .iter()
        .map(|name| format!("[knob.{name}]\nlines = ['{name}a', '{name}b']\n"))
        .collect();
    let mut daemon = Service::daemon(&format!("refresh-ms = 0\n{CLOCK_RADIO}{wiring}"), true);
    let keys: String = knobs
        .iter()
        .map(|name| format!("{name}-up = {{ screen = 'next' }}\n"))
        .collect();
    let screens = ["%H:%M", "%H.%M"]
        .map(|format| format!("[[screen]]\nshow.main = {{ clock = '{format}' }}\n"))
        .concat();
    let process = start(&daemon, &format!("{screens}[key]\n{keys}"));
    // Clicks that come together share an update, so only the chip's frames tell how many there were.
    let mut updates = 0;
    let mut after = |more: u64| {
        let goal = updates + more;
        while updates < goal {
            let turns: Vec<_> = knobs
                .iter()
                .map(|knob| unanswered("Simulator.Turn", &(knob, 1000)))
                .collect();
            daemon.client.send(&turns);
            sleep(Duration::from_millis(10_200));
            let sent = daemon.client.property::<u64>("Device.FramesSent") / FRAMES_IN_AN_UPDATE;
            assert!(sent > updates, "the screens have stalled");
            updates = sent;
        }
        figure(
            &format!("after {updates} updates"),
            process.private_kib(),
            "KiB",
        )
    };
    let warm = after(10_000);
    let worn = after(100_000);
    at_most("growth, in percent", 100.0 * (worn / warm - 1.0), 5.0);
}
