//! Keeps a layer equal to what is wanted, with as few calls as it can.

use std::rc::Rc;

use futures_util::StreamExt;
use futures_util::stream::{LocalBoxStream, iter, select};

use crate::api::{Client, ClientError, OwnLayer, buffered, readings};
use crate::model::panel::{ElementId, Kind, Panel, Value};
use crate::screens::state::{BlinkingPart, LayerContents, Picture};
use crate::util::FaultLog;
use crate::util::time::{Heartbeat, monotonic_now};

pub type Called = Result<(), ClientError>;

pub enum PainterNews {
    /// The scroll of this field has ended a pass.
    PassFinished(ElementId),
    /// Another program has set a light.
    BaseChanged,
}

/// A layer, and what it is known to hold.
pub struct Painter {
    layer: OwnLayer,
    /// The one that it was opened for.
    picture: Rc<Picture>,
    held: LayerContents,
    pub heartbeat: Heartbeat,
    pub news: LocalBoxStream<'static, PainterNews>,
}

impl Painter {
    pub async fn open(client: &Client, picture: &Rc<Picture>) -> Result<Self, ClientError> {
        let timeout = picture.program.layer_timeout();
        let heartbeat = Heartbeat::new(timeout, monotonic_now());
        let opening = client.open_layer_with_timeout(picture.program.priority, timeout);
        let layer = opening.await?;
        let passes = layer.proxies.finished_scrolls().await?;
        let panel = Rc::clone(&picture.layout.panel);
        let passes = passes.flat_map(move |field| iter(panel.named(&field)));
        let mut news = passes.map(PainterNews::PassFinished).boxed_local();
        if picture.layout.relays().next().is_some() {
            let changes = buffered(client.base.lights.receive_brightness_changed().await?);
            news = select(news, changes.map(|_| PainterNews::BaseChanged)).boxed_local();
        }
        Ok(Self {
            layer,
            picture: Rc::clone(picture),
            held: LayerContents::default(),
            heartbeat,
            news,
        })
    }

    /// A reload keeps its layer if it can, so that scrolls and blinks go on.
    pub fn suits(&self, new: &Picture) -> bool {
        let own = &self.picture;
        Rc::ptr_eq(&own.layout.panel, &new.layout.panel)
            && own.program.priority == new.program.priority
            && own.program.layer_timeout() == new.program.layer_timeout()
            && own.layout.relays().count() == new.layout.relays().count()
    }

    /// Sends only what differs from what the layer holds.
    pub async fn paint(&mut self, wanted: &LayerContents) -> Called {
        let panel = Rc::clone(&self.picture.layout.panel);
        let held = self.held.values.keys().copied();
        let leaving: Vec<ElementId> = held.filter(|id| !wanted.values.contains_key(id)).collect();
        self.write_values(wanted, &leaving).await?;
        self.write_blinking(&panel, wanted).await?;
        for id in leaving {
            self.layer.handle.unset(&panel[id].name).await?;
            self.held.values.remove(&id);
        }
        Ok(())
    }

    /// A light that follows a reading falls back to the base when that goes, so an "on" there would keep a heater on.
    pub async fn warn_of_lights_left_on(&self, client: &Client, faults: &mut FaultLog) {
        let layout = &self.picture.layout;
        for item in layout.relays() {
            let Ok(base) = client.base.display.get_state().await.map(readings) else {
                return;
            };
            let light = &layout.panel[item.element];
            let subject = format!("{} (beneath it)", item.place);
            let level = base.get(&light.name);
            if level.is_some_and(|level| *level != light.dark()) {
                faults.raise(&subject, format!(
                    "the light is set to on, and goes on whenever the reading is missing; run `segmentctl light {} off`, \
                     and give it needs-owner = true", light.name));
            } else {
                faults.clear(&subject);
            }
        }
    }

    async fn write_values(&mut self, wanted: &LayerContents, leaving: &[ElementId]) -> Called {
        let (panel, now) = (&self.picture.layout.panel, monotonic_now());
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

    async fn write_blinking(&mut self, panel: &Panel, wanted: &LayerContents) -> Called {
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
