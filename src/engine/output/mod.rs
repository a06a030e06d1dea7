//! What each chip should hold, what it was last sent, and the frames that make up the difference.

mod sent;
mod wanted;

pub use sent::Output;
pub use wanted::Wanted;
