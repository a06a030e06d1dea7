//! The base or a layer, and the values that go to and from it.

use std::collections::BTreeMap;

use zbus::{Connection, Variant};

use super::error::ClientError;
use super::proxies::proxy_at;
use crate::client::{DisplayProxy, KeypadProxy, LayerProxy, LightsProxy, Variants};
use crate::model::panel::Value;

/// The interfaces that the base and the layers share.
#[derive(Clone)]
pub struct LayerProxies {
    pub display: DisplayProxy<'static>,
    pub lights: LightsProxy<'static>,
    pub keypad: KeypadProxy<'static>,
}

/// A layer that this client has opened.
pub struct OwnLayer {
    pub proxies: LayerProxies,
    pub handle: LayerProxy<'static>,
}

impl LayerProxies {
    /// `path` is the root's for the base, and else the one that `Layers.Open` gave.
    pub(super) async fn at(connection: &Connection, path: &str) -> Result<Self, ClientError> {
        Ok(Self {
            display: proxy_at(connection, path).await?,
            lights: proxy_at(connection, path).await?,
            keypad: proxy_at(connection, path).await?,
        })
    }

    /// Sets all of them in one write, or none.
    pub async fn update<'a>(
        &self,
        values: impl IntoIterator<Item = (&'a str, &'a Value)>,
    ) -> Result<(), ClientError> {
        Ok(self.display.update(variants(values)).await?)
    }
}

/// Values as `Update` and `Flash` take them.
pub(super) fn variants<'a>(
    values: impl IntoIterator<Item = (&'a str, &'a Value)>,
) -> BTreeMap<&'a str, Variant<'a>> {
    values
        .into_iter()
        .map(|(name, value)| (name, variant(value)))
        .collect()
}

fn variant(value: &Value) -> Variant<'_> {
    match value {
        Value::Text(text) => Variant::new(text.as_str()),
        Value::Number { value, decimals } => Variant::new((*value, *decimals)),
        Value::Strokes(cells) => Variant::new(cells.clone()),
        Value::On(on) => Variant::new(*on),
        Value::Level(level) => Variant::new(*level),
    }
}

/// From what `GetState` or `GetShown` gave.
pub fn readings(variants: Variants) -> BTreeMap<String, Value> {
    let reading = |variant: &Variant| match variant {
        Variant::Str(text) => Some(Value::Text(text.to_string())),
        Variant::Bool(on) => Some(Value::On(*on)),
        Variant::F64(level) => Some(Value::Level(*level)),
        _ => None,
    };
    variants
        .into_iter()
        .filter_map(|(name, variant)| Some((name, reading(&variant)?)))
        .collect()
}
