//! What `setup` changes on the Pi.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::dialogue::confirm;
use crate::platform::files::replace_file;
use crate::tools::cli::prompt::Prompt;
use crate::tools::cli::report::{Outcome, Status, bad_input};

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
fn user_outside_the_group() -> Option<String> {
    let user = std::env::var("SUDO_USER")
        .ok()
        .filter(|user| user != "root")?;
    let groups = run("id", &["--groups", "--name", "--", &user]).ok()?;
    groups
        .split_whitespace()
        .all(|group| group != "segmentd")
        .then_some(user)
}

pub fn start_service(prompt: &mut dyn Prompt) -> Outcome {
    let user = user_outside_the_group();
    let question = match (&user, is_service_active()) {
        (None, true) => return Ok(()),
        (None, false) => "\nStart the service?".to_owned(),
        (Some(user), _) => format!(
            "\nAdd {user} to the group segmentd, which may use the panel, and start the service?"
        ),
    };
    confirm(prompt, &question)?;
    if let Some(user) = user {
        run("usermod", &["-a", "-G", "segmentd", "--", &user])?;
        prompt.tell(&format!("{user} can use the panel from the next login on."));
    }
    run("systemctl", &["start", "segmentd"]).map(drop)
}

/// Where a reboot is needed, it ends the run.
pub fn turn_spi_on(device: &Path, prompt: &mut dyn Prompt) -> Outcome {
    if device.exists() {
        return Ok(());
    }
    let missing = format!("\nThere is no {}", device.display());
    if !device.to_string_lossy().starts_with("/dev/spidev0.") {
        return Err(bad_input(format!(
            "{missing}. Turn that SPI bus on in the Pi's config.txt, reboot, and run setup again."
        )));
    }
    let Some((file, mut text)) = boot_config() else {
        return Err(bad_input(format!(
            "{missing}, and the Pi's config.txt was not found. Run `sudo mount /boot/firmware`, and then setup again."
        )));
    };
    let name = file.display();
    let is_in_file = turns_spi_on(&String::from_utf8_lossy(&text));
    let question = if is_in_file {
        format!("{missing}, though {name} turns SPI on. Apply that now?")
    } else {
        format!("{missing}, so SPI is off. Turn it on, and add dtparam=spi=on to {name}?")
    };
    confirm(prompt, &question)?;
    if !is_in_file {
        text.extend(SPI_LINES.bytes());
        replace_file(file, &text)?;
    }
    match run("dtparam", &["spi=on"]).and_then(|_| run("udevadm", &["settle"])) {
        Ok(_) if device.exists() => return Ok(()),
        Ok(_) => {}
        Err(failure) => prompt.tell(failure.message.lines().next().unwrap_or_default()),
    }
    Err(Status::Quiet.because(
        "SPI needs a reboot here. Run `sudo reboot`, and then `sudo segmentctl setup` again: your answers are kept.\n\
         If that does not help, this kernel has no spidev overlay; Raspberry Pi OS has one.",
    ))
}

/// Newer systems keep a stub in `/boot`, which the firmware never reads.
fn boot_config() -> Option<(&'static Path, Vec<u8>)> {
    let mut files = BOOT_CONFIGS.map(Path::new).into_iter();
    let (file, text) = files.find_map(|file| Some((file, fs::read(file).ok()?)))?;
    if String::from_utf8_lossy(&text)
        .trim_start()
        .starts_with("DO NOT EDIT")
    {
        return None;
    }
    Some((file, text))
}

/// A section for some models may not be for this one.
pub fn turns_spi_on(boot_config: &str) -> bool {
    let text = format!("all]\n{boot_config}");
    let for_all = text.split("\n[").filter(|part| part.starts_with("all]"));
    let lines = for_all.flat_map(str::lines).map(str::trim);
    let settings = lines.filter(|line| line.starts_with("dtparam=spi="));
    settings.last() == Some("dtparam=spi=on")
}
