//! `segmentctl setup`.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::choice::{Choice, DEFAULT_BOARD, is_ready_board};
use super::dialogue::{Dialogue, stopped};
use super::glass::{self, OwnDaemon, has_glass};
use super::{clock, system, wiring};
use crate::model::panel::Panel;
use crate::platform::files::{DEFAULT_CONFIG, load_panel, parse_panel, read_config, replace_file};
use crate::platform::hardware::this_pi;
use crate::tools::cli::prompt::Console;
use crate::tools::cli::prompt::OnEnter;
use crate::tools::cli::report::{Outcome, Status, bad_input, note, say};

/// These lines of the config tell a later run what is left to do.
const UNVERIFIED: &str = "# setup has yet to verify this board.\n";
const UNMAPPED: &str = "# setup has yet to map this glass.\n";

/// From a bare Pi to a clock on the glass: wiring, config, checks and the service
#[derive(clap::Args)]
#[command(
    after_help = "It asks before each change, and never overwrites a config or a screens file. Stop it anywhere: a later run goes on.

Examples:
  sudo segmentctl setup
  segmentctl setup --chip BU91510 --dry-run
  segmentctl setup --config panel.toml --simulate-as config/boards/ht1621-six-digit.toml"
)]
pub struct SetupArgs {
    /// A ready board, such as ht1621-six-digit [default: ask]
    #[arg(long, value_name = "NAME", conflicts_with = "chip")]
    board: Option<String>,

    /// A built-in chip, such as BU91510 [default: ask]
    #[arg(long, value_name = "MODEL")]
    chip: Option<String>,

    /// The config to write, or to go on with. The screens file goes beside it
    #[arg(long, value_name = "FILE", default_value = DEFAULT_CONFIG)]
    config: PathBuf,

    /// Ask nothing and change nothing: print the wiring and the steps, and the config on standard output
    #[arg(long)]
    dry_run: bool,

    /// Touch no device and no service, and set up a simulated board that truly is as this config says
    #[arg(long, value_name = "BOARD")]
    simulate_as: Option<PathBuf>,

    /// The key that is held on the simulated board, as in KD30
    #[arg(long, value_name = "KEY", requires = "simulate_as")]
    hold: Option<String>,
}

impl SetupArgs {
    pub async fn run(self) -> Outcome {
        let choice = match (&self.board, &self.chip) {
            (Some(name), _) => Some(Choice::board(name).map_err(bad_input)?),
            (_, Some(name)) => Some(Choice::chip(name).map_err(bad_input)?),
            _ => None,
        };
        if self.dry_run {
            return self.print_plan(choice);
        }
        self.require_means()?;
        let dialogue = Dialogue(Console::catching_signals()?);
        let is_new = self.config.symlink_metadata().is_err();
        let text = match choice {
            _ if !is_new => self.existing_config(choice)?,
            Some(choice) => choice.config(Some(&dialogue))?,
            None => Choice::ask(&dialogue)?.config(Some(&dialogue))?,
        };
        let panel = parse_panel(&text, &self.config)?;
        let must_verify = is_new || text.contains(UNVERIFIED.trim()) || is_provisional(&panel);
        let must_map = text.contains(UNMAPPED.trim()) || !has_glass(&panel);
        if must_verify {
            note(&wiring::drawing(&panel));
        }
        let mut devices = panel.chips.iter().map(|chip| &chip.wiring.spi);
        if let Some(missing) = devices.find(|device| !self.is_simulated() && !device.exists()) {
            return system::turn_spi_on(missing, &dialogue);
        }
        if is_new {
            dialogue.confirm(&format!(
                "\nOnce it is wired so: write {}, and check the board?",
                self.config.display()
            ))?;
            let unmapped = if must_map { UNMAPPED } else { "" };
            system::write_new(&self.config, &format!("{UNVERIFIED}{unmapped}{text}"))?;
        }
        if must_verify {
            self.verify(&panel, is_ready_board(&text), &dialogue)?;
        }
        self.start_service(&dialogue)?;
        if must_map {
            self.map(&dialogue).await?;
        }
        self.offer_clock(&dialogue)
    }

    fn is_simulated(&self) -> bool {
        self.simulate_as.is_some()
    }

    /// The service reads only the default config.
    fn uses_the_service(&self) -> bool {
        !self.is_simulated()
            && std::path::absolute(&self.config).is_ok_and(|path| path == Path::new(DEFAULT_CONFIG))
    }

    fn print_plan(&self, choice: Option<Choice>) -> Outcome {
        let choice = choice
            .map_or_else(|| Choice::board(DEFAULT_BOARD), Ok)
            .map_err(bad_input)?;
        let text = choice.config(None)?;
        let panel = parse_panel(&text, &self.config)?;
        note(&wiring::drawing(&panel));
        let path = self.config.display();
        let mut steps = vec![
            "turn SPI on, if it is off".to_owned(),
            if self.config.exists() {
                format!("keep {path}, which is there already")
            } else {
                format!("write {path}")
            },
            "verify the board".to_owned(),
            "add you to the group segmentd, and start the service".to_owned(),
        ];
        steps.extend((!has_glass(&panel)).then(|| "map the glass, by import or walk".to_owned()));
        steps.push("offer a clock".to_owned());
        note("\nWithout --dry-run, setup would ask, and then:");
        for (number, step) in (1..).zip(steps) {
            note(&format!("  {number}. {step}"));
        }
        say(&text)
    }

    /// Names all that is lacking at once.
    fn require_means(&self) -> Outcome {
        let mut needs = Vec::new();
        let mut status = Status::BadInput;
        if !self.is_simulated() && this_pi().is_none() {
            needs.push("a Raspberry Pi; elsewhere, try --dry-run or --simulate-as");
        }
        if !self.is_simulated() && !rustix::process::geteuid().is_root() {
            needs.push("root; run `sudo segmentctl setup`");
            status = Status::NotAllowed;
        }
        if !io::stdin().is_terminal() {
            needs.push("a terminal for its questions; over ssh, use `ssh -t`");
        }
        if needs.is_empty() {
            return Ok(());
        }
        Err(status.because(format!("setup needs {}", needs.join("\nsetup needs "))))
    }

    fn existing_config(&self, choice: Option<Choice>) -> Outcome<String> {
        let text = read_config(&self.config)?;
        let model = parse_panel(&text, &self.config)?.chips[0]
            .model
            .name
            .clone();
        let path = self.config.display();
        if let Some(choice) = choice
            && parse_panel(&choice.config(None)?, &self.config)?.chips[0]
                .model
                .name
                != model
        {
            return Err(bad_input(format!(
                "{path} is for the {model}, and setup never overwrites it; move it away, or name another with --config"
            )));
        }
        note(&format!("Going on with {path}, which is for the {model}."));
        Ok(text)
    }

    fn remove_reminder(&self, reminder: &str) -> Outcome {
        let text = read_config(&self.config)?;
        if text.contains(reminder) {
            replace_file(&self.config, text.replacen(reminder, "", 1).as_bytes())?;
        }
        Ok(())
    }

    fn verify(&self, panel: &Panel, is_brief: bool, dialogue: &Dialogue) -> Outcome {
        if !self.is_simulated() && system::is_service_active() {
            dialogue.confirm("\nThe check needs the pins. Stop the service?")?;
            system::run("systemctl", &["stop", "segmentd"])?;
        }
        for chip in &panel.chips {
            let mut arguments = ["verify", "--in-setup", "--config"]
                .map(OsStr::new)
                .to_vec();
            arguments.push(self.config.as_os_str());
            arguments.extend(is_brief.then_some(OsStr::new("--brief")));
            let options = [
                ("--chip", chip.name.as_deref().map(OsStr::new)),
                (
                    "--simulate-as",
                    self.simulate_as.as_deref().map(Path::as_os_str),
                ),
                ("--hold", self.hold.as_deref().map(OsStr::new)),
            ];
            for (option, value) in options {
                arguments.extend(
                    value
                        .into_iter()
                        .flat_map(|value| [OsStr::new(option), value]),
                );
            }
            if !dialogue.run_tool(&arguments)? {
                let path = self.config.display();
                return Err(Status::Fault.because(format!(
                    "\nThe board is not verified. Put that right, and run setup again. To give other answers, remove {path} first.\n\
                     If only some segments are dead, remove the file's line on verifying instead."
                )));
            }
        }
        // The user may have declined to write the layout.
        if is_provisional(&load_panel(&self.config)?) {
            return Err(stopped());
        }
        self.remove_reminder(UNVERIFIED)
    }

    fn start_service(&self, dialogue: &Dialogue) -> Outcome {
        if !self.uses_the_service() {
            return Ok(());
        }
        let user = system::user_outside_the_group();
        let question = match (&user, system::is_service_active()) {
            (None, true) => return Ok(()),
            (None, false) => "\nStart the service?".to_owned(),
            (Some(user), _) => format!(
                "\nAdd {user} to the group segmentd, which may use the panel, and start the service?"
            ),
        };
        dialogue.confirm(&question)?;
        if let Some(user) = user {
            system::run(
                "usermod",
                &["--append", "--groups", "segmentd", "--", &user],
            )?;
            note(&format!("{user} can use the panel from the next login on."));
        }
        system::run("systemctl", &["start", "segmentd"]).map(drop)
    }

    async fn map(&self, dialogue: &Dialogue) -> Outcome {
        let _daemon = if self.uses_the_service() {
            None
        } else {
            Some(OwnDaemon::start(&self.config, self.is_simulated()).await?)
        };
        glass::map(&self.config, self.is_simulated(), dialogue).await?;
        self.remove_reminder(UNMAPPED)
    }

    fn offer_clock(&self, dialogue: &Dialogue) -> Outcome {
        let path = self.config.with_file_name("screens.toml");
        match clock::screens_file(&load_panel(&self.config)?) {
            _ if path.symlink_metadata().is_ok() => note(&format!(
                "\n{} is there already, and stays as it is.",
                path.display()
            )),
            None => {
                note("\nNo field of this glass can hold the time, so there is no clock to offer.")
            }
            Some(text) => {
                if dialogue.agrees(
                    &format!("\nShow a clock, by writing {}?", path.display()),
                    OnEnter::Yes,
                )? {
                    system::write_new(&path, &text)?;
                    if self.uses_the_service() {
                        system::run("systemctl", &["start", "segmentd-screens"])?;
                    }
                }
            }
        }
        if self.uses_the_service() {
            return say("The panel is set up. `segmentctl watch` shows what is on it.");
        }
        let flags = if self.is_simulated() {
            " --session --simulate"
        } else {
            ""
        };
        say(&format!(
            "The panel is set up, and no service was started. Run it with `segmentd{flags} --config {}`.",
            self.config.display()
        ))
    }
}

fn is_provisional(panel: &Panel) -> bool {
    panel.chips.iter().any(|chip| chip.provisional)
}
