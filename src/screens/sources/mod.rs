//! Where what is shown comes from. Each source's file has its keys, their defaults, its reading and its errors.

pub mod clock;
pub mod command;
pub mod file;
mod follow;
mod json;
pub mod number;
pub mod pick;
pub mod query;
mod sandbox;
pub mod sensor;
pub mod time_zone;
