//! Finds a clock that suits a glass.

use std::rc::Rc;

use crate::model::panel::Panel;
use crate::screens::ScreensFile;

/// From the best on: a format, and whether its separator blinks.
const CLOCKS: [(&str, bool); 5] = [
    ("%H:%M", true),
    ("%-I:%M", true),
    ("%H:%M", false),
    ("%H%M", false),
    ("%-I%M", false),
];

const DESK_CLOCK: &str = include_str!("../../../config/screens/desk-clock.toml");

/// Whether `check` would pass this screens file without a warning.
fn suits(text: &str, panel: &Rc<Panel>) -> bool {
    let file = ScreensFile {
        path: "screens.toml".into(),
        text: text.to_owned(),
    };
    let read = file.read(Some(panel));
    read.is_ok_and(|(program, _)| program.warnings.is_empty())
}

/// What it shows, and the file. `None` if no field can hold a time.
pub fn screens_file(panel: &Rc<Panel>) -> Option<(&'static str, String)> {
    if suits(DESK_CLOCK, panel) {
        return Some((
            "a clock, with an alarm on the knob's push and a timer on its turn",
            DESK_CLOCK.to_owned(),
        ));
    }
    for (format, blinks) in CLOCKS {
        for element in &panel.elements {
            let name = toml_edit::Key::new(&element.name);
            let blink = if blinks { ", blink-colon = true" } else { "" };
            let text = format!(
                "# Written by `segmentctl setup`. After an edit, run `sudo systemctl reload segmentd-screens`.\n\n[show]\n{name} = {{ clock = \"{format}\"{blink} }}\n"
            );
            if suits(&text, panel) {
                return Some(("a clock", text));
            }
        }
    }
    None
}
