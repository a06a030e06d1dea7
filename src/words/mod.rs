//! Messages for people, and the strict TOML reader that speaks them.

mod keyword;
pub mod logging;
mod names;
mod phrases;
mod quoting;
mod ranges;
mod suggestion;
mod toml_reader;
mod troubles;

pub(crate) use keyword::keywords;
pub use keyword::{Keyword, NotAChoice};
pub use names::{BUS_NAME, ROOT_PATH, SESSION_VARIABLE};
pub use phrases::{counted, list, wrapped};
pub use quoting::{printable, quoted, shortened};
pub use ranges::{NotARange, numbers, ranges};
pub use suggestion::suggestion;
pub use toml_reader::{BadName, Node, Problem, Table, check_name, read_toml};
pub use troubles::Troubles;
