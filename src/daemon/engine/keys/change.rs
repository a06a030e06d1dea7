//! What a scanner or a contact has to report.

use crate::model::panel::KeyId;
use crate::util::time::Moment;

/// What a key did, and when.
pub enum Change {
    Down(KeyId, Moment),
    Up(KeyId, Moment),
    /// The key can no longer be seen, so it counts as up.
    Lost(KeyId, Moment),
}
