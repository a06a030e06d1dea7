//! What the glass should show, by the screen that is on show.

use std::time::Duration;

use super::context::Context;
use super::event::{BlinkingPart, Effect, LayerContents};
use super::rotation::ScreenRotation;
use super::step::Step;
use crate::model::panel::{Content, Element, Kind, Panel, RequestError, Value};
use crate::screens::layout::{Expression, Item, Layout, first_that_fits};
use crate::screens::program::Program;
use crate::util::time::Moment;

/// `None` while its value is not known.
fn content(item: &Item, panel: &Panel, context: &Context) -> Result<Option<Content>, RequestError> {
    let element = &panel[item.element];
    let value = context.value(&item.content, element);
    value.map(|value| element.content(value)).transpose()
}

/// What an element shows in place of a value. A light is left to the layers below.
fn placeholder(element: &Element) -> Option<Content> {
    match element.kind {
        Kind::Field(_) => element.content(Value::DASHES).ok(),
        Kind::Light(_) => None,
        _ => element.content(element.dark()).ok(),
    }
}

/// All that the layer should hold now. The rotation is told of each text.
pub fn layer_contents(
    layout: &Layout,
    rotation: &mut ScreenRotation,
    context: &Context,
    step: &mut Step,
) -> LayerContents {
    let mut wanted = LayerContents::default();
    let screen = rotation.current();
    for item in layout.items_on(screen) {
        let (id, element) = (item.element, &layout.panel[item.element]);
        let known = content(item, &layout.panel, context);
        match &known {
            Ok(Some(_)) => {
                step.log.clear(&item.place);
                let part = blinking_part(item);
                wanted.blinking.extend(part.map(|part| (id, part)));
            }
            Ok(None) => {}
            Err(refusal) => step.log.raise(&item.place, &refusal.message),
        }
        let Some(content) = known.ok().flatten().or_else(|| placeholder(element)) else {
            continue;
        };
        if let (Kind::Field(field), Some(screen)) = (&element.kind, screen) {
            let is_own = layout.screens[screen].iter().any(|own| own.element == id);
            let is_awaited = is_own || !step.program.screens[screen].is_named;
            rotation.handle_text(id, field, &content, is_awaited, context.now);
        }
        wanted.values.insert(id, content.value);
    }
    wanted
}

pub fn explain(
    item: &Item,
    panel: &Panel,
    context: &Context,
    program: &Program,
) -> (Option<Value>, String) {
    let mut origin = match (item.content.query(program), item.content.clock_period()) {
        (Some(query), _) => context.readings.origin(query),
        (_, Some(_)) if context.time.is_none() => "the clock, which is not trusted".to_owned(),
        _ => String::new(),
    };
    let known = content(item, panel, context).inspect_err(|why| origin += &format!(" ({why})"));
    let shown = known.ok().flatten().or(placeholder(&panel[item.element]));
    let reading = shown.as_ref().map(|content| content.rendered.reading());
    if let (Some(Value::Number { value, .. }), Some(Value::Text(text))) =
        (shown.map(|content| content.value), &reading)
        && value < f64::MAX
        && !text.contains(char::is_numeric)
    {
        origin +=
            &format!(" ({value} has too many digits for the field; scale can make it smaller)");
    }
    (reading, origin)
}

pub fn volume_notice(layout: &Layout, volume: Option<f64>) -> Option<Effect> {
    let field = &layout.panel[layout.notice?];
    let percent = volume.map_or("--".to_owned(), |volume| format!("{:.0}", volume * 100.0));
    let text = first_that_fits(field, [format!("VOL {percent}"), percent])?;
    Some(Effect::Notice(field.name.clone(), text))
}

/// When a timer or a player's position in this item next passes a whole second.
pub fn next_second(item: &Item, program: &Program, context: &Context) -> Option<Moment> {
    let now = context.now;
    if item.content.follows_position(program) {
        return context.track?.next_second(now);
    }
    let written = item.content.written_values().into_iter();
    let ends = written.filter_map(|value| context.values[value.0].setting.timer_end());
    let waits = ends.map(|end| (end.since(now).subsec_micros() + 999_999) % 1_000_000 + 1);
    Some(now + Duration::from_micros(waits.min()?.into()))
}

fn blinking_part(item: &Item) -> Option<BlinkingPart> {
    match &item.content {
        _ if item.blinks => Some(BlinkingPart::Whole),
        Expression::Clock(face) => face.blinking_separator.map(BlinkingPart::Separator),
        _ => None,
    }
}
