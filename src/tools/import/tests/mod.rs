mod files;
mod lists;
mod names;
mod real_tables;

use super::assembly::{Attempt, assemble};
use super::choices::Choices;
use super::plain_list::PLAIN_LIST_HELP;
use super::questions::Question;
use super::search::find_table;
use super::summary::summary;

const TABLE: &str = "PIN,1,7,8,9,10\nCOM1,COM1,1F,1A,2B/2C,T1\nCOM2,,1G,1B,,COL\nCOM3,,1E,1C,--,°C\nCOM4,,1D,1DP,NC,\n";
const CONFIG: &str = r#"[field.main]
cells = [
  { a = "S8.1", b = "S8.2", c = "S8.3", d = "S7.4", e = "S7.3", f = "S7.1", g = "S7.2", dp = "S8.4" },
  { "b+c" = "S9.1" },
]

[icon]
col = "S10.2"
deg-c = "S10.3"
t1 = "S10.1"
"#;

fn choices(options: &str) -> Choices {
    let command =
        <Choices as clap::Args>::augment_args(clap::Command::new("import").no_binary_name(true));
    clap::FromArgMatches::from_arg_matches(&command.get_matches_from(options.split_whitespace()))
        .unwrap()
}

/// Gives the config, or else the problems or the questions, each of those followed by its guess as an option.
fn import(bytes: impl AsRef<[u8]>, options: &str) -> Result<String, Vec<String>> {
    let lines = |error: crate::tools::mapping::MappingError| {
        error
            .to_string()
            .lines()
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let table = find_table(bytes.as_ref(), &choices(options)).map_err(lines)?;
    let asked = |question: &Question| {
        format!(
            "{} → {}",
            question.text,
            question
                .answer(&question.guess, &mut choices(""))
                .unwrap()
                .join(" ")
        )
    };
    match assemble(&table, &choices(options)).map_err(lines)? {
        Attempt::Done(glass) => Ok(glass.draft.added_to("").unwrap()),
        Attempt::Open(questions) => Err(questions.iter().map(asked).collect()),
    }
}
