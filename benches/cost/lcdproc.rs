//! LCDd with its `text` driver, and the clock of its own client, on a free port of loopback.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::bus::{Process, wait_until};

const HOST: &str = "127.0.0.1";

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
            fs::write(folder.path().join(format!("{}.conf", arguments[0])), config).unwrap();
            let mut command = Command::new(program);
            command.current_dir(folder.path());
            command.args(["-f", "-c", &format!("./{}.conf", arguments[0]), "-p", &port]);
            command.args(arguments);
            Process::spawn(command.stdout(Stdio::null()).stderr(Stdio::null()))
        };
        let server_config = format!(
            "[server]\nDriverPath={}/\nDriver=text\nServerScreen=no\nHeartbeat=off\nReportToSyslog=no\n[text]\nSize=8x1\n",
            drivers().display()
        );
        let server = start("/usr/sbin/LCDd", &server_config, &["-a", HOST]);
        wait_until("LCDd", || TcpStream::connect(free).is_ok());
        // N is its small clock. The machine's own config would add other screens.
        let client = start("lcdproc", "[lcdproc]\n", &["-s", HOST, "N"]);
        Self {
            client,
            server,
            _folder: folder,
        }
    }
}
