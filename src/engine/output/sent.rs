//! Remembers what each chip holds, so that only a change or a refresh is sent.

use std::rc::Rc;

use super::wanted::Wanted;
use crate::chip::{
    ChipId, DisplayBits, Image, PortDrive, Settings, Start, Transaction, frames_for_change,
};
use crate::panel::Panel;
use crate::time::Moment;

/// The chips, as far as the daemon knows them.
pub struct Output {
    panel: Rc<Panel>,
    /// One for each chip.
    sent: Vec<Sent>,
    refresh_at: Option<Moment>,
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

impl Output {
    pub fn new(panel: Rc<Panel>, now: Moment) -> Self {
        Self {
            sent: vec![Sent::default(); panel.chips.len()],
            refresh_at: panel.refresh.map(|period| now + period),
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

    /// The frames for each chip that holds something else than is wanted.
    pub fn frames(&mut self, wanted: &Wanted) -> Vec<(ChipId, Vec<Transaction>)> {
        let mut frames = Vec::new();
        for id in self.panel.chip_ids() {
            let state = (wanted.settings(id), wanted.display_bits(id));
            let sent = &mut self.sent[id.0];
            if sent.state.as_ref() == Some(&state) {
                continue;
            }
            let (settings, display) = &state;
            let chip = &self.panel[id];
            let is_inhibited = std::mem::take(&mut sent.is_inhibited);
            let start = if sent.state.is_some() || is_inhibited {
                Start::Known
            } else {
                Start::Unknown
            };
            frames.push((
                id,
                frames_for_change(
                    &chip.model,
                    &chip.layout,
                    start,
                    &sent.ports,
                    settings,
                    display,
                ),
            ));
            sent.ports.clone_from(&settings.ports);
            sent.rows_awake = settings.sleep;
            sent.state = Some(state);
        }
        frames
    }

    pub fn sent_image(&self, chip: ChipId) -> Option<Image> {
        let (settings, display) = self.sent[chip.0].state.as_ref()?;
        Some(self.panel[chip].model.image(settings, display))
    }

    /// How many key rows a chip still scans, if it was last told to sleep.
    pub fn rows_awake(&self, chip: ChipId) -> Option<u8> {
        self.sent[chip.0].rows_awake
    }

    pub fn note_inhibited(&mut self) {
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
        self.refresh_at
    }

    /// Any chip may have lost power unseen, so all get their frames again now and then. Says whether this was such a time.
    pub fn refresh_if_due(&mut self, now: Moment) -> bool {
        let is_due = self.refresh_at.is_some_and(|due| due <= now);
        if is_due {
            self.refresh_at = self.panel.refresh.map(|period| now + period);
            self.forget_sent();
        }
        is_due
    }
}
