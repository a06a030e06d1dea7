//! What is known, and what follows from it for the glass.

pub mod facts;
pub mod stage;
pub mod turns;
