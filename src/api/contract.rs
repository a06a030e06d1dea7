//! The names and words that both ends of the bus agree on.

use crate::util::keywords;

pub const BUS_NAME: &str = "io.segmentd1";
pub const ROOT_PATH: &str = "/io/segmentd1";
/// What `segmentctl screens` owns, and where it serves its values.
pub const SCREENS_NAME: &str = "io.segmentd1.Screens";
pub const SCREENS_PATH: &str = "/io/segmentd1/Screens";
/// Set to 1, it does for `--session`.
pub const SESSION_VARIABLE: &str = "SEGMENTD_SESSION";

keywords! {
    /// What a key can do.
    KeyAction { Pressed = "pressed", Released = "released", Repeated = "repeated", Held = "held" }
}

impl KeyAction {
    /// The name of its D-Bus signal.
    pub fn signal(self) -> &'static str {
        match self {
            Self::Pressed => "KeyPressed",
            Self::Released => "KeyReleased",
            Self::Repeated => "KeyRepeated",
            Self::Held => "KeyHeld",
        }
    }
}

keywords! {
    /// The `Power` property.
    Power { On = "on", Blank = "blank", Sleep = "sleep" }
}

keywords! {
    /// What is wrong with an SDO line, in the words of `Health`.
    KeyFault { StuckLow = "sdo-stuck-low", Noisy = "sdo-noisy" }
}

impl KeyFault {
    /// What to check, for `HealthDetail`.
    pub fn diagnosis(self) -> &'static str {
        match self {
            Self::StuckLow => {
                "SDO stays low with no key down; check its pull-up (1 to 10 kΩ to 3.3 V), and the chip's supply"
            }
            Self::Noisy => {
                "SDO floats or chatters; check its pull-up (1 to 10 kΩ to 3.3 V), and its wires to MISO and the sdo line"
            }
        }
    }
}
