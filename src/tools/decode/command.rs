//! `segmentctl decode`.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use serde_json::json;

use super::error::DecodeError;
use super::formats;
use super::formats::ReadSummary;
use super::listener::Listener;
use super::observation::Observation;
use crate::model::chip::ClockIdle;
use crate::platform::files::{DEFAULT_CONFIG, FileError, load_panel};
use crate::tools::cli::report::{Outcome, OutputFormat, bad_input, printable_json};
use crate::tools::draw::Scene;
use crate::util::{Keyword, counted, printable};

/// A smaller file is read before anyone wonders.
const PROGRESS_FROM_BYTES: u64 = 16 << 20;
const CLEAR_LINE: &str = "\r\x1b[K";

/// Print the screens, settings and keys in a bus recording
#[derive(clap::Args)]
#[command(
    after_help = "A recording is a trace from `segmentd --trace`, or a logic analyser's CSV, VCD or sigrok .sr.

Examples:
  segmentctl decode --config panel.toml trace.txt
  segmentctl decode --config panel.toml --columns 'Channel 0,Channel 1,Channel 2,Channel 3' digital.csv"
)]
pub struct DecodeArgs {
    /// The config with the chips and the glass to read it by
    #[arg(long, value_name = "FILE", default_value = DEFAULT_CONFIG)]
    config: PathBuf,

    /// The recording
    trace: PathBuf,

    /// Where the clock rests, low or high. A trace does not show it, and it shifts the keys by one [default: low]
    #[arg(long, value_name = "LEVEL", value_parser = ClockIdle::from_word)]
    clock_idle: Option<ClockIdle>,

    /// The channels' names for SCE, SCL, SDI and SDO, if they are not the usual ones
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,

    #[command(flatten)]
    format: OutputFormat,
}

/// Shows on a terminal how much of a large file has been read.
fn progress(size: u64) -> impl FnMut(usize) {
    let is_shown = size >= PROGRESS_FROM_BYTES && io::stderr().is_terminal();
    let mut done = 0;
    let mut shown = 0;
    move |count| {
        done += count as u64;
        let percent = (done * 100 / size.max(1)).min(100);
        if is_shown && std::mem::replace(&mut shown, percent) != percent {
            // The cursor goes back, so that output takes its place.
            _ = write!(io::stderr(), "{CLEAR_LINE}{percent}%\r");
        }
    }
}

impl DecodeArgs {
    /// With a `limit`, a recording in which nothing decodes is refused in those words alone.
    fn print_entries(&self, listener: &mut Listener, limit: Option<&str>) -> Outcome<ReadSummary> {
        let unreadable = |cause| FileError::Unreadable {
            path: self.trace.clone(),
            cause,
        };
        let file = File::open(&self.trace).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        let mut output = BufWriter::new(io::stdout());
        let mut print = |entries: Vec<Observation>| -> io::Result<()> {
            for entry in entries {
                let line = if self.format.json {
                    printable_json(&entry.json())
                } else {
                    printable(&entry.words())
                };
                writeln!(output, "{line}")?;
            }
            Ok(())
        };
        let reading = formats::read(file, &self.columns, &mut progress(size), &mut |record| {
            let entries = listener.handle_record(record);
            if limit.is_some() && listener.decoded == 0 {
                return Ok(());
            }
            print(entries)
        });
        if size >= PROGRESS_FROM_BYTES && io::stderr().is_terminal() {
            write!(io::stderr(), "{CLEAR_LINE}")?;
        }
        print(listener.finish())?;
        output.flush()?;
        if let Some(limit) = limit
            && listener.decoded == 0
        {
            return Err(bad_input(format!("{}: {limit}", self.trace.display())));
        }
        reading.map_err(|error| match error {
            DecodeError::Io(error) if error.kind() == io::ErrorKind::BrokenPipe => error.into(),
            other => bad_input(format!("{}: {other}", self.trace.display())),
        })
    }

    pub fn run(self) -> Outcome {
        let panel = load_panel(&self.config)?;
        let has_no_address = panel
            .chips
            .iter()
            .all(|chip| chip.model.write_address.is_none());
        let limit = has_no_address.then(|| format!(
            "for the {}, decode reads only what `segmentd --trace` wrote with this config. Other firmware sends its own commands \
             and parts of pictures, which sigrok's SPI decoder can list",
            panel.chips[0].model.name
        ));
        let mut listener = Listener::new(Scene::dark(panel), self.clock_idle);
        let reading = self.print_entries(&mut listener, limit.as_deref())?;
        let decoded = listener.decoded;
        let problems = listener.problems;
        let mut summary = format!(
            "{} decoded, {}",
            counted(decoded, "transaction"),
            counted(problems, "problem")
        );
        let assumed = listener.assumed_clock_idle;
        if assumed {
            summary += "\nKeys are read for a clock that rests low, as segmentd's does; if not, add --clock-idle high";
        }
        let json = json!({ "kind": "summary", "decoded": decoded, "problems": problems, "assumed_clock_idle": assumed });
        self.format.print(&json, &summary)?;
        if decoded > 0 {
            return Ok(());
        }
        let why = reading
            .diagnosis(|exchange| listener.fits(exchange))
            .unwrap_or("check the model and the duty".into());
        Err(bad_input(format!(
            "nothing in it fits the config's chips; {why}"
        )))
    }
}
