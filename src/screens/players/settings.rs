//! `[player]`.

use std::path::Path;

use super::mpd_connection::MpdAddress;
use super::track::PlayerBus;
use crate::util::{Node, Table};

const VOLUME_STEP: f64 = 0.05;

/// Where players are looked for.
#[derive(Clone, PartialEq)]
pub struct PlayerPlaces {
    pub bus: Option<PlayerBus>,
    /// The only MPRIS player that counts, by what follows `org.mpris.MediaPlayer2.`.
    pub name: Option<String>,
    pub mpd: Option<MpdAddress>,
    pub has_bluetooth: bool,
}

pub struct PlayerSettings {
    pub places: PlayerPlaces,
    /// Who gets the keys when none plays, the first choice first.
    pub prefer: Vec<String>,
    pub volume_step: f64,
    /// Keys and actions go no higher.
    pub max_volume: f64,
}

impl PlayerSettings {
    pub const KEYS: [&str; 8] = [
        "max-volume",
        "bus",
        "name",
        "mpd",
        "bluetooth",
        "prefer",
        "volume-step",
        "notice",
    ];

    pub fn from_toml(table: &Table, folder: &Path) -> Self {
        let prefer = table.get("prefer").into_iter().flat_map(Node::one_or_more);
        let volume_step = table
            .get("volume-step")
            .and_then(|node| node.number(0.01..=0.5));
        let max_volume = table
            .get("max-volume")
            .and_then(|node| node.number(0.01..=1.0));
        let places = PlayerPlaces {
            bus: table.keyword("bus"),
            name: table.get("name").and_then(Node::string).map(str::to_owned),
            mpd: table
                .get("mpd")
                .and_then(|node| MpdAddress::from_toml(node, folder)),
            has_bluetooth: table.flag("bluetooth").unwrap_or(false),
        };
        Self {
            places,
            prefer: prefer.filter_map(Node::string).map(str::to_owned).collect(),
            volume_step: volume_step.unwrap_or(VOLUME_STEP),
            max_volume: max_volume.unwrap_or(1.0),
        }
    }
}
