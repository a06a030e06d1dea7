//! Where the packaged service finds its files.

pub const DEFAULT_CONFIG: &str = "/etc/segmentd/segmentd.toml";
pub const DEFAULT_SCREENS: &str = "/etc/segmentd/screens.toml";
