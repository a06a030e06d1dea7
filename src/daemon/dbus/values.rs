//! Elements' values as variants, and back.

use std::collections::BTreeMap;

use zbus::Variant;

use super::error::CallResult;
use crate::model::panel::{ElementId, Kind, Panel, Reason, Value};
use crate::util::{Keyword, decimals_of};

/// Enough to hide the error of floating point in `0.1 + 0.2`.
const MAX_DECIMALS: usize = 6;

/// Scripting languages send 0 and 1 as whole numbers.
pub fn number(variant: &Variant) -> Option<f64> {
    Some(match *variant {
        Variant::F64(number) => number,
        Variant::U8(number) => number.into(),
        Variant::I16(number) => number.into(),
        Variant::U16(number) => number.into(),
        Variant::I32(number) => number.into(),
        Variant::U32(number) => number.into(),
        Variant::I64(number) => number as f64,
        Variant::U64(number) => number as f64,
        _ => return None,
    })
}

/// The string in a variant, as one of a keyword's values.
pub fn keyword<K: Keyword>(value: &Variant) -> CallResult<K> {
    let word = if let Variant::Str(word) = value {
        word.to_string()
    } else {
        value.to_string()
    };
    K::from_word(&word).map_err(|why| Reason::InvalidValue.because(why).into())
}

fn natural_decimals(value: f64) -> u8 {
    let rounded = format!("{value:.MAX_DECIMALS$}");
    decimals_of("", rounded.parse().unwrap_or(value))
}

/// A number or a boolean means what it can mean for this kind of element.
fn value(variant: &Variant, kind: &Kind) -> Option<Value> {
    Some(match (variant, kind) {
        (Variant::Str(text), _) => Value::Text(text.to_string()),
        (Variant::Bool(on), Kind::Bar(_) | Kind::Light(_)) => Value::Level(u8::from(*on).into()),
        (Variant::Bool(on), _) => Value::On(*on),
        (Variant::Structure(pair), _) => {
            let [value, decimals] = pair.fields() else {
                return None;
            };
            let decimals = number(decimals).filter(|&count| count == f64::from(count as u8))?;
            Value::Number {
                value: number(value)?,
                decimals: decimals as u8,
            }
        }
        (other, _) => match (number(other)?, kind) {
            (value, Kind::Field(_)) => Value::Number {
                value,
                decimals: natural_decimals(value),
            },
            (0.0, Kind::Icon(_)) => Value::On(false),
            (1.0, Kind::Icon(_)) => Value::On(true),
            (level, _) => Value::Level(level),
        },
    })
}

/// The dictionary of `Update` or `Flash`, with each name looked up.
pub fn from_variants(
    panel: &Panel,
    variants: BTreeMap<&str, Variant>,
) -> CallResult<Vec<(ElementId, Value)>> {
    let mut values = Vec::new();
    for (name, variant) in variants {
        let element = panel.find(name)?;
        let advice = "give a text or a number for a field, a boolean for an icon, and a number for a bar or a light";
        let value = value(&variant, &panel[element].kind)
            .ok_or_else(|| Reason::InvalidValue.because(format!("{name}: {advice}")))?;
        values.push((element, value));
    }
    Ok(values)
}

/// The dictionary that `GetState` and `GetShown` give.
pub fn to_variants(
    panel: &Panel,
    readings: Vec<(ElementId, Value)>,
) -> BTreeMap<&str, Variant<'static>> {
    let entry = |(element, value): (ElementId, Value)| {
        let variant = match value {
            Value::Text(text) => Variant::new(text),
            Value::On(on) => Variant::new(on),
            Value::Level(level) => Variant::new(level),
            Value::Number { .. } | Value::Strokes(_) => return None,
        };
        Some((panel[element].name.as_str(), variant))
    };
    readings.into_iter().filter_map(entry).collect()
}
