//! Which part of a source's text counts: `line`, `after` and `word`.

use super::command::SourceText;
use crate::util::{Node, Table, counted, quoted};

pub const KEYS: [&str; 3] = ["line", "after", "word"];
const MAX_LINE: usize = 10_000;

/// Each counts from 1.
#[derive(Clone, Copy)]
enum LineNumber {
    FromStart(usize),
    FromEnd(usize),
}

/// Narrows a text to a line, then to what follows `after`, and then to a word.
pub struct Pick {
    line: Option<LineNumber>,
    after: Option<String>,
    pub word: Option<usize>,
}

/// What was picked.
pub struct Picked<'a> {
    pub text: &'a str,
    /// The whole line that it is from.
    pub line: &'a str,
    /// The text has several lines, and nothing said which to take.
    pub is_first_of_several: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum PickError {
    #[error("it gave no text")]
    NoText,
    #[error("that line is empty or missing; the text has {}", counted(*.0, "line"))]
    NoLine(usize),
    #[error("the output is longer than 64 KiB, so its last lines are not known; make it shorter")]
    EndIsCut,
    #[error("the text does not have {}, or nothing follows it", quoted(.0))]
    NothingAfter(String),
    #[error("{} has no word {number}", quoted(.text))]
    NoWord { text: String, number: usize },
    #[error("the 1-Wire sensor's reading was damaged; check its wires and its pull-up resistor")]
    BadChecksum,
}

fn read_line_number(node: Node) -> Option<LineNumber> {
    let number = node.as_integer().unwrap_or(0);
    match usize::try_from(number.unsigned_abs()) {
        Ok(count @ 1..=MAX_LINE) if number > 0 => Some(LineNumber::FromStart(count)),
        Ok(count @ 1..=MAX_LINE) => Some(LineNumber::FromEnd(count)),
        _ => node.fail("write 1 for the first line, or -1 for the last"),
    }
}

/// The thousandths of a degree in a DS18B20's `w1_slave`. `None` for any other text.
fn one_wire_reading<'a>(lines: &[&'a str]) -> Option<Result<&'a str, PickError>> {
    let [check, reading] = lines else {
        return None;
    };
    let (_, verdict) = check.split_once(": crc=")?;
    let (bytes, temperature) = reading.rsplit_once(" t=")?;
    // A data line that is stuck low reads as zeros, whose checksum is right.
    let is_all_zeros = bytes.chars().all(|c| c == '0' || c == ' ');
    if !verdict.ends_with("YES") || is_all_zeros {
        return Some(Err(PickError::BadChecksum));
    }
    Some(Ok(temperature))
}

impl Pick {
    pub fn from_toml(table: &Table) -> Self {
        let word = table.get("word").and_then(|node| node.integer(1..=100));
        Self {
            line: table.get("line").and_then(read_line_number),
            after: table.get("after").and_then(Node::string).map(str::to_owned),
            word: word.map(|word| word as usize),
        }
    }

    /// The part of the text that counts, or why there is none.
    pub fn apply<'a>(&self, output: &'a SourceText) -> Result<Picked<'a>, PickError> {
        let lines: Vec<&str> = output.text.trim_end().lines().map(str::trim).collect();
        let one_wire = one_wire_reading(&lines).transpose()?;
        let is_left_to_us = self.line.is_none() && self.after.is_none();

        let mut picked = match one_wire {
            Some(text) if is_left_to_us => Picked {
                text,
                line: lines[1],
                is_first_of_several: false,
            },
            _ => {
                let (text, line) = self.find(self.candidates(&lines, output.is_cut)?)?;
                let is_several = lines.iter().filter(|line| !line.is_empty()).count() > 1;
                Picked {
                    text,
                    line,
                    is_first_of_several: is_left_to_us && is_several,
                }
            }
        };
        if let Some(number) = self.word {
            let word = picked.text.split_ascii_whitespace().nth(number - 1);
            picked.text = word.ok_or_else(|| PickError::NoWord {
                text: picked.text.to_owned(),
                number,
            })?;
        }
        Ok(picked)
    }

    /// The lines that `line` leaves, but for empty ones.
    fn candidates<'a>(&self, lines: &[&'a str], is_cut: bool) -> Result<Vec<&'a str>, PickError> {
        let line = match self.line {
            None => {
                return Ok(lines
                    .iter()
                    .copied()
                    .filter(|line| !line.is_empty())
                    .collect());
            }
            Some(LineNumber::FromEnd(_)) if is_cut => return Err(PickError::EndIsCut),
            Some(LineNumber::FromEnd(number)) => lines.iter().nth_back(number - 1),
            Some(LineNumber::FromStart(number)) => lines.get(number - 1),
        };
        match line {
            None | Some(&"") => Err(PickError::NoLine(lines.len())),
            Some(line) => Ok(vec![line]),
        }
    }

    /// What follows `after` in the first line that has it, and that line.
    fn find<'a>(&self, lines: Vec<&'a str>) -> Result<(&'a str, &'a str), PickError> {
        let Some(after) = &self.after else {
            return lines
                .first()
                .map(|&line| (line, line))
                .ok_or(PickError::NoText);
        };
        let found = lines
            .into_iter()
            .find_map(|line| Some((line.split_once(after.as_str())?.1.trim(), line)));
        found
            .filter(|(text, _)| !text.is_empty())
            .ok_or_else(|| PickError::NothingAfter(after.clone()))
    }
}
