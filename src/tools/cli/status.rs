//! `segmentctl status`.

use std::collections::BTreeMap;

use serde_json::json;

use super::check::{chip_json, chip_words};
use super::report::{Outcome, OutputFormat, columns};
use crate::api::{Client, LayerFacts, readings};
use crate::model::panel::{Panel, Value};
use crate::util::list;

/// Show the panel's health, its chips, what is on it and who put it there
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  segmentctl status\n  segmentctl status --json | jq .shown.main"
)]
pub struct StatusArgs {
    #[command(flatten)]
    format: OutputFormat,
}

fn plain(values: BTreeMap<String, Value>) -> BTreeMap<String, serde_json::Value> {
    let plain = |value| match value {
        Value::Text(text) => json!(text),
        Value::On(on) => json!(on),
        Value::Level(level) => json!(level),
        other => json!(other),
    };
    values
        .into_iter()
        .map(|(name, value)| (name, plain(value)))
        .collect()
}

async fn layer_words(client: &Client, layer: &LayerFacts) -> String {
    let owner = match &layer.owner {
        Some(owner) => client.describe(owner).await,
        None => "a flash".to_owned(),
    };
    let left = layer
        .ms_left
        .map(|millis| format!(", {:.1} s left", f64::from(millis) / 1000.0))
        .unwrap_or_default();
    let sets = if layer.elements.is_empty() {
        "nothing".to_owned()
    } else {
        list(&layer.elements)
    };
    format!("priority {}, {owner}{left}: {sets}", layer.priority)
}

fn blink_words(mask: &[String]) -> String {
    let parts = (1..).zip(mask).filter(|(_, strokes)| !strokes.is_empty());
    let part = |(cell, strokes): (usize, &String)| {
        if strokes == "*" {
            format!("cell {cell}")
        } else {
            format!("{strokes} of cell {cell}")
        }
    };
    if mask.is_empty() {
        "blinks".to_owned()
    } else {
        format!("blinks in {}", list(parts.map(part)))
    }
}

/// Each element, what it shows, and what lies under that or moves.
fn element_rows(
    panel: &Panel,
    shown: &BTreeMap<String, serde_json::Value>,
    base: &BTreeMap<String, serde_json::Value>,
    scrolling: &[String],
    blinking: &BTreeMap<String, Vec<String>>,
) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for element in &panel.elements {
        let name = &element.name;
        let Some((visible, base)) = shown.get(name).zip(base.get(name)) else {
            continue;
        };
        let mut remarks = Vec::new();
        if visible != base {
            remarks.push(format!("over {base}"));
        }
        if scrolling.contains(name) {
            remarks.push("scrolls".to_owned());
        }
        remarks.extend(blinking.get(name).map(|mask| blink_words(mask)));
        let kind = element.kind.element_type().to_string();
        rows.push(vec![kind, name.clone(), visible.to_string(), list(remarks)]);
    }
    rows
}

impl StatusArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        let running = client.running().await?;
        let device = &client.device;
        let outputs = client.monitor.get_picture().await?;
        let state = plain(readings(client.base.display.get_state().await?));
        let shown = plain(readings(client.monitor.get_shown().await?));
        let (layers, prober) = client.layers().await?;
        let (blinking, scrolling) = client.monitor.get_motion().await?;
        let resting = client.monitor.get_resting().await?;
        let detail = device.health_detail().await?;
        let contrast = device.contrast().await?;
        let frames = device.frames_sent().await?;
        let reads = device.key_reads().await?;
        let faults = device.faults().await?;
        let key_taker = prober
            .clone()
            .or_else(|| layers.iter().find(|layer| layer.takes_keys)?.owner.clone());
        let keys_go_to = match &key_taker {
            Some(owner) => format!("only {}", client.describe(owner).await),
            None => "everyone".to_owned(),
        };

        let counters = format!("{frames} frames sent, {reads} key reads, {faults} faults");
        let simulated = if running.simulated {
            " (simulated)"
        } else {
            ""
        };
        let row = |label: &str, words: String| vec![label.to_owned(), words];
        let mut rows = vec![
            row("health", format!("{} {detail}", outputs.health)),
            row("power", outputs.power.clone()),
            row("contrast", format!("{contrast:.2}")),
            row("config", format!("{}{simulated}", running.path)),
            row("counters", counters),
            row("keys go to", keys_go_to),
            row("pressed", list(&outputs.pressed)),
        ];
        for light in &resting {
            rows.push(row("resting", format!("{light}, for its min-off-ms")));
        }
        for chip in &running.panel.chips {
            rows.push(row("chip", chip_words(chip)));
        }
        if let Some(prober) = &prober {
            let prober = client.describe(prober).await;
            rows.push(row(
                "probe",
                format!("{prober} lights bare segments in place of all this"),
            ));
        }
        for layer in &layers {
            rows.push(row("layer", layer_words(client, layer).await));
        }

        let elements = element_rows(&running.panel, &shown, &state, &scrolling, &blinking);
        let json = json!({
            "health": outputs.health, "health_detail": detail, "power": outputs.power, "contrast": contrast,
            "config": running.path, "simulated": running.simulated, "version": device.version().await?,
            "frames_sent": frames, "key_reads": reads, "faults": faults, "pressed": outputs.pressed,
            "state": state, "shown": shown, "blinking": blinking, "scrolling": scrolling,
            "layers": layers, "prober": prober, "keys_taken_by": key_taker, "resting": resting,
            "chips": running.panel.chips.iter().map(chip_json).collect::<Vec<_>>(),
        });
        let words = format!("{}\n{}", columns(&rows), columns(&elements));
        self.format.print(&json, &words)
    }
}
