//! Reads an xlsx workbook's sheets.

use std::io::{self, Cursor, Read};

use calamine::{Data, DataRef, Reader, Xlsx};

use super::grid::Grid;
use crate::tools::mapping::error::MappingError;
use crate::util::{quoted, suggestion};

const MAX_UNPACKED_BYTES: u64 = 32 << 20;
const MAX_SHEETS: usize = 100;

fn unreadable(error: impl ToString) -> MappingError {
    MappingError::BadWorkbook(error.to_string())
}

/// A small archive can unpack to anything, whatever its directory says.
fn check_size(bytes: &[u8]) -> Result<(), MappingError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        room -= io::copy(&mut part.take(room), &mut io::sink()).map_err(unreadable)?;
        if room == 0 {
            return Err(MappingError::TooLarge("more than 32 MiB once unpacked"));
        }
    }
    Ok(())
}

pub fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Vec<Grid>, MappingError> {
    check_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut names = workbook.sheet_names();
    if let Some(wanted) = wanted {
        if !names.iter().any(|name| name == wanted) {
            let suggestion = suggestion(wanted, names.iter().map(String::as_str));
            return Err(MappingError::BadOption(format!(
                "there is no sheet {}; {suggestion}",
                quoted(wanted)
            )));
        }
        names = vec![wanted.to_owned()];
    }
    if names.len() > MAX_SHEETS {
        return Err(MappingError::TooLarge("more than 100 sheets"));
    }
    let mut grids = Vec::new();
    for name in names {
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            other => other.map_err(unreadable)?,
        };
        let mut grid = Grid {
            sheet: Some(name),
            ..Grid::default()
        };
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            match cell.get_value() {
                // One long string may stand in every cell, so it is not copied whole.
                DataRef::SharedString(text) => grid.put(cell.get_position(), text)?,
                other => grid.put(cell.get_position(), &Data::from(other.clone()).to_string())?,
            }
        }
        grids.push(grid);
    }
    Ok(grids)
}
