//! The answers so far, which are saved after each one.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::ctl::draft::Draft;
use crate::panel::MAX_CELLS;
use crate::service::{read_bytes, replace_file};
use crate::text::{Family, Strokes};

const FORMAT: u32 = 1;
const MAX_BYTES: u64 = 8 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Answer {
    Nothing,
    Stroke { field: String, cell: usize, strokes: String },
    Icon(String),
    Bar { name: String, step: usize },
}

/// One answer, which may cover many segments, and is taken back as one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub segments: Vec<String>,
    pub answer: Answer,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    format: u32,
    pub steps: Vec<Step>,
    /// Names and places.
    pub keys: Vec<(String, String)>,
    /// The field that strokes go to.
    pub field: String,
    pub families: BTreeMap<String, Family>,
}

impl Default for Progress {
    fn default() -> Self {
        Self { format: FORMAT, steps: Vec::new(), keys: Vec::new(), field: "main".into(), families: BTreeMap::new() }
    }
}

impl Progress {
    pub fn load(path: &Path) -> Result<Self, String> {
        if !path.exists() {
            return Ok(Self::default());
        }
        let is_sound = |step: &Step| match &step.answer {
            Answer::Stroke { cell, strokes, .. } => (1..=MAX_CELLS).contains(cell) && Strokes::parse(strokes).is_ok(),
            _ => true,
        };
        let progress: Option<Self> = serde_json::from_slice(&read_bytes(path, MAX_BYTES)?).ok();
        let progress = progress.filter(|progress| progress.format == FORMAT && progress.steps.iter().all(is_sound));
        progress.ok_or_else(|| {
            format!("{} is damaged, or from a newer segmentctl; move it away to start again", path.display())
        })
    }

    pub fn save(&self, path: &Path) -> Result<(), String> {
        let json = serde_json::to_vec_pretty(self).map_err(std::io::Error::from);
        json.and_then(|json| replace_file(path, &json))
            .map_err(|error| format!("cannot write {}: {error}; use sudo, or name a file of your own", path.display()))
    }

    pub fn answers(&self) -> impl DoubleEndedIterator<Item = (&String, &Answer)> {
        self.steps.iter().flat_map(|step| step.segments.iter().map(|segment| (segment, &step.answer)))
    }

    /// The segments that lit something.
    pub fn mapped(&self) -> impl Iterator<Item = &String> {
        self.answers().filter(|(_, answer)| **answer != Answer::Nothing).map(|(segment, _)| segment)
    }

    pub fn draft(&self) -> Draft {
        let mut draft = Draft { keys: self.keys.clone(), ..Draft::default() };
        for (segment, answer) in self.answers().map(|(segment, answer)| (segment.clone(), answer.clone())) {
            match answer {
                Answer::Nothing => {}
                Answer::Stroke { field, cell, strokes } => {
                    draft.add_stroke(&field, cell, Strokes::parse(&strokes).unwrap_or_default(), segment)
                }
                Answer::Icon(name) => draft.icons.entry(name).or_default().push(segment),
                Answer::Bar { name, step } => {
                    draft.bars.entry(name).or_default().entry(step).or_default().push(segment)
                }
            }
        }
        draft
    }
}
