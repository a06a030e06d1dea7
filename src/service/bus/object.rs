//! The object tree, and which interfaces each object has.

use super::interface::Interface;
use super::{ROOT_PATH, device, display, keypad, layers, lights, log_control, monitor, probe, simulator, standard};
use crate::engine::{Audience, LayerId, SheetId};
use crate::service::Daemon;

const LOG_CONTROL_PATH: &str = "/org/freedesktop/LogControl1";
const LAYER_PREFIX: &str = "/io/segmentd1/layer/";

#[derive(Clone, Copy, PartialEq)]
pub enum Object {
    Root,
    Layer(LayerId),
    LogControl,
    /// A path with nothing of its own.
    Bare,
}

pub fn layer_path(layer: LayerId) -> String {
    format!("{LAYER_PREFIX}{}", layer.0)
}

/// The next part of each path below `parent`.
pub fn children(daemon: &Daemon, parent: &str) -> std::collections::BTreeSet<String> {
    let paths = daemon.driver.engine.layers().map(layer_path).chain([ROOT_PATH.into(), LOG_CONTROL_PATH.into()]);
    let prefix = format!("{}/", parent.trim_end_matches('/'));
    paths.filter_map(|path: String| Some(path.strip_prefix(&prefix)?.split('/').next()?.to_owned())).collect()
}

impl Object {
    pub fn at(daemon: &Daemon, path: &str) -> Self {
        match path {
            ROOT_PATH => Self::Root,
            LOG_CONTROL_PATH => Self::LogControl,
            _ => {
                let layer = path.strip_prefix(LAYER_PREFIX).and_then(|number| number.parse().ok()).map(LayerId);
                layer.filter(|&layer| daemon.driver.engine.layer_owner(layer).is_some()).map_or(Self::Bare, Self::Layer)
            }
        }
    }

    pub fn sheet(self) -> SheetId {
        if let Self::Layer(layer) = self { SheetId::Layer(layer) } else { SheetId::Base }
    }

    pub fn audience(self, daemon: &Daemon) -> Audience {
        let Self::Layer(layer) = self else { return Audience::Everyone };
        daemon
            .driver
            .engine
            .layer_owner(layer)
            .map_or(Audience::Everyone, |owner| Audience::Owner(layer, owner.clone()))
    }

    pub fn interfaces(self, daemon: &Daemon) -> impl Iterator<Item = &'static Interface> + use<> {
        let own: &[&Interface] = match self {
            Self::Root => &[
                &display::DISPLAY,
                &lights::LIGHTS,
                &keypad::KEYPAD,
                &device::DEVICE,
                &layers::LAYERS,
                &monitor::MONITOR,
                &probe::PROBE,
            ],
            Self::Layer(_) => &[&display::DISPLAY, &lights::LIGHTS, &keypad::KEYPAD, &layers::LAYER],
            Self::LogControl => &[&log_control::LOG_CONTROL],
            Self::Bare => &[],
        };
        let simulator = (self == Self::Root && daemon.simulator.is_some()).then_some(&simulator::SIMULATOR);
        let properties = (self != Self::Bare).then_some(&standard::PROPERTIES);
        [&standard::PEER, &standard::INTROSPECTABLE]
            .into_iter()
            .chain(own.iter().copied())
            .chain(simulator)
            .chain(properties)
    }
}
