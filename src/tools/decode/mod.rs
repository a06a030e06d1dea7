//! A recording of the bus becomes words. It is read as a stream, so its size does not matter.

mod analyser;
mod channels;
mod command;
mod error;
mod formats;
mod heading;
mod levels_csv;
mod lines;
mod listener;
mod observation;
mod recording;
mod sigrok;
mod trace;
mod vcd;

pub use command::DecodeArgs;

#[cfg(test)]
mod capture_tests;
#[cfg(test)]
mod tests;
