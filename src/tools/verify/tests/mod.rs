//! `verify` against simulated boards whose true layout differs from the config's, in simulated time.

mod bench;
mod findings;
mod outcomes;
mod random_layouts;
