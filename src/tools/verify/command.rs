//! `segmentctl verify`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::chip_checks::why_chip_cannot_answer;
use super::interview::Mode;
use super::user::{Simulation, User};
use super::verification::{Verdict, Verification};
use crate::model::chip::{BitCounts, Chip};
use crate::model::panel::unwired;
use crate::platform::files::{DEFAULT_CONFIG, check_pins, load_panel};
use crate::platform::hardware::this_pi;
use crate::tools::cli::prompt::{Console, OnEnter, agrees};
use crate::tools::cli::report::{Outcome, OutputFormat, Status, bad_input};

/// Check a board's wiring and frame layout, by the chip's own answers and by eye
#[derive(clap::Args)]
#[command(
    after_help = "It takes the pins itself, so stop the service first. The config needs only its [[chip]] table.
Exit status: 0 if all that was checked holds, 1 on a finding.

Examples:
  sudo segmentctl verify
  sudo segmentctl verify --unattended --display-bits 72,84,60,60 --control-bits 22
  segmentctl verify --config panel.toml --simulate-as board.toml --hold KD30"
)]
pub struct VerifyArgs {
    /// The config file
    #[arg(long, value_name = "FILE", default_value = DEFAULT_CONFIG)]
    config: PathBuf,

    /// Which chip, where the config has several
    #[arg(long, value_name = "NAME")]
    chip: Option<String>,

    /// The display bits of each frame, from the datasheet's figure
    #[arg(
        long,
        value_name = "COUNTS",
        value_delimiter = ',',
        requires = "control_bits"
    )]
    display_bits: Option<Vec<u16>>,

    /// The control bits of the first frame, from the same figure
    #[arg(long, value_name = "COUNT", requires = "display_bits")]
    control_bits: Option<u16>,

    /// Ask nothing and write nothing: only what the chip confirms, with one key held already
    #[arg(long)]
    unattended: bool,

    /// Write every bus transaction to this file, for `segmentctl decode`
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    #[command(flatten)]
    simulation: Simulation,

    /// Do not ask for the key rows and the ports
    #[arg(long, hide = true)]
    in_setup: bool,

    /// Only the flashes and the digits
    #[arg(long, hide = true)]
    brief: bool,

    #[command(flatten)]
    format: OutputFormat,
}

impl VerifyArgs {
    pub fn run(self) -> Outcome {
        let panel = load_panel(&self.config)?;
        let id = panel.places().chip(self.chip.as_deref());
        let id = id.map_err(|error| bad_input(format!("--chip: {error}")))?;
        if !self.is_simulated() {
            check_pins(&panel, &self.config, this_pi())?;
        }
        let verification = Verification {
            config: &self.config,
            id,
            mode: self.mode(),
            counts: self.counts(&panel[id])?,
            trace: self.trace.as_deref(),
        };
        self.require_means(&panel[id])?;
        let console = Console::catching_signals()?;
        let mut user = User::new(console.clone(), self.simulation.clone(), self.format);
        let verdict = verification.run(&mut user, &console)?;
        if !verdict.report.is_confirmed() {
            return Err(Status::Fault.because(""));
        }
        if verdict.report.may_write() && !verdict.additions.is_empty() {
            self.offer_to_write(&verification, &verdict, &mut user)?;
        }
        Ok(())
    }

    fn is_simulated(&self) -> bool {
        self.simulation.simulate_as.is_some()
    }

    fn mode(&self) -> Mode {
        if self.unattended {
            Mode::Unattended
        } else if self.brief {
            Mode::ReadyBoard
        } else if self.in_setup {
            Mode::WiringKnown
        } else {
            Mode::Whole
        }
    }

    /// Refuses a chip that cannot be checked in the way that the flags ask for.
    fn require_means(&self, chip: &Chip) -> Outcome {
        if !self.is_simulated()
            && let Some(advice) = unwired(chip)
        {
            return Err(bad_input(format!("{advice}, or use --simulate-as")));
        }
        if self.unattended
            && let Some(why) = why_chip_cannot_answer(chip)
        {
            return Err(bad_input(format!(
                "--unattended can check nothing: {why}. Without it, your eye can check"
            )));
        }
        if !self.unattended && !io::stdin().is_terminal() {
            return Err(bad_input(
                "verify asks questions, so it needs a terminal; use `ssh -t`, or --unattended",
            ));
        }
        Ok(())
    }

    fn counts(&self, chip: &Chip) -> Outcome<Option<BitCounts>> {
        let (Some(display), Some(control)) = (self.display_bits.clone(), self.control_bits) else {
            return Ok(None);
        };
        if !chip.ships_as_a_guess() {
            return Err(bad_input(format!(
                "{} has a layout, which is checked as it is; leave out --display-bits and --control-bits",
                chip.label()
            )));
        }
        let counts = BitCounts { display, control };
        let frames = if self.unattended {
            counts.frames(&chip.model, chip.settings.duty)
        } else {
            counts.blank_frames(&chip.model, chip.settings.duty)
        };
        let figure = chip.layout_source();
        frames.map_err(|error| {
            bad_input(format!("these cannot be the numbers of {figure}: {error}"))
        })?;
        Ok(Some(counts))
    }

    fn offer_to_write(
        &self,
        verification: &Verification,
        verdict: &Verdict,
        user: &mut User,
    ) -> Outcome {
        let path = self.config.display();
        let by_hand = format!(
            "Nothing was written. These lines go into its [[chip]] table:\n{}",
            verdict.additions.lines()
        );
        let mut question = format!("\nWrite this into {path}?");
        if self.is_simulated() {
            question += " It is confirmed only for the simulated board.";
        }
        if !agrees(user, &question, OnEnter::No).unwrap_or(false) {
            return user.say(&by_hand);
        }
        let written = verification.write(verdict);
        written.map_err(|failure| bad_input(format!("{}\n{by_hand}", failure.message)))?;
        user.say(&format!(
            "Wrote {path}. Next: `sudo systemctl start segmentd`, and `sudo segmentctl walk` to map the glass."
        ))
    }
}
