//! The pictures that show an open or a short, and the lights.

use crate::model::chip::Pin;
use crate::model::panel::{Kind, Panel, Segment, Value};

/// One thing to look at.
pub struct Picture {
    /// What should be seen.
    pub words: String,
    pub lit: Vec<String>,
    /// Each light that the test may switch.
    pub lights: Vec<(String, Value)>,
}

/// Each segment that the chips drive, with its pin and its common.
fn segments(panel: &Panel) -> Vec<(String, Pin, usize)> {
    let mut all = Vec::new();
    for chip in panel.chip_ids() {
        let (model, settings) = (&panel[chip].model, &panel[chip].settings);
        for bit in model.segment_bits(settings) {
            let name = panel.places().pin_name(Segment { chip, bit });
            let place = model.place_of(settings.duty, bit);
            all.extend(place.map(|(pin, common)| (name, pin, common)));
        }
    }
    all
}

/// The lights that may be switched, and those that drive something which a test must not start or stop.
pub fn lights(panel: &Panel) -> (Vec<&str>, Vec<&str>) {
    let (mut tested, mut spared) = (Vec::new(), Vec::new());
    for element in &panel.elements {
        match element.light() {
            Some(light) if light.needs_owner || light.min_off.is_some() => {
                spared.push(&*element.name)
            }
            Some(_) => tested.push(&*element.name),
            None => {}
        }
    }
    (tested, spared)
}

/// Negative glass shows nothing without its backlight.
fn is_backlight(name: &str) -> bool {
    name.to_lowercase().contains("back")
}

pub fn levels(panel: &Panel, is_on: impl Fn(&str) -> bool) -> Vec<(String, Value)> {
    let names = lights(panel).0.into_iter();
    let levels = names.map(|name| (name.to_owned(), Value::Level(is_on(name).into())));
    levels.collect()
}

pub fn backlit(panel: &Panel) -> Vec<(String, Value)> {
    levels(panel, is_backlight)
}

pub fn plan(panel: &Panel) -> Vec<Picture> {
    let all = segments(panel);
    let picture = |words: &str, is_lit: &dyn Fn(Pin, usize) -> bool| {
        let lit = all.iter().filter(|(_, pin, common)| is_lit(*pin, *common));
        Picture {
            words: words.to_owned(),
            lit: lit.map(|(name, ..)| name.clone()).collect(),
            lights: backlit(panel),
        }
    };
    let mut pictures = vec![
        picture("all segments", &|_, _| true),
        picture("no segment", &|_, _| false),
        picture("only the odd pins", &|pin, _| pin.0 % 2 == 1),
        picture("only the even pins", &|pin, _| pin.0 % 2 == 0),
    ];
    let commons = all.iter().map(|(.., common)| *common).max().unwrap_or(0);
    for wanted in 1..=commons {
        let words = format!("only common {wanted}");
        pictures.push(picture(&words, &|_, common| common == wanted));
    }
    for light in lights(panel).0 {
        pictures.push(Picture {
            lights: levels(panel, |name| name == light),
            ..picture(&format!("only the light {light}"), &|_, _| true)
        });
    }
    pictures
}

/// The segments that show this number on each field.
pub fn number(panel: &Panel, count: usize) -> Vec<String> {
    let mut lit = Vec::new();
    for element in &panel.elements {
        let Kind::Field(field) = &element.kind else {
            continue;
        };
        let (cells, _) = field.line.number(count as f64, 0);
        for (cell, wiring) in cells.iter().zip(&field.wiring) {
            let own = wiring.iter().filter(|(strokes, _)| cell.contains(*strokes));
            lit.extend(own.map(|(_, segment)| panel.places().pin_name(*segment)));
        }
    }
    lit
}
