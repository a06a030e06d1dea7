//! `watch` and `demo` in a terminal.

use crate::bus::{Bus, wait_until};
use crate::client::Client;
use crate::panel::{Panel, config, key_words};
use crate::terminal::Terminal;

#[test]
fn watch_follows_the_panel_and_presses_its_keys() {
    let mut panel = Panel::start(&config());
    panel.client.subscribe("Keypad");
    let mut terminal = Terminal::run(&panel.bus, "watch --plain");
    terminal.expect("s:[seek]");
    assert!(!terminal.bold().contains(['-', '|']));
    panel.client.call("Display.SetText", &("main", "7"));
    panel.client.call("Display.SetIcon", &("stereo", true));
    wait_until("the icon", || terminal.bold().contains("STEREO"));
    assert_eq!(
        (
            terminal.bold().matches("---").count(),
            terminal.bold().matches('|').count()
        ),
        (1, 2)
    );

    assert!(terminal.expect("main 7").is_ascii());

    terminal.press("s");
    assert_eq!(
        [(); 3].map(|()| key_words(panel.client.signal())),
        ["KeyPressed seek", "KeyTapped seek", "KeyReleased seek"]
    );
    terminal.press(" ");
    terminal.expect("<seek>");
    terminal.press("q");
    assert_eq!(terminal.process.exit_status(), Some(0));
    wait_until("the terminal", || terminal.is_given_back());
}

#[test]
fn the_demos_radio_reacts_to_the_keyboard_and_to_the_session_bus() {
    let bus = Bus::start();
    let mut terminal = Terminal::run(&bus, "demo");
    terminal.expect("on the session bus");
    wait_until("FM", || terminal.bold().contains("FM"));
    assert!(terminal.bold().contains('█'));
    terminal.expect("main FM  87.9");
    terminal.press("b");
    wait_until("AM", || terminal.bold().contains("AM"));
    Client::connect(&bus).call("Display.SetIcon", &("loud", true));
    wait_until("the icon", || terminal.bold().contains("LOUD"));
    terminal.press("\u{3}");
    assert_eq!(terminal.process.exit_status(), Some(0));
}
