//! Walks a TOML document strictly, and gathers every problem with its line.

mod node;
mod problems;
mod syntax;
mod table;

pub use node::{BadName, check_name};
pub use node::{Node, read_toml};
pub use problems::Problem;
pub use table::Table;
