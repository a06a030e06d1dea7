//! What only the eye can confirm. The glass is lit for two seconds at a time, and rests between.

use std::time::Duration;

use super::backlight::{Backlight, BoardState};
use super::finding::Finding;
use super::flashes::{Count, Flashing};
use super::grades::{CheckId, Grade, Grades};
use super::interview::{BoardFacts, pin_names};
use super::operator::{Operator, Topic, ask_until};
use super::pictures::{Picture, plan};
use super::tester::Tester;
use crate::tools::cli::prompt::yes_or_no;

/// With the frames before and after it, this is under two seconds.
const LIT: Duration = Duration::from_millis(1900);
const BREAK: Duration = Duration::from_millis(200);

pub struct Eye<'a, 'b> {
    pub tester: &'b mut Tester<'a>,
    pub operator: &'b mut dyn Operator,
    pub grades: &'b mut Grades,
    pub facts: &'b BoardFacts,
    pub backlight: Backlight,
}

impl Eye<'_, '_> {
    /// Ends at the first thing that the user does not see.
    pub fn run(mut self) -> Result<(), Finding> {
        self.count_flashes()?;
        self.operator
            .tell("\nGo on watching. Each picture is lit for two seconds, and a question follows.");
        for picture in plan(self.tester.panel, self.tester.id, self.facts) {
            if !self.is_seen(&picture)? {
                if picture.check == CheckId::AllSegments {
                    // However the search ends, the finding stands.
                    _ = self.search_for_dead_joint();
                }
                return Err(picture.if_wrong);
            }
            self.grades.award(Grade::Seen, &[picture.check]);
        }
        Ok(())
    }

    /// For a chip that gives no answer. The glass tells whether the fault is on the way there, or on the way back.
    pub fn narrow_down(mut self) -> Result<(), Finding> {
        let chip = self.tester.chip();
        self.operator
            .tell("\nThe chip does not answer. Let go of the key: the glass may tell why.");
        self.prove_port()?;
        Err(
            match self.count(&Flashing::safest(chip, &self.backlight))? {
                Count::Right => Finding::lit_but_silent(chip),
                Count::NothingLit => Finding::dark(chip),
                Count::StayedLit | Count::Wrong => Finding::silent(chip),
            },
        )
    }

    fn count(&mut self, flashing: &Flashing) -> Result<Count, Finding> {
        let count = flashing.count(self.tester, self.operator, self.facts.mode)?;
        if count == Count::Right {
            self.grades
                .award(Grade::Seen, &[CheckId::TakesFrames, flashing.check]);
        }
        Ok(count)
    }

    /// A port that fails gives its finding, and is not used again.
    fn prove_port(&mut self) -> Result<Option<Finding>, Finding> {
        let Some(&port) = self.backlight.ports.last() else {
            return Ok(None);
        };
        let flashing = Flashing::of_port(self.tester.chip(), &self.backlight, port);
        let finding = match self.count(&flashing)? {
            Count::Right => return Ok(None),
            Count::NothingLit | Count::StayedLit => Finding::PortSilent(port + 1),
            Count::Wrong => Finding::Miscounted,
        };
        self.backlight.ports.clear();
        Ok(Some(finding))
    }

    /// What a "y" must not pass: that the port has its light, that the glass lights, and that sleep and INHb darken it.
    fn count_flashes(&mut self) -> Result<(), Finding> {
        let chip = self.tester.chip();
        // Even if the port fails, the glass tells whether the chip takes frames, and whether it can be stopped.
        let port_finding = self.prove_port()?;
        let mut flashings = vec![Flashing::by_sleep(chip, &self.backlight)];
        if chip.wiring.inhb.is_some() && !self.grades.has(CheckId::Inhb) {
            flashings.insert(0, Flashing::safest(chip, &self.backlight));
        }
        let blanking = chip.model.segments_off_bit;
        for flashing in flashings {
            return Err(match self.count(&flashing)? {
                Count::Right => continue,
                Count::NothingLit if !self.grades.has(CheckId::TakesFrames) => Finding::dark(chip),
                Count::NothingLit => port_finding.unwrap_or(Finding::DarkThoughRunning(blanking)),
                Count::StayedLit if flashing.check == CheckId::Inhb => Finding::InhbHasNoEffect,
                Count::StayedLit if chip.model.sleep.is_absent() => {
                    Finding::StaysLit(vec![blanking])
                }
                Count::StayedLit => Finding::StaysLit(chip.model.sleep.bits.0.clone()),
                Count::Wrong => Finding::Miscounted,
            });
        }
        port_finding.map_or(Ok(()), Err)
    }

    /// Shows the picture again for as long as the user wishes.
    fn is_seen(&mut self, picture: &Picture) -> Result<bool, Finding> {
        self.operator
            .tell(&format!("\nYou should see that {}.", picture.description));
        let topic = Topic::Picture(picture.check);
        let question = "Did you see that? [y, n, or Enter to see it again]";
        loop {
            for states in &picture.showings {
                self.show(picture.check, states)?;
            }
            if let Some(is_seen) = ask_until(self.operator, topic, question, yes_or_no)? {
                return Ok(is_seen);
            }
        }
    }

    fn show(&mut self, check: CheckId, states: &[BoardState]) -> Result<(), Finding> {
        let timing = self.tester.timing;
        timing.pause(BREAK)?;
        let start = timing.now();
        for (count, state) in (1..).zip(states) {
            self.tester.leave_on(&state.image)?;
            self.tester.set_lamps(&state.lamps)?;
            self.operator.look(check);
            let end = start + LIT * count / states.len() as u32;
            timing.pause(end.since(timing.now()))?;
        }
        Ok(self.tester.rest()?)
    }

    /// Key rows and spare ports are segments meanwhile, so glass on them shows, and comes to no harm.
    fn search_for_dead_joint(&mut self) -> Result<(), Finding> {
        let chip = self.tester.chip();
        let settings = self.backlight.fewest_pins(chip);
        let question = "\nTo find a dead joint, light pins alone: a sound one lights a segment for each common, and an \
                        open one none.\nWhich pins, as in S9 or S9-16? Enter ends:";
        loop {
            let pins = ask_until(self.operator, Topic::PinsToLight, question, |typed| {
                pin_names(typed, "S", chip.model.pins)
            })?;
            if pins.is_empty() {
                return Ok(());
            }
            let mut bits = chip.model.segment_bits(&settings);
            bits.retain(|&bit| {
                let place = chip.model.place_of(settings.duty, bit);
                place.is_some_and(|(pin, _)| pins.contains(&pin.0))
            });
            let state = self.backlight.behind(bits, chip, &settings);
            self.show(CheckId::AllSegments, &[state])?;
        }
    }
}
