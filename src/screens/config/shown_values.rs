//! Checks that a field can show all that a value can be.

use std::time::Duration;

use crate::model::panel::{Element, Field, Value};
use crate::screens::countdown::{Countdown, Phase};
use crate::screens::layout::Format;
use crate::screens::values::{Choice, Setting};
use crate::util::time::Moment;

/// The settings that are hardest to show.
fn extremes(setting: &Setting) -> Vec<Setting> {
    match setting {
        Setting::Number(dial) => {
            let last = dial.last_position;
            [0, 1, last / 2, last - 1, last]
                .map(|position| Setting::Number(dial.at(position)))
                .into()
        }
        &Setting::Time {
            step, fast_step, ..
        } => (0..24)
            .map(|hour| Setting::Time {
                minute: hour * 60 + 58,
                step,
                fast_step,
            })
            .collect(),
        Setting::Switch(_) => vec![Setting::Switch(true), Setting::Switch(false)],
        Setting::Choice { choices, .. } => {
            let alone = |choice: &Choice| Setting::Choice {
                chosen: 0,
                choices: vec![choice.clone()],
            };
            choices.iter().map(alone).collect()
        }
        &Setting::Timer(timer) => [timer.length, Duration::ZERO]
            .map(Phase::Paused)
            .map(|phase| Setting::Timer(Countdown { phase, ..timer }))
            .into(),
    }
}

/// A text of the value that the field cannot show, if there is one. Digits must stand still; words may scroll.
pub fn unshowable(
    setting: &Setting,
    format: &Format,
    element: &Element,
    field: &Field,
) -> Option<String> {
    let may_scroll = matches!(setting, Setting::Choice { .. } | Setting::Switch(_));
    let can_show = |text: &String| {
        field.line.fits(text) || (may_scroll && element.content(Value::Text(text.clone())).is_ok())
    };
    let mut spellings = extremes(setting)
        .into_iter()
        .map(|extreme| format.spellings(&extreme, element, Moment::default()));
    spellings
        .find(|texts| !texts.iter().any(can_show))?
        .into_iter()
        .next()
}
