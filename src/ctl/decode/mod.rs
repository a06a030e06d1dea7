mod analyser;
mod listener;
mod recording;

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::draw::Scene;
use super::report::{Format, bad_input, printable_json};
use crate::chip::ClockIdle;
use crate::service::{DEFAULT_CONFIG, MAX_TRACE_BYTES, load_panel, read_text};
use crate::words::{Keyword, counted, printable};
use listener::{Entry, Listener};

/// Print the screens, settings and keys in a bus recording
#[derive(clap::Args)]
#[command(after_help = "A recording is a trace from `segmentd --trace`, or a logic analyser's CSV of the four lines.

Examples:
  segmentctl decode --config panel.toml trace.txt
  segmentctl decode --config panel.toml --columns 'Channel 0,Channel 1,Channel 2,Channel 3' digital.csv")]
pub struct Args {
    /// The config with the chips and the glass to read it by
    #[arg(long, value_name = "FILE", default_value = DEFAULT_CONFIG)]
    config: PathBuf,

    /// The recording
    trace: PathBuf,

    /// Where the clock rests, low or high. A trace does not show it, and it shifts the keys by one [default: low]
    #[arg(long, value_name = "LEVEL", value_parser = ClockIdle::from_word)]
    clock_idle: Option<ClockIdle>,

    /// The CSV's headings for SCE, SCL, SDI and SDO, if they are not the usual ones
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,

    #[command(flatten)]
    format: Format,
}

impl Args {
    pub fn run(self) -> Outcome {
        let mut listener = Listener::new(Scene::dark(load_panel(&self.config)?), self.clock_idle);
        let text = read_text(&self.trace, MAX_TRACE_BYTES).map_err(bad_input)?;
        let records = recording::read(&text, &self.columns)
            .map_err(|why| bad_input(format!("{}: {why}", self.trace.display())))?;
        let mut output = BufWriter::new(std::io::stdout());
        let mut print = |entry: Entry| match self.format.json {
            true => writeln!(output, "{}", printable_json(&entry.json())),
            false => writeln!(output, "{}", printable(&entry.words())),
        };
        for record in records {
            listener.hear(record).into_iter().try_for_each(&mut print)?;
        }
        listener.finish().into_iter().try_for_each(&mut print)?;
        output.flush()?;
        let (decoded, problems) = (listener.decoded, listener.problems);
        let mut summary = format!("{} decoded, {}", counted(decoded, "transaction"), counted(problems, "problem"));
        let assumed = listener.assumed_clock_idle;
        if assumed {
            summary += "\nKeys are read for a clock that rests low, as segmentd's does; if not, add --clock-idle high";
        }
        let json =
            json!({ "kind": "summary", "decoded": decoded, "problems": problems, "assumed_clock_idle": assumed });
        self.format.print(&json, &summary)?;
        if decoded > 0 {
            Ok(())
        } else {
            Err(bad_input("nothing in it fits the config's chips; check the model and the duty".into()))
        }
    }
}

#[cfg(test)]
mod capture_tests;
#[cfg(test)]
mod tests;
