//! Tells what kind of recording a file is, by its first bytes, and reads it.

use std::io::{BufRead, BufReader, Read, Seek};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::analyser::Analyser;
use super::error::DecodeError;
use super::heading::Heading;
use super::lines::{Counted, Lines};
use super::recording::{Exchange, Place, Sink};
use super::trace::trace_line;
use super::{levels_csv, sigrok, vcd};
use crate::platform::files::wide_encoding;

const TOP_BYTES: u64 = 1 << 17;
/// How far down a file its first transaction or its headings may be.
const TITLE_ROWS: usize = 100;

/// What is left of a recording once it has been read.
pub struct ReadSummary(Option<Analyser>);

impl ReadSummary {
    /// What is wrong with the lines, for a recording of levels in which nothing decoded.
    pub fn diagnosis(&self, fits: impl Fn(&Exchange) -> bool) -> Option<String> {
        self.0.as_ref()?.diagnosis(fits)
    }
}

fn top_of(source: &mut impl Read) -> Result<Vec<u8>, DecodeError> {
    let mut top = Vec::new();
    source.take(TOP_BYTES).read_to_end(&mut top)?;
    Ok(top)
}

/// `columns` are the user's names for the lines. `on_read` hears of each count of bytes that is read.
pub fn read(
    source: impl Read + Seek,
    columns: &[String],
    on_read: &mut dyn FnMut(usize),
    sink: &mut Sink,
) -> Result<ReadSummary, DecodeError> {
    let mut source = Counted { source, on_read };
    let top = top_of(&mut source)?;
    let mut analyser = if top.starts_with(b"PK\x03\x04") {
        Some(sigrok::read(BufReader::new(source), columns, sink)?)
    } else if top.starts_with(b"<SALEAE>") {
        return Err(DecodeError::Saleae);
    } else {
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder
            .encoding(wide_encoding(&top))
            .utf8_passthru(true)
            .strip_bom(true);
        read_text(decoder.build(top.as_slice().chain(source)), columns, sink)?
    };
    if let Some(analyser) = &mut analyser {
        analyser.finish(sink)?;
    }
    Ok(ReadSummary(analyser))
}

fn read_text(
    mut source: impl Read,
    columns: &[String],
    sink: &mut Sink,
) -> Result<Option<Analyser>, DecodeError> {
    let top = top_of(&mut source)?;
    let mut first_lines = Vec::new();
    let mut lines = Lines::new(top.as_slice());
    while let Some((..=TITLE_ROWS, line)) = lines.next()? {
        first_lines.push(line.to_vec());
    }
    let whole = BufReader::with_capacity(1 << 16, top.as_slice().chain(source));
    let is_keyword = |line: &Vec<u8>| {
        ["$timescale", "$var", "$scope", "$date"]
            .iter()
            .any(|word| line.trim_ascii().starts_with(word.as_bytes()))
    };
    let is_transaction = |line: &Vec<u8>| {
        trace_line(&String::from_utf8_lossy(line))
            .1
            .is_ok_and(|exchange| exchange.clocks > 0)
    };
    if first_lines.iter().any(is_keyword) {
        vcd::read(whole, columns, sink).map(Some)
    } else if let Some(heading) = Heading::find(&first_lines) {
        levels_csv::read(Lines::new(whole), &heading, columns, sink).map(Some)
    } else if columns.is_empty() && first_lines.iter().any(is_transaction) {
        read_trace(Lines::new(whole), sink).map(|()| None)
    } else {
        Err(DecodeError::UnknownFormat)
    }
}

fn read_trace(mut lines: Lines<impl BufRead>, sink: &mut Sink) -> Result<(), DecodeError> {
    while let Some((line, text)) = lines.next()? {
        let text = String::from_utf8_lossy(text);
        let text = text.trim().trim_end_matches('\u{1a}');
        if !text.is_empty() && !text.starts_with('#') {
            let (seconds, exchange) = trace_line(text);
            sink((Place { line, seconds }, exchange))?;
        }
    }
    Ok(())
}
