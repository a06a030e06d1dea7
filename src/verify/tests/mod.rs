//! `verify` against simulated boards whose true layout differs from the config's, in simulated time.

mod bench;
mod findings;
mod random_layouts;
