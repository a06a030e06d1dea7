//! What each chip should hold, what it was last sent, and the frames that make up the difference.

mod refresh;
mod sent;
mod wanted;

pub use sent::{Output, Update};
pub use wanted::Wanted;
