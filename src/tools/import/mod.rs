//! A vendor's pin table becomes config: bytes, grids of text, crossings of pins and commons, names, and a draft.

mod aligned;
mod assembly;
mod choices;
mod command;
mod fields;
mod glass;
mod grid;
mod guesses;
mod headings;
mod icons;
mod lettering;
mod list;
mod names;
mod numbering;
mod option_checks;
mod pin_map;
mod pin_table;
mod plain_list;
mod questions;
mod ruled;
mod search;
mod sorting;
mod sources;
mod summary;
mod view;
mod workbook;

pub use assembly::{Attempt, assemble};
pub use choices::Choices;
pub use command::ImportArgs;
pub use glass::Glass;
pub use pin_table::PinTable;
pub use plain_list::PLAIN_LIST_HELP;
pub use questions::Question;
pub use search::find_table;
pub use summary::summary;

#[cfg(test)]
mod tests;
