//! A board's answers become what is proved of its wiring and its frame layout.
//!
//! The chips cannot be read back. But one with a key held answers on SDO, and how it answers depends on the control
//! bits that it has taken. The rest shows only to the eye.

mod chip_checks;
mod config;
mod eye_checks;
mod finding;
mod first_answer;
mod patterns;
mod person;
mod report;
mod run;
mod tester;

pub use chip_checks::why_chip_cannot_answer;
pub use config::Additions;
pub use finding::Finding;
pub use person::{KeyRequest, Person, Seen};
pub use report::{Proof, Report, Subject};
pub use run::verify;
pub use tester::{Tester, Timing};

#[cfg(test)]
mod tests;
