//! One chip's whole check, from the questions to the report, as often as the user wishes to try.

use std::path::Path;
use std::rc::Rc;

use super::config::Additions;
use super::interview::{BoardFacts, Mode, interview};
use super::operator::Operator;
use super::report::Report;
use super::run::verify;
use super::simulated::SimulatedBoard;
use super::summary::Summary;
use super::tester::{Tester, Timing};
use crate::model::chip::{BitCounts, ChipId};
use crate::model::panel::Panel;
use crate::platform::files::{parse_panel, read_config, replace_file};
use crate::platform::hardware::{Board, LinuxBoard, Trace};
use crate::tools::cli::prompt::{OnEnter, agrees};
use crate::tools::cli::report::{Outcome, bad_input};

/// The user, and the board in front of them.
pub trait Desk: Operator {
    /// `None` for real pins. Where `panel` gives no wiring, it gets the simulated board's.
    fn simulated_board(
        &mut self,
        panel: &mut Panel,
        id: ChipId,
    ) -> Outcome<Option<Rc<SimulatedBoard>>>;

    /// Shows how a try has ended, and says whether another may follow.
    fn present(&mut self, summary: &Summary) -> Outcome<bool>;
}

/// What to check.
pub struct Verification<'a> {
    pub config: &'a Path,
    pub id: ChipId,
    pub mode: Mode,
    /// The figure's numbers, if they need not be asked for.
    pub counts: Option<BitCounts>,
    pub trace: Option<&'a Path>,
}

/// How the last try has ended.
pub struct Verdict {
    pub report: Report,
    pub additions: Additions,
    /// The config as it was read.
    text: String,
}

impl Verification<'_> {
    /// It writes nothing.
    pub fn run(&self, desk: &mut dyn Desk, timing: &dyn Timing) -> Outcome<Verdict> {
        loop {
            // To put a finding right, the user may have edited it.
            let text = read_config(self.config)?;
            let panel = parse_panel(&text, self.config)?;
            let asked = interview(desk, &panel, self.id, self.mode, self.counts.clone());
            let additions = asked.clone().unwrap_or_default().additions;
            let mut panel = self.panel_with(&additions, &text)?;
            let simulated = desk.simulated_board(&mut panel, self.id)?;
            let report = match asked {
                Ok(facts) => self.check(&panel, &facts, simulated.as_deref(), desk, timing)?,
                Err(finding) => Report::of_only(finding),
            };
            let may_retry = desk.present(&Summary {
                report: &report,
                chip: &panel[self.id],
                id: self.id,
                simulated: simulated.as_deref(),
            })?;
            let question = "\nNothing was written. Put that right, and try again?";
            let tries_again = may_retry
                && self.mode != Mode::Unattended
                && report.is_worth_another_try()
                && agrees(desk, question, OnEnter::No).unwrap_or(false);
            if !tries_again {
                return Ok(Verdict {
                    report,
                    additions,
                    text,
                });
            }
        }
    }

    fn panel_with(&self, additions: &Additions, text: &str) -> Outcome<Panel> {
        let text = additions.added_to(text, self.id).map_err(bad_input)?;
        let mut panel = parse_panel(&text, self.config).map_err(|error| {
            let lines = additions.lines();
            bad_input(format!(
                "with these lines in [[chip]], the config has problems:\n{lines}\n{error}"
            ))
        })?;
        // A fault on a button's line is not this command's business.
        panel.inputs.clear();
        Ok(panel)
    }

    fn check(
        &self,
        panel: &Panel,
        facts: &BoardFacts,
        simulated: Option<&SimulatedBoard>,
        operator: &mut dyn Operator,
        timing: &dyn Timing,
    ) -> Outcome<Report> {
        let board: &dyn Board = match simulated {
            Some(board) => &board.simulator,
            None => &LinuxBoard,
        };
        let trace = match self.trace {
            Some(path) => Trace::create(path, timing.now()).map_err(bad_input)?,
            None => Trace::default(),
        };
        Ok(match Tester::open(panel, self.id, board, timing, trace) {
            Ok(tester) => verify(tester, facts, operator),
            Err(fault) => Report::of_only(fault.into()),
        })
    }

    /// Adds to the config what a passed check has found. A config that was edited meanwhile has not passed.
    pub fn write(&self, verdict: &Verdict) -> Outcome {
        if read_config(self.config)? != verdict.text {
            return Err(bad_input("the config was edited meanwhile; check again"));
        }
        let text = verdict.additions.added_to(&verdict.text, self.id);
        let text = text.map_err(bad_input)?;
        Ok(replace_file(self.config, text.as_bytes())?)
    }
}
