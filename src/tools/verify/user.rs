//! The person at the terminal.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::grades::CheckId;
use super::operator::{Operator, Topic};
use super::simulated::{SimulatedBoard, Slips};
use super::summary::{CUT_THE_POWER, Summary};
use super::verification::Desk;
use crate::model::chip::{ChipId, KeyPosition};
use crate::model::panel::Panel;
use crate::platform::files::{MAX_CONFIG_BYTES, parse_panel, read_text};
use crate::tools::cli::prompt::{Console, Prompt, Stopped};
use crate::tools::cli::report::{Outcome, OutputFormat, bad_input, note, say};
use crate::util::time::monotonic_now;

/// The flags that put a simulated board in place of the real one.
#[derive(clap::Args, Clone)]
pub struct Simulation {
    /// Touch no device and no service, and use a simulated board that truly is as this config says, with its `[slips]`
    #[arg(long, value_name = "BOARD")]
    pub simulate_as: Option<PathBuf>,

    /// The key that is held on the simulated board, as in KD30
    #[arg(long, value_name = "KEY", requires = "simulate_as")]
    hold: Option<String>,
}

/// Asks on the terminal. With a simulated board, it also works its keys and says what it shows.
pub struct User {
    console: Console,
    format: OutputFormat,
    /// What was typed of the schematic and the figure in the last try, and in this one.
    earlier: Vec<(Topic, String)>,
    typed: Vec<(Topic, String)>,
    simulation: Simulation,
    simulated: Option<Rc<SimulatedBoard>>,
}

impl User {
    pub fn new(console: Console, simulation: Simulation, format: OutputFormat) -> Self {
        Self {
            console,
            format,
            earlier: Vec::new(),
            typed: Vec::new(),
            simulation,
            simulated: None,
        }
    }

    fn ask_or_repeat(&mut self, topic: Topic, question: &str) -> Result<String, Stopped> {
        let earlier = self.earlier.iter().rfind(|(other, _)| *other == topic);
        let mut answer = match earlier {
            Some((_, earlier)) => self
                .console
                .ask(&format!("{question} [Enter keeps \"{earlier}\"]"))?,
            None => self.console.ask(question)?,
        };
        if let Some((_, earlier)) = earlier
            && answer.is_empty()
        {
            answer.clone_from(earlier);
        }
        self.typed.push((topic, answer.clone()));
        Ok(answer)
    }

    /// Standard output has only the one object under `--json`.
    pub fn say(&self, text: &str) -> Outcome {
        if self.format.json {
            note(text);
            return Ok(());
        }
        say(text)
    }

    /// The key of `--hold`.
    fn held_key(&self, truth: &Panel, panel: &Panel) -> Outcome<Option<KeyPosition>> {
        let Some(name) = &self.simulation.hold else {
            return Ok(None);
        };
        let mut keys = truth.keys.iter().chain(&panel.keys);
        let named = keys.find(|key| key.name == *name).and_then(|key| key.place);
        let place = named.map_or_else(|| truth.places().key(name), Ok);
        let (_, key) = place.map_err(|error| bad_input(format!("--hold: {error}")))?;
        Ok(Some(key))
    }

    fn load_board(&self, path: &Path, panel: &mut Panel, id: ChipId) -> Outcome<SimulatedBoard> {
        let in_file = |why: String| bad_input(format!("{}: {why}", path.display()));
        let (slips, text) =
            Slips::take_from(&read_text(path, MAX_CONFIG_BYTES)?).map_err(in_file)?;
        let truth = parse_panel(&text, path)?;
        let held = self.held_key(&truth, panel)?;
        let board = SimulatedBoard::new(truth, &slips, panel, id, Rc::new(monotonic_now))
            .map_err(in_file)?;
        board.hold(held);
        Ok(board)
    }
}

impl Prompt for User {
    fn tell(&mut self, text: &str) {
        note(text);
    }

    fn ask(&mut self, question: &str) -> Result<String, Stopped> {
        self.console.ask(question)
    }
}

impl Operator for User {
    fn ask_about(&mut self, topic: Topic, question: &str) -> Result<String, Stopped> {
        use Topic::{BitCounts, Frame, KeyRead, KeyRows, Ports};
        if matches!(topic, KeyRows | Ports | BitCounts | Frame(_) | KeyRead) {
            return self.ask_or_repeat(topic, question);
        }
        if let (Topic::HoldOneOf(wanted), Some(board)) = (topic, &self.simulated)
            && self.simulation.hold.is_some()
        {
            board.hold(board.key_among(wanted));
        }
        self.console.ask(question)
    }

    fn look(&mut self, check: CheckId) {
        if let Some(board) = &self.simulated {
            note(&format!("  (simulated: {})", board.describe(check)));
        }
    }
}

impl Desk for User {
    fn simulated_board(
        &mut self,
        panel: &mut Panel,
        id: ChipId,
    ) -> Outcome<Option<Rc<SimulatedBoard>>> {
        if let Some(path) = &self.simulation.simulate_as {
            self.simulated = Some(self.load_board(path, panel, id)?.into());
        }
        Ok(self.simulated.clone())
    }

    fn present(&mut self, summary: &Summary) -> Outcome<bool> {
        // In the next try, Enter repeats the answers of this one.
        self.earlier.append(&mut self.typed);
        if summary.report.finding.is_none() {
            self.earlier.clear();
        }
        if self.format.json && summary.report.must_cut_power {
            note(CUT_THE_POWER);
        }
        self.format.print(&summary.json(), &summary.words())?;
        if summary.report.may_write() && summary.chip.ships_as_a_guess() {
            self.say(&summary.for_maintainers())?;
        }
        Ok(!self.format.json)
    }
}
