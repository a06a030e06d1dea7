//! The programs that are measured, each on a bus or a port of its own.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use zbus::Message;

use crate::bus::{Bus, Process, wait_until};
use crate::client::{Client, NAME, ROOT};

pub const EMPTY_SERVICE: &str = "empty-service";

impl Process {
    /// A number from `/proc`'s status, for each thread.
    fn status(&self, name: &str) -> Vec<f64> {
        let threads = fs::read_dir(format!("/proc/{}/task", self.0.id())).unwrap();
        let texts = threads
            .filter_map(|thread| fs::read_to_string(thread.ok()?.path().join("status")).ok());
        texts
            .filter_map(|text| {
                text.lines().find_map(|line| {
                    line.strip_prefix(name)?
                        .split_whitespace()
                        .next()?
                        .parse()
                        .ok()
                })
            })
            .collect()
    }

    pub fn wake_ups(&self) -> f64 {
        self.status("voluntary_ctxt_switches:").iter().sum()
    }

    pub fn private_kib(&self) -> f64 {
        self.status("RssAnon:")[0]
    }
}

pub struct Service {
    pub process: Process,
    pub client: Client,
    pub start_up: Duration,
    pub bus: Bus,
}

impl Service {
    fn start(command: impl FnOnce(&Bus) -> Command) -> Self {
        let bus = Bus::start();
        let mut client = Client::connect(&bus);
        let mut command = command(&bus);
        client.call_the_bus(
            "AddMatch",
            &format!("member='NameOwnerChanged',arg0='{NAME}'"),
        );
        let start = Instant::now();
        let process = Process::spawn(command.stderr(Stdio::null()));
        while client
            .receive()
            .header()
            .member()
            .is_none_or(|member| member != "NameOwnerChanged")
        {}
        Self {
            start_up: start.elapsed(),
            process,
            client,
            bus,
        }
    }

    /// As the unit runs it, with a state file and, if asked, the unit's watchdog.
    pub fn daemon(config: &str, watchdog: bool) -> Self {
        Self::start(|bus| {
            fs::write(bus.path("panel.toml"), config).unwrap();
            let mut command = bus.command(env!("CARGO_BIN_EXE_segmentd"));
            command.args("--session --simulate --config panel.toml --runtime-dir .".split(' '));
            command.envs(watchdog.then_some(("WATCHDOG_USEC", "30000000")));
            command
        })
    }

    pub fn empty() -> Self {
        Self::start(|bus| {
            let mut command = bus.command(std::env::current_exe().unwrap());
            command.arg(EMPTY_SERVICE);
            command
        })
    }
}

/// Owns the name, answers every call with nothing, and sends the signal that `SetText` would.
pub fn serve_nothing() {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap()
        .block_on(async {
            let mut messages = zbus::connection::Builder::session()
                .build_message_stream()
                .await
                .unwrap();
            let connection = zbus::Connection::from(&messages);
            connection
                .send(
                    &crate::client::bus_request("RequestName")
                        .build(&(NAME, 0_u32))
                        .unwrap(),
                )
                .await
                .unwrap();
            while let Some(Ok(message)) = messages.next().await {
                if message.message_type() == zbus::message::Type::MethodCall {
                    let header = message.header();
                    let body = message.body();
                    let reply = Message::method_return(&header).build(&()).unwrap();
                    let changed = Message::signal(ROOT, "io.segmentd1.Display", "TextChanged")
                        .build(&body.deserialize::<(&str, &str)>().unwrap());
                    connection
                        .send_all(&[reply, changed.unwrap()])
                        .await
                        .unwrap();
                }
            }
        });
}

/// LCDd on loopback with its `text` driver, and one client with one widget.
pub struct Lcdd {
    pub process: Process,
    socket: BufReader<TcpStream>,
}

impl Lcdd {
    pub fn start() -> Self {
        let address = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap();
        let folders = fs::read_dir("/usr/lib")
            .unwrap()
            .map(|folder| folder.unwrap().path().join("lcdproc"));
        let drivers = folders
            .into_iter()
            .find(|folder| folder.exists())
            .expect("the lcdproc package is installed");
        let config = tempfile::NamedTempFile::new().unwrap();
        let server = format!(
            "DriverPath={}/\nDriver=text\nBind=127.0.0.1\nPort={}",
            drivers.display(),
            address.port()
        );
        fs::write(
            &config,
            format!("[server]\n{server}\nServerScreen=no\nHeartbeat=off\nReportToSyslog=no\n[text]\nSize=8x1\n"),
        )
        .unwrap();
        let mut command = Command::new("/usr/sbin/LCDd");
        let process = Process::spawn(
            command
                .args(["-f", "-c"])
                .arg(config.path())
                .stdout(Stdio::null())
                .stderr(Stdio::null()),
        );
        wait_until("LCDd", || TcpStream::connect(address).is_ok());
        let mut lcdd = Self {
            process,
            socket: BufReader::new(TcpStream::connect(address).unwrap()),
        };
        lcdd.socket.get_ref().set_nodelay(true).unwrap();
        for command in ["hello", "screen_add s", "widget_add s w string"] {
            lcdd.command(command);
        }
        lcdd
    }

    pub fn command(&mut self, command: &str) {
        self.socket
            .get_ref()
            .write_all(format!("{command}\n").as_bytes())
            .unwrap();
        let mut lines = self.socket.by_ref().lines().map(Result::unwrap);
        let reply = lines
            .find(|line| !line.starts_with("listen") && !line.starts_with("ignore"))
            .unwrap();
        assert!(
            reply == "success" || reply.starts_with("connect"),
            "{reply}"
        );
    }
}
