//! A vendor's pin table becomes config: bytes, grids of text, crossings of pins and commons, names, and a draft.

mod adding;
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

pub use command::ImportArgs;

#[cfg(test)]
mod tests;
