//! The owner of a new board, at a terminal.

use std::fs;

use rustix::process::Signal;

use crate::bus::{Bus, wait_until};
use crate::panel::{CTL, DAEMON, DIGITS, Panel, outcome};
use crate::terminal::Terminal;

const BARE: &str = "# From the drawer.\n[[chip]]\nmodel = 'BU91520'\nspi = '/no/spidev'\nsce = 'no-such-line'\ninhb = 'nor-this'\n";
/// Longer than our guess, and split elsewhere.
const TRUE_FRAMES: &str = r#"frames = [
  "D1-80 0*5 KM0-2 P0-2 FL DR DT FC0-2 OC SC BU0-2 00",
  "D81-160 0*12 PG1-6 PF0-3 01",
  "D161-220 0*18 W10-17 W20-27 W30-37 10",
  "D221-276 0*22 W40-47 W50-57 W60-67 11",
]
"#;
const ON_THE_BOARD: &str = "verify --config panel.toml --simulate-as board.toml";

fn desk(config: &str, board: &str) -> Bus {
    let bus = Bus::start();
    fs::write(bus.path("panel.toml"), config).unwrap();
    fs::write(bus.path("board.toml"), board).unwrap();
    bus
}

fn verify(bus: &Bus, flags: &str) -> (i32, String) {
    outcome(
        bus.command(CTL)
            .args(ON_THE_BOARD.split(' '))
            .args(flags.split(' ')),
    )
}

#[test]
fn five_numbers_a_key_and_a_few_answers_give_a_config_that_the_daemon_drives() {
    let glass = format!("{DIGITS}[light.backlight]\nport = 1\n");
    let bus = desk(
        &format!("{BARE}{glass}"),
        &format!("{BARE}key-rows = 2\n{TRUE_FRAMES}{glass}"),
    );
    let on_real_pins = || {
        outcome(
            bus.command(DAEMON)
                .args(["--session", "--config", "panel.toml"]),
        )
        .1
    };
    assert!(on_real_pins().contains("sudo segmentctl verify"));

    let mut terminal = Terminal::run(&bus, &format!("{ON_THE_BOARD} --hold KD21"));
    terminal.answer("Which key rows", "2");
    terminal.answer("Type names from KS1 to KS6", "KS4 KS5 KS6");
    terminal.answer("Which of them go to the glass?", "none");
    terminal.answer("Figure 7", "80 80 60 60 22");
    terminal.answer("add up to 280", "80bit, 80, 60, 56, 22");
    terminal.answer("type it again", "80 80 60 56 22");
    terminal.answer("Frame 1:", "y");
    terminal.await_question("That cannot be right");
    for frame in [
        "KM0 to KM2 P0 to P2 FL DR DT FC0 to FC2 OC SC BU0 to BU2 0 0",
        "PG1 to PG6 PF0 to PF3 0 1",
        "W10 to W17 W20 to W27 W30 to W37 1 0",
        "W40 to W47 W50 to W57 W60 to W67 1 1",
    ] {
        terminal.answer("Frame", frame);
    }
    terminal.answer("The key read:", "X KD1 to KD30 PA");
    terminal.answer("Hold down any one key", "");
    terminal.answer("Are you holding one?", "y");
    terminal.answer("no key of row KS4 has answered", "y");
    terminal.answer("keeps \"KS4", "KS5/S60, KS6/S61");
    terminal.answer("Which of them go to the glass?", "none");
    while !terminal.await_question("").contains("Hold down") {
        terminal.answer("[Enter keeps", "");
    }
    terminal.answer("Hold down any one key", "");
    terminal.count_flashes();
    terminal.count_flashes();
    for seen in ["244 of 244", "stays blank", "read 999", "at 1.00"] {
        terminal.expect(seen);
        terminal.answer("Did you see that?", "y");
    }
    let screen = terminal.expect("Write this into panel.toml?");
    let for_maintainers = screen.split_once("Please open").unwrap().1;
    assert!(
        for_maintainers.contains("on a simulated board")
            && for_maintainers.contains("D221-276 0*22"),
        "{screen}"
    );
    terminal.press("y\n");
    assert_eq!(terminal.process.exit_status(), Some(0));

    let written = fs::read_to_string(bus.path("panel.toml")).unwrap();
    assert_eq!(
        written,
        format!("{BARE}key-rows = 2\n{TRUE_FRAMES}key-frame = \"x KD1-30 PA\"\n{glass}")
    );
    assert!(on_real_pins().contains("GPIO line nor-this"));
    let mut panel = Panel::start_with(bus, &written, |_| {});
    panel.told("text main 1");
    assert_eq!(panel.glass(), "D10 D11");
}

#[test]
fn unattended_it_prints_one_object_and_writes_nothing() {
    let config = format!("{BARE}key-rows = 1\n");
    let bus = desk(&config, &format!("{config}{TRUE_FRAMES}"));
    let numbers = "--display-bits 80,80,60,56 --control-bits 22";
    for (flags, status, first_frame) in [
        (format!("--hold KD26 {numbers}"), 0, "D1-80"),
        ("--hold KD26".into(), 1, "D1-72"),
    ] {
        let (found, output) = verify(&bus, &format!("--unattended --json {flags}"));
        let json: serde_json::Value = serde_json::from_str(output.lines().next().unwrap()).unwrap();
        assert_eq!(
            (found, &json["confirmed"]),
            (status, &(status == 0).into()),
            "{output}"
        );
        assert!(json["frames"][0].as_str().unwrap().starts_with(first_frame));
    }
    assert_eq!(fs::read_to_string(bus.path("panel.toml")).unwrap(), config);
}

#[test]
fn what_it_cannot_check_is_refused_with_the_way_out() {
    for (config, flags, expected) in [
        (BARE.to_owned(), "--unattended", "add key-rows"),
        (
            BARE.to_owned(),
            "--hold KD30",
            "use `ssh -t`, or --unattended",
        ),
        (
            BARE.to_owned(),
            "--display-bits 72,84,60,60 --control-bits 23",
            "not whole bytes",
        ),
        (BARE.to_owned(), "--chip left", "no chip has the name"),
        (
            format!("{BARE}key-rows = 1"),
            "--unattended --hold KD31",
            "use KD1 to KD30",
        ),
        (
            BARE.replace("BU91520", "BU91510"),
            "--unattended",
            "has no keys",
        ),
    ] {
        let (status, output) = verify(&desk(&config, &config), flags);
        assert!(
            status == 2 && output.contains(expected),
            "{flags}: {output}"
        );
    }
}

#[test]
fn a_signal_while_the_glass_is_lit_leaves_the_chip_asleep() {
    let config = "[[chip]]\nmodel = 'BU91510'\n";
    for signal in [Signal::INT, Signal::TERM] {
        let bus = desk(config, config);
        let mut terminal = Terminal::run(&bus, &format!("{ON_THE_BOARD} --trace trace.txt"));
        terminal.answer("Which ports", "none");
        terminal.answer("Press Enter to begin", "");
        let trace = || fs::read_to_string(bus.path("trace.txt")).unwrap_or_default();
        wait_until("the first picture", || trace().contains("41 FF"));
        terminal.process.signal(signal);
        assert_eq!(terminal.process.exit_status(), Some(1));
        terminal.expect("stopped before the end");
        // By the BU91510's Figure 7, SC and BU are the two bits before DD.
        assert!(
            trace()
                .lines()
                .nth_back(3)
                .unwrap()
                .ends_with("41 00 00 00 00 00 00 00 00 30"),
            "{}",
            trace()
        );
    }
}
