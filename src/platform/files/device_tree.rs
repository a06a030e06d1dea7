//! Tells which Raspberry Pi this is.

use crate::model::panel::Pi;

/// The service's sandbox hides `/proc/device-tree`, which is a link to this.
const ROOT: &str = "/sys/firmware/devicetree/base";

/// `None` on any other machine.
pub fn pi_by_device_tree() -> Option<Pi> {
    let property =
        |name: &str| std::fs::read_to_string(format!("{ROOT}/{name}")).unwrap_or_default();
    Pi::from_device_tree(&property("compatible"), &property("model"))
}
