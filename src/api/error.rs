//! Why a call did not work.

use zbus::DBusError;

use crate::client::Error as DaemonError;
use crate::model::panel::{Reason, RequestError};

/// What a tool can tell its user.
#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    #[error(transparent)]
    Refused(#[from] RequestError),

    #[error(
        "only root and the segmentd group may use the panel; run `sudo adduser $USER segmentd` and log in again"
    )]
    NotInGroup,

    #[error("cannot reach the {bus} bus ({cause}), so there is no segmentd to talk to")]
    NoBus {
        bus: &'static str,
        cause: zbus::Error,
    },

    #[error("the bus has gone away")]
    BusGone,

    #[error(
        "segmentd is not running ({0}); start it with `systemctl start segmentd`, or add --session if it runs on the \
         session bus"
    )]
    NotRunning(String),

    /// Says what is wrong with its config.
    #[error("segmentd is not running, and {0}")]
    CannotStart(String),

    #[error("segmentd does not answer ({0}); `journalctl -u segmentd` may say why")]
    NoAnswer(String),

    /// Most often a layer that has closed.
    #[error("{0}")]
    NoSuchObject(String),

    #[error("the daemon's config is too new for this segmentctl; use the one that came with it")]
    ConfigTooNew,

    #[error(
        "the running segmentd is older than this segmentctl, and lacks what this command needs; restart it with \
         `sudo systemctl restart segmentd`"
    )]
    DaemonTooOld,

    #[error("the call failed with {name}: {message}")]
    Unexpected { name: String, message: String },
}

impl ClientError {
    /// Whether the daemon may yet come back and take the same call.
    pub fn is_absence(&self) -> bool {
        matches!(
            self,
            Self::NotRunning(_) | Self::CannotStart(_) | Self::NoAnswer(_) | Self::NoSuchObject(_)
        )
    }

    /// Why the daemon refused, if this is a refusal.
    pub fn reason(&self) -> Option<Reason> {
        if let Self::Refused(refusal) = self {
            Some(refusal.reason)
        } else {
            None
        }
    }

    fn standard(name: &str, message: String) -> Self {
        match name
            .strip_prefix("org.freedesktop.DBus.Error.")
            .unwrap_or(name)
        {
            // The bus's own refusal, in the words of dbus-daemon and of dbus-broker.
            "AccessDenied"
                if message.starts_with("Rejected") || message.starts_with("Sender is not") =>
            {
                Self::NotInGroup
            }
            "AccessDenied" => Reason::NotOwner.because(message).into(),
            "ServiceUnknown" | "NameHasNoOwner" | "TimedOut" => Self::NotRunning(message),
            other
                if other.starts_with("Spawn.")
                    || other.starts_with("org.freedesktop.systemd1.") =>
            {
                Self::NotRunning(message)
            }
            "NoReply" | "Timeout" => Self::NoAnswer(message),
            // Only the simulator's interface is missing for another reason, which its message gives.
            "UnknownMethod" | "UnknownProperty" | "UnknownInterface"
                if !message.contains("--simulate") =>
            {
                Self::DaemonTooOld
            }
            "UnknownObject" => Self::NoSuchObject(message),
            _ => Self::Unexpected {
                name: name.to_owned(),
                message,
            },
        }
    }

    fn unnamed(error: zbus::Error) -> Self {
        match &error {
            zbus::Error::MethodError(name, message, _) => {
                Self::standard(name, message.clone().unwrap_or_default())
            }
            zbus::Error::FDO(standard) => match &**standard {
                zbus::fdo::Error::ZBus(inner) => inner.clone().into(),
                named => Self::standard(
                    &named.name(),
                    named.description().unwrap_or_default().to_owned(),
                ),
            },
            zbus::Error::InputOutput(cause) if cause.kind() == std::io::ErrorKind::TimedOut => {
                Self::NoAnswer(error.to_string())
            }
            zbus::Error::InputOutput(_) => Self::BusGone,
            _ => Self::Unexpected {
                name: "a D-Bus error".into(),
                message: error.to_string(),
            },
        }
    }
}

impl From<DaemonError> for ClientError {
    fn from(error: DaemonError) -> Self {
        let (reason, message) = match error {
            DaemonError::Bus(error) => return Self::unnamed(error),
            DaemonError::UnknownName(message) => (Reason::UnknownName, message),
            DaemonError::DoesNotFit(message) => (Reason::DoesNotFit, message),
            DaemonError::InvalidValue(message) => (Reason::InvalidValue, message),
            DaemonError::Unsupported(message) => (Reason::Unsupported, message),
            DaemonError::LimitExceeded(message) => (Reason::LimitExceeded, message),
            DaemonError::Hardware(message) => (Reason::Hardware, message),
            DaemonError::BadConfig(message) => (Reason::BadConfig, message),
        };
        Self::Refused(RequestError { reason, message })
    }
}

impl From<zbus::Error> for ClientError {
    fn from(error: zbus::Error) -> Self {
        DaemonError::from(error).into()
    }
}

impl From<zbus::fdo::Error> for ClientError {
    fn from(error: zbus::fdo::Error) -> Self {
        Self::unnamed(zbus::Error::FDO(Box::new(error)))
    }
}
