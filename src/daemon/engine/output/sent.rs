//! Remembers what each chip holds, so that only a change or a refresh is sent.

use std::rc::Rc;

use super::desired::DesiredOutputs;
use super::refresh::Refresh;
use crate::model::chip::{
    Chip, ChipId, DisplayBits, Image, PortDrive, Settings, Start, Transaction, frames_for_change,
};
use crate::model::panel::Panel;
use crate::util::time::Moment;

/// The chips, as far as the daemon knows them.
pub struct SentFrames {
    panel: Rc<Panel>,
    /// One for each chip.
    sent: Vec<Sent>,
    refresh: Option<Refresh>,
}

/// What goes on the wire at one time.
pub struct Update {
    pub frames: Vec<(ChipId, Vec<Transaction>)>,
    pub is_refresh: bool,
}

/// The last frames that went to one chip.
#[derive(Clone, Default)]
struct Sent {
    /// `None` when the chip may hold anything.
    state: Option<(Settings, DisplayBits)>,
    /// The last that the ports were told, which decides the order of the next frames.
    ports: Vec<PortDrive>,
    rows_awake: Option<u8>,
    /// INHb keeps the glass and the ports off until the next frames are in.
    is_inhibited: bool,
}

impl Sent {
    /// Gives the frames, which count as sent.
    fn change_to(&mut self, state: (Settings, DisplayBits), chip: &Chip) -> Vec<Transaction> {
        let (settings, display) = &state;
        let is_inhibited = std::mem::take(&mut self.is_inhibited);
        let start = if self.state.is_some() || is_inhibited {
            Start::Known
        } else {
            Start::Unknown
        };
        let frames = frames_for_change(
            &chip.model,
            &chip.layout,
            start,
            &self.ports,
            settings,
            display,
        );
        self.ports.clone_from(&settings.ports);
        self.rows_awake = settings.sleep;
        self.state = Some(state);
        frames
    }
}

impl SentFrames {
    pub fn new(panel: Rc<Panel>, now: Moment) -> Self {
        Self {
            sent: vec![Sent::default(); panel.chips.len()],
            refresh: panel.refresh.map(|period| Refresh::new(period, now)),
            panel,
        }
    }

    /// For another config. Every chip gets its frames again, but one that stays still has its ports as they were.
    pub fn carried_over(&self, panel: Rc<Panel>, now: Moment) -> Self {
        let mut output = Self::new(panel, now);
        for chip in output.panel.chips_kept_from(&self.panel) {
            output.sent[chip.0]
                .ports
                .clone_from(&self.sent[chip.0].ports);
        }
        output
    }

    /// The frames for each chip that holds something else than is wanted, or in a refresh for all.
    pub fn update(&mut self, wanted: &DesiredOutputs) -> Update {
        let mut frames = Vec::new();
        for id in self.panel.chip_ids() {
            let state = (wanted.settings(id), wanted.display_bits(id));
            let sent = &mut self.sent[id.0];
            if sent.state.as_ref() != Some(&state) {
                frames.push((id, sent.change_to(state, &self.panel[id])));
            }
        }
        let refresh = self.refresh.as_mut();
        let is_refresh =
            refresh.is_some_and(|refresh| refresh.begin(!frames.is_empty(), wanted.now));
        if is_refresh {
            self.add_unchanged_chips(&mut frames);
        }
        Update { frames, is_refresh }
    }

    fn add_unchanged_chips(&mut self, frames: &mut Vec<(ChipId, Vec<Transaction>)>) {
        for id in self.panel.chip_ids() {
            let sent = &mut self.sent[id.0];
            // Taking the state says that the chip may hold anything.
            if frames.iter().all(|(changed, _)| *changed != id)
                && let Some(state) = sent.state.take()
            {
                frames.push((id, sent.change_to(state, &self.panel[id])));
            }
        }
    }

    /// `None` if what was sent may not have arrived.
    pub fn sent_image(&self, chip: ChipId) -> Option<Image> {
        let (settings, display) = self.sent[chip.0].state.as_ref()?;
        Some(self.panel[chip].model.image(settings, display))
    }

    /// How many key rows a chip still scans, if it was last told to sleep.
    pub fn rows_awake(&self, chip: ChipId) -> Option<u8> {
        self.sent[chip.0].rows_awake
    }

    /// INHb keeps the chips dark, so the order of the first frames is free.
    pub fn handle_inhibited(&mut self) {
        for (sent, chip) in self.sent.iter_mut().zip(&self.panel.chips) {
            sent.is_inhibited = chip.wiring.inhb.is_some();
        }
    }

    /// Every chip will get all its frames again.
    pub fn forget_sent(&mut self) {
        for sent in &mut self.sent {
            sent.state = None;
        }
    }

    pub fn next_refresh(&self) -> Option<Moment> {
        self.refresh.as_ref().map(Refresh::deadline)
    }
}
