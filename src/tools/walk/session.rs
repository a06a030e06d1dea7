//! What each keystroke means. It does no I/O.

use crossterm::event::KeyCode;

use super::answer_error::AnswerError;
use super::answers::{Answers, showing};
use super::progress::{Answer, Progress, Step};
use crate::model::panel::{ElementType, MAX_CELLS, Panel};
use crate::model::text::{Family, Strokes};
use crate::util::{Keyword, check_name};

const MAX_TYPED: usize = 70;

/// How a walk ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Paused,
    Finished,
}

/// The parts of a walk, in their order.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// Everything is lit.
    Count,
    Segments,
    Keys,
    /// Every cell shows this digit.
    Check(u8),
    Confirm,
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
    Correction,
    Key {
        place: String,
    },
}

/// A walk in progress.
pub struct Session {
    pub answers: Answers,
    pub cell: usize,
    pub prompt: Prompt,
    pub typed: String,
    pub complaint: Option<AnswerError>,
    /// Where it is, unless a segment is waiting for an answer.
    stage: Stage,
    /// A stroke that another segment has. Typed twice, it moves here.
    disputed: Option<(usize, Strokes)>,
}

impl Session {
    pub fn new(panel: Panel, progress: Progress) -> Self {
        let answers = Answers::new(panel, progress);
        let cell_of = |(_, answer): (_, &Answer)| {
            if let Answer::Stroke { cell, .. } = answer {
                Some(*cell)
            } else {
                None
            }
        };
        let cell = answers
            .progress
            .answers()
            .rev()
            .find_map(cell_of)
            .unwrap_or(1);
        let is_fresh =
            answers.progress.steps.is_empty() && answers.progress.counted_cells.is_none();
        let stage = if is_fresh { Stage::Count } else { Stage::Keys };
        Self {
            answers,
            cell,
            prompt: Prompt::Stroke,
            typed: String::new(),
            complaint: None,
            stage,
            disputed: None,
        }
    }

    /// Where the walk is. Stages that have nothing to ask are skipped.
    pub fn stage(&self) -> Stage {
        match self.stage {
            Stage::Count => Stage::Count,
            _ if self.answers.current().is_some() => Stage::Segments,
            Stage::Keys if self.reads_keys() => Stage::Keys,
            _ if self.answers.fields().is_empty() && self.stage != Stage::Confirm => Stage::Confirm,
            Stage::Keys | Stage::Segments => Stage::Check(0),
            stage => stage,
        }
    }

    pub fn reads_keys(&self) -> bool {
        self.answers.panel.chips.iter().any(|chip| chip.reads_keys)
    }

    /// The segments to light now.
    pub fn lit(&self) -> Vec<String> {
        let answers = &self.answers;
        let configured = answers
            .panel
            .mapped_segments()
            .map(|segment| answers.panel.places().pin_name(segment));
        match self.stage() {
            Stage::Count => answers.segments.iter().cloned().chain(configured).collect(),
            Stage::Segments => answers.current().into_iter().cloned().collect(),
            Stage::Keys | Stage::Confirm => answers.progress.mapped().cloned().collect(),
            Stage::Check(digit) => {
                let mut lit = Vec::new();
                for wiring in answers.fields().values() {
                    for (cell, (_, strokes)) in wiring.iter().zip(showing(digit, wiring)) {
                        lit.extend(
                            cell.iter()
                                .filter(|(own, _)| strokes.contains(*own))
                                .map(|(_, segment)| segment.clone()),
                        );
                    }
                }
                lit
            }
        }
    }

    /// Takes a keystroke from the terminal.
    pub fn key(&mut self, key: KeyCode) -> Option<Ending> {
        self.complaint = None;
        let is_idle = self.prompt == Prompt::Stroke && self.typed.is_empty();
        let result = match (key, self.stage()) {
            (KeyCode::Char('q') | KeyCode::Esc, _) if is_idle => return Some(Ending::Paused),
            (KeyCode::Char('y' | 'Y'), Stage::Confirm) if is_idle => return Some(Ending::Finished),
            (KeyCode::Backspace | KeyCode::Left, _) if is_idle => self.go_back(),
            (KeyCode::Esc, _) => self.ask(Prompt::Stroke),
            (KeyCode::Backspace, _) if self.typed.is_empty() => self.ask(Prompt::Stroke),
            (KeyCode::Backspace, _) => Ok(_ = self.typed.pop()),
            (_, Stage::Count) => self.count_key(key),
            (KeyCode::Char('/'), _) if is_idle => self.ask(Prompt::Correction),
            (_, Stage::Segments) if self.prompt == Prompt::Stroke => self.stroke_key(key),
            (KeyCode::Enter | KeyCode::Char(' ') | KeyCode::Right, stage) if is_idle => {
                self.go_on(stage)
            }
            _ if is_idle => Ok(()),
            (KeyCode::Enter, _) => self.submit(),
            (KeyCode::Char(typed), _) if self.typed.len() < MAX_TYPED && !typed.is_control() => {
                self.append(typed)
            }
            _ => Ok(()),
        };
        self.complaint = result.err();
        None
    }

    /// Takes a key that was pressed on the panel.
    pub fn key_found(&mut self, place: String) {
        if self.prompt != Prompt::Stroke || self.stage() != Stage::Keys {
            return;
        }
        match self.answers.key_at(&place) {
            Some(name) => {
                self.complaint = Some(AnswerError::KeyKnown {
                    place,
                    name: name.to_owned(),
                })
            }
            None => {
                self.complaint = None;
                self.prompt = Prompt::Key { place };
            }
        }
    }

    fn count_key(&mut self, key: KeyCode) -> Result<(), AnswerError> {
        match key {
            KeyCode::Char(digit @ '0'..='9') if self.typed.len() < 3 => self.append(digit),
            KeyCode::Enter => {
                self.answers.progress.counted_cells = self.typed.parse().ok();
                self.stage = Stage::Keys;
                self.ask(Prompt::Stroke)
            }
            _ => Err(AnswerError::NoCount),
        }
    }

    fn go_on(&mut self, from: Stage) -> Result<(), AnswerError> {
        self.stage = match from {
            Stage::Check(9) => Stage::Confirm,
            Stage::Check(digit) => Stage::Check(digit + 1),
            Stage::Confirm => return Err(AnswerError::AtTheEnd),
            _ => Stage::Check(0),
        };
        Ok(())
    }

    /// Takes back one answer, named by its segment, its cell and stroke, or its name.
    fn correct(&mut self, typed: &str) -> Result<(), AnswerError> {
        let progress = &mut self.answers.progress;
        let (field, stroke) = typed.split_once(' ').unwrap_or((&progress.field, typed));
        let field = field.to_owned();
        let letters = stroke.trim_start_matches(|c: char| c.is_ascii_digit());
        let cell = stroke[..stroke.len() - letters.len()].parse::<usize>().ok();
        let wanted = Strokes::parse(&spaced(letters)).unwrap_or_default();
        let is_it = |segment: &String, answer: &Answer| {
            let is_named =
                matches!(answer, Answer::Icon(name) | Answer::Bar { name, .. } if name == typed);
            let is_the_stroke = cell.is_some_and(|cell| answer.has_stroke(&field, cell, wanted));
            segment.eq_ignore_ascii_case(typed) || is_named || is_the_stroke
        };
        let found = progress
            .answers()
            .find(|(segment, answer)| is_it(segment, answer))
            .map(|(_, answer)| answer.clone());
        if let Some(Answer::Stroke { field, cell, .. }) = found {
            self.cell = cell;
            progress.field = field;
        }
        let keys = progress.keys.len();
        progress.keys.retain(|(name, _)| name != typed);
        if progress.keys.len() < keys {
            self.stage = Stage::Keys;
        } else if !progress.forget(is_it) {
            return Err(AnswerError::NoSuchAnswer);
        }
        self.ask(Prompt::Stroke)
    }

    fn append(&mut self, typed: char) -> Result<(), AnswerError> {
        self.typed.push(typed);
        Ok(())
    }

    fn ask(&mut self, prompt: Prompt) -> Result<(), AnswerError> {
        self.prompt = prompt;
        self.typed = String::new();
        Ok(())
    }

    fn go_back(&mut self) -> Result<(), AnswerError> {
        let has_fields = !self.answers.fields().is_empty();
        let earlier = match self.stage() {
            Stage::Confirm if has_fields => Some(Stage::Check(9)),
            Stage::Check(digit @ 1..) => Some(Stage::Check(digit - 1)),
            Stage::Confirm | Stage::Check(_) if self.reads_keys() => Some(Stage::Keys),
            Stage::Keys if self.answers.progress.keys.pop().is_some() => Some(Stage::Keys),
            Stage::Segments if self.answers.progress.steps.is_empty() => Some(Stage::Count),
            _ => None,
        };
        if let Some(earlier) = earlier {
            self.stage = earlier;
            return Ok(());
        }
        let taken_back = self
            .answers
            .progress
            .steps
            .pop()
            .ok_or(AnswerError::AtTheStart)?;
        if let Answer::Stroke { field, cell, .. } = taken_back.answer {
            self.answers.progress.field = field;
            self.cell = cell;
        }
        Ok(())
    }

    /// How many of the next segments are on the pin of the lit one.
    fn left_on_this_pin(&self) -> usize {
        let pin = |segment: &String| segment.rsplit_once('.').map(|(pin, _)| pin.to_owned());
        let current = self.answers.current().and_then(pin);
        self.answers
            .remaining()
            .take_while(|other| pin(other) == current)
            .count()
    }

    /// Gives this answer to the next `count` segments.
    fn answer(&mut self, answer: Answer, count: usize) -> Result<(), AnswerError> {
        let segments = self.answers.remaining().take(count).cloned().collect();
        self.answers.progress.steps.push(Step { segments, answer });
        self.ask(Prompt::Stroke)
    }

    fn stroke_key(&mut self, key: KeyCode) -> Result<(), AnswerError> {
        let half_typed = self.typed.chars().last().filter(char::is_ascii_alphabetic);
        match (key, half_typed) {
            (KeyCode::Char(half @ ('1' | '2')), Some(letter)) => {
                self.answer_strokes(&format!("{letter}{half}"))
            }
            (KeyCode::Char(again), Some(letter)) if again.eq_ignore_ascii_case(&letter) => {
                self.answer_strokes(&letter.to_string())
            }
            (_, Some(letter)) => Err(AnswerError::WhichHalf(letter)),
            (KeyCode::Char(digit @ '0'..='9'), _) if self.typed.len() < 2 => self.append(digit),
            (KeyCode::Char(' '), _) => self.answer(Answer::Nothing, 1),
            (KeyCode::Char('x'), _) => self.answer(Answer::Nothing, self.left_on_this_pin()),
            (KeyCode::Enter, _) if self.typed.is_empty() => {
                self.answer(Answer::Nothing, usize::MAX)
            }
            (KeyCode::Tab, _) => self.ask(Prompt::Field),
            (KeyCode::Char('n'), _) => self.ask(Prompt::Icon),
            (KeyCode::Char('r'), _) => self.ask(Prompt::Bar),
            (KeyCode::Char('+'), _) => self.take_cell().and_then(|()| self.ask(Prompt::Tied)),
            (KeyCode::Char('.' | ','), _) => self.answer_strokes("dp"),
            (KeyCode::Char(':' | ';'), _) => self.answer_strokes("colon"),
            (KeyCode::Char(letter @ ('a'..='m' | 'A'..='M')), _) => {
                match (letter.to_ascii_lowercase(), self.answers.family()) {
                    (letter @ 'g', Family::Fourteen)
                    | (letter @ ('a' | 'd' | 'g'), Family::Sixteen) => self.append(letter),
                    ('h'..='m', Family::Seven) => Err(AnswerError::OnlySevenSegments(
                        self.answers.progress.field.clone(),
                    )),
                    (letter, _) => self.answer_strokes(&letter.to_string()),
                }
            }
            _ => Err(AnswerError::UnknownKey),
        }
    }

    /// A typed number becomes the current cell, and stays so.
    fn take_cell(&mut self) -> Result<(), AnswerError> {
        let number = std::mem::take(&mut self.typed)
            .trim_end_matches(char::is_alphabetic)
            .parse()
            .unwrap_or(self.cell);
        if !(1..=MAX_CELLS).contains(&number) {
            return Err(AnswerError::NoSuchCell);
        }
        self.cell = number;
        Ok(())
    }

    fn answer_strokes(&mut self, names: &str) -> Result<(), AnswerError> {
        if self.prompt == Prompt::Stroke {
            self.take_cell()?;
        }
        let strokes = Strokes::parse(names)?;
        let field = self.answers.progress.field.clone();
        self.answers.check_free(&field, ElementType::Field)?;
        if strokes.is_empty() {
            return Err(AnswerError::NoStroke);
        }
        // An answer that is taken back may be for an earlier segment than the lit one.
        let cell = self.cell;
        let lit = self.answers.current().cloned();
        if self.disputed.take() == Some((cell, strokes)) {
            self.answers
                .progress
                .forget(|_, answer| answer.has_stroke(&field, cell, strokes));
        }
        let twice = self.answers.strokes_of(cell) & strokes;
        if !twice.is_empty() {
            self.disputed = Some((cell, strokes));
            return Err(AnswerError::StrokeTaken {
                cell,
                strokes: twice,
            });
        }
        let answer = Answer::Stroke {
            field,
            cell,
            strokes: strokes.to_string(),
        };
        self.answers.progress.steps.push(Step {
            segments: lit.into_iter().collect(),
            answer,
        });
        self.ask(Prompt::Stroke)
    }

    fn submit(&mut self) -> Result<(), AnswerError> {
        let typed = self.typed.trim().to_owned();
        let (name, number) = typed
            .split_once(' ')
            .map_or((&*typed, None), |(name, number)| {
                (name, Some(number.trim()))
            });
        let or_place = |place: &str| {
            if typed.is_empty() {
                place.to_lowercase().replace(['.', ':'], "-")
            } else {
                typed.replace(' ', "-")
            }
        };
        match self.prompt.clone() {
            Prompt::Tied if typed.is_empty() => Err(AnswerError::NoTiedStrokes),
            Prompt::Stroke | Prompt::Tied => self.answer_strokes(&spaced(&typed)),
            Prompt::Correction => self.correct(&typed),
            Prompt::Field => {
                self.answers.check_free(name, ElementType::Field)?;
                if let Some(segments) = number {
                    self.answers
                        .progress
                        .families
                        .insert(name.to_owned(), Family::from_word(segments)?);
                }
                self.answers.progress.field = name.to_owned();
                self.cell = 1;
                self.ask(Prompt::Stroke)
            }
            Prompt::Icon => {
                let name = or_place(self.answers.current().map_or("", String::as_str));
                self.answers.check_free(&name, ElementType::Icon)?;
                self.answer(Answer::Icon(name), 1)
            }
            Prompt::Bar => {
                let bar_step = match number {
                    Some(number) => number.parse().ok().map(|step| (name.to_owned(), step)),
                    None if typed.is_empty() => self.answers.next_bar_step(),
                    None => None,
                };
                let (name, step) = bar_step.ok_or(AnswerError::NoBarStep)?;
                self.answers.check_free(&name, ElementType::Bar)?;
                self.answer(Answer::Bar { name, step }, 1)
            }
            Prompt::Key { place } => {
                let name = or_place(&place);
                check_name(&name)?;
                if self.answers.has_key(&name) {
                    return Err(AnswerError::KeyNameTaken(name));
                }
                self.answers.progress.keys.push((name, place));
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
