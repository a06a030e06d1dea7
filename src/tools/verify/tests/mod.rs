//! `verify` against simulated boards whose true layout differs from the config's, in simulated time.

pub mod bench;
pub mod boards;
mod findings;
pub mod judge;
mod outcomes;
mod random_layouts;
mod user;
