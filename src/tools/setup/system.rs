//! What `setup` changes on the Pi. Its callers ask first.

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use super::dialogue::Dialogue;
use crate::platform::files::{FileError, replace_file};
use crate::tools::cli::report::{Outcome, Status, bad_input, note};

const BOOT_CONFIGS: [&str; 2] = ["/boot/firmware/config.txt", "/boot/config.txt"];
/// The file may end in a section for another model.
const SPI_LINES: &str = "\n[all]\ndtparam=spi=on\n";

/// What the command prints. Its failure is an error that names it.
pub fn run(program: &str, arguments: &[&str]) -> Outcome<String> {
    let failed = |why: &str| {
        let command = format!("{program} {}", arguments.join(" "));
        Status::Fault.because(format!(
            "`{command}` failed: {}\n`sudo segmentctl doctor` may say why.",
            why.trim()
        ))
    };
    let output = Command::new(program)
        .args(arguments)
        .output()
        .map_err(|error| failed(&error.to_string()))?;
    if !output.status.success() {
        return Err(failed(&String::from_utf8_lossy(&output.stderr)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub fn is_service_active() -> bool {
    run("systemctl", &["is-active", "segmentd"]).is_ok()
}

/// Whoever ran `sudo`, unless they may use the panel already.
pub fn user_outside_the_group() -> Option<String> {
    let user = std::env::var("SUDO_USER")
        .ok()
        .filter(|user| user != "root")?;
    let groups = run("id", &["--groups", "--name", "--", &user]).ok()?;
    groups
        .split_whitespace()
        .all(|group| group != "segmentd")
        .then_some(user)
}

/// Never overwrites. The services may read the file, whatever the umask is.
pub fn write_new(path: &Path, text: &str) -> Outcome {
    let write = || {
        let mut file = File::create_new(path)?;
        file.set_permissions(Permissions::from_mode(0o644))?;
        let written = file
            .write_all(text.as_bytes())
            .and_then(|()| file.sync_all());
        written.inspect_err(|_| _ = fs::remove_file(path))
    };
    write().map_err(|cause| FileError::Unwritable {
        path: path.to_owned(),
        cause,
    })?;
    note(&format!("Wrote {}.", path.display()));
    Ok(())
}

/// For a device that is missing. It comes only with a reboot.
pub fn turn_spi_on(device: &Path, dialogue: &Dialogue) -> Outcome {
    let missing = format!("\nThere is no {}", device.display());
    let file = BOOT_CONFIGS
        .map(Path::new)
        .into_iter()
        .find(|file| file.exists());
    let Some(file) = file.filter(|_| device.to_string_lossy().starts_with("/dev/spidev0.")) else {
        return Err(bad_input(format!(
            "{missing}. Turn that SPI bus on in the Pi's config.txt, reboot, and run setup again."
        )));
    };
    let mut text = fs::read(file)?;
    if String::from_utf8_lossy(&text).contains(SPI_LINES) {
        note(&format!(
            "{missing}, though {} turns SPI on. If a reboot does not help, this kernel has no spidev overlay; Raspberry Pi OS has one.",
            file.display()
        ));
    } else {
        dialogue.confirm(&format!(
            "{missing}, so SPI is off. Add dtparam=spi=on to {}?",
            file.display()
        ))?;
        text.extend(SPI_LINES.bytes());
        replace_file(file, &text)?;
    }
    note("Run `sudo reboot`, and then `sudo segmentctl setup` again.");
    Ok(())
}
