//! What a reload or a restart carries over. Each part is found again by its name or its signature.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::readings::Slot;
use super::rotation::Stay;
use super::wish::Request;
use crate::screens::signature::Signature;
use crate::util::time::Moment;

/// A value that was never changed is left out, so that it follows its default.
pub type StoredValues = BTreeMap<String, Json>;

#[derive(Clone, Default)]
pub struct Snapshot {
    pub lasting: Lasting,
    pub passing: Passing,
}

/// What outlasts a power cut: one screens file's part of `values.json`.
#[derive(Clone, Default, PartialEq)]
pub struct Lasting {
    pub values: StoredValues,
    pub schedule: SavedSchedule,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct SavedSchedule {
    /// In milliseconds since 1970.
    pub(super) handled_until: Option<i64>,
    /// Local dates and times, the latest first.
    pub(super) acted: Vec<String>,
    /// The boot whose monotonic clock `ends-usec` is on.
    pub(super) boot: String,
    pub(super) timers: BTreeMap<String, SavedTimer>,
    /// The conditions of `becomes` that held when they were last known.
    pub(super) holding: BTreeSet<Signature>,
}

/// A timer that is paused has only the first. One that runs has those of the others that were known.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct SavedTimer {
    pub left_ms: Option<u64>,
    pub ends_usec: Option<Moment>,
    /// In milliseconds since 1970.
    pub ends_at: Option<i64>,
    /// What was left when this was stored. No wrong clock can make it more.
    pub most_left_ms: Option<u64>,
}

/// What counts only within one boot.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Passing {
    pub(super) boot: String,
    pub(super) taken_at: Moment,
    pub(super) screen: Option<(Signature, Stay)>,
    pub(super) readings: BTreeMap<Signature, Slot>,
    /// Each `open`, and what goes with it.
    pub(super) opens: Vec<Request>,
    /// As in [`SavedSchedule`], which is written later.
    pub(super) holding: Option<BTreeSet<Signature>>,
    /// When each value was last changed.
    pub(super) changed_at: BTreeMap<String, Moment>,
}
