//! LCDd with its `text` driver, and the clock of its own client, on a free port of loopback.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::bus::{Process, wait_until};

const HOST: &str = "127.0.0.1";
/// The client shows these too unless it is told not to, and they would add to its cost.
const OTHER_SCREENS: [&str; 5] = ["CPU", "Memory", "Load", "TimeDate", "About"];

pub struct Lcdproc {
    pub client: Process,
    pub server: Process,
    _folder: tempfile::TempDir,
}

fn drivers() -> PathBuf {
    let folders = fs::read_dir("/usr/lib").unwrap();
    let mut candidates = folders.map(|folder| folder.unwrap().path().join("lcdproc"));
    let drivers = candidates.find(|folder| folder.exists());
    drivers.expect("the lcdproc package is installed")
}

impl Lcdproc {
    pub fn start() -> Self {
        let free = TcpListener::bind((HOST, 0)).unwrap().local_addr().unwrap();
        let port = free.port().to_string();
        let folder = tempfile::tempdir().unwrap();
        let start = |program: &str, config: &str, arguments: &[&str]| {
            let path = folder.path().join(program).with_extension("conf");
            fs::write(&path, config).unwrap();
            let mut command = Command::new(program);
            // LCDd is in sbin, which only root's path has.
            command.env("PATH", "/usr/sbin:/usr/bin");
            command.args(["-f", "-p", &port, "-c"]).arg(path);
            command.args(arguments);
            Process::spawn(command.stdout(Stdio::null()).stderr(Stdio::null()))
        };
        // On a single row the clock would be off the screen.
        let server_config = format!(
            "[server]\nDriverPath={}/\nDriver=text\nServerScreen=no\nHeartbeat=off\nReportToSyslog=no\n[text]\nSize=8x2\n",
            drivers().display()
        );
        let server = start("LCDd", &server_config, &["-a", HOST]);
        wait_until("LCDd", || TcpStream::connect(free).is_ok());
        let client_config = OTHER_SCREENS.map(|screen| format!("[{screen}]\nActive=False\n"));
        // N is its small clock.
        let client = start("lcdproc", &client_config.concat(), &["-s", HOST, "N"]);
        Self {
            client,
            server,
            _folder: folder,
        }
    }
}
