//! Where the daemon and its config are found.

pub const BUS_NAME: &str = "io.segmentd1";
pub const ROOT_PATH: &str = "/io/segmentd1";
pub const DEFAULT_CONFIG: &str = "/etc/segmentd/segmentd.toml";
/// The user that the packaged service runs as.
pub const SERVICE_USER: &str = "segmentd";
/// Set to 1, it does for `--session`.
pub const SESSION_VARIABLE: &str = "SEGMENTD_SESSION";
pub const DEFAULT_SCREENS: &str = "/etc/segmentd/screens.toml";
