//! GPIO lines, through whichever of the kernel's two interfaces there is.

mod edges;
mod find;
mod polled;
mod request;
mod v1;
mod v2;

pub use find::this_pi;
pub use request::{identify, inspect_line, request_input, request_output};
