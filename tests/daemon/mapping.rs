//! `import` and `decode` as commands.

use crate::bus::Bus;
use crate::panel::{CTL, Panel, outcome};
use crate::terminal::Terminal;

const TABLE: &str = "| | SEG0 | SEG1 | SEG2 |\n|-|-|-|-|\n| COM0 | 1A | 1P | it's |\n| COM1 | 1B/2B | 2P | it's |\n| COM2 | 2BCDEFG |\n";

fn shell(bus: &Bus, command: &str) -> (i32, String) {
    outcome(bus.command("sh").args(["-c", command]))
}

#[test]
fn the_command_at_the_end_of_a_refusal_works() {
    let bus = Bus::start();
    std::fs::write(bus.path("my table.md"), TABLE).unwrap();
    let (status, told) = outcome(bus.command(CTL).args(["import", "my table.md"]));
    assert_eq!(
        (status, told.matches("vendors differ").count()),
        (2, 1),
        "{told}"
    );
    let (status, told) = shell(&bus, told.lines().last().unwrap());
    assert!(
        status == 0
            && told.contains("{ a = \"S1.1\", dp = \"S2.1\" }")
            && told.contains("Field main"),
        "{told}"
    );
}

#[test]
fn in_a_terminal_the_questions_are_asked_with_a_picture() {
    let bus = Bus::start();
    std::fs::write(bus.path("t.md"), TABLE).unwrap();
    let mut terminal = Terminal::run(&bus, "import t.md");
    assert!(terminal.expect("[dp]").contains("f h i j b"));
    terminal.press("x\rcolon\r\r\rS5-7\r");
    terminal.expect("{ a = \"S5.1\", colon = \"S6.1\" }");
}

#[test]
fn the_manuals_own_table_imports_from_standard_input() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/mapping.md");
    let (status, told) = shell(&Bus::start(), &format!("'{CTL}' import - < '{page}'"));
    assert!(
        status == 0
            && told.contains(
                "{ \"b+c\" = \"S9.1\" },\n]\n\n[icon]\ncol = \"S10.2\"\nt1 = \"S10.1\"\n"
            ),
        "{told}"
    );
}

#[test]
fn hostile_files_are_dealt_with_in_little_memory() {
    let bus = Bus::start();
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    let long = "x".repeat(32_000);
    for row in 0..19_000 {
        sheet.write(row, 0, &long).unwrap();
    }
    book.save(bus.path("long.xlsx")).unwrap();
    std::fs::write(bus.path("commas.csv"), vec![b','; 60 << 20]).unwrap();
    std::fs::write(bus.path("p.toml"), "[[chip]]\nmodel = 'BU91510'").unwrap();
    for command in ["import long.xlsx", "decode --config p.toml commas.csv"] {
        assert_eq!(
            shell(&bus, &format!("ulimit -v 500000; '{CTL}' {command}")).0,
            2,
            "{command}"
        );
    }
}

#[test]
fn a_table_is_added_to_the_running_config_only_once_the_user_agrees() {
    let panel = Panel::start("# Mine.\n[[chip]]\nmodel = 'BU91510'\n");
    std::fs::write(
        panel.bus.path("t.csv"),
        "segment,shows\nS9.1,main.1.a\nS9.2,bell",
    )
    .unwrap();
    for (answer, ending) in [
        ("\r", "Nothing was written"),
        ("y\r", "the daemon is using it"),
    ] {
        let mut terminal = Terminal::run(&panel.bus, "import t.csv --add panel.toml");
        assert!(terminal.expect("[y/N]").contains("Field main"));
        assert!(!panel.read("panel.toml").contains("bell"));
        terminal.press(answer);
        terminal.expect(ending);
    }
    assert!(panel.read("panel.toml").starts_with("# Mine.\n"));
    assert_eq!(panel.ctl("icon bell on").0, 0);
}

#[test]
fn a_refusal_keeps_the_answers_and_ends_in_the_plain_list() {
    let bus = Bus::start();
    std::fs::write(bus.path("t.csv"), "x,SEG0,SEG1\nCOM0,1A,1C\nCOM1,1B,1D\n").unwrap();
    let mut terminal = Terminal::run(&bus, "import t.csv");
    terminal.expect("[S1-2]");
    terminal.press("S8-9\r");
    let told = terminal.expect("segment,shows");
    assert!(
        told.contains("--pins 0-1=S8-9") && told.contains("no stroke e, f"),
        "{told}"
    );
}

fn import_with_answers(bus: &Bus, arguments: &str, answers: &[(&str, &str)]) -> String {
    let mut terminal = Terminal::run(bus, &format!("import t.csv --add p.toml{arguments}"));
    for (question, answer) in answers {
        terminal.answer(question, answer);
    }
    terminal.expect("Wrote");
    std::fs::read_to_string(bus.path("p.toml")).unwrap()
}

fn desk(table: &str) -> Bus {
    let bus = Bus::start();
    std::fs::write(bus.path("t.csv"), table).unwrap();
    std::fs::write(bus.path("p.toml"), "[[chip]]\nmodel = 'BU91510'\n").unwrap();
    bus
}

#[test]
fn a_second_import_replaces_the_field_and_three_commons_are_remarked_on() {
    let bus = desk("PIN,1,2,3\nCOM1,1A,1D,1G\nCOM2,1B,1E,BELL\nCOM3,1C,1F,-\n");
    import_with_answers(&bus, "", &[("set duty = \"1/3\"", "y")]);
    let config = import_with_answers(
        &bus,
        " --pins 1-3=S3-1",
        &[("has the field main, the icon bell. Replace", "y")],
    );
    assert!(
        config.contains("a = \"S3.1\"") && config.contains("bell = \"S1.2\""),
        "{config}"
    );
    assert_eq!(config.matches("a = ").count(), 1);
}

#[test]
fn g_is_asked_about_once_other_letters_are_the_middle_bars() {
    let bus = desk(
        "PIN,1,2,3,4,5,6\nCOM1,1A,1E,1I,1M,2A,2E\nCOM2,1B,1F,1J,1N,2B,2F\nCOM3,1C,1G,1K,-,2C,2G\nCOM4,1D,1H,1L,-,2D,-\n",
    );
    let answers = [
        ("on H", "i"),
        ("on I", "j"),
        ("on J", "g1"),
        ("on K", "g2"),
        ("on L", "k"),
        ("on M", "l"),
        ("on N", "m"),
        ("on G", "h"),
        ("[y/N]", "y"),
    ];
    let config = import_with_answers(&bus, "", &answers);
    for stroke in ["h = \"S2.3\"", "g1 = \"S3.2\"", "g = \"S6.3\""] {
        assert!(config.contains(stroke), "{config}");
    }
}

#[test]
fn a_plain_list_may_give_a_stroke_two_segments_and_a_segment_nothing() {
    let bus = desk("segment,shows\nD33,main.1.b\nD35,main.1.c\nD34,main.1.b\nS10.1,-\nS10.2,NC\n");
    let config = import_with_answers(&bus, "", &[("[y/N]", "y")]);
    assert!(
        config.contains("b = [\"D33\", \"D34\"]") && !config.contains("[icon]"),
        "{config}"
    );
    std::fs::write(
        bus.path("lcd.c"),
        "#include <lcd.h>\nint main(void) { return 0; }\n",
    )
    .unwrap();
    assert!(
        outcome(bus.command(CTL).args(["import", "lcd.c"]))
            .1
            .contains("Cut the table out")
    );
    std::fs::write(
        bus.path("p.toml"),
        "[[chip]]\nmodel = 'BU91510'\nspi = '/dev/spidev10.0'\nsce = 25",
    )
    .unwrap();
    let (status, told) = outcome(bus.command(CTL).args(["check", "p.toml"]));
    assert!(status == 2 && told.contains("boot EEPROM"), "{told}");
}

#[test]
fn a_tables_own_numbers_are_not_taken_for_pins_that_are_ports() {
    let bus = Bus::start();
    std::fs::write(
        bus.path("t.csv"),
        "PIN,1,2\nCOM1,1A,1E\nCOM2,1B,1F\nCOM3,1C,1G\nCOM4,1D,1DP",
    )
    .unwrap();
    std::fs::write(
        bus.path("p.toml"),
        "[[chip]]\nmodel = 'BU91510'\n[light.backlight]\nport = 1",
    )
    .unwrap();
    let mut terminal = Terminal::run(&bus, "import t.csv --add p.toml");
    terminal.answer("does not leave", "");
    terminal.answer("Add this", "y");
    assert_eq!(terminal.process.exit_status(), Some(0));
    let config = std::fs::read_to_string(bus.path("p.toml")).unwrap();
    assert!(
        config.contains("a = \"S2.1\"") && config.contains("e = \"S3.1\""),
        "{config}"
    );
}
