//! Boards of each ROHM chip, and the slips that their owners can make.

use fastrand::Rng;

use super::bench::{Bench, CHIP, Topic, on_paper, parse};
use super::random_layouts::{single_bits, swapped};
use crate::model::chip::{BitCounts, built_in, with_control_bits};

const MODELS: [&str; 5] = ["BU91510", "BU91520", "BU91530", "BU91600FUV", "BU91600FV"];

/// A board of one model, and the bare table that its owner starts from.
#[derive(Clone, Copy, Debug)]
pub struct Board {
    pub model: &'static str,
    pub key_rows: u8,
}

pub fn boards() -> impl Iterator<Item = Board> {
    let all = MODELS
        .into_iter()
        .flat_map(|model| [0, 3].map(|key_rows| Board { model, key_rows }));
    all.filter(|board| board.key_rows == 0 || board.model != "BU91510")
}

impl Board {
    pub fn bare(self) -> String {
        let model = built_in(self.model).unwrap();
        let inhb = if model.has_inhb {
            "inhb = 'GPIO23'\n"
        } else {
            ""
        };
        let sdo = if self.key_rows > 0 {
            "sdo = 'GPIO24'\n"
        } else {
            ""
        };
        format!(
            "[[chip]]\nmodel = '{}'\nspi = '/dev/spidev0.0'\nsce = 'GPIO25'\n{inhb}{sdo}",
            self.model
        )
    }

    pub fn truth(self) -> String {
        match self.key_rows {
            0 => format!("{}ports = 1\n", self.bare()),
            rows => format!("{}ports = 1\nkey-rows = {rows}\n", self.bare()),
        }
    }

    pub fn bench(self, rest: &str) -> Bench {
        Bench::new(&self.bare(), &format!("{}{rest}", self.truth()))
    }

    /// Each single slip that this board can have, by its kind.
    pub fn slips(self) -> Vec<(&'static str, Bench)> {
        let (bare, truth) = (self.bare(), self.truth());
        let mut wires = vec!["SCE", "SCL", "SDI"];
        let mut slips = vec![(
            "a dead segment",
            self.bench("[slips]\ndead-segment = 'S9.1'"),
        )];
        if bare.contains("inhb") {
            wires.push("INHb");
            slips.push((
                "INHb tied high",
                Bench::new(&bare, &truth.replace("inhb = 'GPIO23'", "")),
            ));
        }
        if self.key_rows > 0 {
            wires.extend(["SDO", "MISO", "sdo-line"]);
            slips.push(("no pull-up", self.bench("[slips]\npull-up = false")));
            slips.push((
                "a second key down",
                self.bench("[slips]\nkey-down = 'KS4.KI1'"),
            ));
        }
        for (index, one) in wires.iter().enumerate() {
            slips.push((
                "a wire open",
                self.bench(&format!("[slips]\nopen = '{one}'")),
            ));
            for other in wires[..index]
                .iter()
                .filter(|other| !matches!(**other, "SDO" | "MISO"))
            {
                slips.push((
                    "two wires swapped",
                    self.bench(&format!("[slips]\nswapped = ['{one}', '{other}']")),
                ));
            }
        }
        let other = if self.model == "BU91520" {
            "BU91600FUV"
        } else {
            "BU91520"
        };
        let mut wrong_chip = Bench::new(&bare, &truth.replace(self.model, other));
        let believed = &parse(&truth)[CHIP];
        wrong_chip.misread_as(believed);
        wrong_chip
            .mistakes
            .push((Topic::KeyRows, on_paper(believed, Topic::KeyRows)));
        slips.push(("the wrong chip", wrong_chip));
        let clocked = format!("{bare}external-clock-hz = 200000\n");
        slips.push(("no external clock", Bench::new(&clocked, &truth)));

        slips.extend(self.pins_too_many());
        slips
    }

    /// The user takes pins that have glass, and then also misses that on the schematic.
    fn pins_too_many(self) -> Vec<(&'static str, Bench)> {
        let without_port = self.truth().replace("ports = 1\n", "");
        let mut mistakes = vec![("a port too many", without_port, Topic::Ports, "P1")];
        if self.model != "BU91510" {
            mistakes.extend(
                ["KS1 KS2", "KS2-5"]
                    .map(|rows| ("rows too many", self.truth(), Topic::KeyRows, rows)),
            );
        }
        let mut slips = Vec::new();
        for (kind, truth, topic, answer) in mistakes {
            for (look, is_missed) in [("dark", false), ("dark", true), ("lit", true)] {
                let mut bench = Bench::new(
                    &self.bare(),
                    &format!("{truth}[slips]\ndc-looks = '{look}'"),
                );
                bench.mistakes.push((topic, answer.to_owned()));
                if is_missed {
                    bench.mistakes.push((Topic::TakenPins, "none".to_owned()));
                }
                slips.push((kind, bench));
            }
        }
        slips
    }

    /// Longer frames than we guess, split elsewhere, with each control bit anywhere, and another key read.
    pub fn with_any_layout(self, random: &mut Rng) -> Bench {
        let chip = &parse(&self.bare())[CHIP];
        let mut counts = BitCounts::of(&chip.layout);
        let moved = random.u16(..8);
        counts.display[1] -= moved;
        counts.display[2] += moved;
        counts.control += 64;
        let mut names = self.control_bits().concat();
        random.shuffle(&mut names);
        let mut directions = ["00", "01", "10", "11"];
        random.shuffle(&mut directions);
        let mut frames = counts
            .blank_frames(&chip.model, chip.settings.duty)
            .unwrap();
        for (index, own) in names.chunks(names.len().div_ceil(4)).enumerate() {
            let ending = format!("{} {}", own.join(" "), directions[index]);
            frames[index] = with_control_bits(&frames[index], &ending).unwrap();
        }
        let keys = chip.keypad.as_ref().unwrap().matrix.size();
        let before = random.usize(1..8);
        let key_frame = format!("x*{before} KD1-{keys} PA x*{}", 39 - before - keys);
        self.bench(&format!("frames = {frames:?}\nkey-frame = '{key_frame}'"))
    }

    /// Two control bits of one frame, mostly the first, are not where we guess them, and so not in the legend's order.
    pub fn with_swapped_bits(self, random: &mut Rng) -> Bench {
        let frames = &parse(&self.bare())[CHIP].layout.notation;
        let mut names = self
            .control_bits()
            .remove(random.usize(..12).saturating_sub(8));
        random.shuffle(&mut names);
        let look = random.choice(["dark", "lit"]).unwrap();
        let frames = swapped(frames, &names[0], &names[1]);
        self.bench(&format!(
            "frames = {frames:?}\n[slips]\ndc-looks = '{look}'"
        ))
    }

    /// Of each frame, as we guess them.
    fn control_bits(self) -> Vec<Vec<String>> {
        let mut bits = single_bits(&parse(&self.bare())[CHIP].layout.notation);
        for frame in &mut bits {
            frame.retain(|bit| bit.starts_with(char::is_alphabetic) && !is_display_bit(bit));
        }
        bits
    }
}

fn is_display_bit(name: &str) -> bool {
    name.strip_prefix('D')
        .is_some_and(|rest| rest.parse::<u16>().is_ok())
}
