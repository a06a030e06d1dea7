//! The checks whose answer is random, so that no "y" can pass them: how often did it flash?

use std::ops::RangeInclusive;
use std::time::Duration;

use super::finding::Finding;
use super::grades::CheckId;
use super::operator::{Operator, Topic, ask_until};
use super::tester::{Proved, SafeLayout, Tester};
use crate::model::chip::{Chip, DisplayBits, PortDrive, Settings};

/// Never 1, which is what a glass gives that stays lit.
const FLASHES: RangeInclusive<u8> = 2..=7;
const HALF_PERIOD: Duration = Duration::from_millis(280);

/// Two states of the board, to be shown in turn.
pub struct Flashing {
    pub check: CheckId,
    subject: String,
    on: Proved,
    /// Without one, INHb alone makes it dark.
    off: Option<Proved>,
}

/// What the user counted.
#[derive(PartialEq)]
pub enum Count {
    Right,
    NothingLit,
    StayedLit,
    Wrong,
}

/// It scans no keys and drives no ports that it can leave out, since those may not be proved yet.
fn glass_only(chip: &Chip) -> (Settings, DisplayBits) {
    let plain = chip.model.plain_settings(chip.settings.duty);
    let segments = chip.model.segment_bits(&chip.settings);
    let settings = Settings {
        key_rows: plain.key_rows,
        ports: plain.ports,
        ..chip.settings.clone()
    };
    (settings, segments.into_iter().collect())
}

impl Flashing {
    /// The glass goes dark by the sleep bits alone, with INHb high. A chip that has none is blanked.
    pub fn by_sleep(chip: &Chip, layout: &SafeLayout) -> Self {
        let (awake, display) = glass_only(chip);
        let asleep = Settings {
            sleep: chip.model.sleep.values().max(),
            segments_on: !chip.model.sleep.is_absent(),
            ..awake.clone()
        };
        Self {
            check: CheckId::Sleeps,
            subject: "the glass".to_owned(),
            on: layout.vouch_for(chip.model.image(&awake, &display)),
            off: Some(layout.vouch_for(chip.model.image(&asleep, &display))),
        }
    }

    /// By INHb alone where it is wired, since that breaks the DC of a misread length after each flash.
    pub fn safest(chip: &Chip, layout: &SafeLayout) -> Self {
        if chip.wiring.inhb.is_none() {
            return Self::by_sleep(chip, layout);
        }
        Self {
            check: CheckId::Inhb,
            off: None,
            ..Self::by_sleep(chip, layout)
        }
    }

    /// The light on a port, counted from 1.
    pub fn of_port(chip: &Chip, layout: &SafeLayout, port: u16) -> Self {
        let mut lit = chip.settings.clone();
        lit.ports[usize::from(port) - 1] = PortDrive::High;
        let blank = DisplayBits::default();
        Self {
            check: CheckId::PortCount,
            subject: format!("the light on P{port}"),
            on: layout.vouch_for(chip.model.image(&lit, &blank)),
            off: Some(layout.vouch_for(chip.model.image(&chip.settings, &blank))),
        }
    }

    /// Flashes a random number of times, and asks. Each showing has a new number.
    pub fn count(
        &self,
        tester: &mut Tester,
        operator: &mut dyn Operator,
    ) -> Result<Count, Finding> {
        let subject = &self.subject;
        let question =
            format!("How often did {subject} light up? [0 to 9, or Enter to see it again]");
        loop {
            let advice = format!("\nCount how often {subject} lights up. Press Enter to begin.");
            operator.ask_about(Topic::Ready, &advice)?;
            let flashes = tester.random.u8(FLASHES);
            self.show(tester, operator, flashes)?;
            match ask_until(operator, Topic::Flashes(self.check), &question, parse_count)? {
                None => {}
                Some(0) => return Ok(Count::NothingLit),
                Some(1) => return Ok(Count::StayedLit),
                Some(counted) if counted == flashes => return Ok(Count::Right),
                Some(_) => return Ok(Count::Wrong),
            }
        }
    }

    fn show(
        &self,
        tester: &mut Tester,
        operator: &mut dyn Operator,
        flashes: u8,
    ) -> Result<(), Finding> {
        for _ in 0..flashes {
            tester.leave_on(&self.on)?;
            operator.look(self.check);
            tester.timing.pause(HALF_PERIOD)?;
            match &self.off {
                Some(off) => tester.leave_on(off)?,
                None => tester.lower_inhb()?,
            }
            operator.look(self.check);
            tester.timing.pause(HALF_PERIOD)?;
        }
        Ok(tester.rest()?)
    }
}

/// `None` for a bare Enter.
fn parse_count(typed: &str) -> Result<Option<u8>, String> {
    if typed.is_empty() {
        return Ok(None);
    }
    match typed.parse() {
        Ok(count) => Ok(Some(count)),
        Err(_) => Err("Type the number, or 0 if nothing lit.".to_owned()),
    }
}
