//! Elements' values as variants, and back.

use std::collections::BTreeMap;

use zbus::Variant;

use super::error::CallResult;
use crate::model::panel::{ElementId, Panel, Reason, Value};
use crate::util::Keyword;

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

fn value(variant: &Variant) -> Option<Value> {
    match variant {
        Variant::Str(text) => Some(Value::Text(text.to_string())),
        Variant::Bool(on) => Some(Value::On(*on)),
        Variant::Structure(pair) => match pair.fields() {
            [Variant::F64(value), Variant::U8(decimals)] => Some(Value::Number {
                value: *value,
                decimals: *decimals,
            }),
            _ => None,
        },
        other => number(other).map(Value::Level),
    }
}

/// The dictionary of `Update` or `Flash`, with each name looked up.
pub fn from_variants(
    panel: &Panel,
    variants: BTreeMap<&str, Variant>,
) -> CallResult<Vec<(ElementId, Value)>> {
    let mut values = Vec::new();
    for (name, variant) in variants {
        let element = panel.find(name)?;
        let advice = "give s or (dy) for a field, b for an icon, and d for a bar or a light";
        let value = value(&variant)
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
