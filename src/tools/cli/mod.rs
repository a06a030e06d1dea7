//! The short commands, and what all commands share.

pub mod blink;
pub mod check;
pub mod chip;
pub mod controls;
pub mod elements;
pub mod generate;
pub mod keys;
pub mod press;
pub mod screens;
pub mod screenshot;
pub mod status;
pub mod value;
pub mod wait;
pub mod watch;

pub mod arguments;
pub mod config_file;
pub mod live_scene;
pub mod piped;
pub mod prompt;
pub mod report;
pub mod show;
pub mod terminal;
