//! segmentctl in a real pseudo-terminal of 80 by 24.

use std::fs::File;
use std::io::{Read, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};

use crate::bus::{Bus, PATIENCE, Process};
use crate::panel::CTL;

pub struct Terminal {
    pub process: Process,
    pub keystrokes: usize,
    keyboard: File,
    parser: Arc<Mutex<vt100::Parser>>,
    /// All that was printed since the last answer.
    unanswered: Arc<Mutex<String>>,
}

impl Terminal {
    pub fn run(bus: &Bus, arguments: &str) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let master = File::from(openpt(flags).unwrap());
        unlockpt(&master).unwrap();
        tcsetwinsize(
            &master,
            Winsize {
                ws_row: 24,
                ws_col: 80,
                ws_xpixel: 0,
                ws_ypixel: 0,
            },
        )
        .unwrap();
        let side = || ioctl_tiocgptpeer(&master, flags).unwrap();
        let mut command = bus.command("setsid");
        command
            .args(["--ctty", CTL, "--session"])
            .args(arguments.split(' '));
        let process = Process::spawn(command.stdin(side()).stdout(side()).stderr(side()));

        let parser = Arc::new(Mutex::new(vt100::Parser::new(
            24.try_into().unwrap(),
            80.try_into().unwrap(),
            0,
        )));
        let mut output = master.try_clone().unwrap();
        let shared = Arc::clone(&parser);
        let unanswered = Arc::new(Mutex::new(String::new()));
        let printed = Arc::clone(&unanswered);
        std::thread::spawn(move || {
            let mut bytes = [0; 1 << 16];
            while let Ok(length @ 1..) = output.read(&mut bytes) {
                shared.lock().unwrap().process(&bytes[..length]);
                *printed.lock().unwrap() += &String::from_utf8_lossy(&bytes[..length]);
            }
        });
        Self {
            process,
            keystrokes: 0,
            keyboard: master,
            parser,
            unanswered,
        }
    }

    pub fn press(&mut self, keys: &str) {
        self.keystrokes += keys.len();
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Waits for new output that has these words and ends in a prompt, and gives it.
    #[track_caller]
    pub fn await_question(&self, words: &str) -> String {
        let start = Instant::now();
        loop {
            let printed = self.unanswered.lock().unwrap().clone();
            if printed.contains(words) && printed.ends_with(' ') {
                return printed;
            }
            assert!(start.elapsed() < PATIENCE, "no {words:?} in:\n{printed}");
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    #[track_caller]
    pub fn answer(&mut self, words: &str, reply: &str) {
        self.await_question(words);
        self.unanswered.lock().unwrap().clear();
        self.press(&format!("{reply}\n"));
    }

    /// Watches the simulated board flash in `verify`, and types the count.
    pub fn count_flashes(&mut self) {
        self.answer("Press Enter to begin", "");
        let printed = self.await_question("How often did");
        let flashes = printed.matches("segments are lit").count() + printed.matches("1.00").count();
        self.answer("How often did", &flashes.to_string());
    }

    /// Enter through the rest of a walk, which by itself must never write the config.
    pub fn finish_walk(&mut self) {
        self.press(&"\r".repeat(15));
        self.expect("type y to write");
        self.press("y");
    }

    /// Only what is drawn as lit.
    pub fn bold(&self) -> String {
        let screen = self.parser.lock().unwrap().screen().clone();
        let cells = (0..24).flat_map(|row| (0..80).map(move |column| (row, column)));
        cells
            .filter_map(|(row, column)| screen.cell(row, column))
            .map(|cell| if cell.bold() { cell.contents() } else { " " })
            .collect()
    }

    #[track_caller]
    pub fn expect(&self, wanted: &str) -> String {
        let start = Instant::now();
        loop {
            let screen = self.parser.lock().unwrap().screen().contents();
            if screen.contains(wanted) {
                return screen;
            }
            assert!(start.elapsed() < PATIENCE, "no {wanted:?} in:\n{screen}");
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    pub fn is_given_back(&self) -> bool {
        let parser = self.parser.lock().unwrap();
        !parser.screen().alternate_screen() && !parser.screen().hide_cursor()
    }
}
