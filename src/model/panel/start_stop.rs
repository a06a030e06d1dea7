//! Reads `[start]` and `[stop]`.

use std::rc::Rc;

use super::checked::{FixedContents, Panel};
use super::content::{Content, Value};
use super::element::{Element, ElementId, Kind};
use super::lights::LightOutput;
use super::request_error::Reason;
use crate::model::text::TextError;
use crate::util::{Node, Table};

const SECTIONS_WITH_NAMES: [&str; 4] = ["field", "icon", "bar", "light"];

/// `section` is `start` or `stop`.
pub fn read(root: &Table, section: &str, panel: &Panel) -> FixedContents {
    let is_stop = section == "stop";
    let screen: FixedContents = root
        .entries_of(section)
        .filter_map(|node| read_entry(node, root, panel, is_stop))
        .collect();
    let has_real_inhb = panel
        .chips
        .iter()
        .any(|chip| chip.wiring.inhb.is_some() && !chip.wiring.is_placeholder);
    if is_stop
        && has_real_inhb
        && !screen.is_empty()
        && let Some(node) = root.get(section)
    {
        node.warn(
            "Debian's kernels let INHb fall when the daemon ends, so this screen goes dark there; `segmentctl doctor` \
             says what this kernel does. To be sure, tie INHb high and remove inhb",
        );
    }
    let switches_a_clock = panel
        .chips
        .iter()
        .any(|chip| chip.wiring.clock_line.is_some());
    if is_stop
        && switches_a_clock
        && !screen.is_empty()
        && let Some(node) = root.get(section)
    {
        node.report(
            "external-clock-line may fall when the daemon ends, and this screen would then hold the glass at DC; \
             remove [stop]",
        );
    }
    screen
}

/// A plain value of the element's type.
pub fn read_value(node: Node, element: &Element) -> Option<Value> {
    Some(match element.kind {
        Kind::Field(_) => Value::Text(node.string()?.to_owned()),
        Kind::Icon(_) => Value::On(node.boolean()?),
        Kind::Bar(_) | Kind::Light(_) => match node.as_bool() {
            Some(on) => Value::Level(on.into()),
            None => Value::Level(node.number(0.0..=1.0)?),
        },
    })
}

fn read_content(node: Node, element: &Element, is_stop: bool) -> Option<Content> {
    let value = read_value(node, element)?;
    let content = element.content(value.clone());
    let (Kind::Field(field), Value::Text(text)) = (&element.kind, &value) else {
        return node.check(content);
    };
    let misfit = match &content {
        Err(refusal) if refusal.reason == Reason::DoesNotFit => field.line.text(text).err(),
        // After a stop, no daemon is there to move the text.
        Ok(content) if is_stop && content.scrolls() => Some(field.line.why_not_still(text)),
        _ => None,
    };
    match misfit {
        // A config that has been running must not keep the daemon from starting, so this is no error.
        Some(misfit) if is_slight(&misfit) => {
            node.warn(format!("{misfit}. Until then the field shows dashes"));
            node.check(element.content(Value::DASHES))
        }
        Some(misfit) if content.is_ok() => {
            node.fail(format!("text cannot scroll after a stop, and {misfit}"))
        }
        _ => node.check(content),
    }
}

/// It has room, and each of its digits has a cell.
fn is_slight(misfit: &TextError) -> bool {
    match *misfit {
        TextError::NoCell { character, .. } | TextError::NoPlace { character, .. } => {
            !character.is_ascii_digit()
        }
        TextError::CutsNumber { between_digits, .. } => !between_digits,
        _ => false,
    }
}

fn read_entry(
    node: Node,
    root: &Table,
    panel: &Panel,
    is_stop: bool,
) -> Option<(ElementId, Rc<Content>)> {
    // One that is declared but faulty has had its own report.
    if panel.named(node.key).is_none()
        && SECTIONS_WITH_NAMES
            .iter()
            .any(|kind| root.declares(kind, node.key))
    {
        return None;
    }
    let id = node.check(panel.find(node.key))?;
    let content = read_content(node, &panel[id], is_stop)?;
    let is_lamp = matches!(panel[id].kind, Kind::Light(light) if matches!(light.output, LightOutput::Lamp(_)));
    if is_stop && is_lamp && content.value != panel[id].dark() {
        return node.fail(
            "a light on a line is off after a stop, since no program holds the line; remove this",
        );
    }
    Some((id, Rc::new(content)))
}
