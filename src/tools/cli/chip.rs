//! `segmentctl chip`.

use std::path::Path;

use serde_json::{Value, json};

use super::report::{Outcome, OutputFormat, bad_input, columns, say};
use crate::model::chip::{Duty, Model, built_in_models, built_in_source, runs};
use crate::platform::files::{MAX_CONFIG_BYTES, read_text};
use crate::util::{Keyword, shortened};

const WIDTH: usize = 78;
const BOX_INDENT: usize = 3;

/// List the built-in chips, or draw one's frames
#[derive(clap::Args)]
#[command(after_help = "Examples:
  segmentctl chip list
  segmentctl chip show BU91520 --duty 1/4
  segmentctl chip show LC75854 --toml > my-chip.toml")]
pub struct ChipArgs {
    #[command(subcommand)]
    command: ChipCommand,
}

#[derive(clap::Subcommand)]
enum ChipCommand {
    /// List every layout, with what it rests on
    List {
        #[command(flatten)]
        format: OutputFormat,
    },
    /// Draw a chip's frames with bit counts, to compare with its datasheet
    Show {
        /// A model's name, or a chip file
        model: String,
        /// Only this duty
        #[arg(long, value_parser = Duty::from_word)]
        duty: Option<Duty>,
        /// Print the chip file, as a start for your own
        #[arg(long, conflicts_with_all = ["json", "duty"])]
        toml: bool,
        #[command(flatten)]
        format: OutputFormat,
    },
}

impl ChipArgs {
    pub fn run(self) -> Outcome {
        match self.command {
            ChipCommand::List { format } => list_chips(format),
            ChipCommand::Show {
                model: name,
                duty,
                toml,
                format,
            } => {
                let source = if name.to_ascii_lowercase().ends_with(".toml") {
                    read_text(Path::new(&name), MAX_CONFIG_BYTES)?
                } else {
                    built_in_source(&name).map_err(bad_input)?.to_owned()
                };

                let mut model = Model::parse(&source)
                    .map_err(|why| bad_input(why.lines_for(&name).join("\n")))?;
                if let Some(duty) = duty {
                    model.mode(duty).map_err(bad_input)?;
                    model.duty.retain(|&other, _| other == duty);
                }
                if toml {
                    say(&source)
                } else {
                    format.print(&model_json(&model), &drawing(&model))
                }
            }
        }
    }
}

fn model_json(model: &Model) -> Value {
    let layouts = model.duty.iter().rev().map(|(&duty, mode)| {
        json!({
            "duty": duty,
            "segments": segments(model, duty),
            "evidence": mode.evidence,
            "source": mode.source,
            "frames": mode.frames,
        })
    });
    json!({
        "model": model.name,
        "maker": model.maker,
        "write_address": model.write_address.map(|address| address.to_string()),
        "keys": key_count(model),
        "ports": model.port_count(),
        "notes": model.notes,
        "layouts": layouts.collect::<Vec<_>>(),
    })
}

fn segments(model: &Model, duty: Duty) -> usize {
    model.segment_bits(&model.plain_settings(duty)).len()
}

fn key_count(model: &Model) -> usize {
    model.keys.as_ref().map_or(0, |keys| {
        usize::from(keys.rows.values().max().unwrap_or(0)) * usize::from(keys.matrix().inputs)
    })
}

fn list_chips(format: OutputFormat) -> Outcome {
    let models: Vec<Model> = built_in_models().collect();
    let mut rows = vec![
        ["model", "duty", "segments", "keys", "ports", "layout from"]
            .map(String::from)
            .to_vec(),
    ];
    for model in &models {
        for (&duty, mode) in model.duty.iter().rev() {
            let counts = [segments(model, duty), key_count(model), model.port_count()]
                .map(|count| count.to_string());
            rows.push(
                [
                    &[model.name.clone(), duty.to_string()],
                    &counts[..],
                    &[mode.evidence.to_string()],
                ]
                .concat(),
            );
        }
    }
    let note = "\nA provisional layout is a guess. It reaches real pins only if your config gives `frames`.";
    format.print(
        &models.iter().map(model_json).collect(),
        &(columns(&rows) + note),
    )
}

fn drawing(model: &Model) -> String {
    let address = |byte: u8| {
        (0..8)
            .map(|place| (byte >> place & 1).to_string())
            .collect::<String>()
    };
    let mut text = format!(
        "{} {}. The first bit on the wire is on the left.\n",
        model.maker, model.name
    );
    text.extend(model.notes.iter().map(|note| format!("{note}\n")));
    for (duty, mode) in model.duty.iter().rev() {
        text += &format!("\n{duty} duty: {} ({})\n", mode.evidence, mode.source);
        text += &match model.write_address {
            Some(own) => format!(
                "Each frame follows the address {own}H, sent as {}.\n",
                address(own.0)
            ),
            None => "Each frame goes out while SCE is low, with no address.\n".to_owned(),
        };
        for (number, frame) in (1..).zip(&mode.frames) {
            text += &boxes(&format!("frame {number}"), frame);
        }
    }
    if let Some(frame) = &model.reset_frame {
        text += &boxes("the reset, sent once", frame);
    }
    if let Some(keys) = &model.keys {
        text += &format!(
            "\nA key read follows the address {}H, sent as {}.\n",
            keys.read_address,
            address(keys.read_address.0)
        );
        text += &boxes("SDO, with SCL resting low", &keys.frame);
    }
    text
}

/// Each term in a box, with its bit count below.
fn boxes(title: &str, frame: &str) -> String {
    let runs = runs(frame);
    let total: usize = runs.iter().map(|(_, bits)| bits).sum();
    let display: usize = runs
        .iter()
        .filter(|(term, _)| is_display_term(term))
        .map(|(_, bits)| bits)
        .sum();
    let mut text = format!("\n  {title}: {total} bits");
    if display > 0 {
        text += &format!(" ({display} display, {} other)", total - display);
    }
    text.push('\n');

    let mut terms = String::new();
    let mut counts = String::new();
    for (term, bits) in runs {
        let term = shortened(term, WIDTH / 2);
        let width = term.chars().count().max(bits.to_string().len());
        if BOX_INDENT + terms.chars().count() + width >= WIDTH {
            text += &box_rows(&terms, &counts);
            terms.clear();
            counts.clear();
        }
        terms += &format!("{term:^width$}│");
        counts += &format!("{bits:^width$} ");
    }
    text + &box_rows(&terms, &counts)
}

fn is_display_term(term: &str) -> bool {
    term.strip_prefix('D')
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

fn box_rows(terms: &str, counts: &str) -> String {
    format!("  │{terms}\n   {}\n", counts.trim_end())
}
