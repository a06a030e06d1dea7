//! Which target `debian/toolchain.sh` builds for on a 32-bit Pi. Shell functions stand in for dpkg, rustc and rustup.

use std::process::Command;

use crate::panel::outcome;

#[test]
fn a_package_that_is_built_on_a_pi_is_for_armv6_or_says_that_it_is_not() {
    for (rustup, expected) in [
        (
            "rustup() { echo $*; }",
            "target add arm-unknown-linux-gnueabihf\narm-unknown-linux-gnueabihf\n",
        ),
        ("rustup() { false; }", "will not run on a Pi 1 or Zero"),
    ] {
        let script = format!(
            "set -euo pipefail; . debian/toolchain.sh; {rustup}; dpkg() {{ echo armhf; }}
             rustc() {{ echo host: armv7-unknown-linux-gnueabihf; }}; use_toolchain armhf; echo $RUST_TARGET"
        );
        let mut bash = Command::new("bash");
        let (status, told) = outcome(
            bash.args(["-c", &script])
                .current_dir(env!("CARGO_MANIFEST_DIR")),
        );
        assert!(status == 0 && told.contains(expected), "{told}");
    }
}
