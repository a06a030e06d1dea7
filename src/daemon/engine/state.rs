//! Joins the rooms. Whatever concerns two of them, such as a key that wakes the display, is decided here.

use std::rc::Rc;
use std::time::Duration;

use super::controls::{Controls, Probe, Saved, check_contrast, contrast_codes};
use super::display::{Display, Dropped, LayerId};
use super::event::{Audience, ClientId, Closed, Event, LayerNumber};
use super::keys::{Change, Keys, Sample, Sdo};
use super::output::{DesiredOutputs, SentFrames, Update};
use super::power::PowerState;
use crate::api::Power;
use crate::model::chip::{ChipId, Image, Transaction};
use crate::model::panel::{
    Activity, Blink, ElementId, KeyId, Light, Panel, Reason, RequestError, Segment, Value,
};
use crate::util::time::{Moment, earliest};

/// A panel, and all that has happened to it.
///
/// A request is staged until [`Engine::commit`], so that one whose frames fail to go out can be taken back.
pub struct Engine {
    panel: Rc<Panel>,
    /// Layers are opened on it directly. Writes go through the engine, which stages them.
    pub display: Display,
    keys: Keys,
    output: SentFrames,
    controls: Controls,
    events: Vec<Event>,
    /// Present while requests are staged.
    checkpoint: Option<Checkpoint>,
    /// Counts the changes to the saved controls.
    control_changes: u64,
}

/// How things were before the staged requests. The display keeps its own.
struct Checkpoint {
    controls: Controls,
    event_count: usize,
}

// Starting, reloading and stopping.
impl Engine {
    /// A first start, which shows `[start]`. The power may just have failed, so each light rests first.
    pub fn new(panel: Rc<Panel>, now: Moment) -> Self {
        let mut display = Display::new(Rc::clone(&panel), now);
        display.lights.rest_all(now);
        Self {
            display,
            keys: Keys::new(Rc::clone(&panel), now),
            output: SentFrames::new(Rc::clone(&panel), now),
            controls: Controls {
                power: PowerState::new(now),
                contrast: None,
                probe: None,
            },
            events: Vec::new(),
            checkpoint: None,
            control_changes: 0,
            panel,
        }
    }

    /// After a restart. It keeps all that still fits the panel, and names the rest.
    pub fn restored(panel: Rc<Panel>, saved: Saved, now: Moment) -> (Self, Vec<Dropped>) {
        let mut engine = Self::new(panel, now);
        engine.controls.power.set(saved.power, now);
        let keeps_contrast = saved
            .configured_contrast
            .is_none_or(|codes| codes == contrast_codes(&engine.panel));
        if keeps_contrast {
            engine.controls.contrast = saved
                .contrast
                .filter(|contrast| (0.0..=1.0).contains(contrast));
        }
        let dropped = engine.display.restore(
            &saved.elements,
            saved.lists_cleared,
            now,
            &mut engine.events,
        );
        engine.control_changes = 1;
        (engine, dropped)
    }

    /// The same state on another panel. Elements and keys are matched by name, and each change becomes an event.
    pub fn reloaded(&self, panel: Rc<Panel>, now: Moment) -> (Self, Vec<Dropped>) {
        let renumber = |event: &Event| {
            event
                .clone()
                .renumbered(|id| panel.counterpart(&self.panel[id]))
        };
        let mut events: Vec<Event> = self.events.iter().filter_map(renumber).collect();
        let mut controls = self.controls.carried_over(&self.panel, &panel);
        controls.power.follow(&panel.power, now);
        let keys = self.keys.carried_over(Rc::clone(&panel), now, &mut events);
        let (display, dropped) = self.display.carried_over(
            Rc::clone(&panel),
            controls.power.is_dimmed(),
            now,
            &mut events,
        );
        let engine = Self {
            output: self.output.carried_over(Rc::clone(&panel), now),
            checkpoint: None,
            control_changes: self.revision() + 1,
            panel,
            display,
            keys,
            controls,
            events,
        };
        (engine, dropped)
    }

    /// What a restart should bring back.
    pub fn saved(&self) -> Saved {
        Saved {
            power: self.controls.power.wanted,
            contrast: self.controls.contrast,
            configured_contrast: Some(contrast_codes(&self.panel)),
            elements: self.display.saved_base(),
            lists_cleared: true,
        }
    }

    /// Differs from its last value whenever [`Engine::saved`] may.
    pub fn revision(&self) -> u64 {
        self.control_changes + self.display.base_changes()
    }

    /// Leaves only what the config wants after a stop. With nothing to show, the chips sleep.
    pub fn shut_down(&mut self, now: Moment) {
        self.lose_chips(now);
        self.controls.probe = None;
        let is_dark = self.panel.stop.is_empty();
        let power = if is_dark { Power::Sleep } else { Power::On };
        self.controls.power.set(power, now);
        self.display.show_stop_screen(now);
    }
}

// Questions.
impl Engine {
    pub fn panel(&self) -> &Rc<Panel> {
        &self.panel
    }

    pub fn keys(&self) -> &Keys {
        &self.keys
    }

    /// What the panel is in now, which idleness may have changed.
    pub fn power(&self) -> Power {
        self.controls.power.current()
    }

    pub fn are_chips_asleep(&self) -> bool {
        self.controls.chip_power() == Power::Sleep
    }

    /// The step in use on the first chip that has steps.
    pub fn contrast(&self) -> f64 {
        let chip = self
            .panel
            .chips
            .iter()
            .find(|chip| chip.contrast_codes.len() > 1);
        chip.map_or(1.0, |chip| {
            chip.contrast_of(self.controls.contrast_code(chip))
        })
    }

    /// The client that holds the probe.
    pub fn prober(&self) -> Option<&ClientId> {
        self.controls.probe.as_ref().map(|probe| &probe.owner)
    }

    /// Whether any client holds a layer or the probe.
    pub fn has_owners(&self) -> bool {
        !self.display.contents().layers().is_empty() || self.prober().is_some()
    }

    /// Whether anything would go if this client left.
    pub fn holds_anything(&self, client: &ClientId) -> bool {
        self.display.contents().layers_of(client).next().is_some() || self.prober() == Some(client)
    }
}

// Requests that can be taken back.
impl Engine {
    /// Sets all of the values or none. Lights take `fade` to get there.
    pub fn set(
        &mut self,
        layer_id: LayerId,
        values: Vec<(ElementId, Value)>,
        fade: Duration,
        now: Moment,
    ) -> Result<(), RequestError> {
        for (element, _) in &values {
            self.check_owner(layer_id, *element)?;
        }
        let contents = self.panel.contents(values)?;
        let elements = contents.iter().map(|(element, _)| *element);
        let lights: Vec<ElementId> = elements
            .filter(|&element| self.panel[element].light().is_some())
            .collect();
        self.edit_display(now, |display, events| {
            display.write(layer_id, contents, now, events)
        });
        self.display.fade_lights(layer_id, &lights, fade, now);
        Ok(())
    }

    /// Shows a notice: the values stay for this long, in place of an earlier notice of the same priority.
    pub fn show_notice(
        &mut self,
        values: Vec<(ElementId, Value)>,
        priority: i32,
        span: Duration,
        now: Moment,
    ) -> Result<(), RequestError> {
        let mut contents = self.panel.contents(values)?;
        if span.is_zero() {
            contents.clear();
        }
        let layer = self.display.notice_layer(priority, now)?;
        self.edit_display(now, |display, events| {
            display.show_notice(layer, contents, span, now, events)
        });
        Ok(())
    }

    pub fn blink(
        &mut self,
        layer_id: LayerId,
        element: ElementId,
        blink: Blink,
        now: Moment,
    ) -> Result<(), RequestError> {
        if blink != Blink::Off {
            self.check_owner(layer_id, element)?;
            self.panel[element].check_can_blink()?;
        }
        self.edit_display(now, |display, events| {
            display.blink(layer_id, element, blink, now, events)
        });
        Ok(())
    }

    /// Makes the layer say nothing about the element.
    pub fn unset(&mut self, layer_id: LayerId, element: ElementId, now: Moment) {
        self.edit_display(now, |display, events| {
            display.unset(layer_id, &[element], now, events)
        });
    }

    /// The base keeps its lights. A layer lets go of everything.
    pub fn clear(&mut self, layer_id: LayerId, now: Moment) {
        self.edit_display(now, |display, events| display.clear(layer_id, now, events));
    }

    pub fn set_power(&mut self, wanted: Power, now: Moment) {
        self.begin();
        self.change_power(now, |power| power.set(wanted, now));
    }

    /// From 0 to 1. A panel with no contrast steps refuses it.
    pub fn set_contrast(&mut self, contrast: f64) -> Result<(), RequestError> {
        check_contrast(contrast, &self.panel)?;
        self.begin();
        self.controls.contrast = Some(contrast);
        self.control_changes += 1;
        Ok(())
    }

    /// Lights only these segments, in place of all else.
    pub fn probe(&mut self, owner: ClientId, lit: Vec<Segment>) -> Result<(), RequestError> {
        if self.prober().is_some_and(|prober| *prober != owner) {
            return Err(
                Reason::NotOwner.because("another client is mapping the panel; stop it first")
            );
        }
        self.begin();
        self.controls.probe = Some(Probe { owner, lit });
        Ok(())
    }

    /// Whether any request is waiting for its frames to go out.
    pub fn has_staged(&self) -> bool {
        self.checkpoint.is_some()
    }

    /// Keeps the staged requests.
    pub fn commit(&mut self) {
        self.checkpoint = None;
        self.display.commit();
    }

    /// Takes back every request since the last commit, with its events.
    pub fn roll_back(&mut self) {
        let Some(checkpoint) = self.checkpoint.take() else {
            return;
        };
        self.display.roll_back();
        self.controls = checkpoint.controls;
        self.events.truncate(checkpoint.event_count);
    }

    fn check_owner(&self, layer_id: LayerId, element: ElementId) -> Result<(), RequestError> {
        if layer_id != LayerId::Base || !self.panel[element].needs_owner() {
            return Ok(());
        }
        let name = &self.panel[element].name;
        Err(Reason::NotOwner.because(format!(
            "the light {name} has needs-owner, so only a layer or a notice may set it; to try it, run \
             `segmentctl light {name} on --for 5s`"
        )))
    }

    fn begin(&mut self) {
        if self.checkpoint.is_none() {
            self.checkpoint = Some(Checkpoint {
                controls: self.controls.clone(),
                event_count: self.events.len(),
            });
            self.display.begin();
        }
    }

    /// A change to the display ends idleness, unless the config leaves that to the keys.
    fn edit_display(&mut self, now: Moment, edit: impl FnOnce(&mut Display, &mut Vec<Event>)) {
        self.begin();
        let changes_before = self.display.changes();
        edit(&mut self.display, &mut self.events);
        if self.display.changes() != changes_before && self.panel.power.activity == Activity::Any {
            self.change_power(now, |power| power.activity(now));
        }
    }

    fn change_power(&mut self, now: Moment, change: impl FnOnce(&mut PowerState)) {
        let wanted_before = self.controls.power.wanted;
        change(&mut self.controls.power);
        if self.controls.power.wanted != wanted_before {
            self.control_changes += 1;
        }
        self.display
            .set_dimmed(self.controls.power.is_dimmed(), now);
    }
}

// Requests that hold at once, even while the chips cannot be reached.
impl Engine {
    pub fn close_layer(&mut self, layer: LayerNumber, why: Closed, now: Moment) {
        self.display.close_layer(layer, why, now, &mut self.events);
    }

    /// Does nothing unless this client holds the probe.
    pub fn end_probe(&mut self, owner: &ClientId, now: Moment) {
        if self.prober() == Some(owner) {
            self.controls.probe = None;
            // A key that is still down was the prober's, so the scanners go on knowing of it.
            self.keys.keyboard.keep_only(&[], now, &mut self.events);
        }
    }

    /// Drops its layers and its probe.
    pub fn client_left(&mut self, client: &ClientId, now: Moment) {
        let layers: Vec<LayerNumber> = self.display.contents().layers_of(client).collect();
        for layer in layers {
            self.close_layer(layer, Closed::OwnerLeft, now);
        }
        self.end_probe(client, now);
    }
}

// What comes from the board, and what goes to it.
impl Engine {
    /// `fell_at` is the kernel's time for the edge that began the request, where there is one.
    pub fn handle_sdo(&mut self, chip: ChipId, sdo: Sdo, fell_at: Option<Moment>, now: Moment) {
        let scan = self
            .keys
            .handle_sdo(chip, self.output.rows_awake(chip), sdo, fell_at, now);
        self.follow_keys(scan.changes, now);
        if let Some(probe) = &self.controls.probe {
            for position in scan.newly_down.iter() {
                let place = self.panel.places().on_chip(chip, position);
                self.events.push(Event::KeyFound {
                    owner: probe.owner.clone(),
                    place,
                });
            }
        }
    }

    /// `input` is a place in the panel's list of buttons and knobs.
    pub fn handle_lines(&mut self, input: usize, sample: Sample, now: Moment) {
        let changes = self.keys.handle_lines(input, sample, now);
        self.follow_keys(changes, now);
    }

    fn follow_keys(&mut self, changes: Vec<Change>, now: Moment) {
        for change in changes {
            match change {
                Change::Down(key, at) => self.press(key, at, now),
                Change::Lost(key, at) => self.keys.keyboard.cancel(key, at, &mut self.events),
                Change::Up(key, at) => self.keys.keyboard.release(key, at, &mut self.events),
            }
        }
    }

    fn press(&mut self, key: KeyId, at: Moment, now: Moment) {
        let audience = self.display.contents().key_audience();
        let is_for_prober =
            matches!(&audience, Audience::Owner(_, owner) if Some(owner) == self.prober());
        if (self.prober().is_some() && !is_for_prober) || self.keys.keyboard.is_down(key) {
            return;
        }
        let was_asleep = self.power() == Power::Sleep;
        let panel = Rc::clone(&self.panel);
        // A probe leaves the panel as it found it.
        if !is_for_prober {
            self.change_power(now, |power| power.key_pressed(key, &panel.power, now));
        }
        let has_woken = was_asleep && self.power() != Power::Sleep;
        let is_delivered = !has_woken || panel.power.delivers_waking_key;
        let audience = is_delivered.then_some(audience);
        self.keys.keyboard.press(
            key,
            &panel[key],
            audience,
            panel.key_timing,
            at,
            &mut self.events,
        );
    }

    /// Lets time pass. Look at SDO first, so that a late wake-up does not repeat a key that is up.
    pub fn advance(&mut self, now: Moment) {
        self.display.close_expired_layers(now, &mut self.events);
        let panel = Rc::clone(&self.panel);
        self.change_power(now, |power| power.advance(&panel.power, now));
        self.keys
            .keyboard
            .advance(panel.key_timing, now, &mut self.events);
    }

    /// `None` while nothing moves. Without `chips_work`, only what needs no wire counts.
    pub fn next_deadline(&self, chips_work: bool, now: Moment) -> Option<Moment> {
        let idle = self.controls.power.deadline(&self.panel.power);
        let without_wire = earliest([
            self.display.next_expiry(),
            idle,
            self.keys.keyboard.deadline(),
        ]);
        if !chips_work {
            return without_wire;
        }
        let is_asleep = self.are_chips_asleep();
        let fade = if is_asleep {
            None
        } else {
            self.display.lights.next_step(now)
        };
        earliest([
            without_wire,
            self.display.next_motion(),
            fade,
            self.display.lights.next_end_of_rest(now),
            self.keys.next_poll(),
            self.output.next_refresh(),
        ])
    }

    /// The frames to send now. They count as sent, so report a failure with [`Engine::lose_chips`].
    pub fn frames(&mut self, now: Moment) -> Vec<(ChipId, Vec<Transaction>)> {
        self.display.paint(now, &mut self.events);
        let is_asleep = self.are_chips_asleep();
        let works = |light: &Light| light.on_in_sleep || !is_asleep;
        if !self.controls.shows_display() {
            self.display.stop_motion(works);
        }
        self.display.lights.time_rests(works, now);
        let wanted = DesiredOutputs {
            panel: &self.panel,
            display: &self.display,
            controls: &self.controls,
            now,
        };
        let Update { frames, is_refresh } = self.output.update(&wanted);
        if is_refresh {
            // The level is what counts, so this makes up for an edge that was lost.
            self.keys.check_levels_soon(now);
        }
        frames
    }

    /// Whether each light on a line is on.
    pub fn lamps(&self, now: Moment) -> Vec<bool> {
        DesiredOutputs {
            panel: &self.panel,
            display: &self.display,
            controls: &self.controls,
            now,
        }
        .lamps()
    }

    /// What a chip was last sent, unless that may not have arrived.
    pub fn sent_image(&self, chip: ChipId) -> Option<Image> {
        self.output.sent_image(chip)
    }

    /// The INHb lines have just been taken, low.
    pub fn handle_inhibited(&mut self) {
        self.output.handle_inhibited();
    }

    /// The chips cannot be reached: every key goes up, and nothing is known of what they hold.
    pub fn lose_chips(&mut self, now: Moment) {
        self.keys.start_afresh(now, &mut self.events);
        self.output.forget_sent();
        self.display.lights.time_rests(|_| false, now);
        self.display.stop_motion(|_| false);
    }

    /// Gives what has happened since the last call.
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }
}
