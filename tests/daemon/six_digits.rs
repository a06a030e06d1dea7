//! Each tool on the ready HT1621 board, and on a BU9795A.

use crate::bus::wait_until;
use crate::panel::Panel;
use crate::screens::run_screens;

pub const BOARD: &str = include_str!("../../config/boards/ht1621-six-digit.toml");

#[test]
fn a_clocks_colon_is_the_point_and_blinks() {
    let mut panel = Panel::start(BOARD);
    let _screens = run_screens(
        &panel,
        "show.main = { clock = '%H:%M', blink-colon = true }",
    );
    for is_lit in [true, false, true] {
        // The point after the fourth digit is COM0 of the address 2.
        wait_until("the point", || {
            panel.glass().split(' ').any(|bit| bit == "D9") == is_lit
        });
    }
    assert_eq!(panel.status()["scrolling"], serde_json::json!([]));
}

#[test]
fn check_advises_on_the_select_and_the_supply() {
    let panel = Panel::start(BOARD);
    assert!(!panel.told("check panel.toml").contains("warning"));
    let second = "name = 'a'\nmodel = 'BU91510'\nspi = '/dev/spidev0.0'\nsce = 5\n[[chip]]\nname = 'b'\nmodel";
    for (old, new, expected) in [
        ("sce = \"GPIO5", "sce = \"GPIO25", "pulled low at boot"),
        ("sce = \"GPIO5", "sce = \"GPIO8", "CE0, which SPI holds"),
        ("sce = \"GPIO5", "sce = \"GPIO7", "CE1, which SPI holds"),
        ("volts = 3.3", "volts = 5.0", "needs 4.00 V"),
        ("supply-volts = 3.3", "write-hz = 1000000", "150000"),
        ("model", second, "its own sce line"),
    ] {
        panel.write("other.toml", &BOARD.replace(old, new));
        let (_, told) = panel.ctl("check other.toml");
        assert!(told.contains(expected), "{told}");
    }
}

#[test]
fn decode_reads_our_traces_and_refuses_other_firmwares() {
    for model in ["HT1621", "BU9795AKV"] {
        let panel = Panel::start(&BOARD.replace("\"HT1621\"", &format!("'{model}'")));
        panel.told("text main 1234.56");
        let decoded = panel.told("decode --config panel.toml t.txt");
        assert!(
            decoded.contains("main \"1234.56\"") && decoded.contains("0 problems"),
            "{decoded}"
        );
        for foreign in [
            "0.1 -- 01 04 00 07\n",
            "Time [s],CS,WR,DATA\n0,1,0,0\n0.1,0,0,1\n0.2,0,1,1\n",
        ] {
            panel.write("foreign.txt", foreign);
            let (status, told) = panel.ctl("decode --config panel.toml foreign.txt");
            assert!(status == 2 && told.contains("Other firmware"), "{told}");
        }
        assert!(
            panel
                .told(&format!("chip show {model}"))
                .contains("with no address")
        );
    }
}

#[test]
fn a_table_that_counts_from_seg0_is_not_shifted() {
    let panel = Panel::start(BOARD);
    for (first, options, expected) in [
        (0, "", "a = \"S1.1\""),
        (4, "", "a = \"S5.1\""),
        (4, " --pins 4-5=SEG8-9", "a = \"S9.1\""),
    ] {
        panel.write("new.toml", "[[chip]]\nmodel = 'HT1621'\n");
        panel.write(
            "table.csv",
            &format!(
                ",SEG{first},SEG{}\nCOM0,1A,1E\nCOM1,1B,1F\nCOM2,1C,1G\nCOM3,1D,1DP\n",
                first + 1
            ),
        );
        let mut terminal = crate::terminal::Terminal::run(
            &panel.bus,
            &format!("import table.csv --add new.toml{options}"),
        );
        terminal.answer("[y/N]", "y");
        terminal.expect("Wrote");
        assert!(
            panel.read("new.toml").contains(expected),
            "{}",
            panel.read("new.toml")
        );
    }
}
