//! The 3-wire protocol over embedded-hal, and the Linux devices that carry it.

mod gpio;
mod guard;
mod linux;
mod protocol;
mod spi;

pub use gpio::inspect_line;
pub use guard::refuse_real_pins;
pub use linux::{LinuxBoard, monotonic_now};
pub use protocol::Wire;
pub use spi::check_spi;
