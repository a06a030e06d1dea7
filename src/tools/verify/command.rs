//! `segmentctl verify`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::chip_checks::why_chip_cannot_answer;
use super::config::Additions;
use super::finding::Finding;
use super::interview::{BoardFacts, interview};
use super::operator::Operator;
use super::report::Report;
use super::run::verify;
use super::simulated::{SimulatedBoard, Slips};
use super::summary::{CUT_THE_POWER, Summary};
use super::tester::Tester;
use super::user::User;
use crate::model::chip::{BitCounts, Chip, ChipId};
use crate::model::panel::{Panel, unwired};
use crate::platform::files::{
    DEFAULT_CONFIG, MAX_CONFIG_BYTES, check_pins, parse_panel, read_config, read_text, replace_file,
};
use crate::platform::hardware::{Board, LinuxBoard, Trace, this_pi};
use crate::tools::cli::prompt::{Console, OnEnter, agrees};
use crate::tools::cli::report::{Failure, Outcome, OutputFormat, Status, bad_input, note, say};
use crate::util::time::monotonic_now;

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

    /// Touch no device, and check a simulated board that truly is as this config says, with its [slips]
    #[arg(long, value_name = "BOARD")]
    simulate_as: Option<PathBuf>,

    /// The key that is held on the simulated board, as in KD30
    #[arg(long, value_name = "KEY", requires = "simulate_as")]
    hold: Option<String>,

    /// For setup, which has asked for the keys and the lights
    #[arg(long, hide = true)]
    in_setup: bool,

    /// For setup, with a ready board: only the flashes and the digits
    #[arg(long, hide = true)]
    brief: bool,

    #[command(flatten)]
    format: OutputFormat,
}

impl From<Finding> for Failure {
    fn from(finding: Finding) -> Self {
        Status::Fault.because(finding)
    }
}

impl VerifyArgs {
    pub fn run(self) -> Outcome {
        let text = read_config(&self.config)?;
        let configured = parse_panel(&text, &self.config)?;
        let id = configured.places().chip(self.chip.as_deref());
        let id = id.map_err(|error| bad_input(format!("--chip: {error}")))?;
        if self.simulate_as.is_none() {
            check_pins(&configured, &self.config, this_pi())?;
        }
        let console = Console::catching_signals()?;
        let known = self.facts_from_flags(&configured[id])?;
        let mut user = User::new(console.clone());
        user.is_brief = self.brief;
        loop {
            let mut facts = known.clone();
            if !self.unattended {
                facts = interview(&mut user, &configured, id, facts)?;
            }
            let mut panel = self.panel_with(&facts.additions, &text, id)?.1;
            // A fault on a button's line is not this command's business.
            panel.inputs.clear();
            if let Some(path) = &self.simulate_as {
                self.simulate(path, &mut panel, id, &mut user)?;
            }
            let report = self.check(&panel, id, &facts, &console, &mut user)?;
            let summary = Summary {
                report: &report,
                chip: &panel[id],
                id,
                simulated: user.simulated.as_ref(),
            };
            let may_retry = !self.unattended && !self.format.json && report.is_worth_another_try();
            if self.format.json && report.must_cut_power {
                note(CUT_THE_POWER);
            }
            self.format.print(&summary.json(), &summary.words())?;
            if report.may_write() {
                self.finish(&summary, facts.additions, &console)?;
            } else if may_retry
                && agrees(
                    &mut user,
                    "\nNothing was written. Put that right, and try again?",
                    OnEnter::No,
                )
                .unwrap_or(false)
            {
                user.begin_again();
                continue;
            }
            if report.is_confirmed() {
                return Ok(());
            }
            return Err(Status::Fault.because(""));
        }
    }

    /// After a run that has proved all that can harm the glass.
    fn finish(&self, summary: &Summary, mut additions: Additions, console: &Console) -> Outcome {
        let chip = summary.chip;
        if chip.provisional_key_frame {
            additions.key_frame = summary.report.confirmed_key_frame(chip);
        }
        if !summary.report.is_confirmed() {
            self.tell("\nNothing here can harm the glass, so `segmentctl walk` can be used to find the dark segments.")?;
        } else if chip.ships_as_a_guess() {
            self.tell(&summary.for_maintainers())?;
        }
        self.offer_to_write(&additions, summary.id, console)
    }

    /// Gives the user the board of `--simulate-as`, with the key of `--hold` down.
    fn simulate(&self, path: &Path, panel: &mut Panel, id: ChipId, user: &mut User) -> Outcome {
        let in_file = |why: String| bad_input(format!("{}: {why}", path.display()));
        let (slips, text) =
            Slips::take_from(&read_text(path, MAX_CONFIG_BYTES)?).map_err(in_file)?;
        let truth = parse_panel(&text, path)?;
        if let Some(name) = &self.hold {
            let named = truth
                .keys
                .iter()
                .chain(&panel.keys)
                .find(|key| key.name == *name);
            let place = match named.and_then(|key| key.place) {
                Some(place) => Ok(place),
                None => truth.places().key(name),
            };
            let (_, key) = place.map_err(|error| bad_input(format!("--hold: {error}")))?;
            user.held = Some(key);
        }
        let board = SimulatedBoard::new(truth, &slips, panel, id, Rc::new(monotonic_now))
            .map_err(in_file)?;
        board.hold(user.held);
        user.simulated = Some(board);
        Ok(())
    }

    /// Standard output has only the one object under `--json`.
    fn tell(&self, text: &str) -> Outcome {
        if self.format.json {
            note(text);
            return Ok(());
        }
        say(text)
    }

    /// Also refuses a chip that cannot be checked in the way that the flags ask for.
    fn facts_from_flags(&self, chip: &Chip) -> Outcome<BoardFacts> {
        let mut facts = BoardFacts {
            is_wiring_known: self.in_setup,
            is_brief: self.brief,
            ..BoardFacts::default()
        };
        facts.additions.frames = self.frames_from_flags(chip)?;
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
                None => Ok(facts),
            };
        }
        if !io::stdin().is_terminal() {
            return Err(bad_input(
                "verify asks questions, so it needs a terminal; use `ssh -t`, or --unattended",
            ));
        }
        Ok(facts)
    }

    fn frames_from_flags(&self, chip: &Chip) -> Outcome<Option<Vec<String>>> {
        let (Some(display), Some(control)) = (self.display_bits.clone(), self.control_bits) else {
            return Ok(None);
        };
        if !chip.provisional {
            let advice = if chip.ships_as_a_guess() {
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
        let figure = chip.layout_source();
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
        facts: &BoardFacts,
        console: &Console,
        user: &mut User,
    ) -> Outcome<Report> {
        let simulator = user.simulated.as_ref().map(|board| board.simulator.clone());
        let board: &dyn Board = match &simulator {
            Some(simulator) => simulator,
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
        let operator: Option<&mut dyn Operator> = if self.unattended { None } else { Some(user) };
        Ok(verify(tester, facts, operator))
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
        if !agrees(
            &mut console.clone(),
            &format!("\nWrite this into {path}?{caution}"),
            OnEnter::No,
        )
        .unwrap_or(false)
        {
            return self.tell(&by_hand);
        }
        self.write(additions, id)
            .map_err(|failure| bad_input(format!("{}\n{by_hand}", failure.message)))?;
        if self.in_setup {
            return Ok(());
        }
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
