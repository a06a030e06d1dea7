//! The daemon's command line.

use std::path::PathBuf;

use clap::Parser;

use crate::api::SESSION_VARIABLE;
use crate::platform::files::DEFAULT_CONFIG;
use crate::util::Keyword;
use crate::util::logging::Severity;

/// Serves a segment-LCD front panel on D-Bus as io.segmentd1
#[derive(Parser)]
#[command(
    name = "segmentd",
    version,
    after_help = "Examples:
  segmentd --session --simulate --config config/car-radio.toml
  segmentd --config panel.toml --trace /tmp/bus.txt

SIGHUP reloads the config. SIGTERM darkens the panel and exits.

Exit status: 0 after a signal, 2 for bad options or a bad config, 1 for anything that a restart may cure."
)]
pub struct Options {
    /// The panel's config file
    #[arg(long, value_name = "FILE", default_value = DEFAULT_CONFIG)]
    pub config: PathBuf,

    /// Use the session bus, not the system bus
    #[arg(long, env = SESSION_VARIABLE, value_parser = clap::builder::FalseyValueParser::new())]
    pub session: bool,

    /// Drive simulated chips, and touch no device
    #[arg(long)]
    pub simulate: bool,

    /// Write every bus transaction to this file, for `segmentctl decode`
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,

    /// Keep what is shown in this folder, to bring it back after a crash
    #[arg(long, value_name = "FOLDER", env = "RUNTIME_DIRECTORY")]
    pub runtime_dir: Option<PathBuf>,

    /// Keep trying this long if a device cannot be opened at the start
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    pub wait_for_devices: u32,

    /// err, warning, info or debug. Only debug names keys
    #[arg(long, value_name = "LEVEL", default_value = "info", value_parser = Severity::from_word)]
    pub log_level: Severity,
}
