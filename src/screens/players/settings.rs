//! `[player]`.

use std::path::Path;

use super::mpd_connection::MpdAddress;
use super::track::PlayerBus;
use crate::model::panel::{ElementId, ElementType, Panel};
use crate::util::{Node, Table};

const KEYS: [&str; 8] = [
    "max-volume",
    "bus",
    "name",
    "mpd",
    "bluetooth",
    "prefer",
    "volume-step",
    "notice",
];
const VOLUME_STEP: f64 = 0.05;

pub struct PlayerSettings {
    pub bus: Option<PlayerBus>,
    /// The only MPRIS player that counts, by what follows `org.mpris.MediaPlayer2.`.
    pub name: Option<String>,
    pub mpd: Option<MpdAddress>,
    pub has_bluetooth: bool,
    /// Who gets the keys when none plays, the first choice first.
    pub prefer: Vec<String>,
    pub volume_step: f64,
    /// Keys and actions go no higher.
    pub max_volume: f64,
    /// The field for a new volume.
    pub notice: Option<ElementId>,
}

impl PlayerSettings {
    /// `usual_notice` is the field to take if the table names none.
    pub fn from_toml(
        node: Option<Node>,
        panel: &Panel,
        folder: &Path,
        usual_notice: Option<ElementId>,
    ) -> Self {
        let table = Table::or_empty(node, &KEYS);
        let notice = table
            .get("notice")
            .and_then(|node| node.check(panel.find_kind(node.string()?, ElementType::Field)));
        let prefer = table.get("prefer").into_iter().flat_map(Node::one_or_more);
        let volume_step = table
            .get("volume-step")
            .and_then(|node| node.number(0.01..=0.5));
        let max_volume = table
            .get("max-volume")
            .and_then(|node| node.number(0.01..=1.0));
        Self {
            bus: table.keyword("bus"),
            name: table.get("name").and_then(Node::string).map(str::to_owned),
            mpd: table
                .get("mpd")
                .and_then(|node| MpdAddress::from_toml(node, folder)),
            has_bluetooth: table.flag("bluetooth").unwrap_or(false),
            prefer: prefer.filter_map(Node::string).map(str::to_owned).collect(),
            volume_step: volume_step.unwrap_or(VOLUME_STEP),
            max_volume: max_volume.unwrap_or(1.0),
            notice: notice.or(usual_notice),
        }
    }
}
