//! Keeps a layer equal to what is wanted, with as few calls as it can.

use std::time::Duration;

use futures_util::stream::LocalBoxStream;

use crate::api::{Client, ClientError, OwnLayer};
use crate::model::panel::{ElementId, Kind, Panel, Value};
use crate::screens::program::Program;
use crate::screens::state::{BlinkingPart, LayerContents};
use crate::util::time::{Heartbeat, Moment, monotonic_now};

/// If this program hangs, its layer goes after this long, and with it a stale reading or a relay that is on.
const TIMEOUT_WITH_SENSORS: Duration = Duration::from_secs(15);
const TIMEOUT: Duration = Duration::from_secs(120);

/// A layer, and what it is known to hold.
pub struct Painter {
    layer: OwnLayer,
    held: LayerContents,
    pub heartbeat: Heartbeat,
    /// The names of the fields whose scrolls end a pass.
    pub passes: LocalBoxStream<'static, String>,
}

/// How long the layer outlives a hang of this program.
pub fn layer_timeout(program: &Program) -> Duration {
    if program.sensors.is_empty() {
        TIMEOUT
    } else {
        TIMEOUT_WITH_SENSORS
    }
}

impl Painter {
    pub async fn open(client: &Client, program: &Program) -> Result<Self, ClientError> {
        let timeout = layer_timeout(program);
        let heartbeat = Heartbeat::new(timeout, monotonic_now());
        let layer = client
            .open_layer_with_timeout(program.priority, timeout)
            .await?;
        Ok(Self {
            passes: layer.proxies.finished_scrolls().await?,
            layer,
            held: LayerContents::default(),
            heartbeat,
        })
    }

    /// Sends only what differs from what the layer holds.
    pub async fn paint(
        &mut self,
        panel: &Panel,
        wanted: &LayerContents,
        now: Moment,
    ) -> Result<(), ClientError> {
        let held = self.held.values.keys().copied();
        let leaving: Vec<ElementId> = held.filter(|id| !wanted.values.contains_key(id)).collect();
        self.write_values(panel, wanted, &leaving, now).await?;
        self.write_blinking(panel, wanted).await?;
        for id in leaving {
            self.layer.handle.unset(&panel[id].name).await?;
            self.held.values.remove(&id);
        }
        Ok(())
    }

    async fn write_values(
        &mut self,
        panel: &Panel,
        wanted: &LayerContents,
        leaving: &[ElementId],
        now: Moment,
    ) -> Result<(), ClientError> {
        let mut changes: Vec<(ElementId, Value)> = Vec::new();
        for (&id, value) in &wanted.values {
            if self.held.values.get(&id) != Some(value) {
                changes.push((id, value.clone()));
            }
        }
        // In the same write as the new values, or a unit would stand beside the next screen's number.
        for &id in leaving.iter().filter(|&&id| panel[id].light().is_none()) {
            changes.push((id, panel[id].dark()));
        }
        // An empty update keeps the layer open, and does not end the panel's idleness.
        if changes.is_empty() && !self.heartbeat.may_send_early(now) {
            return Ok(());
        }
        let named = changes
            .iter()
            .map(|(id, value)| (panel[*id].name.as_str(), value));
        self.layer.proxies.update(named).await?;
        self.heartbeat.record_beat(now);
        self.held.values.extend(changes);
        Ok(())
    }

    async fn write_blinking(
        &mut self,
        panel: &Panel,
        wanted: &LayerContents,
    ) -> Result<(), ClientError> {
        let display = &self.layer.proxies.display;
        for id in panel.element_ids() {
            let part = wanted.blinking.get(&id);
            if part == self.held.blinking.get(&id) {
                continue;
            }
            let name = &panel[id].name;
            if let (Some(&BlinkingPart::Separator(stroke)), Kind::Field(field)) =
                (part, &panel[id].kind)
            {
                let cells = field.line.cells.iter();
                let mask: Vec<String> = cells
                    .map(|cell| (cell.strokes() & stroke).to_string())
                    .collect();
                display.set_blink_strokes(name, &mask).await?;
            } else {
                display.set_blink(name, part.is_some()).await?;
            }
        }
        self.held.blinking.clone_from(&wanted.blinking);
        Ok(())
    }

    /// A failure means that it has gone already.
    pub async fn close(self) {
        _ = self.layer.handle.close().await;
    }
}
