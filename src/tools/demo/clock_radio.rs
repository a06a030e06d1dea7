//! The demo's second application: the shipped clock radio, run by `screens`.

use crate::api::Client;
use crate::screens::{self, RunOptions, ScreensFile};
use crate::tools::cli::report::{Outcome, Status, bad_input};
use crate::tools::cli::terminal::is_interactive;
use crate::tools::cli::watch::{self, Style};

const CONFIG: &str = include_str!("../../../config/clock-radio.toml");
const SCREENS: &str = include_str!("../../../config/screens/clock-radio.toml");
const HINT: &str = " · mode, the volume keys and play set the alarm";

/// Without the heater and the lamp, all fits a terminal of 24 lines.
pub fn config() -> String {
    let is_kept = |part: &&str| !part.contains("[light.heater]") && !part.contains("[light.lamp]");
    CONFIG.split_inclusive("\n\n").filter(is_kept).collect()
}

/// It must not play through the user's own players, power their machine off, or wait for NTP.
fn harmless_screens() -> String {
    SCREENS
        .replace("mpd = \"localhost:6600\"", "name = \"segmentd-demo\"")
        .replace("[\"systemctl\", \"poweroff\"]", "[\"true\"]")
        .replace("synchronized-clock = true", "")
        .replace("lamp = { value = \"sleep\" }", "")
}

pub async fn play(client: &Client, style: Style) -> Outcome {
    if !is_interactive() {
        return Err(bad_input(
            "the clock radio is set from the keyboard, so it needs a terminal",
        ));
    }
    let file = ScreensFile {
        path: "clock-radio.toml".into(),
        text: harmless_screens(),
    };
    let options = RunOptions {
        is_on_session_bus: true,
        state_folder: None,
        runtime_folder: None,
    };
    tokio::select! {
        watched = watch::live(client, style, HINT) => watched,
        ended = screens::run(client, file, &options, Box::pin(futures_util::stream::pending())) => {
            ended.map_err(|error| Status::Fault.because(error))
        }
    }
}

#[test]
fn the_demo_touches_nothing_outside() {
    let screens = harmless_screens();
    assert!(
        ["mpd =", "systemctl", "synchronized-clock"]
            .iter()
            .all(|word| !screens.contains(word))
    );
}
