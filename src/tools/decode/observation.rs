//! What `decode` prints: one line for each thing that it sees.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::recording::Place;
use crate::model::chip::{ChipId, KeyData};
use crate::model::panel::{Field, Kind, Panel};
use crate::model::text::Strokes;
use crate::tools::draw::{Scene, Shape};
use crate::util::{keywords, list};

keywords! {
    /// What an observation is about.
    ObservationKind { Screen = "screen", Settings = "settings", Keys = "keys", Problem = "problem" }
}

/// One line of the output.
#[derive(Debug, PartialEq)]
pub struct Observation {
    pub place: Place,
    pub kind: ObservationKind,
    pub words: String,
    pub details: Value,
}

impl Observation {
    pub fn problem(place: Place, why: impl ToString) -> Self {
        Self {
            place,
            kind: ObservationKind::Problem,
            words: why.to_string(),
            details: Value::Null,
        }
    }

    /// A key read.
    pub fn keys(place: Place, panel: &Panel, chip: ChipId, data: KeyData) -> Self {
        let mut names = Vec::new();
        let mut keys = Vec::new();
        for position in data.keys.iter() {
            let at = panel.places().on_chip(chip, position);
            let name = panel
                .keys
                .iter()
                .find(|key| key.place == Some((chip, position)))
                .map(|key| &key.name);
            names.push(name.map_or(at.clone(), |name| format!("{name} ({at})")));
            keys.push(json!({ "name": name, "at": at }));
        }
        let mut words = if names.is_empty() {
            "none".to_owned()
        } else {
            list(names)
        };
        if data.asleep {
            words += ", in sleep";
        }
        Self {
            place,
            kind: ObservationKind::Keys,
            words,
            details: json!({ "keys": keys, "asleep": data.asleep }),
        }
    }

    /// What is on the glass.
    pub fn screen(place: Place, scene: &Scene) -> Self {
        let mut words = Vec::new();
        let mut shown = BTreeMap::new();
        for (element, (name, shape)) in scene.panel.elements.iter().zip(scene.shapes()) {
            let described = match (&element.kind, shape) {
                (Kind::Field(field), Shape::Field(cells)) => {
                    let lit: Vec<Strokes> = cells.iter().map(|(_, lit)| *lit).collect();
                    describe_field(name, field, &lit)
                }
                (_, Shape::Icon(true)) => Some((name.to_owned(), json!(true))),
                (_, Shape::Bar(steps)) if steps.contains(&true) => {
                    let bar: String = steps
                        .iter()
                        .map(|&lit| if lit { '#' } else { '-' })
                        .collect();
                    Some((format!("{name} {bar}"), json!(steps)))
                }
                _ => None,
            };
            if let Some((text, value)) = described {
                words.push(text);
                shown.insert(name, value);
            }
        }
        let unmapped = scene.unmapped_lit();
        if !unmapped.is_empty() {
            words.push(format!("not in the config: {}", unmapped.join(" ")));
        }
        Self {
            place,
            kind: ObservationKind::Screen,
            words: if words.is_empty() {
                "dark".to_owned()
            } else {
                list(words)
            },
            details: json!({ "shown": shown, "not_in_config": unmapped }),
        }
    }

    pub fn words(&self) -> String {
        let line = format!("line {}", self.place.line);
        let Some(seconds) = self.place.seconds else {
            return format!("{line:>10}  {:8} {}", self.kind, self.words);
        };
        let words = format!("{seconds:>10.4}  {:8} {}", self.kind, self.words);
        if self.kind == ObservationKind::Problem {
            format!("{words} ({line})")
        } else {
            words
        }
    }

    pub fn json(&self) -> Value {
        json!({
            "kind": self.kind,
            "line": self.place.line,
            "seconds": self.place.seconds,
            "message": self.words,
            "details": self.details,
        })
    }
}

/// `None` if it is dark. Where a shape is no known glyph, the strokes are named too.
fn describe_field(name: &str, field: &Field, lit: &[Strokes]) -> Option<(String, Value)> {
    if lit.iter().all(|strokes| strokes.is_empty()) {
        return None;
    }
    let text = field.line.read(lit);
    let mut words = format!("{name} {text:?}");
    if text.contains('?') {
        words += &format!(" [{}]", list(lit));
    }
    Some((words, json!(text)))
}
