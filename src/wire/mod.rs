//! The 3-wire protocol over embedded-hal, and the Linux devices that carry it.

mod devices;
mod gpio;
mod linux;
mod panel_wire;
mod protocol;
mod spi;
mod trace;

pub use gpio::inspect_line;
pub use linux::LinuxBoard;
pub use panel_wire::{SETTLE_BEFORE_INHB, Wire};
pub use spi::check_spi;
pub use trace::{Trace, TraceError};
