use std::path::PathBuf;

use super::report::Outcome;
use super::report::{bad_input, say};
use crate::client::Client;
use crate::draw::{Scene, svg};

/// Write the glass as an SVG picture
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  segmentctl screenshot panel.svg\n  segmentctl screenshot | rsvg-convert > panel.png"
)]
pub struct Args {
    /// Where to write it [default: standard output]
    file: Option<PathBuf>,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        let picture = svg::panel(&Scene::fetch(client).await?);
        match self.file.filter(|file| file.as_os_str() != "-") {
            Some(file) => std::fs::write(&file, picture)
                .map_err(|error| bad_input(format!("cannot write {}: {error}", file.display()))),
            None => say(&picture),
        }
    }
}
