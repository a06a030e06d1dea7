//! The objects, and their paths.

use crate::api::ROOT_PATH;
use crate::daemon::engine::{Audience, ClientId, LayerId, LayerNumber};
use crate::daemon::service::Daemon;

const LOG_CONTROL_PATH: &str = "/org/freedesktop/LogControl1";
const LAYER_PREFIX: &str = "/io/segmentd1/layer/";

/// What is at a path.
#[derive(Clone, Copy, PartialEq)]
pub enum Object {
    Root,
    Layer(LayerNumber),
    LogControl,
    /// A path with nothing of its own.
    Bare,
}

pub fn layer_path(layer: LayerNumber) -> String {
    format!("{LAYER_PREFIX}{}", layer.0)
}

/// The next part of each path below `parent`.
pub fn children(daemon: &Daemon, parent: &str) -> std::collections::BTreeSet<String> {
    let owned = daemon
        .engine()
        .display
        .contents()
        .layers()
        .iter()
        .filter(|layer| layer.owner.is_some());
    let paths = owned
        .map(|layer| layer_path(layer.id))
        .chain([ROOT_PATH.into(), LOG_CONTROL_PATH.into()]);
    let prefix = format!("{}/", parent.trim_end_matches('/'));
    paths
        .filter_map(|path: String| Some(path.strip_prefix(&prefix)?.split('/').next()?.to_owned()))
        .collect()
}

impl Object {
    /// The object that a path names now.
    pub fn at(daemon: &Daemon, path: &str) -> Self {
        match path {
            ROOT_PATH => Self::Root,
            LOG_CONTROL_PATH => Self::LogControl,
            _ => {
                let layer = path
                    .strip_prefix(LAYER_PREFIX)
                    .and_then(|number| number.parse().ok())
                    .map(LayerNumber);
                layer
                    .filter(|&layer| {
                        daemon
                            .engine()
                            .display
                            .contents()
                            .layer_owner(layer)
                            .is_some()
                    })
                    .map_or(Self::Bare, Self::Layer)
            }
        }
    }

    /// The layer that a write to this object goes to.
    pub fn layer_id(self) -> LayerId {
        if let Self::Layer(layer) = self {
            LayerId::Opened(layer)
        } else {
            LayerId::Base
        }
    }

    /// Who hears of this object's changes.
    pub fn audience(self, daemon: &Daemon) -> Audience {
        let Self::Layer(layer) = self else {
            return Audience::Everyone;
        };
        daemon
            .engine()
            .display
            .contents()
            .layer_owner(layer)
            .map_or(Audience::Everyone, |owner| {
                Audience::Owner(layer, owner.clone())
            })
    }

    /// Only a layer has an owner.
    pub fn belongs_to_another(self, daemon: &Daemon, client: impl FnOnce() -> ClientId) -> bool {
        matches!(self, Self::Layer(layer) if daemon.engine().display.contents().layer_owner(layer) != Some(&client()))
    }
}
