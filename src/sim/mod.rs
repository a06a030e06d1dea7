//! Chips behind the same traits as the real board, fed only pin levels and bytes.

mod bench;
mod contact;
mod dc_meter;
mod device;
mod hand;
mod handle;
mod pins;
mod quirks;
mod scan;

pub use bench::Injected;
pub use handle::Simulator;
#[cfg(test)]
pub use {dc_meter::DcTime, quirks::Quirks, quirks::WrongLength};

#[cfg(test)]
mod tests;
