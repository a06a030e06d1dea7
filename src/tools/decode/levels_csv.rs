//! Reads an analyser's CSV: a row for each sample or each change, and a column for each channel.

use std::io::BufRead;

use super::analyser::{Analyser, Levels};
use super::channels::Channels;
use super::error::{BadRecord, DecodeError};
use super::heading::{Heading, cells, is_note, level};
use super::lines::Lines;
use super::recording::{Place, Sink};

/// After this many in a row, the file is given up.
const MAX_BAD_ROWS: usize = 100;

/// The levels, and the text of the time.
fn read_row<'a>(
    heading: &Heading,
    row: impl Iterator<Item = &'a [u8]>,
    channels: &Channels,
) -> Result<(Levels, &'a [u8]), BadRecord> {
    let mut levels = [true; 4];
    let mut time = &b""[..];
    let mut found = 0;
    for (column, cell) in row.enumerate() {
        if let Some(line) = channels.0.iter().position(|(own, _)| *own == column) {
            let not_a_level = || BadRecord::NotALevel {
                column: column + 1,
                text: String::from_utf8_lossy(cell).into_owned(),
            };
            levels[line] = level(cell).ok_or_else(not_a_level)?;
            found += 1;
        } else if heading.time_column == Some(column) {
            time = cell;
        }
    }
    if found == channels.0.len() {
        Ok((levels, time))
    } else {
        Err(BadRecord::ShortRow)
    }
}

/// `given` are the user's names for the lines.
pub fn read(
    mut lines: Lines<impl BufRead>,
    heading: &Heading,
    given: &[String],
    sink: &mut Sink,
) -> Result<Analyser, DecodeError> {
    let mut analyser = Analyser::new(Channels::find(&heading.names, given)?);
    let mut samples = 0_u64;
    let mut bad_rows = 0;
    while let Some((line, text)) = lines.next()? {
        let is_blank = text
            .iter()
            .all(|&byte| byte.is_ascii_whitespace() || byte == heading.separator);
        if line <= heading.lines || is_blank || is_note(text) {
            continue;
        }
        let unquoted = text.contains(&b'"').then(|| cells(text, heading.separator));
        let row = match &unquoted {
            Some(cells) => read_row(
                heading,
                cells.iter().map(String::as_bytes),
                &analyser.channels,
            ),
            None => read_row(
                heading,
                text.split(|&byte| byte == heading.separator),
                &analyser.channels,
            ),
        };
        let place = |time: &[u8]| {
            let seconds = match heading.time_column {
                Some(_) => heading.seconds(time),
                None => heading.rate.map(|rate| samples as f64 / rate),
            };
            Place { line, seconds }
        };
        match row {
            Ok((levels, time)) => {
                bad_rows = 0;
                analyser.feed(levels, || place(time), sink)?;
            }
            Err(why) if bad_rows == MAX_BAD_ROWS => {
                return Err(DecodeError::BadRows {
                    line,
                    count: bad_rows,
                    why,
                });
            }
            Err(why) => {
                bad_rows += 1;
                sink((place(b""), Err(why)))?;
            }
        }
        samples += 1;
        if heading.time_column.is_none() {
            samples += lines.skip_repeats()? as u64;
        }
    }
    Ok(analyser)
}
