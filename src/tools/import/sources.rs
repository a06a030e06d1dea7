//! Reads a file in every way in which it might hold a table.

use super::aligned::{self, Across};
use super::grid::{Delimiter, Grid};
use super::{ruled, workbook};
use crate::platform::files::{decode_text, separated};
use crate::tools::mapping::error::MappingError;

const MAX_LINES: usize = 5000;
const MAX_LINE_BYTES: usize = 1 << 16;
const MAX_TEXT_BYTES: usize = 1 << 18;
const COMMENT_MARKS: [&str; 11] = [
    "///", "//!", "//", "/**", "/*", "*/", "* ", "# ", "; ", "> ", "*\t",
];

/// Blanks the marks of a source comment, and leaves all else where it stands.
fn uncommented(line: &str) -> String {
    let text = line.trim_start();
    let indent = &line[..line.len() - text.len()];
    let mark = COMMENT_MARKS
        .iter()
        .find(|mark| text.starts_with(**mark))
        .map_or(0, |mark| mark.trim_end().len());
    let mark = if text.starts_with("*|") || text.starts_with("#|") {
        1
    } else {
        mark
    };
    let rest = text[mark..].trim_end_matches([' ', '\\']);
    let rest = rest
        .strip_suffix("*/")
        .or(rest.strip_suffix(" *"))
        .unwrap_or(rest);
    format!("{indent}{}{rest}", " ".repeat(mark))
}

fn read_separated(text: &str, separator: u8) -> Result<Grid, MappingError> {
    let mut reader = separated::reader(separator).from_reader(text.as_bytes());
    let mut grid = Grid::default();
    let mut row = 0;
    for record in reader.records().map_while(Result::ok) {
        // The reader skips empty lines, which are rows to the user.
        let start = record
            .position()
            .map_or(0, |position| position.byte() as usize);
        row += text
            .bytes()
            .skip(start)
            .take_while(|&byte| byte == b'\n')
            .count() as u32;
        for (column, cell) in (0..).zip(&record) {
            grid.put((row, column), cell)?;
        }
        row += 1;
    }
    Ok(grid)
}

/// For a list such as `D22 = 11B`. Single spaces part cells only in a line that has no wider gap.
fn read_gapped(lines: &[String]) -> Result<Grid, MappingError> {
    let mut grid = Grid {
        is_drawn: true,
        delimiter: Delimiter::Gaps,
        ..Grid::default()
    };
    for (row, line) in (0..).zip(lines) {
        let mut line = line.trim().to_owned();
        for gap in ["\t", " = ", ": ", " -> "] {
            line = line.replace(gap, "  ");
        }
        let gap = if line.contains("  ") { "  " } else { " " };
        let cells = line.split(gap).filter(|cell| !cell.trim().is_empty());
        for (column, cell) in (0..).zip(cells) {
            grid.put((row, column), cell)?;
        }
    }
    Ok(grid)
}

/// A workbook gives a grid for each sheet, and a text file one for each way to split it, the surest first.
pub fn grids(bytes: &[u8], sheet: Option<&str>) -> Result<Vec<Grid>, MappingError> {
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::read(bytes, sheet);
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") || bytes.starts_with(b"%PDF") {
        return Err(MappingError::OldFormat);
    }
    if sheet.is_some() {
        return Err(MappingError::BadOption(
            "only an xlsx workbook has sheets; remove --sheet".into(),
        ));
    }
    let text = decode_text(bytes)?;
    // A spreadsheet may save a great many empty rows and columns.
    let is_padding = |c: char| c.is_whitespace() || c == ',' || c == ';';
    let lines: Vec<&str> = text
        .trim_end_matches(is_padding)
        .lines()
        .take(MAX_LINES + 1)
        .collect();
    let lines: Vec<&str> = lines
        .into_iter()
        .map(|line| line.trim_end_matches(is_padding))
        .collect();
    if lines.len() > MAX_LINES || lines.iter().any(|line| line.len() > MAX_LINE_BYTES) {
        return Err(MappingError::TooLarge(
            "more than 5000 lines, or a line of more than 64 KiB",
        ));
    }
    if lines.iter().map(|line| line.len()).sum::<usize>() > MAX_TEXT_BYTES {
        return Err(MappingError::TooLarge("more than 256 KiB of text"));
    }
    let plain: Vec<String> = lines.iter().map(|line| uncommented(line)).collect();
    let as_saved = lines.join("\n");
    let as_plain = plain.join("\n");
    let mut grids = Vec::new();
    for separator in [b',', b';', b'\t']
        .into_iter()
        .filter(|separator| as_saved.as_bytes().contains(separator))
    {
        grids.push(read_separated(
            if separator == b';' {
                &as_saved
            } else {
                &as_plain
            },
            separator,
        )?);
    }
    grids.push(ruled::read(&plain)?);
    for tab in [8, 4]
        .into_iter()
        .filter(|&tab| tab == 8 || as_plain.contains('\t'))
    {
        grids.extend([
            aligned::read(&plain, Across::Pins, tab)?,
            aligned::read(&plain, Across::Commons, tab)?,
            aligned::read(&plain, Across::CommonsInPhrases, tab)?,
        ]);
    }
    if let Some(pane) = ruled::last_pane(&plain) {
        grids.extend([
            aligned::read(&pane, Across::Pins, 8)?,
            aligned::read(&pane, Across::Commons, 8)?,
        ]);
    }
    // A long text has more words than a grid holds, and may have a table all the same.
    grids.extend(read_gapped(&plain).ok());
    Ok(grids)
}
