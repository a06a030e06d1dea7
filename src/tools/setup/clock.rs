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

/// A screens file that `check` would pass without a warning. `None` if no field can hold a time.
pub fn screens_file(panel: &Rc<Panel>) -> Option<String> {
    for (format, blinks) in CLOCKS {
        for element in &panel.elements {
            let name = toml_edit::Key::new(&element.name);
            let blink = if blinks { ", blink-colon = true" } else { "" };
            let file = ScreensFile {
                path: "screens.toml".into(),
                text: format!(
                    "# Written by `segmentctl setup`. After an edit, run `sudo systemctl reload segmentd-screens`.\n\n[show]\n{name} = {{ clock = \"{format}\"{blink} }}\n"
                ),
            };
            if file
                .read(Some(panel))
                .is_ok_and(|(program, _)| program.warnings.is_empty())
            {
                return Some(file.text);
            }
        }
    }
    None
}
