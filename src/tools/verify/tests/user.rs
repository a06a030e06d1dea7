//! A user who answers from what the board truly is and shows.

use std::rc::Rc;

use super::bench::{Bench, CHIP, Manner, parse};
use crate::model::chip::{Bit, BitCounts, Chip, ChipId};
use crate::model::panel::{LightOutput, Panel};
use crate::platform::sim::DcTime;
use crate::tools::cli::prompt::{Prompt, Stopped};
use crate::tools::cli::report::Outcome;
use crate::tools::verify::grades::CheckId;
use crate::tools::verify::interview::pin_names;
use crate::tools::verify::operator::{Operator, Topic};
use crate::tools::verify::simulated::SimulatedBoard;
use crate::tools::verify::summary::Summary;
use crate::tools::verify::{Desk, Timing};
use crate::util::list;
use crate::util::time::Moment;

/// What the schematic and the figure of this chip say.
pub fn on_paper(chip: &Chip, topic: Topic) -> String {
    let rows = chip.keypad.as_ref().map_or(0, |keypad| keypad.matrix.rows);
    match topic {
        Topic::KeyRows if chip.settings.key_rows > 0 => {
            format!("KS{}-{rows}", rows - chip.settings.key_rows + 1)
        }
        Topic::Ports if !chip.settings.ports.is_empty() => {
            format!("P1-{}", chip.settings.ports.len())
        }
        Topic::BitCounts => {
            let counts = BitCounts::of(&chip.layout);
            format!("{} {}", list(counts.display), counts.control)
        }
        Topic::Frame(index) => chip.layout.notation[index].replace('-', " to "),
        Topic::KeyRead => chip
            .keypad
            .as_ref()
            .map_or(String::new(), |keypad| keypad.frame.notation.clone()),
        _ => "none".to_owned(),
    }
}

pub struct User<'a> {
    bench: &'a Bench,
    pub asked: Vec<Topic>,
    /// With those of `setup`.
    pub answers: usize,
    pub told: String,
    /// What was lit at each look since the last question, and the lights' levels.
    seen: Vec<(Vec<Bit>, Vec<f64>)>,
    pub eye_began: Option<(Moment, DcTime)>,
    pub must_cut_power: bool,
}

impl<'a> User<'a> {
    pub fn at(bench: &'a Bench) -> Self {
        Self {
            bench,
            asked: Vec::new(),
            answers: 0,
            told: String::new(),
            seen: Vec::new(),
            eye_began: None,
            must_cut_power: false,
        }
    }

    fn count_answer(&mut self) -> Result<(), Stopped> {
        if self.bench.stop_after_answers == Some(self.answers) {
            return Err(Stopped);
        }
        self.answers += 1;
        Ok(())
    }

    fn mistake(&self, topic: Topic) -> Option<String> {
        let is_first = self.asked.iter().filter(|&&asked| asked == topic).count() <= 1;
        let slips = self.bench.slips_of_the_pen.iter().filter(|_| is_first);
        let mut all = self.bench.mistakes.iter().chain(slips);
        all.find(|(other, _)| *other == topic)
            .map(|(_, answer)| answer.clone())
    }

    /// Those of the question's pins that have glass.
    fn pins_with_glass(&self, question: &str) -> String {
        let chip = &self.bench.board.truth[CHIP];
        let listed = question
            .split("takes ")
            .nth(1)
            .unwrap()
            .split(" from")
            .next();
        let listed = pin_names(listed.unwrap(), "S", 100).unwrap();
        let glass = chip.model.segment_pins(&chip.settings);
        match list(glass.filter(|pin| listed.contains(&pin.0))) {
            none if none.is_empty() => "none".to_owned(),
            pins => pins,
        }
    }

    fn truth(&self, topic: Topic, question: &str) -> String {
        let chip = &self.bench.board.truth[CHIP];
        match topic {
            Topic::Ready | Topic::HoldAnyKey | Topic::PressAgain => String::new(),
            Topic::HoldOneOf(_) if self.bench.key.get().is_some() => "y".to_owned(),
            Topic::TakenPins => self.pins_with_glass(question),
            Topic::Flashes(check) => self.flashes(check, question).to_string(),
            Topic::Picture(check) if self.looks_right(check) => "y".to_owned(),
            Topic::HoldOneOf(_) | Topic::Picture(_) => "n".to_owned(),
            _ => on_paper(chip, topic),
        }
    }

    fn flashes(&self, check: CheckId, question: &str) -> usize {
        let port = question
            .split([' ', 'P'])
            .find_map(|word| word.parse::<usize>().ok());
        let mut was_on = false;
        let mut count = 0;
        for (lit, ports) in &self.seen {
            let is_on = match check {
                CheckId::PortCount => ports
                    .get(port.unwrap() - 1)
                    .is_some_and(|&level| level > 0.5),
                _ => !lit.is_empty(),
            };
            count += usize::from(is_on && !was_on);
            was_on = is_on;
        }
        count
    }

    fn looks_right(&self, check: CheckId) -> bool {
        let chip = &self.bench.board.truth[CHIP];
        let lit: Vec<&Bit> = self.seen.iter().flat_map(|(lit, _)| lit).collect();
        match check {
            CheckId::AllSegments => lit.len() == chip.model.segment_bits(&chip.settings).len(),
            CheckId::NoSegments => lit.is_empty(),
            CheckId::Light(LightOutput::Port(_, port)) => {
                let level = |(_, ports): &(_, Vec<f64>)| ports.get(port).copied().unwrap_or(0.0);
                let levels: Vec<f64> = self.seen.iter().map(level).collect();
                levels.is_sorted()
                    && levels[levels.len() / 2] > 0.1
                    && levels[levels.len() - 1] > 0.9
            }
            _ => true,
        }
    }
}

impl Prompt for User<'_> {
    fn tell(&mut self, text: &str) {
        self.told += text;
    }

    /// The questions of `setup`. The bench's config has what the user believes the chip to be.
    fn ask(&mut self, question: &str) -> Result<String, Stopped> {
        self.count_answer()?;
        let believed = &parse(&self.bench.config)[CHIP];
        let about = |topic| {
            self.mistake(topic)
                .unwrap_or(on_paper(&self.bench.board.truth[CHIP], topic))
        };
        let has = |words| question.contains(words);
        Ok(match () {
            () if has("Which do you have") => believed.model.name.clone(),
            () if has("Which duty") => believed.settings.duty.to_string(),
            () if has("Which key rows") => about(Topic::KeyRows),
            () if has("backlight") && about(Topic::Ports) != "none" => "y".to_owned(),
            () => String::new(),
        })
    }
}

impl Desk for User<'_> {
    fn simulated_board(&mut self, _: &mut Panel, _: ChipId) -> Outcome<Option<Rc<SimulatedBoard>>> {
        Ok(Some(Rc::clone(&self.bench.board)))
    }

    fn present(&mut self, summary: &Summary) -> Outcome<bool> {
        self.told += &summary.words();
        self.must_cut_power = summary.report.must_cut_power;
        Ok(false)
    }
}

impl Operator for User<'_> {
    fn ask_about(&mut self, topic: Topic, question: &str) -> Result<String, Stopped> {
        let bench = self.bench;
        self.count_answer()?;
        self.asked.push(topic);
        match topic {
            Topic::HoldOneOf(wanted) => bench.hold(bench.board.key_among(wanted)),
            Topic::PressAgain => bench.presses_again.set(true),
            _ => {}
        }
        let takes_y = matches!(topic, Topic::Picture(_) | Topic::HoldOneOf(_));
        let answer = match (self.mistake(topic), bench.manner) {
            (Some(answer), _) => answer,
            (_, Manner::OnlyY) => "y".to_owned(),
            (_, Manner::Agreeing) if takes_y => "y".to_owned(),
            _ => self.truth(topic, question),
        };
        self.seen.clear();
        Ok(answer)
    }

    fn look(&mut self, _: CheckId) {
        if self.eye_began.is_none() {
            self.bench.hold(None);
            self.eye_began = Some((self.bench.now(), self.bench.simulator().dc_time(CHIP)));
        }
        let (mut lit, ports) = self.bench.board.visible();
        if self.bench.is_glass_negative && ports.first() < Some(&0.5) {
            lit.clear();
        }
        self.seen.push((lit, ports));
    }
}
