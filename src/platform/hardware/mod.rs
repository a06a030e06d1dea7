//! The 3-wire protocol over embedded-hal, and the Linux devices that carry it.

mod board;
mod devices;
mod gpio;
mod linux;
mod panel_wire;
mod protocol;
mod spi;
mod trace;

pub(crate) use board::spi_bus_by_exchange;
pub use board::{Board, Fault, InputLine, OutputLine, Spi, Watch};
pub use gpio::{inspect_line, this_pi};
pub use linux::LinuxBoard;
pub use panel_wire::{SETTLE_BEFORE_INHB, Wire};
pub use protocol::KeyRead;
pub use spi::check_spi;
pub use trace::{Trace, TraceError};
