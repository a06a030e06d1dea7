use serde_json::{Value, json};

use super::draw::Scene;
use super::report::{Format, columns};
use super::{Client, Outcome, check};
use crate::words::list;

/// Show the panel's health, its chips and what clients have set
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  segmentctl status\n  segmentctl status --json | jq .state.main")]
pub struct Args {
    #[command(flatten)]
    format: Format,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        let (scene, device, state) =
            (Scene::fetch(client).await?, client.properties("Device").await?, client.state().await?);
        let property = |name: &str| device.get(name).cloned().unwrap_or_default();
        let word = |name| match property(name) {
            Value::String(word) => word,
            other => other.to_string(),
        };
        let counters =
            format!("{} frames sent, {} key reads, {} faults", word("FramesSent"), word("KeyReads"), word("Faults"));
        let mut rows = vec![
            vec!["health".into(), format!("{} {}", word("Health"), word("HealthDetail"))],
            vec!["power".into(), word("Power")],
            vec!["contrast".into(), format!("{:.2}", property("Contrast").as_f64().unwrap_or(1.0))],
            vec![
                "config".into(),
                format!("{}{}", scene.config_path, if scene.simulated { " (simulated)" } else { "" }),
            ],
            vec!["counters".into(), counters],
            vec!["pressed".into(), list(&scene.picture.pressed)],
        ];
        rows.extend(scene.panel.chips.iter().map(|chip| vec!["chip".into(), check::chip_words(chip)]));
        let elements = scene.panel.elements.iter().filter_map(|element| Some((element, state.get(&element.name)?)));
        let elements: Vec<_> = elements
            .map(|(element, value)| vec![element.kind.noun().into(), element.name.clone(), value.to_string()])
            .collect();
        let json = json!({
            "health": property("Health"), "health_detail": property("HealthDetail"), "power": property("Power"),
            "contrast": property("Contrast"), "config": scene.config_path, "simulated": scene.simulated,
            "frames_sent": property("FramesSent"), "key_reads": property("KeyReads"), "faults": property("Faults"),
            "version": property("Version"), "pressed": scene.picture.pressed, "state": state,
            "chips": scene.panel.chips.iter().map(check::chip_json).collect::<Vec<_>>(),
        });
        self.format.print(&json, &format!("{}\n{}", columns(&rows), columns(&elements)))
    }
}
