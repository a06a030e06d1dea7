//! Music players.

pub mod mpris;
pub mod template;
pub mod track;
