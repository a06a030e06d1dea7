//! Reads `[keypad]` and `[power]`.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::key::{Key, KeyId};
use crate::util::{Node, Table, keywords, quoted, suggestion};

/// When a key that stays down repeats, and counts as held.
#[derive(Clone, Copy, Debug)]
pub struct KeyTiming {
    pub repeat_delay: Duration,
    pub repeat: Option<Duration>,
    pub hold: Option<Duration>,
}

keywords! {
    /// What keeps a panel from being idle.
    Activity { Any = "any", Keys = "keys" }
}

/// When the panel dims and sleeps, and what wakes it.
#[derive(Clone, Debug)]
pub struct PowerPolicy {
    pub wake_keys: Vec<KeyId>,
    /// Whether the press that ends a sleep also does its usual job.
    pub delivers_waking_key: bool,
    pub dim_after: Option<Duration>,
    /// The highest level of a PWM light while dimmed.
    pub dim_level: f64,
    pub sleep_after: Option<Duration>,
    pub activity: Activity,
}

/// Reads `[keypad]`, which may be left out.
pub fn read_key_timing(node: Option<Node>) -> KeyTiming {
    let table = Table::or_empty(node, &["repeat-delay-ms", "repeat-ms", "hold-ms"]);
    KeyTiming {
        repeat_delay: table.period("repeat-delay-ms", 500),
        repeat: table.optional_period("repeat-ms", 100),
        hold: table.optional_period("hold-ms", 1000),
    }
}

/// Reads `[power]`, which may be left out.
pub fn read_power(node: Option<Node>, keys: &[Key], root: &Table) -> PowerPolicy {
    let table = Table::or_empty(
        node,
        &[
            "wake-keys",
            "deliver-waking-key",
            "dim-after-ms",
            "dim-level",
            "sleep-after-ms",
            "activity",
        ],
    );
    let policy = PowerPolicy {
        wake_keys: table
            .get("wake-keys")
            .map(|node| read_wake_keys(node, keys, root))
            .unwrap_or_default(),
        delivers_waking_key: table.flag("deliver-waking-key").unwrap_or(true),
        dim_after: table.optional_period("dim-after-ms", 0),
        dim_level: table
            .get("dim-level")
            .and_then(|node| node.number(0.0..=1.0))
            .unwrap_or(0.2),
        sleep_after: table.optional_period("sleep-after-ms", 0),
        activity: table.keyword("activity").unwrap_or(Activity::Any),
    };
    let sleeps_first = policy
        .dim_after
        .zip(policy.sleep_after)
        .is_some_and(|(dim, sleep)| dim >= sleep);
    if sleeps_first && let Some(node) = table.get("dim-after-ms") {
        node.report("both times count from the last activity; make this less than sleep-after-ms");
    }
    let has_keys = root.get("key").is_some() || root.get("knob").is_some();
    if policy.activity == Activity::Keys
        && !has_keys
        && let Some(node) = table.get("activity")
    {
        node.report("the panel has no keys, so nothing could wake it; use \"any\"");
    }
    policy
}

fn read_wake_keys(node: Node, keys: &[Key], root: &Table) -> Vec<KeyId> {
    if node
        .as_str()
        .is_some_and(|word| word.eq_ignore_ascii_case("any"))
    {
        return (0..keys.len()).map(KeyId).collect();
    }
    let ids: BTreeMap<&str, KeyId> = keys
        .iter()
        .enumerate()
        .map(|(index, key)| (&*key.name, KeyId(index)))
        .collect();
    let find = |item: Node| {
        let name = item.string()?;
        let found = ids.get(name).copied();
        // A key that is declared but faulty has had its own report.
        if found.is_none() && !root.declares("key", name) {
            let known = keys.iter().map(|key| key.name.as_str());
            item.report(format!(
                "there is no key {}; {}",
                quoted(name),
                suggestion(name, known)
            ));
        }
        found
    };
    let unique: BTreeSet<KeyId> = node.one_or_more().filter_map(find).collect();
    unique.into_iter().collect()
}
