//! How the daemon is found on a bus.

pub const BUS_NAME: &str = "io.segmentd1";
pub const ROOT_PATH: &str = "/io/segmentd1";
/// Set to 1, it does for `--session`.
pub const SESSION_VARIABLE: &str = "SEGMENTD_SESSION";
