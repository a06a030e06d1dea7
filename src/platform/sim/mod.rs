//! Chips behind the same traits as the real board, fed only pin levels and bytes.

mod circuit;
mod contact;
mod dc_meter;
mod device;
mod handle;
mod pins;
mod quirks;
mod scan;
mod switches;
mod violation;

pub use circuit::Injected;
pub use handle::Simulator;
#[cfg(test)]
pub use {dc_meter::DcTime, quirks::Quirks, quirks::WrongLength};

#[cfg(test)]
mod tests;
