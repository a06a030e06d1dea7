//! The checks whose answer is random, so that no "y" can pass them: how often did it flash?

use std::ops::RangeInclusive;
use std::time::Duration;

use super::backlight::{Backlight, BoardState};
use super::finding::Finding;
use super::grades::CheckId;
use super::interview::Mode;
use super::operator::{Operator, Topic, ask_until};
use super::tester::Tester;
use crate::model::chip::{Chip, Image, Settings};

/// Never 1, which is what a glass gives that stays lit.
const FLASHES: RangeInclusive<u8> = 2..=7;
const HALF_PERIOD: Duration = Duration::from_millis(280);
const TIME_TO_LOOK_UP: Duration = Duration::from_secs(3);

/// Two states of the board, to be shown in turn.
pub struct Flashing {
    pub check: CheckId,
    subject: String,
    on: BoardState,
    off: Darkening,
}

/// What ends each flash.
enum Darkening {
    Setting(Image),
    InhbAlone,
    /// INHb and sleep, since neither is proved yet.
    Rest,
}

/// What the user counted.
#[derive(PartialEq)]
pub enum Count {
    Right,
    NothingLit,
    StayedLit,
    Wrong,
}

impl Flashing {
    /// The glass goes dark by the sleep bits alone, with INHb high. A chip that has none is blanked.
    pub fn by_sleep(chip: &Chip, backlight: &Backlight) -> Self {
        let awake = backlight.fewest_pins(chip);
        let asleep = Settings {
            sleep: chip.model.sleep.values().max(),
            segments_on: !chip.model.sleep.is_absent(),
            ..awake.clone()
        };
        let segments = chip.model.segment_bits(&chip.settings);
        Self {
            check: CheckId::Sleeps,
            subject: "the glass".to_owned(),
            on: backlight.behind(segments.clone(), chip, &awake),
            off: Darkening::Setting(backlight.behind(segments, chip, &asleep).image),
        }
    }

    /// By INHb alone where it is wired, since that breaks the DC of a misread length after each flash.
    pub fn safest(chip: &Chip, backlight: &Backlight) -> Self {
        let mut flashing = Self::by_sleep(chip, backlight);
        if chip.wiring.inhb.is_some() {
            flashing.check = CheckId::Inhb;
            flashing.off = Darkening::InhbAlone;
        }
        flashing
    }

    /// The light on the backlight's last port.
    pub fn of_port(chip: &Chip, backlight: &Backlight, port: usize) -> Self {
        Self {
            check: CheckId::PortCount,
            subject: format!("the light on P{}", port + 1),
            on: backlight.behind(Vec::new(), chip, &backlight.fewest_pins(chip)),
            off: Darkening::Rest,
        }
    }

    /// Flashes a random number of times, and asks. Each showing has a new number.
    pub fn count(
        &self,
        tester: &mut Tester,
        operator: &mut dyn Operator,
        mode: Mode,
    ) -> Result<Count, Finding> {
        let subject = &self.subject;
        let advice = format!("\nCount how often {subject} lights up.");
        let question =
            format!("How often did {subject} light up? [0 to 9, or Enter to see it again]");
        loop {
            if mode == Mode::ReadyBoard {
                operator.tell(&format!("{advice} It begins in 3 seconds."));
                tester.timing.pause(TIME_TO_LOOK_UP)?;
            } else {
                operator.ask_about(Topic::Ready, &format!("{advice} Press Enter to begin."))?;
            }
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
            tester.leave_on(&self.on.image)?;
            tester.set_lamps(&self.on.lamps)?;
            operator.look(self.check);
            tester.timing.pause(HALF_PERIOD)?;
            match &self.off {
                Darkening::Setting(off) => tester.leave_on(off)?,
                Darkening::InhbAlone => tester.lower_inhb()?,
                Darkening::Rest => tester.rest()?,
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
