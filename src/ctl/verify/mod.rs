//! `segmentctl verify`.

mod console;
mod questions;
mod simulated;
mod summary;
mod user;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::report::{Failure, Format, Outcome, Status, bad_input, note, say};
use crate::chip::{BitCounts, Chip, ChipId, Evidence};
use crate::files::{
    DEFAULT_CONFIG, MAX_CONFIG_BYTES, check_pins, parse_panel, read_text, replace_file,
};
use crate::panel::{Panel, unwired};
use crate::time::monotonic_now;
use crate::verify::{
    Additions, Finding, Person, Report, Subject, Tester, verify, why_chip_cannot_answer,
};
use crate::wire::{Board, LinuxBoard, Trace, this_pi};
use console::Console;
use simulated::SimulatedBoard;
use summary::{CUT_THE_POWER, Summary};
use user::User;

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
pub struct Args {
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

    /// Ask nothing and write nothing: only what the chip confirms, with a key of its last row held already
    #[arg(long)]
    unattended: bool,

    /// Write every bus transaction to this file, for `segmentctl decode`
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    /// Touch no device, and check a simulated board that truly is as this config says
    #[arg(long, value_name = "BOARD")]
    simulate_as: Option<PathBuf>,

    /// The key that is held on the simulated board, as in KD30
    #[arg(long, value_name = "KEY", requires = "simulate_as")]
    hold: Option<String>,

    #[command(flatten)]
    format: Format,
}

impl From<Finding> for Failure {
    fn from(finding: Finding) -> Self {
        Status::Fault.because(finding)
    }
}

impl Args {
    pub fn run(self) -> Outcome {
        let text = read_text(&self.config, MAX_CONFIG_BYTES)?;
        let configured = parse_panel(&text, &self.config)?;
        let id = configured.places().chip(self.chip.as_deref());
        let id = id.map_err(|error| bad_input(format!("--chip: {error}")))?;
        if self.simulate_as.is_none() {
            check_pins(&configured, &self.config, this_pi())?;
        }
        let console = Console::open()?;
        let mut additions = self.complete(&configured[id], &console)?;

        let mut panel = self.panel_with(&additions, &text, id)?.1;
        // What was typed a moment ago is still in doubt.
        panel.chips[id.0].provisional = configured[id].provisional;
        // A fault on a button's line is not this command's business.
        panel.inputs.clear();
        let simulated = match &self.simulate_as {
            Some(board) => Some(SimulatedBoard::load(
                board,
                &mut panel,
                id,
                self.hold.as_deref(),
            )?),
            None => None,
        };
        let report = self.check(&panel, id, &console, simulated.as_ref())?;

        let chip = &panel[id];
        let summary = Summary {
            report: &report,
            chip,
            id,
            simulated: simulated.as_ref(),
        };
        if self.format.json && report.must_cut_power {
            note(CUT_THE_POWER);
        }
        self.format.print(&summary.json(), &summary.words())?;
        if !report.is_confirmed() {
            return Err(Status::Fault.because(""));
        }
        if self.unattended {
            return Ok(());
        }
        if chip.provisional_key_frame && report.has_confirmed(Subject::KeyFrame) {
            additions.key_frame = chip
                .keypad
                .as_ref()
                .map(|keypad| keypad.frame.notation.clone());
        }
        if ships_as_a_guess(chip) {
            self.tell(&summary.for_maintainers())?;
        }
        self.offer_to_write(&additions, id, &console)
    }

    /// Standard output has only the one object under `--json`.
    fn tell(&self, text: &str) -> Outcome {
        if self.format.json {
            note(text);
            return Ok(());
        }
        say(text)
    }

    /// What the chip's table needs before it can be checked, from the flags or from the user.
    fn complete(&self, chip: &Chip, console: &Console) -> Outcome<Additions> {
        let mut additions = Additions {
            frames: self.frames_from_flags(chip)?,
            ..Additions::default()
        };
        if self.simulate_as.is_none()
            && let Some(advice) = unwired(chip)
        {
            return Err(bad_input(format!("{advice}, or use --simulate-as")));
        }
        if self.unattended {
            return match why_chip_cannot_answer(chip) {
                Some(why) => Err(bad_input(format!(
                    "--unattended can check nothing: {why}. Without it, your eye can check"
                ))),
                None => Ok(additions),
            };
        }
        if !io::stdin().is_terminal() {
            return Err(bad_input(
                "verify asks questions, so it needs a terminal; use `ssh -t`, or --unattended",
            ));
        }
        if chip.provisional && additions.frames.is_none() {
            additions.frames = Some(questions::frames(console, chip)?);
        }
        if let Some(keys) = &chip.model.keys
            && chip.settings.key_rows == 0
        {
            additions.key_rows = questions::key_rows(console, keys)?;
        }
        Ok(additions)
    }

    fn frames_from_flags(&self, chip: &Chip) -> Outcome<Option<Vec<String>>> {
        let (Some(display), Some(control)) = (self.display_bits.clone(), self.control_bits) else {
            return Ok(None);
        };
        if !chip.provisional {
            let advice = if ships_as_a_guess(chip) {
                ", or remove `frames` from the config"
            } else {
                ""
            };
            return Err(bad_input(format!(
                "{} has a layout, which is checked as it is; leave out --display-bits and --control-bits{advice}",
                chip.label()
            )));
        }
        let frames = BitCounts { display, control }.frames(&chip.model, chip.settings.duty);
        let figure = questions::figure(chip);
        frames
            .map(Some)
            .map_err(|error| bad_input(format!("these cannot be the numbers of {figure}: {error}")))
    }

    /// The config's text with the additions, and its panel.
    fn panel_with(
        &self,
        additions: &Additions,
        text: &str,
        id: ChipId,
    ) -> Outcome<(String, Panel)> {
        let text = additions.added_to(text, id).map_err(bad_input)?;
        let panel = parse_panel(&text, &self.config).map_err(|error| {
            bad_input(format!(
                "with these lines in [[chip]], the config has problems:\n{}\n{error}",
                additions.lines()
            ))
        })?;
        Ok((text, panel))
    }

    fn check(
        &self,
        panel: &Panel,
        id: ChipId,
        console: &Console,
        simulated: Option<&SimulatedBoard>,
    ) -> Outcome<Report> {
        let board: &dyn Board = match simulated {
            Some(simulated) => &simulated.simulator,
            None => &LinuxBoard,
        };
        let trace = match &self.trace {
            Some(path) => Trace::create(path, monotonic_now()).map_err(bad_input)?,
            None => Trace::default(),
        };
        let tester = match Tester::open(panel, id, board, console, trace) {
            Ok(tester) => tester,
            Err(fault) => {
                return Ok(Report {
                    finding: Some(fault.into()),
                    ..Report::default()
                });
            }
        };
        let mut user = User { console, simulated };
        let person: Option<&mut dyn Person> = if self.unattended {
            None
        } else {
            Some(&mut user)
        };
        Ok(verify(tester, person))
    }

    fn offer_to_write(&self, additions: &Additions, id: ChipId, console: &Console) -> Outcome {
        if additions.is_empty() {
            return Ok(());
        }
        let path = self.config.display();
        let by_hand = format!(
            "Nothing was written. These lines go into its [[chip]] table:\n{}",
            additions.lines()
        );
        let caution = if self.simulate_as.is_some() {
            " It is confirmed only for the simulated board."
        } else {
            ""
        };
        if console.ask_yes_or_no(&format!("\nWrite this into {path}?{caution} [y/N]"))
            != Ok(Some(true))
        {
            return self.tell(&by_hand);
        }
        self.write(additions, id)
            .map_err(|failure| bad_input(format!("{}\n{by_hand}", failure.message)))?;
        self.tell(&format!(
            "Wrote {path}. Next: `sudo systemctl start segmentd`, and `sudo segmentctl walk` to map the glass."
        ))
    }

    /// The file is read again, since it may have been edited meanwhile.
    fn write(&self, additions: &Additions, id: ChipId) -> Outcome {
        let (text, _) =
            self.panel_with(additions, &read_text(&self.config, MAX_CONFIG_BYTES)?, id)?;
        Ok(replace_file(&self.config, text.as_bytes())?)
    }
}

fn ships_as_a_guess(chip: &Chip) -> bool {
    chip.model
        .duty
        .get(&chip.settings.duty)
        .is_some_and(|mode| mode.evidence == Evidence::Provisional)
}
