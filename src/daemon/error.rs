//! Why the daemon cannot start, or cannot go on.

use std::io;

use crate::api::BUS_NAME;
use crate::platform::files::FileError;
use crate::platform::hardware::Fault;

/// Each of these ends the daemon.
#[derive(Debug, thiserror::Error)]
pub enum ServiceError {
    #[error(transparent)]
    Config(#[from] FileError),

    #[error(transparent)]
    Trace(#[from] crate::platform::hardware::TraceError),

    #[error(transparent)]
    Device(#[from] Fault),

    #[error("cannot {task}: {cause}")]
    System {
        task: &'static str,
        cause: io::Error,
    },

    #[error("cannot reach the session bus: {0}; run it under `dbus-run-session`")]
    NoSessionBus(zbus::Error),

    #[error("cannot reach the system bus: {0}; start dbus, or use --session")]
    NoSystemBus(zbus::Error),

    #[error("another segmentd owns {BUS_NAME} on this bus; stop it first")]
    NameTaken,

    #[error(
        "cannot own {BUS_NAME}: {0}; install dbus/{BUS_NAME}.conf in /usr/share/dbus-1/system.d and run as root or \
         segmentd, or use --session"
    )]
    NameRefused(zbus::Error),

    #[error("lost the bus: {0}")]
    BusLost(#[from] zbus::Error),

    #[error("lost the bus: it closed the connection")]
    BusClosed,

    #[error("lost the bus: it took no message for {0:?}; a client may have stopped reading")]
    BusDeaf(std::time::Duration),
}

impl ServiceError {
    /// 2 where a restart would fail the same way.
    pub fn exit_status(&self) -> u8 {
        if matches!(self, Self::Config(_) | Self::Trace(_)) {
            2
        } else {
            1
        }
    }
}
