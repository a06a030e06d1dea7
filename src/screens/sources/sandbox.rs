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

/// The programs that the unit keeps from working, and the drop-in that lets each.
const NEEDS_DROP_IN: [(&[&str], &str); 4] = [
    (&["ping", "ping6"], "ping.conf"),
    (&["vcgencmd"], "vcgencmd.conf"),
    (&["pidof", "pgrep", "ps", "top"], "processes.conf"),
    (&["aplay", "amixer", "mpg123", "speaker-test"], "sound.conf"),
];
const DROP_INS: &str = "/etc/systemd/system/segmentd-screens.service.d";

/// `script` is a program's name, or the text that a shell is given.
pub fn warn_if_barred(node: Node, script: &str) {
    for command in script.split([';', '|', '&', '(', '`', '\n']) {
        let first_word = command.split_whitespace().next().unwrap_or_default();
        let program = first_word.rsplit('/').next().unwrap_or_default();
        for (programs, drop_in) in NEEDS_DROP_IN {
            if programs.contains(&program) && !Path::new(DROP_INS).join(drop_in).exists() {
                node.warn(format!(
                    "under the system unit {program} needs a drop-in; run `sudo install -D -m 644 -t {DROP_INS} \
                     /usr/share/segmentd/drop-ins/{drop_in}`, then `sudo systemctl daemon-reload`, and restart \
                     segmentd-screens"
                ));
            }
        }
    }
}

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
