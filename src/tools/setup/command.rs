//! `segmentctl setup`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::choice::{Choice, DEFAULT_CHOICE};
use super::steps::Setup;
use super::wiring;
use crate::platform::files::{DEFAULT_CONFIG, load_panel, parse_panel};
use crate::platform::hardware::this_pi;
use crate::tools::cli::prompt::Console;
use crate::tools::cli::report::{Outcome, OutputFormat, Status, bad_input, note, say};
use crate::tools::verify::{Simulation, User};

/// From a bare Pi to a clock on the glass: wiring, config, checks and the service
#[derive(clap::Args)]
#[command(
    after_help = "It asks before each change, and never overwrites a config or a screens file. Your answers stay in CONFIG.new
until the board has passed. Stop it anywhere: a later run goes on.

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

    #[command(flatten)]
    simulation: Simulation,
}

impl SetupArgs {
    pub async fn run(self) -> Outcome {
        let choice = match (&self.board, &self.chip) {
            (Some(name), _) => Some(Choice::board(name).map_err(bad_input)?),
            (_, Some(name)) => Some(Choice::chip(name).map_err(bad_input)?),
            _ => None,
        };
        let mut setup = Setup::new(&self.config, self.is_simulated());
        if self.dry_run {
            return self.print_plan(&setup, choice);
        }
        self.require_means()?;
        let console = Console::catching_signals()?;
        let mut user = User::new(
            console.clone(),
            self.simulation,
            OutputFormat { json: false },
        );
        setup.work.begin(choice, &mut user)?;
        for step in setup.steps(&load_panel(setup.work.file())?) {
            setup.take(step, &mut user, &console).await?;
        }
        say(&setup.last_words(&load_panel(&self.config)?))
    }

    fn is_simulated(&self) -> bool {
        self.simulation.simulate_as.is_some()
    }

    fn print_plan(&self, setup: &Setup, choice: Option<Choice>) -> Outcome {
        let file = setup.work.file();
        let panel = match (choice, load_panel(file)) {
            (None, found) if file.exists() => found?,
            (Some(choice), Ok(found)) if choice.is_for(&found) => found,
            (choice, _) => parse_panel(&choice.unwrap_or(DEFAULT_CHOICE).default_config(), file)?,
        };
        note(&wiring::drawing(&panel));
        note("\nWithout --dry-run, setup would ask, and then:");
        for (number, step) in (1..).zip(setup.steps(&panel)) {
            note(&format!("  {number}. {step}"));
        }
        say(&panel.source.config)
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
}
