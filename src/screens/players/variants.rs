//! Reads a D-Bus player's properties, whichever types it has chosen for them.

use std::collections::HashMap;

use zbus::{OwnedVariant, Variant};

use super::track::limited;

/// Values by their names.
#[derive(Default)]
pub struct Properties(pub HashMap<String, OwnedVariant>);

fn unwrapped<'a>(value: &'a Variant<'a>) -> &'a Variant<'a> {
    match value {
        Variant::Variant(inner) => unwrapped(inner),
        other => other,
    }
}

/// Players differ on whether an artist is a string or a list.
fn text(value: &Variant) -> String {
    match unwrapped(value) {
        Variant::Str(text) => text.trim().to_owned(),
        Variant::ObjectPath(path) => path.to_string(),
        Variant::Array(items) => {
            let items: Vec<String> = items
                .iter()
                .map(text)
                .filter(|item| !item.is_empty())
                .collect();
            items.join(", ")
        }
        _ => String::new(),
    }
}

impl Properties {
    /// Empty if it is missing.
    pub fn text(&self, name: &str) -> String {
        self.0
            .get(name)
            .map(|value| limited(&text(value)))
            .unwrap_or_default()
    }

    /// `None` also if it is negative, which stands for unknown.
    pub fn number(&self, name: &str) -> Option<f64> {
        let number = match *unwrapped(self.0.get(name)?) {
            Variant::F64(number) => number,
            Variant::I64(number) => number as f64,
            Variant::U64(number) => number as f64,
            Variant::I32(number) => number.into(),
            Variant::U32(number) => number.into(),
            Variant::U16(number) => number.into(),
            _ => return None,
        };
        (number.is_finite() && number >= 0.0).then_some(number)
    }

    /// A property that is missing is not false.
    pub fn is_false(&self, name: &str) -> bool {
        self.0
            .get(name)
            .is_some_and(|value| matches!(unwrapped(value), Variant::Bool(false)))
    }

    /// Takes out the dictionary of this name.
    pub fn take_dictionary(&mut self, name: &str) -> Self {
        let dictionary = self.0.remove(name).and_then(|value| value.try_into().ok());
        Self(dictionary.unwrap_or_default())
    }
}
