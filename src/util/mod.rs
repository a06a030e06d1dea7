//! What knows nothing of panels: messages for people, the strict TOML reader, logging and time.

mod fault_log;
pub mod logging;
mod messages;
#[cfg(test)]
pub mod samples;
pub mod time;
mod toml_reader;

pub use fault_log::{FaultLog, LogLine};
pub(crate) use messages::keyword::keywords;
pub use messages::keyword::{Keyword, NotAChoice, on_or_off};
pub use messages::quoting::{counted, list, wrapped};
pub use messages::quoting::{printable, quoted, shortened};
pub use messages::ranges::{NotARange, decimals_of, numbers, ranges};
pub use messages::suggestion::suggestion;
pub use toml_reader::{BadName, Node, Problem, Table, check_name, read_toml};
