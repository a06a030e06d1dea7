use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::report::{Format, Status};
use super::{Client, Outcome};
use crate::chip::Chip;
use crate::engine::KeyFault;
use crate::panel::Panel;
use crate::service::{BUS_NAME, DEFAULT_CONFIG, load_panel};
use crate::wire::{check_spi, inspect_line, refuse_real_pins};

const SERVICE_USER: &str = "segmentd";
const POLICY_FOLDERS: [&str; 2] = ["/usr/share/dbus-1/system.d", "/etc/dbus-1/system.d"];

/// Look for what usually goes wrong on a Pi, and print the fix. Drives no pin
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sudo segmentctl doctor")]
pub struct Args {
    /// The config file [default: the running daemon's, or /etc/segmentd/segmentd.toml]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    #[command(flatten)]
    format: Format,
}

/// What was checked, and what was found or else the cause and the fix.
type Finding = (String, Result<String, String>);

impl Args {
    pub async fn run(self, client: Outcome<Client>, session: bool) -> Outcome {
        let (daemon, running) = match ask_daemon(client).await {
            Ok((health, running)) => (health, Some(running)),
            Err(failure) => (Err(failure.message), None),
        };
        let simulated = self.config.is_none() && running.as_ref().is_some_and(|(_, simulated)| *simulated);
        let running_config = running.map(|(path, _)| path).filter(|path| !path.is_empty());
        let path = self.config.or(running_config.map(PathBuf::from)).unwrap_or(DEFAULT_CONFIG.into());
        let panel = load_panel(&path);
        let config = panel.as_ref().map(|_| path.display().to_string()).map_err(|error| error.to_string());
        let mut findings: Vec<Finding> = vec![("config".into(), config)];
        findings.extend(panel.iter().filter(|_| !simulated).flat_map(check_devices));
        findings.extend((!session).then(check_policy));
        findings.push(("daemon".into(), daemon));

        let line = |(check, result): &Finding| match result {
            Ok(found) => format!("ok    {check}: {found}\n"),
            Err(fix) => format!("FAIL  {check}: {fix}\n"),
        };
        let entry = |(check, result): &Finding| {
            json!({
                "check": check,
                "ok": result.is_ok(),
                "message": result.as_ref().unwrap_or_else(|fix| fix),
            })
        };
        let all_well = findings.iter().all(|(_, result)| result.is_ok());
        let json = json!({ "ok": all_well, "checks": findings.iter().map(entry).collect::<Vec<_>>() });
        self.format.print(&json, &findings.iter().map(line).collect::<String>())?;
        if all_well { Ok(()) } else { Err(Status::Fault.because("")) }
    }
}

/// Its health, its config's path and whether it simulates.
async fn ask_daemon(client: Outcome<Client>) -> Outcome<(Result<String, String>, (String, bool))> {
    let client = client?;
    // A call would start the service, and that drives pins.
    if !client.daemon_is_running().await? {
        return Err(Status::NoDaemon.because(
            "not running; `systemctl start segmentd` starts it, and `journalctl -u segmentd` says why it stopped",
        ));
    }
    let scene = super::draw::Scene::fetch(&client).await?;
    let detail = client.properties("Device").await?.remove("HealthDetail").unwrap_or_default();
    let health = match scene.picture.health.as_str() {
        "ok" if scene.simulated => Ok("running on the simulator, so no device is checked".into()),
        "ok" => Ok("running and healthy".into()),
        health => Err(format!("{health}: {}", detail.as_str().unwrap_or_default())),
    };
    Ok((health, (scene.config_path, scene.simulated)))
}

fn check_devices(panel: &Panel) -> Vec<Finding> {
    let mut findings: Vec<Finding> = panel.chips.iter().flat_map(check_chip).collect();
    if panel.keys.iter().any(|key| key.code.is_some()) {
        let node = Path::new("/dev/uinput");
        let exists =
            node.exists().then_some(()).ok_or("/dev/uinput is missing; load it with `modprobe uinput`".to_owned());
        findings.push(("key codes".into(), exists.and_then(|()| service_may_use(node))));
    }
    findings
}

fn check_chip(chip: &Chip) -> Vec<Finding> {
    let (label, wiring) = (chip.label(), &chip.wiring);
    let mut findings =
        vec![(format!("{label} layout"), refuse_real_pins(chip).map_or(Ok("may reach real pins".into()), Err))];
    if wiring.made_up {
        return findings;
    }
    findings.push((
        format!("{label} spi"),
        check_spi(&wiring.spi).map_err(|fault| fault.0).and_then(|()| service_may_use(&wiring.spi)),
    ));
    for (role, line) in [("sce", Some(&wiring.sce)), ("inhb", wiring.inhb.as_ref()), ("sdo", wiring.sdo.as_ref())] {
        let Some(line) = line else { continue };
        let result =
            inspect_line(line, role == "sdo").map_err(|fault| fault.0).and_then(|status| match status.is_low {
                Some(true) => Err(format!(
                    "{} (a key press that nobody has read also holds it low)",
                    KeyFault::StuckLow.diagnosis()
                )),
                _ => service_may_use(&status.node)
                    .map(|node| format!("{line} on {node}, {}", if status.ours { "held by segmentd" } else { "free" })),
            });
        findings.push((format!("{label} {role}"), result));
    }
    findings
}

/// The fields of the first line of `/etc/passwd` or `/etc/group` that has this value in this field.
fn account(file: &str, field: usize, value: &str) -> Option<Vec<String>> {
    let text = fs::read_to_string(file).ok()?;
    text.lines()
        .map(|line| line.split(':').map(str::to_owned).collect::<Vec<_>>())
        .find(|fields| fields.len() > 3 && fields[field] == value)
}

/// We may be root, so the packaged service's own access is worked out from the node's mode.
fn service_may_use(node: &Path) -> Result<String, String> {
    let name = node.display().to_string();
    let Some((user, metadata)) = account("/etc/passwd", 0, SERVICE_USER).zip(fs::metadata(node).ok()) else {
        return Ok(name);
    };
    let gid = metadata.gid().to_string();
    let group = account("/etc/group", 2, &gid).filter(|_| metadata.mode() & 0o060 == 0o060);
    let is_member =
        group.as_ref().is_some_and(|group| user[3] == gid || group[3].split(',').any(|member| member == SERVICE_USER));
    match group.filter(|_| metadata.gid() != 0) {
        _ if is_member || metadata.mode() & 0o006 == 0o006 || user[2] == metadata.uid().to_string() => Ok(name),
        Some(group) => Err(format!("the service may not open {name}; run `sudo adduser {SERVICE_USER} {}`", group[0])),
        None => Err(format!(
            "the service may not open {name}; run `sudo udevadm trigger` to apply the package's udev rules"
        )),
    }
}

fn check_policy() -> Finding {
    let found =
        POLICY_FOLDERS.iter().map(|folder| format!("{folder}/{BUS_NAME}.conf")).find(|path| Path::new(path).exists());
    let fix = || format!("missing; install the package, or copy dbus/{BUS_NAME}.conf to {}", POLICY_FOLDERS[0]);
    ("bus policy".into(), found.ok_or_else(fix))
}
