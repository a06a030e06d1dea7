//! `segmentctl import`.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::adding::{duty_warning, with_glass};
use super::assembly::{Attempt, assemble};
use super::choices::{Choices, Renumbering};
use super::glass::Glass;
use super::pin_table::PinTable;
use super::plain_list::PLAIN_LIST_HELP;
use super::questions::Question;
use super::search::find_table;
use super::summary::summary;
use crate::api::Client;
use crate::model::chip::Chip;
use crate::model::text::Family;
use crate::platform::files::{load_panel, read_bytes, read_standard_input, replace_file};
use crate::tools::cli::config_file::put_to_use;
use crate::tools::cli::prompt::{Console, OnEnter, agrees, ask_with_default};
use crate::tools::cli::report::{Failure, Outcome, OutputFormat, bad_input, note};
use crate::tools::draw::stroke_map;
use crate::tools::mapping::MappingError;
use crate::util::list;

const MAX_TABLE_BYTES: u64 = 8 << 20;
/// An answer can raise another question.
const MAX_ROUNDS: usize = 20;

/// Turn a glass vendor's pin table into config
#[derive(clap::Args)]
#[command(
    after_help = "The table is CSV, xlsx, Markdown or plain text, with pins along one side and COM1, COM2, … along the other,
or with a row for each pin or segment.
1A is stroke a of the first digit, and 2DP or DP2 the point after the second. Other names become icons.

Examples:
  sudo segmentctl import glass.xlsx --add /etc/segmentd/segmentd.toml
  segmentctl import glass.md --pins 5-20=S1-16 --field clock=1-4 --rename COL=2COLON"
)]
pub struct ImportArgs {
    /// The pin table, or - for standard input
    #[arg(default_value = "-")]
    table: PathBuf,

    #[command(flatten)]
    choices: Choices,

    /// Show the result, ask, and then add it to this config [default: print it]
    #[arg(long, value_name = "CONFIG", conflicts_with = "json")]
    add: Option<PathBuf>,

    #[command(flatten)]
    format: OutputFormat,

    #[arg(skip)]
    is_source_code: bool,
}

/// This command again, with the answers added.
fn command_with(answers: &[[String; 2]]) -> String {
    let mut words: Vec<String> = std::env::args_os()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    for group in answers.chunk_by(|one, other| one[0] == other[0] && one[0] != "--field") {
        let values: Vec<&str> = group.iter().map(|[_, value]| value.as_str()).collect();
        match values.join(",") {
            value if value.starts_with('-') => words.push(format!("{}={value}", group[0][0])),
            value => words.extend([group[0][0].clone(), value]),
        }
    }
    let is_plain = |word: &str| {
        !word.is_empty()
            && word
                .chars()
                .all(|c| c.is_alphanumeric() || "-_=,./:+".contains(c))
    };
    let quote = |word: &String| {
        if is_plain(word) {
            word.clone()
        } else {
            format!("'{}'", word.replace('\'', "'\\''"))
        }
    };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}

fn cell_picture() -> String {
    let rows = stroke_map(Family::Fourteen).into_iter().zip([
        "",
        "   dp is the point,",
        "   colon the colon,",
        "   icon no stroke",
        "",
    ]);
    rows.map(|(strokes, remark)| format!("    {strokes}{remark}\n"))
        .collect()
}

fn can_ask() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

fn ask(question: &Question, choices: &mut Choices) -> Outcome<[String; 2]> {
    let answer = ask_with_default(
        &mut Console::default(),
        &question.text,
        &question.guess,
        |typed| {
            question
                .answer(typed, choices)
                .map_err(|error| error.to_string())
        },
    );
    answer.map_err(|_| bad_input("\nno answer, so nothing was written"))
}

fn is_source_code(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let signs = [
        "#include", "#define", "#if", "/*", "//", "import ", "def ", "const ", "void ",
    ];
    text.lines()
        .any(|line| signs.iter().any(|sign| line.trim_start().starts_with(sign)))
}

impl ImportArgs {
    fn is_piped(&self) -> bool {
        self.table == Path::new("-")
    }

    pub async fn run(mut self, session: bool) -> Outcome {
        let is_piped = self.is_piped();
        if is_piped && io::stdin().is_terminal() {
            note("Paste the table, then press Ctrl-D.");
        }
        let bytes = if is_piped {
            read_standard_input(MAX_TABLE_BYTES)?
        } else {
            read_bytes(&self.table, MAX_TABLE_BYTES)?
        };
        self.is_source_code = is_source_code(&bytes);
        let mut table = find_table(&bytes, &self.choices).map_err(|error| self.refusal(&error))?;
        let chip = self.chip_to_add_to();
        self.place_driver_pins(&mut table, chip.as_ref());

        let mut answers = Vec::new();
        let outcome = self.understand(&table, &mut answers);
        if outcome.is_err() && !answers.is_empty() {
            let what = if can_ask() {
                "your answers"
            } else {
                "the guesses"
            };
            note(&format!(
                "\nThis command has {what} so far:\n{}\n",
                command_with(&answers)
            ));
        }
        let glass = outcome?;
        if !can_ask() && !answers.is_empty() {
            let advice = "Or take these answers, which are guesses. Check them against the glass's drawing and your wiring, and run:";
            return Err(bad_input(format!(
                "\n{PLAIN_LIST_HELP}\n\n{advice}\n{}",
                command_with(&answers)
            )));
        }
        note(&summary(&table, &glass));
        if let Some(warning) = chip.and_then(|chip| duty_warning(&table, &chip)) {
            note(&warning);
        }
        if !answers.is_empty() {
            note(&format!(
                "\nThe same without questions:\n{}",
                command_with(&answers)
            ));
        }

        let Some(config) = &self.add else {
            let config = glass.draft.added_to("").map_err(bad_input)?;
            return self
                .format
                .print(&toml::from_str(&config).map_err(bad_input)?, &config);
        };
        self.add_to(config, &glass, session).await
    }

    /// `None` without `--add`. A config that cannot be read is refused later.
    fn chip_to_add_to(&self) -> Option<Chip> {
        let panel = load_panel(self.add.as_ref()?).ok()?;
        Some(panel[panel.places().chip(self.choices.chip.as_deref()).ok()?].clone())
    }

    /// On a chip that counts from SEG0, a table's SEG4 is S5.
    fn place_driver_pins(&mut self, table: &mut PinTable, chip: Option<&Chip>) {
        self.choices.counts_from_seg0 = chip.is_some_and(|chip| chip.model.counts_from_seg0);
        if let Some(chip) = chip
            && !table.has_driver_pins
        {
            let pins = chip.model.segment_pins(&chip.settings);
            self.choices.free_pins = Some(pins.map(|pin| pin.0).collect());
        }
        if !table.has_driver_pins || !self.choices.pins.is_empty() {
            return;
        }
        let mut pins = table.table_cells.iter().filter_map(|cell| cell.spot.pin());
        if self.choices.counts_from_seg0 {
            let last = pins.max().unwrap_or(0);
            self.choices
                .pins
                .extend(Renumbering::parse(&format!("0-{last}=SEG0-{last}")));
            table
                .assumptions
                .push("The chip counts from SEG0, so SEG0 is S1.");
        } else if chip.is_none() && pins.all(|pin| pin > 0) {
            table.assumptions.push("SEG4 is taken as S4. On a chip that counts from SEG0, such as the HT1621, it is S5: use --add, which knows the chip.");
        }
    }

    async fn add_to(&self, config: &Path, glass: &Glass, session: bool) -> Outcome {
        let replaced = with_glass(config, glass)?.replaced;
        let path = config.display();
        let question = match list(&replaced) {
            nothing if nothing.is_empty() => format!("Add this to {path}?"),
            names => format!("{path} already has {names}. Replace with this?"),
        };
        if self.is_piped() {
            let no_terminal =
                "\nthere is no terminal to ask on; name the table's file, and do not pipe it";
            let terminal = File::open("/dev/tty").map_err(|_| bad_input(no_terminal))?;
            rustix::stdio::dup2_stdin(terminal).map_err(io::Error::from)?;
        }
        note("");
        if !agrees(&mut Console::default(), &question, OnEnter::No).unwrap_or(false) {
            return Err(bad_input("Nothing was written."));
        }

        // The file may have been edited while the user looked.
        let new = with_glass(config, glass)?;
        if new.replaced != replaced {
            return Err(bad_input(
                "The config has changed meanwhile, so nothing was written. Run this again.",
            ));
        }
        replace_file(config, new.text.as_bytes())?;
        let client = Client::connect_to_bus(session).await.ok();
        put_to_use(config, &new.panel, client.as_ref()).await
    }

    /// Ends in the way out that always works.
    fn refusal(&self, error: &MappingError) -> Failure {
        let mut message = String::new();
        for line in error.to_string().lines() {
            message += &format!("{}: {line}\n", self.table.display());
        }
        if self.is_source_code {
            message += "\nThis looks like source code. Cut the table out into a file of its own, and import that.\n";
        }
        bad_input(format!("{message}\n{PLAIN_LIST_HELP}"))
    }

    /// Asks until nothing is open. Without a terminal, each guess stands for an answer.
    fn understand(&mut self, table: &PinTable, answers: &mut Vec<[String; 2]>) -> Outcome<Glass> {
        for _ in 0..MAX_ROUNDS {
            let questions = match assemble(table, &self.choices) {
                Err(error) => return Err(self.refusal(&error)),
                Ok(Attempt::Open(questions)) => questions,
                Ok(Attempt::Done(glass)) => {
                    if !table.is_plain_list {
                        glass
                            .require_whole_digits()
                            .map_err(|error| self.refusal(&error))?;
                    }
                    return Ok(*glass);
                }
            };
            if questions.iter().any(Question::is_about_a_stroke) {
                note(&format!("The strokes of a cell are:\n{}", cell_picture()));
            }
            for question in &questions {
                if can_ask() {
                    answers.push(ask(question, &mut self.choices)?);
                } else {
                    note(&format!("{}: {}", self.table.display(), question.text));
                    answers.push(
                        question
                            .answer(&question.guess, &mut self.choices)
                            .map_err(|error| self.refusal(&error))?,
                    );
                }
            }
        }
        Err(self.refusal(&MappingError::Unclear))
    }
}
