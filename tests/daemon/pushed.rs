//! `follow = true`, with real commands.

use rustix::process::Signal;

use crate::bus::wait_until;
use crate::panel::Panel;
use crate::screens::{CLOCK_RADIO, run_screens};

#[test]
fn a_followed_command_outlasts_a_reload_and_is_started_again_when_it_ends() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write("log", "{\"t\": 21.54}\n");
    let file = "show.main = { command = ['sh', '-c', 'echo $$ >> pids; exec tail -n 1 -f log'], follow = true, \
                json = 't', decimals = 1, every-ms = 50, keep-ms = 600000 }";
    let mut screens = run_screens(&panel, file);
    panel.await_shown("main", "21.5");
    panel.write("screens.toml", &format!("show.clock = '1'\n{file}"));
    screens.signal(Signal::HUP);
    panel.await_shown("clock", "1");
    panel.write("log", "{\"t\": 21.54}\n{\"t\": -3}\n");
    panel.await_shown("main", "-3.0");

    let pid = rustix::process::Pid::from_raw(panel.read("pids").trim().parse().unwrap());
    rustix::process::kill_process(pid.unwrap(), Signal::TERM).unwrap();
    wait_until("the second run", || {
        panel.read("errors").contains("works again")
    });
    assert!(panel.read("errors").contains("it is started again"));
    screens.signal(Signal::TERM);
    screens.exit_status();
    let last = format!("/proc/{}/cwd", panel.read("pids").lines().last().unwrap());
    wait_until("its end", || std::fs::read_link(&last).is_err());
}

#[test]
fn keys_work_beside_a_flood_and_an_endless_line_and_once_ends() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let file = "show.clock = { command = ['yes', '7'], follow = true }\n\
                show.level = { command = ['cat', '/dev/zero'], follow = true }\n\
                show.main = { command = ['sleep', '600'], follow = true, timeout-ms = 100 }\n\
                key.play = { run = ['touch', 'heard'] }";
    let _screens = run_screens(&panel, file);
    panel.await_shown("clock", "7");
    panel.told("press play");
    wait_until("the key", || panel.bus.path("heard").exists());
    wait_until("the log", || panel.read("errors").contains("over 64 KiB"));
    assert!(
        panel
            .told("screens screens.toml --once")
            .contains("no line has come yet")
    );
}
