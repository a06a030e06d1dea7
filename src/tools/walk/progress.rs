//! The answers so far, which are saved after each one.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::model::panel::MAX_CELLS;
use crate::model::text::{Family, Strokes};
use crate::platform::files::{read_bytes, replace_file};
use crate::tools::mapping::draft::Draft;
use crate::tools::mapping::error::MappingError;

const FORMAT: u32 = 1;
const MAX_BYTES: u64 = 8 << 20;

/// What a segment lit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Answer {
    Nothing,
    Stroke {
        field: String,
        cell: usize,
        strokes: String,
    },
    Icon(String),
    Bar {
        name: String,
        step: usize,
    },
}

impl Answer {
    /// Whether it gives any of these strokes to this cell.
    pub fn has_stroke(&self, wanted_field: &str, wanted_cell: usize, wanted: Strokes) -> bool {
        let Self::Stroke {
            field,
            cell,
            strokes,
        } = self
        else {
            return false;
        };
        field == wanted_field
            && *cell == wanted_cell
            && Strokes::parse(strokes).is_ok_and(|own| own.overlaps(wanted))
    }
}

/// One answer, which may cover many segments, and is taken back as one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub segments: Vec<String>,
    pub answer: Answer,
}

/// The contents of `CONFIG.walk`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    format: u32,
    pub steps: Vec<Step>,
    /// Names and places.
    pub keys: Vec<(String, String)>,
    /// The field that strokes go to.
    pub field: String,
    pub families: BTreeMap<String, Family>,
    /// How many cells were counted on the whole glass.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counted_cells: Option<usize>,
}

impl Default for Progress {
    fn default() -> Self {
        Self {
            format: FORMAT,
            steps: Vec::new(),
            keys: Vec::new(),
            field: "main".into(),
            families: BTreeMap::new(),
            counted_cells: None,
        }
    }
}

impl Progress {
    /// A walk starts afresh if there is no such file.
    pub fn load(path: &Path) -> Result<Self, MappingError> {
        if !path.exists() {
            return Ok(Self::default());
        }
        let is_sound = |step: &Step| match &step.answer {
            Answer::Stroke { cell, strokes, .. } => {
                (1..=MAX_CELLS).contains(cell) && Strokes::parse(strokes).is_ok()
            }
            _ => true,
        };
        let progress: Option<Self> = serde_json::from_slice(&read_bytes(path, MAX_BYTES)?).ok();
        let progress = progress
            .filter(|progress| progress.format == FORMAT && progress.steps.iter().all(is_sound));
        progress.ok_or_else(|| MappingError::DamagedWalk(path.to_owned()))
    }

    pub fn save(&self, path: &Path) -> Result<(), MappingError> {
        let json = serde_json::to_vec_pretty(self)
            .map_err(|_| MappingError::DamagedWalk(path.to_owned()))?;
        replace_file(path, &json).map_err(MappingError::CannotSave)
    }

    /// Takes back the answers for these segments, so that they are asked again.
    pub fn forget(&mut self, is_wrong: impl Fn(&String, &Answer) -> bool) -> bool {
        let before = self.answers().count();
        for Step { segments, answer } in &mut self.steps {
            segments.retain(|segment| !is_wrong(segment, answer));
        }
        self.steps.retain(|step| !step.segments.is_empty());
        self.answers().count() < before
    }

    /// Adds the answers to a config.
    pub fn added_to(&self, config: &str) -> Result<String, MappingError> {
        self.draft().added_to(config)
    }

    pub fn answers(&self) -> impl DoubleEndedIterator<Item = (&String, &Answer)> {
        self.steps
            .iter()
            .flat_map(|step| step.segments.iter().map(|segment| (segment, &step.answer)))
    }

    /// The segments that lit something.
    pub fn mapped(&self) -> impl Iterator<Item = &String> {
        self.answers()
            .filter(|(_, answer)| **answer != Answer::Nothing)
            .map(|(segment, _)| segment)
    }

    /// The config that the answers so far come to.
    pub(super) fn draft(&self) -> Draft {
        let mut draft = Draft {
            keys: self.keys.clone(),
            ..Draft::default()
        };
        for (segment, answer) in self
            .answers()
            .map(|(segment, answer)| (segment.clone(), answer.clone()))
        {
            match answer {
                Answer::Nothing => {}
                Answer::Stroke {
                    field,
                    cell,
                    strokes,
                } => draft.add_stroke(
                    &field,
                    cell,
                    Strokes::parse(&strokes).unwrap_or_default(),
                    segment,
                ),
                Answer::Icon(name) => draft.icons.entry(name).or_default().push(segment),
                Answer::Bar { name, step } => draft
                    .bars
                    .entry(name)
                    .or_default()
                    .entry(step)
                    .or_default()
                    .push(segment),
            }
        }
        draft
    }
}
