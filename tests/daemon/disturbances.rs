//! `screens` goes on through reloads, restarts, and a daemon that is away, hangs or has a fault.

use rustix::process::Signal;

use crate::appliances::{COUNTER, turn};
use crate::bus::wait_until;
use crate::panel::Panel;
use crate::screens::{CLOCK_RADIO, run_screens};

const TIMER: &str = "value.t = { timer-ms = 100 }\nshow.clock = '1'\n\
                     when = { at = { value = 't' }, do = [{ screen = 'done' }, { run = ['touch', 'rung'] }] }\n\
                     [[screen]]\nname = 'done'\nstay-ms = 600000\nshow.main = 'DONE'";

#[test]
fn no_click_is_lost_over_many_reloads() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let screens = run_screens(&panel, &COUNTER.replace("max = 99", "max = 999"));
    panel.await_shown("main", "1");
    turn(&mut panel, 300);
    for reloads in 1..=60 {
        screens.signal(Signal::HUP);
        wait_until("the reload", || {
            panel.read("errors").matches("was read again").count() >= reloads
        });
    }
    panel.await_shown("main", "301");
}

#[test]
fn an_opened_screen_outlasts_a_reload_and_a_crash() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let screens = run_screens(&panel, TIMER);
    panel.await_shown("clock", "1");
    panel.told("value t start");
    panel.await_shown("main", "DONE");
    panel.write("screens.toml", &TIMER.replace("'1'", "'2'"));
    screens.signal(Signal::HUP);
    panel.await_shown("clock", "2");
    assert_eq!(panel.shown("main"), "DONE");
    drop(screens);
    panel.await_shown("clock", "");
    let _screens = run_screens(&panel, TIMER);
    panel.await_shown("clock", "1");
    assert_eq!(panel.shown("main"), "DONE");
}

#[test]
fn values_and_rules_work_while_the_daemon_is_away_or_hangs() {
    for signal in [Signal::KILL, Signal::STOP] {
        let mut panel = Panel::start(CLOCK_RADIO);
        panel.daemon.signal(signal);
        let _screens = run_screens(&panel, TIMER);
        wait_until("the values", || panel.ctl("value t start").0 == 0);
        wait_until("the rule", || panel.bus.path("rung").exists());
        panel.restart();
        panel.await_shown("main", "DONE");
    }
}

#[test]
fn a_lasting_fault_of_the_wire_is_logged_once_and_by_its_cause() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write("t", "1");
    let _screens = run_screens(&panel, "show.main = { file = 't', every-ms = 20 }");
    panel.await_shown("main", "1");
    panel.client.call("Simulator.SetFault", &"spi");
    panel.write("t", "2");
    wait_until("the layer's timeout", || {
        panel.status()["shown"]["main"] != "1"
    });
    panel.client.call("Simulator.SetFault", &"none");
    panel.await_shown("main", "2");
    wait_until("the recovery", || {
        panel.read("errors").contains("works again")
    });
    let log = panel.read("errors");
    assert!(
        log.lines().count() == 2 && log.contains("spi call failed"),
        "{log}"
    );
}

#[test]
fn status_says_that_a_relay_rests_after_the_start() {
    let panel = Panel::start(CLOCK_RADIO);
    assert_eq!(panel.status()["resting"], serde_json::json!(["heater"]));
    assert!(panel.told("status").contains("heater, for its min-off-ms"));
}
