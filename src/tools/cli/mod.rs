//! The short commands, with a file for each, and what all commands share.

pub mod bar;
pub mod blink;
pub mod check;
pub mod chip;
pub mod clear;
pub mod contrast;
pub mod generate;
pub mod icon;
pub mod keys;
pub mod light;
pub mod number;
pub mod power;
pub mod press;
pub mod reload;
pub mod screens;
pub mod screenshot;
pub mod status;
pub mod text;
pub mod watch;

pub mod arguments;
pub mod config_file;
pub mod live_scene;
pub mod piped;
pub mod report;
pub mod show;
pub mod terminal;
