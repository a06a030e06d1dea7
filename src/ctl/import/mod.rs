mod glass;
mod grid;
mod mapping;
mod names;
mod pin_table;

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::report::{Format, bad_input};
use crate::service::read_bytes;
use mapping::{FieldRange, Renumbering};

const MAX_TABLE_BYTES: u64 = 8 << 20;

/// Turn a glass vendor's pin table into config
#[derive(clap::Args)]
#[command(after_help = "The table is CSV, TSV or xlsx, with pins along one side and COM1, COM2, … along the other.
1A is stroke a of the first digit, and 2DP the point after the second. Other names become icons.

Examples:
  segmentctl import glass.xlsx >> segmentd.toml
  segmentctl import glass.csv --pins 5-20=S1-16 --field clock=1-4 --rename COL=2COLON")]
pub struct Args {
    /// The pin table
    table: PathBuf,

    #[command(flatten)]
    choices: Choices,

    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args, Default)]
struct Choices {
    /// The sheet to read, if several hold a table
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,

    /// Which chip pin each glass pin is on, as in 5-20=S1-16,21=S30 [default: pin 7 is on S7]
    #[arg(long, value_name = "MAP", value_parser = Renumbering::parse)]
    pins: Option<Renumbering>,

    /// Which chip common each glass common is on, as in 1-4=4-1 [default: in order]
    #[arg(long, value_name = "MAP", value_parser = Renumbering::parse)]
    commons: Option<Renumbering>,

    /// The chip's name, on a panel with several
    #[arg(long, value_name = "NAME", value_parser = mapping::name)]
    chip: Option<String>,

    /// A field and its digits from left to right, as in clock=1-4 or main=8-1 [default: all, as main]
    #[arg(long, value_name = "NAME=DIGITS", value_parser = FieldRange::parse)]
    field: Vec<FieldRange>,

    /// Read one name as another, as in COL=2COLON,T1=stereo
    #[arg(long, value_name = "OLD=NEW", value_delimiter = ',', value_parser = mapping::pair)]
    rename: Vec<(String, String)>,

    /// What the vendor's letters after G mean, as in H=h,J=i,K=j,L=m,M=l,N=k,P=dp
    #[arg(long, value_name = "LETTER=STROKE", value_delimiter = ',', value_parser = mapping::pair)]
    strokes: Vec<(String, String)>,

    /// Names put the stroke first: A1 is stroke a of the first digit
    #[arg(long)]
    stroke_first: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let bytes = read_bytes(&self.table, MAX_TABLE_BYTES).map_err(bad_input)?;
        let in_file = |problems: Vec<String>| {
            problems.iter().map(|why| format!("{}: {why}", self.table.display())).collect::<Vec<_>>()
        };
        let config = convert(&bytes, &self.choices).map_err(|problems| bad_input(in_file(problems).join("\n")))?;
        let parsed: serde_json::Value = toml::from_str(&config).map_err(|error| bad_input(error.to_string()))?;
        self.format.print(&json!(parsed), &config)
    }
}

fn convert(bytes: &[u8], choices: &Choices) -> Result<String, Vec<String>> {
    let grids = grid::read(bytes, choices.sheet.as_deref()).map_err(|why| vec![why])?;
    let draft = glass::assemble(&pin_table::find(&grids)?, choices)?;
    draft.added_to("").map_err(|why| vec![why])
}

#[cfg(test)]
mod tests;
