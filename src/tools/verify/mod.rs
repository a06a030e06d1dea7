//! A board's answers become what is proved of its wiring and its frame layout.
//!
//! The chips cannot be read back. But one with a key held answers on SDO, and how it answers depends on the control
//! bits that it has taken. A bit or a wire that can harm the glass is proved in that way, or read by the user from the
//! datasheet's figure. The rest shows only to the eye.

mod chip_checks;
mod command;
mod config;
mod eye_checks;
mod finding;
mod first_answer;
mod flashes;
mod grades;
mod interview;
mod operator;
mod patterns;
mod report;
mod run;
mod simulated;
mod summary;
mod tester;
mod user;

pub use command::VerifyArgs;
pub use eye_checks::digit_bits;
pub use interview::ask_for_key_rows;
pub use user::User;

#[cfg(test)]
mod tests;
