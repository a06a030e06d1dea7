//! `segmentctl screenshot`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::live_scene;
use super::report::{Outcome, bad_input, note};
use crate::api::Client;
use crate::platform::files::read_text;
use crate::tools::draw::{Scene, drawing, svg};
use crate::util::list;

const MAX_DRAWING_BYTES: u64 = 32 << 20;
const OTHER_FORMATS: [&str; 10] = [
    "png", "jpg", "jpeg", "gif", "webp", "bmp", "tif", "tiff", "pdf", "svgz",
];
const LISTED_NAMES: usize = 60;

/// Write the glass as an SVG picture
#[derive(clap::Args)]
#[command(
    after_help = "In a drawing, a shape's id or Inkscape label is main.3.a (field, cell, stroke), stereo (icon) or
signal.2 (bar, step). Each such shape gets the class on or off. A plain screenshot is a drawing to start from.

Examples:
  segmentctl screenshot panel.svg
  segmentctl screenshot --drawing my-glass.svg | rsvg-convert > panel.png"
)]
pub struct ScreenshotArgs {
    /// Where to write it [default: standard output]
    file: Option<PathBuf>,

    /// Light this drawing of your own glass
    #[arg(long, value_name = "SVG")]
    drawing: Option<PathBuf>,
}

fn warn_of_names(path: &Path, what: &str, names: &[String]) {
    let more = match names.len().saturating_sub(LISTED_NAMES) {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    if !names.is_empty() {
        note(&format!(
            "{}: {what}: {}{more}",
            path.display(),
            list(names.iter().take(LISTED_NAMES))
        ));
    }
}

fn lit_drawing(path: &Path, scene: &Scene) -> Outcome<String> {
    let lit = drawing::light(&read_text(path, MAX_DRAWING_BYTES)?, scene);
    let lit = lit.map_err(|error| bad_input(format!("{}: {error}", path.display())))?;
    warn_of_names(path, "on the panel, but not in the drawing", &lit.undrawn);
    warn_of_names(path, "in the drawing, but not on the panel", &lit.unknown);
    Ok(lit.svg)
}

impl ScreenshotArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        let file = self.file.filter(|file| file.as_os_str() != "-");
        let extension = file
            .as_ref()
            .and_then(|file| file.extension())
            .unwrap_or_default()
            .to_ascii_lowercase();
        if OTHER_FORMATS.iter().any(|other| extension == *other) {
            return Err(bad_input(
                "a screenshot is SVG; end the name in .svg, or for PNG run `segmentctl screenshot | rsvg-convert > panel.png`",
            ));
        }
        let scene = live_scene::fetch(client).await?;
        let picture = match &self.drawing {
            Some(path) => lit_drawing(path, &scene)?,
            None => svg::panel(&scene),
        };
        match file {
            Some(file) => std::fs::write(&file, picture)
                .map_err(|error| bad_input(format!("cannot write {}: {error}", file.display()))),
            // A drawing's tabs are its own, but nothing in it may steer a terminal.
            None => Ok(std::io::stdout().write_all(
                picture
                    .replace(|c: char| c.is_control() && !c.is_ascii_whitespace(), " ")
                    .as_bytes(),
            )?),
        }
    }
}
