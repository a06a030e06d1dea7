//! Reads a value change dump.

use std::io::{BufRead, Read};

use vcd::{Command, IdCode, Parser, Value};

use super::analyser::Analyser;
use super::channels::{Channels, SDO};
use super::error::DecodeError;
use super::recording::{Place, Sink};

const MAX_HEADER_BYTES: u64 = 1 << 20;

fn damaged(why: impl ToString) -> DecodeError {
    DecodeError::Damaged {
        format: "VCD",
        why: why.to_string(),
    }
}

/// Analysers write names with spaces, and notes before the first keyword, which the standard does not allow.
fn mended_header(source: &mut impl BufRead) -> Result<String, DecodeError> {
    let mut header = String::new();
    let mut source = source.take(MAX_HEADER_BYTES);
    loop {
        let mut line = Vec::new();
        if source.read_until(b'\n', &mut line)? == 0 {
            return Err(damaged("its header does not end"));
        }
        let line = String::from_utf8_lossy(&line);
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["$var", kind, size, code, ref name @ .., "$end"] if !name.contains(&"$end") => {
                header += &format!(
                    "$var {kind} {size} {code} {} $end\n",
                    name.join("_").replace(['[', ']'], "_")
                );
            }
            _ if header.trim().is_empty() && !line.trim_start().starts_with('$') => {
                header.push('\n')
            }
            _ => header += &line,
        }
        if line.contains("$enddefinitions") {
            return Ok(header);
        }
    }
}

pub fn read(
    mut source: impl BufRead,
    given: &[String],
    sink: &mut Sink,
) -> Result<Analyser, DecodeError> {
    let header = mended_header(&mut source)?;
    let mut parser = Parser::new(header.as_bytes().chain(source));
    let mut names = Vec::new();
    let mut codes = Vec::new();
    let mut tick = None;
    for command in &mut parser {
        match command.map_err(damaged)? {
            Command::Timescale(count, unit) => tick = Some(f64::from(count) * unit.fraction()),
            // A simulator lists one net in each module that it passes through.
            Command::VarDef(_, 1, code, name, _)
                if !codes.contains(&code) || !names.contains(&name) =>
            {
                names.push(name);
                codes.push(code);
            }
            Command::Enddefinitions => break,
            _ => {}
        }
    }
    let mut analyser = Analyser::new(Channels::find(&names, given)?);
    let codes: Vec<IdCode> = analyser
        .channels
        .0
        .iter()
        .map(|(index, _)| codes[*index])
        .collect();
    let mut levels = [false, false, false, true];
    let mut place: Option<Place> = None;
    while let Some(command) = parser.next() {
        let (code, value) = match command {
            Ok(Command::ChangeScalar(code, value)) => (code, value),
            Ok(Command::ChangeVector(code, values)) => {
                (code, values.iter().last().unwrap_or(Value::X))
            }
            Ok(Command::Timestamp(ticks)) => {
                let next = Place {
                    line: parser.line() as usize,
                    seconds: tick.map(|tick| ticks as f64 * tick),
                };
                // All changes of one instant count together.
                if let Some(place) = place.replace(next) {
                    analyser.feed(levels, || place, sink)?;
                }
                continue;
            }
            Ok(_) => continue,
            Err(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(damaged(error)),
        };
        if let Some(line) = codes.iter().position(|&own| own == code) {
            // SDO is open-drain, and has a pull-up.
            levels[line] = value == Value::V1 || (line == SDO && value != Value::V0);
        }
    }
    analyser.feed(levels, || place.unwrap_or_default(), sink)?;
    Ok(analyser)
}
