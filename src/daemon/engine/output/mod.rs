//! What each chip should hold, what it was last sent, and the frames that make up the difference.

mod desired;
mod refresh;
mod sent;

pub use desired::DesiredOutputs;
pub use sent::{SentFrames, Update};
