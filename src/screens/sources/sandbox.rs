//! Warns of what works in a terminal, but not under the system unit.

use std::path::Path;

use crate::util::{Node, quoted};

/// Each folder that the unit hides, and the line of a drop-in that shows it.
const HIDDEN: [(&str, &str); 5] = [
    ("/home", "ProtectHome=read-only"),
    ("/root", "ProtectHome=read-only"),
    ("/run/user", "ProtectHome=read-only"),
    ("/tmp", "PrivateTmp=no"),
    ("/var/tmp", "PrivateTmp=no"),
];

/// `path` is as the file gives it.
pub fn warn_if_hidden(node: Node, path: &str) {
    let hidden = HIDDEN
        .iter()
        .find(|(folder, _)| Path::new(path).starts_with(folder));
    if let Some((folder, setting)) = hidden {
        node.warn(format!(
            "the system unit hides {folder}, so it will not find {}; move that, use the user unit, or add {setting} \
             under [Service] with `systemctl edit segmentd-screens`",
            quoted(path)
        ));
    }
}
