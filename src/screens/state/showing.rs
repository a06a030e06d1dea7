//! What the glass should show, by the screen that is on show.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::appliance::State;
use super::context::{first_that_fits, placeholder};
use crate::model::panel::{Content, ElementId, Kind, RequestError, Value};
use crate::model::text::Strokes;
use crate::screens::program::{Expression, Item, Program};
use crate::util::time::Moment;

/// All that the layer should hold.
#[derive(Default)]
pub struct LayerContents {
    pub values: BTreeMap<ElementId, Value>,
    pub blinking: BTreeMap<ElementId, BlinkingPart>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BlinkingPart {
    Whole,
    /// This stroke of every cell.
    Separator(Strokes),
}

impl State {
    /// `None` while its value is not known.
    fn content(&self, item: &Item, now: Moment) -> Option<Result<Content, RequestError>> {
        let element = &self.panel[item.element];
        Some(element.content(self.context(now).value(&item.content, element)?))
    }

    fn placeholder(&self, item: &Item) -> Option<Content> {
        let element = &self.panel[item.element];
        element.content(placeholder(element)?).ok()
    }

    /// All that the layer should hold now.
    pub fn layer_contents(&mut self, now: Moment) -> LayerContents {
        let mut wanted = LayerContents::default();
        let program = Rc::clone(&self.program);
        for item in items_on(&program, self.rotation.current()) {
            let content = match self.content(item, now) {
                Some(Ok(content)) => {
                    self.log.clear(&item.place);
                    if item.blinks {
                        wanted.blinking.insert(item.element, BlinkingPart::Whole);
                    } else if let Expression::Clock(face) = &item.content
                        && let Some(stroke) = face.blinking_separator
                    {
                        wanted
                            .blinking
                            .insert(item.element, BlinkingPart::Separator(stroke));
                    }
                    Some(content)
                }
                Some(Err(refusal)) => {
                    self.log.raise(&item.place, refusal.message);
                    self.placeholder(item)
                }
                None => self.placeholder(item),
            };
            let Some(content) = content else { continue };
            if let Kind::Field(field) = &self.panel[item.element].kind {
                self.rotation
                    .handle_text(item.element, field, &content, now);
            }
            wanted.values.insert(item.element, content.value);
        }
        wanted
    }

    /// What any item would read as, on show or not, and where that comes from.
    pub fn explain(&self, item: &Item, now: Moment) -> (Option<Value>, String) {
        let origin = match (item.content.query(&self.program), &self.time) {
            (Some(query), _) => self.readings.origin(query),
            (None, Err(untrusted)) if item.content.clock_period().is_some() => {
                format!("the clock: {untrusted}")
            }
            (None, _) => String::new(),
        };
        let (content, origin) = match self.content(item, now) {
            Some(Ok(content)) => (Some(content), origin),
            Some(Err(refusal)) => (self.placeholder(item), format!("{origin} ({refusal})")),
            None => (self.placeholder(item), origin),
        };
        (content.map(|content| content.rendered.reading()), origin)
    }

    /// The field and the text that tell a player's volume.
    pub fn volume_notice(&self, volume: Option<f64>) -> Option<(ElementId, Value)> {
        let field = self.program.player.as_ref()?.notice?;
        let percent = volume.map_or("--".to_owned(), |volume| format!("{:.0}", volume * 100.0));
        Some((
            field,
            first_that_fits(&self.panel[field], [format!("VOL {percent}"), percent])?,
        ))
    }

    pub(super) fn items(&self) -> impl Iterator<Item = &Item> {
        items_on(&self.program, self.rotation.current())
    }
}

/// A screen's own items, and those of `[show]` that it leaves.
fn items_on(program: &Program, screen: Option<usize>) -> impl Iterator<Item = &Item> {
    let own = screen.map_or(&[][..], |index| &program.screens[index].items);
    let is_left = move |item: &&Item| own.iter().all(|other| other.element != item.element);
    program.always.iter().filter(is_left).chain(own)
}
