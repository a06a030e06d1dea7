//! The errors that the daemon names.

/// Why a call failed. Each text says what would work, and a refused call has changed nothing.
#[derive(Debug, zbus::DBusError)]
#[zbus(prefix = "io.segmentd1.Error")]
#[non_exhaustive]
pub enum Error {
    /// The bus's own: there is no daemon, the caller is not in the group `segmentd`, or a layer has gone.
    #[zbus(error)]
    Bus(zbus::Error),
    /// The config has nothing of that name and kind.
    UnknownName(String),
    /// The field cannot show it truthfully.
    DoesNotFit(String),
    /// A value is of the wrong type, or out of range.
    InvalidValue(String),
    /// This panel or element cannot do it.
    Unsupported(String),
    /// A text is too long, or there are too many layers.
    LimitExceeded(String),
    /// The chips cannot be reached. Call again once the health is `"ok"`.
    Hardware(String),
    /// A reload found a problem in the config.
    BadConfig(String),
}
