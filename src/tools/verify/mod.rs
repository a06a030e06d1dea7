//! A board's answers become what is proved of its wiring and its frame layout.
//!
//! The chips cannot be read back. But one with a key held answers on SDO, and how it answers depends on the control
//! bits that it has taken. A bit or a wire that can harm the glass is proved in that way, or read by the user from the
//! datasheet's figure. The rest shows only to the eye.

mod backlight;
mod chip_checks;
mod command;
mod config;
mod eye_checks;
mod figure;
mod finding;
mod first_answer;
mod flashes;
mod grades;
mod interview;
mod operator;
mod patterns;
mod pictures;
mod report;
mod run;
mod simulated;
mod summary;
mod tester;
mod user;
mod verification;

pub use command::VerifyArgs;
pub use interview::{Mode, key_rows, key_rows_question, rows_to_scan};
pub use pictures::digit_bits;
pub use tester::Timing;
pub use user::{Simulation, User};
pub use verification::{Desk, Verification};

#[cfg(test)]
pub mod tests;
