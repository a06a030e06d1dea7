//! What each keystroke means. It does no I/O.

use std::collections::HashSet;

use crossterm::event::KeyCode;

use super::progress::{Answer, Progress, Step};
use crate::panel::{Field, Kind, MAX_CELLS, Panel, Segment, check_name};
use crate::text::{Family, Strokes};
use crate::words::Keyword;

const MAX_TYPED: usize = 70;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Paused,
    Finished,
}

/// What the typed line is for.
#[derive(Clone, PartialEq)]
pub enum Prompt {
    /// A cell number and a stroke, taken as soon as it is whole.
    Stroke,
    Tied,
    Field,
    Icon,
    Bar,
    Key {
        place: String,
    },
}

pub struct Session {
    pub panel: Panel,
    pub progress: Progress,
    /// The segments that the config leaves unmapped, in order.
    pub segments: Vec<String>,
    pub cell: usize,
    pub prompt: Prompt,
    pub typed: String,
    pub complaint: Option<String>,
}

impl Session {
    pub fn new(panel: Panel, mut progress: Progress) -> Self {
        let known: HashSet<Segment> = panel.mapped_segments().collect();
        let all = panel.chip_ids().flat_map(|chip| {
            panel[chip].model.segment_bits(&panel[chip].settings).into_iter().map(move |bit| Segment { chip, bit })
        });
        let segments: Vec<_> =
            all.filter(|segment| !known.contains(segment)).map(|segment| panel.places().pin_name(segment)).collect();
        // The config may have gained some of these since the answers were given.
        progress.steps.iter_mut().for_each(|step| step.segments.retain(|segment| segments.contains(segment)));
        progress.steps.retain(|step| !step.segments.is_empty());
        progress.keys.retain(|(name, _)| panel.keys.iter().all(|key| key.name != *name));
        let last_cell = progress
            .answers()
            .rev()
            .find_map(|(_, answer)| if let Answer::Stroke { cell, .. } = answer { Some(*cell) } else { None });
        Self {
            cell: last_cell.unwrap_or(1),
            prompt: Prompt::Stroke,
            typed: String::new(),
            complaint: None,
            panel,
            progress,
            segments,
        }
    }

    pub fn remaining(&self) -> impl Iterator<Item = &String> {
        let answered: HashSet<&String> = self.progress.answers().map(|(segment, _)| segment).collect();
        self.segments.iter().filter(move |segment| !answered.contains(segment))
    }

    /// `None` once it is the keys' turn.
    pub fn current(&self) -> Option<&String> {
        self.remaining().next()
    }

    fn configured_field(&self, name: &str) -> Option<&Field> {
        if let Kind::Field(field) = &self.panel[self.panel.find(name).ok()?].kind { Some(field) } else { None }
    }

    pub fn family(&self) -> Family {
        let configured =
            || self.configured_field(&self.progress.field)?.line.cells.iter().map(|cell| cell.family()).max();
        self.progress.families.get(&self.progress.field).copied().or_else(configured).unwrap_or(Family::Seven)
    }

    /// The strokes that a cell of the current field has so far.
    pub fn strokes_of(&self, cell: usize) -> Strokes {
        let configured = self
            .configured_field(&self.progress.field)
            .and_then(|field| Some(field.line.cells.get(cell - 1)?.strokes()));
        let answered = self.progress.answers().filter_map(|(_, answer)| match answer {
            Answer::Stroke { field, cell: other, strokes } if *field == self.progress.field && *other == cell => {
                Strokes::parse(strokes).ok()
            }
            _ => None,
        });
        answered.chain(configured).collect()
    }

    pub fn key(&mut self, key: KeyCode) -> Option<Ending> {
        self.complaint = None;
        let is_idle = self.prompt == Prompt::Stroke && self.typed.is_empty();
        let result = match key {
            KeyCode::Char('q') | KeyCode::Esc if is_idle => return Some(Ending::Paused),
            KeyCode::Enter if is_idle && self.current().is_none() => return Some(Ending::Finished),
            KeyCode::Backspace | KeyCode::Left if is_idle => self.go_back(),
            _ if is_idle && self.current().is_none() => Ok(()),
            KeyCode::Esc => self.ask(Prompt::Stroke),
            KeyCode::Backspace if self.typed.is_empty() => self.ask(Prompt::Stroke),
            KeyCode::Backspace => Ok(_ = self.typed.pop()),
            _ if self.prompt == Prompt::Stroke => self.stroke_key(key),
            KeyCode::Enter => self.submit(),
            KeyCode::Char(typed) if self.typed.len() < MAX_TYPED && !typed.is_control() => self.append(typed),
            _ => Ok(()),
        };
        self.complaint = result.err();
        None
    }

    pub fn key_found(&mut self, place: String) {
        if self.prompt != Prompt::Stroke || self.current().is_some() {
            return;
        }
        let configured =
            self.panel.keys.iter().map(|key| (key.name.clone(), self.panel.places().on_chip(key.chip, key.position)));
        let known = configured.chain(self.progress.keys.iter().cloned()).find(|(_, known)| *known == place);
        self.complaint = known.map(|(name, _)| format!("{place} is already the key {name}"));
        if self.complaint.is_none() {
            self.prompt = Prompt::Key { place };
        }
    }

    fn append(&mut self, typed: char) -> Result<(), String> {
        self.typed.push(typed);
        Ok(())
    }

    fn ask(&mut self, prompt: Prompt) -> Result<(), String> {
        (self.prompt, self.typed) = (prompt, String::new());
        Ok(())
    }

    fn go_back(&mut self) -> Result<(), String> {
        if self.current().is_none() && self.progress.keys.pop().is_some() {
            return Ok(());
        }
        if let Answer::Stroke { field, cell, .. } = self.progress.steps.pop().ok_or("this is the first segment")?.answer
        {
            (self.progress.field, self.cell) = (field, cell);
        }
        Ok(())
    }

    fn answer(&mut self, answer: Answer, count: usize) -> Result<(), String> {
        self.progress.steps.push(Step { segments: self.remaining().take(count).cloned().collect(), answer });
        self.ask(Prompt::Stroke)
    }

    fn stroke_key(&mut self, key: KeyCode) -> Result<(), String> {
        let pin = |segment: &String| segment.rsplit_once('.').map(|(pin, _)| pin.to_owned());
        let half_typed = self.typed.chars().last().filter(char::is_ascii_alphabetic);
        match (key, half_typed) {
            (KeyCode::Char(half @ ('1' | '2')), Some(letter)) => self.answer_strokes(&format!("{letter}{half}")),
            (KeyCode::Char(again), Some(letter)) if again.eq_ignore_ascii_case(&letter) => {
                self.answer_strokes(&letter.to_string())
            }
            (_, Some(letter)) => Err(format!("type 1 for the left half, 2 for the right, or {letter} again for both")),
            (KeyCode::Char(digit @ '0'..='9'), _) if self.typed.len() < 2 => self.append(digit),
            (KeyCode::Char(' '), _) => self.answer(Answer::Nothing, 1),
            (KeyCode::Char('x'), _) => self.answer(
                Answer::Nothing,
                self.remaining().take_while(|other| pin(other) == self.current().and_then(pin)).count(),
            ),
            (KeyCode::Enter, _) if self.typed.is_empty() => self.answer(Answer::Nothing, usize::MAX),
            (KeyCode::Tab, _) => self.ask(Prompt::Field),
            (KeyCode::Char('n'), _) => self.ask(Prompt::Icon),
            (KeyCode::Char('r'), _) => self.ask(Prompt::Bar),
            (KeyCode::Char('+'), _) => self.take_cell().and_then(|()| self.ask(Prompt::Tied)),
            (KeyCode::Char('.' | ','), _) => self.answer_strokes("dp"),
            (KeyCode::Char(':' | ';'), _) => self.answer_strokes("colon"),
            (KeyCode::Char(letter @ ('a'..='m' | 'A'..='M')), _) => {
                match (letter.to_ascii_lowercase(), self.family()) {
                    (letter @ 'g', Family::Fourteen) | (letter @ ('a' | 'd' | 'g'), Family::Sixteen) => {
                        self.append(letter)
                    }
                    ('h'..='m', Family::Seven) => Err(format!(
                        "this field has 7 segments; press Tab and type \"{} 14\" to change that",
                        self.progress.field
                    )),
                    (letter, _) => self.answer_strokes(&letter.to_string()),
                }
            }
            _ => Err("that key does nothing here; the list is above".into()),
        }
    }

    /// A typed number becomes the current cell, and stays so.
    fn take_cell(&mut self) -> Result<(), String> {
        let number = std::mem::take(&mut self.typed).trim_end_matches(char::is_alphabetic).parse().unwrap_or(self.cell);
        self.cell = Some(number)
            .filter(|number| (1..=MAX_CELLS).contains(number))
            .ok_or(format!("cells count from 1 to {MAX_CELLS}"))?;
        Ok(())
    }

    fn answer_strokes(&mut self, names: &str) -> Result<(), String> {
        if self.prompt == Prompt::Stroke {
            self.take_cell()?;
        }
        let (strokes, field) = (Strokes::parse(names)?, self.progress.field.clone());
        self.check_free(&field, "field")?;
        let twice = self.strokes_of(self.cell) & strokes;
        if strokes.is_empty() || !twice.is_empty() {
            return Err(format!(
                "cell {} already has {twice}; type the right cell's number first, or go back",
                self.cell
            ));
        }
        self.answer(Answer::Stroke { field, cell: self.cell, strokes: strokes.to_string() }, 1)
    }

    /// A name may be used again only for more of the same thing.
    fn check_free(&self, name: &str, noun: &str) -> Result<(), String> {
        check_name(name)?;
        let draft = self.progress.draft();
        let drafted = [
            ("field", draft.fields.contains_key(name)),
            ("icon", draft.icons.contains_key(name)),
            ("bar", draft.bars.contains_key(name)),
        ];
        let is_configured = self.panel.find(name).is_ok() && (noun != "field" || self.configured_field(name).is_none());
        let is_taken = is_configured || drafted.iter().any(|&(other, has)| has && other != noun);
        if is_taken { Err(format!("the name {name} is taken; choose another")) } else { Ok(()) }
    }

    /// The bar and step that an empty answer stands for: the last bar, going on the way it went.
    pub fn next_bar_step(&self) -> Option<(String, usize)> {
        let bars =
            self.progress.answers().rev().filter_map(|(_, answer)| {
                if let Answer::Bar { name, step } = answer { Some((name, *step)) } else { None }
            });
        match bars.take(2).collect::<Vec<_>>()[..] {
            [(name, last), (other, before)] if name == other && last < before && last > 1 => {
                Some((name.clone(), last - 1))
            }
            [(name, last), ..] => Some((name.clone(), last.saturating_add(1))),
            [] => None,
        }
    }

    fn submit(&mut self) -> Result<(), String> {
        let typed = self.typed.trim().to_owned();
        let (name, number) =
            typed.split_once(' ').map_or((&*typed, None), |(name, number)| (name, Some(number.trim())));
        let or_place = |place: &str| {
            if typed.is_empty() { place.to_lowercase().replace(['.', ':'], "-") } else { typed.replace(' ', "-") }
        };
        match self.prompt.clone() {
            Prompt::Tied if typed.is_empty() => Err("type the strokes that lit together, as in bc".into()),
            Prompt::Stroke | Prompt::Tied => self.answer_strokes(&spaced(&typed)),
            Prompt::Field => {
                self.check_free(name, "field")?;
                self.progress
                    .families
                    .extend(number.map(Family::from_word).transpose()?.map(|family| (name.to_owned(), family)));
                (self.progress.field, self.cell) = (name.to_owned(), 1);
                self.ask(Prompt::Stroke)
            }
            Prompt::Icon => {
                let name = or_place(self.current().map_or("", String::as_str));
                self.check_free(&name, "icon")?;
                self.answer(Answer::Icon(name), 1)
            }
            Prompt::Bar => {
                let given = number.and_then(|number| Some((name.to_owned(), number.parse().ok()?)));
                let (name, step) = given
                    .or(self.next_bar_step().filter(|_| typed.is_empty()))
                    .ok_or("type a name and a step, as in: signal 1")?;
                self.check_free(&name, "bar")?;
                self.answer(Answer::Bar { name, step }, 1)
            }
            Prompt::Key { place } => {
                let name = or_place(&place);
                check_name(&name)?;
                if self
                    .panel
                    .keys
                    .iter()
                    .map(|key| &key.name)
                    .chain(self.progress.keys.iter().map(|(name, _)| name))
                    .any(|other| *other == name)
                {
                    return Err(format!("another key is called {name}; choose another name"));
                }
                self.progress.keys.push((name, place));
                self.ask(Prompt::Stroke)
            }
        }
    }
}

/// `g1g2.` becomes `g1 g2 dp`.
fn spaced(typed: &str) -> String {
    let name = |c: char| match c {
        '.' => " dp".to_owned(),
        ':' => " colon".to_owned(),
        '1' | '2' => c.to_string(),
        _ => format!(" {c}"),
    };
    typed.replace("dp", ".").chars().map(name).collect()
}
