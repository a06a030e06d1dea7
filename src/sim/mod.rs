//! Chips behind the same traits as the real board, fed only pin levels and bytes.

mod bench;
mod contact;
mod device;
mod hand;
mod handle;
mod pins;
mod scan;

pub use bench::Injected;
pub use handle::Simulator;

#[cfg(test)]
mod tests;
