//! `segmentctl import`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::report::{Failure, Format, Outcome, bad_input, note};
use crate::draw::stroke_map;
use crate::files::{read_bytes, read_standard_input};
use crate::mapping::MappingError;
use crate::mapping::import::{Attempt, Choices, PinTable, Question, assemble, find_table, summary};
use crate::text::Family;
use crate::words::printable;

const MAX_TABLE_BYTES: u64 = 8 << 20;
/// An answer can raise another question.
const MAX_ROUNDS: usize = 20;

/// Turn a glass vendor's pin table into config
#[derive(clap::Args)]
#[command(
    after_help = "The table is CSV, xlsx, Markdown or plain text, with pins along one side and COM1, COM2, … along the other.
1A is stroke a of the first digit, and 2DP or DP2 the point after the second. Other names become icons.

Examples:
  segmentctl import glass.xlsx >> segmentd.toml
  segmentctl import glass.md --pins 5-20=S1-16 --field clock=1-4 --rename COL=2COLON"
)]
pub struct Args {
    /// The pin table, or - for standard input
    #[arg(default_value = "-")]
    table: PathBuf,

    #[command(flatten)]
    choices: Choices,

    #[command(flatten)]
    format: Format,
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

fn ask(question: &Question, choices: &mut Choices) -> Outcome<[String; 2]> {
    loop {
        write!(
            io::stderr(),
            "{} [{}] ",
            printable(&question.text),
            printable(&question.guess)
        )?;
        let mut line = String::new();
        if io::stdin().read_line(&mut line)? == 0 {
            return Err(bad_input("\nno answer, so nothing was written"));
        }
        match question.answer(
            if line.trim().is_empty() {
                &question.guess
            } else {
                line.trim()
            },
            choices,
        ) {
            Ok(answer) => return Ok(answer),
            Err(error) => note(&error.to_string()),
        }
    }
}

impl Args {
    pub fn run(mut self) -> Outcome {
        let is_piped = self.table == Path::new("-");
        if is_piped && io::stdin().is_terminal() {
            note("Paste the table, then press Ctrl-D.");
        }
        let bytes = if is_piped {
            read_standard_input(MAX_TABLE_BYTES)?
        } else {
            read_bytes(&self.table, MAX_TABLE_BYTES)?
        };
        let table = find_table(&bytes, &self.choices).map_err(|error| self.in_file(&error))?;
        self.convert(&table)
    }

    fn in_file(&self, error: &MappingError) -> Failure {
        let lines: Vec<_> = error
            .to_string()
            .lines()
            .map(|line| format!("{}: {line}", self.table.display()))
            .collect();
        bad_input(lines.join("\n"))
    }

    fn convert(&mut self, table: &PinTable) -> Outcome {
        let can_ask = io::stdin().is_terminal() && io::stderr().is_terminal();
        let mut answers = Vec::new();
        for _ in 0..MAX_ROUNDS {
            let questions = match assemble(table, &self.choices)
                .map_err(|error| self.in_file(&error))?
            {
                Attempt::Open(questions) => questions,
                Attempt::Done(_) if !can_ask && !answers.is_empty() => {
                    let advice = "These answers are guesses. Check them against the glass's drawing and your wiring, and run:";
                    return Err(bad_input(format!("\n{advice}\n{}", command_with(&answers))));
                }
                Attempt::Done(glass) => {
                    note(&summary(table, &glass));
                    if !answers.is_empty() {
                        note(&format!(
                            "\nThe same without questions:\n{}",
                            command_with(&answers)
                        ));
                    }
                    let config = glass.draft.added_to("").map_err(bad_input)?;
                    return self
                        .format
                        .print(&toml::from_str(&config).map_err(bad_input)?, &config);
                }
            };
            if questions.iter().any(Question::is_about_a_stroke) {
                note(&format!("The strokes of a cell are:\n{}", cell_picture()));
            }
            for question in &questions {
                if can_ask {
                    answers.push(ask(question, &mut self.choices)?);
                } else {
                    note(&format!("{}: {}", self.table.display(), question.text));
                    answers.push(
                        question
                            .answer(&question.guess, &mut self.choices)
                            .map_err(|error| self.in_file(&error))?,
                    );
                }
            }
        }
        Err(bad_input(
            "too much of the table is unclear; correct its names and numbers",
        ))
    }
}
