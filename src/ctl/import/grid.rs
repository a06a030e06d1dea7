//! Reads a spreadsheet, however it was saved, into grids of text.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};

use crate::ctl::separated::{self, SEPARATORS};
use crate::panel::decode_text;
use crate::words::{quoted, way_out};

const MAX_CELLS: usize = 20_000;

/// The cells that hold something, by row and column from 0.
#[derive(Default)]
pub struct Grid {
    /// Absent for a text file.
    pub sheet: Option<String>,
    pub cells: BTreeMap<(u32, u32), String>,
}

/// As a spreadsheet names it: `C4`.
pub fn cell_name((row, column): (u32, u32)) -> String {
    let places = std::iter::successors(Some(column), |column| (column / 26).checked_sub(1));
    let letters: Vec<char> = places.map(|column| char::from(b'A' + (column % 26) as u8)).collect();
    format!("{}{}", letters.iter().rev().collect::<String>(), u64::from(row) + 1)
}

/// East Asian spreadsheets often hold full-width letters and digits.
fn narrow(character: char) -> char {
    let is_wide = ('！'..='～').contains(&character);
    char::from_u32(u32::from(character) - if is_wide { 0xfee0 } else { 0 }).unwrap_or(character)
}

impl Grid {
    fn put(&mut self, at: (u32, u32), text: &str) -> Result<(), String> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
        if !text.is_empty() {
            self.cells.insert(at, text.chars().map(narrow).collect());
        }
        if self.cells.len() > MAX_CELLS {
            Err(format!("it has more than {MAX_CELLS} cells; keep only the pin table"))
        } else {
            Ok(())
        }
    }
}

/// A workbook gives a grid for each sheet, and a text file one for each separator that it might use.
pub fn read(bytes: &[u8], sheet: Option<&str>) -> Result<Vec<Grid>, String> {
    if bytes.starts_with(b"PK\x03\x04") {
        return read_workbook(bytes, sheet);
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") || bytes.starts_with(b"%PDF") {
        return Err("this is an old .xls file or a PDF; save the table as xlsx or CSV".into());
    }
    let text = decode_text(bytes)?;
    SEPARATORS.into_iter().map(|separator| read_separated(&text, separator)).collect()
}

fn read_separated(text: &str, separator: u8) -> Result<Grid, String> {
    let mut reader = separated::reader(separator).from_reader(text.as_bytes());
    let (mut grid, mut row) = (Grid::default(), 0);
    for record in reader.records() {
        let record = record.map_err(|error| error.to_string())?;
        // The reader skips empty lines, which are rows to the user.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        row += text.bytes().skip(start).take_while(|&byte| byte == b'\n').count() as u32;
        (0..).zip(&record).try_for_each(|(column, cell)| grid.put((row, column), cell))?;
        row += 1;
    }
    Ok(grid)
}

fn read_workbook(bytes: &[u8], wanted: Option<&str>) -> Result<Vec<Grid>, String> {
    let unreadable =
        |error: calamine::XlsxError| format!("it is not a whole xlsx workbook ({error}); save it again as xlsx or CSV");
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let names = workbook.sheet_names();
    if let Some(wanted) = wanted.filter(|wanted| !names.iter().any(|name| name == wanted)) {
        return Err(format!(
            "there is no sheet {}; {}",
            quoted(wanted),
            way_out(wanted, names.iter().map(String::as_str))
        ));
    }
    let mut grids = Vec::new();
    for name in names.into_iter().filter(|name| wanted.is_none_or(|wanted| wanted == name)) {
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            other => other.map_err(unreadable)?,
        };
        let mut grid = Grid { sheet: Some(name), ..Grid::default() };
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            grid.put(cell.get_position(), &Data::from(cell.get_value().clone()).to_string())?;
        }
        grids.push(grid);
    }
    Ok(grids)
}
