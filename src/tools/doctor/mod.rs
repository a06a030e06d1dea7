//! `segmentctl doctor`.

mod devices;
mod diagnosis;

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::api::{BUS_NAME, Client, ClientError, RunningPanel};
use crate::model::panel::Panel;
use crate::platform::files::{DEFAULT_CONFIG, FileError, load_panel, service_may_read};
use crate::tools::cli::report::{Outcome, OutputFormat, Status};
use diagnosis::{Diagnosis, Verdict};

const POLICY_FOLDERS: [&str; 2] = ["/usr/share/dbus-1/system.d", "/etc/dbus-1/system.d"];

/// Look for what usually goes wrong on a Pi, and print the fix. Drives no pin
#[derive(clap::Args)]
#[command(
    after_help = "It judges files and devices as the service's user would.\n\nExample:\n  sudo segmentctl doctor"
)]
pub struct DoctorArgs {
    /// The config file [default: the running daemon's, or /etc/segmentd/segmentd.toml]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    #[command(flatten)]
    format: OutputFormat,
}

impl DoctorArgs {
    pub async fn run(self, session: bool) -> Outcome {
        let (daemon, mut running) = match ask_daemon(session).await {
            Ok(Some((daemon, running))) => (daemon, Some(running)),
            Ok(None) => {
                let fix = "`systemctl start segmentd` starts it, and `journalctl -u segmentd` says why it stopped";
                (
                    Diagnosis::fail("daemon", format!("not running; {fix}")),
                    None,
                )
            }
            Err(error) => (Diagnosis::fail("daemon", error), None),
        };
        let running_path = running.as_ref().map(|running| PathBuf::from(&running.path));
        let running_path = running_path.filter(|path| !path.as_os_str().is_empty());
        let path = self
            .config
            .clone()
            .or(running_path.clone())
            .unwrap_or(DEFAULT_CONFIG.into());
        // A daemon that runs another config says nothing about this one.
        if self.config.is_some() && self.config != running_path {
            running = None;
        }
        let is_simulated = running.as_ref().is_some_and(|running| running.simulated);
        let daemon_has_devices = running.is_some() && daemon.verdict == Verdict::Ok;

        let (mut diagnoses, panel) = check_config(&path, !session && !is_simulated, running);
        if !is_simulated && let Some(panel) = panel {
            diagnoses.extend(devices::check(&panel, daemon_has_devices));
        }
        diagnoses.extend((!session).then(check_policy));
        diagnoses.push(daemon);

        let all_well = diagnoses
            .iter()
            .all(|diagnosis| diagnosis.verdict != Verdict::Fail);
        let json = json!({ "ok": all_well, "checks": diagnoses.iter().map(Diagnosis::json).collect::<Vec<_>>() });
        self.format.print(
            &json,
            &diagnoses.iter().map(Diagnosis::line).collect::<String>(),
        )?;
        if all_well {
            Ok(())
        } else {
            Err(Status::Fault.because(""))
        }
    }
}

async fn ask_daemon(session: bool) -> Result<Option<(Diagnosis, RunningPanel)>, ClientError> {
    let client = Client::connect_to_bus(session).await?;
    // A call would start the service, and that drives pins.
    if !client.daemon_is_running().await? {
        return Ok(None);
    }
    let running = client.running().await?;
    let diagnosis = match client.device.health().await?.as_str() {
        "ok" if running.simulated => Diagnosis::ok(
            "daemon",
            "running on the simulator, so no device is checked",
        ),
        "ok" => Diagnosis::ok("daemon", "running and healthy"),
        health => Diagnosis::fail(
            "daemon",
            format!("{health}: {}", client.device.health_detail().await?),
        ),
    };
    Ok(Some((diagnosis, running)))
}

fn check_config(
    path: &Path,
    is_the_services: bool,
    running: Option<RunningPanel>,
) -> (Vec<Diagnosis>, Option<Panel>) {
    let (panel, found) = match (load_panel(path), running) {
        (Ok(panel), _) => (panel, path.display().to_string()),
        (Err(FileError::Unreadable { cause, .. }), Some(running))
            if cause.kind() == std::io::ErrorKind::PermissionDenied =>
        {
            (
                running.panel,
                format!("{}, as the daemon read it", path.display()),
            )
        }
        (Err(error), _) => {
            let closed = if is_the_services {
                service_may_read(path).err()
            } else {
                None
            };
            return (
                vec![Diagnosis::fail("config", closed.unwrap_or(error))],
                None,
            );
        }
    };
    let chip_files = panel
        .source
        .chip_files
        .keys()
        .map(|name| path.with_file_name("").join(name));
    let mut files = chip_files.chain([path.to_owned()]);
    let access = if is_the_services {
        files.try_for_each(|file| service_may_read(&file))
    } else {
        Ok(())
    };
    let mut diagnoses = vec![Diagnosis::of("config", access.map(|()| found))];
    diagnoses.extend(
        panel
            .warnings
            .iter()
            .map(|warning| Diagnosis::note("config", format!("line {warning}"))),
    );
    (diagnoses, Some(panel))
}

fn check_policy() -> Diagnosis {
    let mut paths = POLICY_FOLDERS
        .iter()
        .map(|folder| format!("{folder}/{BUS_NAME}.conf"));
    let fix = || {
        format!(
            "missing; install the package, or copy dbus/{BUS_NAME}.conf to {}",
            POLICY_FOLDERS[0]
        )
    };
    Diagnosis::of(
        "bus policy",
        paths.find(|path| Path::new(path).exists()).ok_or_else(fix),
    )
}
