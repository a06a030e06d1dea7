//! Turns the engine's events and changed properties into signals.

use std::collections::BTreeMap;

use serde::Serialize;
use zbus::wire::DynamicType;
use zbus::{Message, Variant};

use super::interface::Interface;
use super::object::{Object, layer_path};
use super::{
    device::DEVICE, display::DISPLAY, display::KEYPAD, display::LIGHTS, layers::LAYER,
    probe::PROBE, standard::PROPERTIES,
};
use crate::api::{KeyAction, Power, ROOT_PATH};
use crate::daemon::engine::{Audience, ClientId, Event, KeyEvent};
use crate::daemon::health::Health;
use crate::daemon::service::Daemon;
use crate::model::panel::{Element, Kind, Value};
use crate::util::Keyword;

/// Remembers what clients were last told.
#[derive(PartialEq)]
pub struct Announcer {
    power: Power,
    contrast: f64,
    health: Health,
    reloads: u64,
}

fn signal<T: Serialize + DynamicType>(
    path: &str,
    to: Option<&ClientId>,
    interface: &Interface,
    member: &str,
    body: &T,
) -> zbus::Result<Message> {
    let builder = Message::signal(path, interface.name, member);
    match to.filter(|client| !client.0.is_empty()) {
        Some(client) => builder.destination(&*client.0).build(body),
        None => builder.build(body),
    }
}

/// A layer's signals come from its own path, and go to its owner alone.
fn send_event<T: Serialize + DynamicType>(
    audience: &Audience,
    interface: &Interface,
    member: &str,
    body: &T,
) -> zbus::Result<Message> {
    match audience {
        Audience::Everyone => signal(ROOT_PATH, None, interface, member, body),
        Audience::Owner(layer, owner) => {
            signal(&layer_path(*layer), Some(owner), interface, member, body)
        }
    }
}

fn properties_changed(
    audience: &Audience,
    interface: &Interface,
    values: BTreeMap<&str, Variant>,
) -> zbus::Result<Message> {
    send_event(
        audience,
        &PROPERTIES,
        "PropertiesChanged",
        &(interface.name, values, Vec::<&str>::new()),
    )
}

fn changed(audience: &Audience, element: &Element, value: &Value) -> Option<Message> {
    let name = element.name.as_str();
    match (value, &element.kind) {
        (Value::Text(text), _) => send_event(audience, &DISPLAY, "TextChanged", &(name, text)).ok(),
        (Value::On(on), _) => send_event(audience, &DISPLAY, "IconChanged", &(name, on)).ok(),
        (Value::Level(level), Kind::Light(_)) => {
            send_event(audience, &LIGHTS, "BrightnessChanged", &(name, level)).ok()
        }
        (Value::Level(fraction), _) => {
            send_event(audience, &DISPLAY, "BarChanged", &(name, fraction)).ok()
        }
        (Value::Number { .. } | Value::Strokes(_), _) => None,
    }
}

fn toggle<T: PartialEq>(set: &mut Vec<T>, item: T) {
    match set.iter().position(|other| *other == item) {
        Some(index) => _ = set.remove(index),
        None => set.push(item),
    }
}

impl Announcer {
    pub fn new(daemon: &Daemon) -> Self {
        Self {
            power: daemon.engine().power(),
            contrast: daemon.engine().contrast(),
            health: Health::Ok,
            reloads: daemon.reloads,
        }
    }

    /// Adds a signal for each event and each changed property.
    pub fn announce(&mut self, daemon: &mut Daemon, outbox: &mut Vec<Message>) {
        // A knob's click is both a press and a release, and leaves `Pressed` as it was.
        let mut moved: Vec<(Audience, String)> = Vec::new();
        for event in daemon.take_events() {
            let message = match event {
                Event::Changed {
                    audience,
                    element,
                    value,
                } => changed(&audience, &daemon.panel()[element], &value),
                Event::ScrollFinished { audience, element } => send_event(
                    &audience,
                    &DISPLAY,
                    "ScrollFinished",
                    &daemon.panel()[element].name,
                )
                .ok(),
                Event::LayerClosed { layer, owner, why } => send_event(
                    &Audience::Owner(layer, owner),
                    &LAYER,
                    "Closed",
                    &why.word(),
                )
                .ok(),
                Event::KeyFound { owner, place } => {
                    signal(ROOT_PATH, Some(&owner), &PROBE, "KeyFound", &place).ok()
                }
                Event::Key(KeyEvent {
                    action,
                    key,
                    at,
                    audience,
                    is_cancelled,
                    is_tap,
                }) => {
                    if is_cancelled {
                        outbox.extend(send_event(&audience, &KEYPAD, "KeyCancelled", &key.name));
                    }
                    if is_tap {
                        outbox.extend(send_event(
                            &audience,
                            &KEYPAD,
                            "KeyTapped",
                            &(&key.name, at.micros()),
                        ));
                    }
                    if matches!(action, KeyAction::Pressed | KeyAction::Released) {
                        toggle(&mut moved, (audience.clone(), key.name.clone()));
                    }
                    send_event(
                        &audience,
                        &KEYPAD,
                        action.signal(),
                        &(key.name, at.micros()),
                    )
                    .ok()
                }
            };

            outbox.extend(message);
        }
        while let Some((audience, _)) = moved.pop() {
            moved.retain(|(other, _)| *other != audience);
            let pressed = Variant::new(
                daemon
                    .engine()
                    .keys()
                    .pressed(|got_press| *got_press == audience),
            );
            outbox.extend(properties_changed(
                &audience,
                &KEYPAD,
                [("Pressed", pressed)].into(),
            ));
        }
        self.announce_device(daemon, outbox);
    }

    fn announce_device(&mut self, daemon: &Daemon, outbox: &mut Vec<Message>) {
        let now = Self {
            health: daemon.health(),
            ..Self::new(daemon)
        };
        if now == *self {
            return;
        }
        let new_health = now.health.word() != self.health.word();
        let differs = |name| match name {
            "Power" => now.power != self.power,
            "Contrast" => now.contrast != self.contrast,
            "Health" => new_health,
            "HealthDetail" => now.health != self.health,
            _ => false,
        };
        let changed = DEVICE
            .properties
            .iter()
            .filter(|property| differs(property.name));
        let values: BTreeMap<_, _> = changed
            .map(|property| (property.name, (property.get)(daemon, Object::Root)))
            .collect();
        if !values.is_empty() {
            outbox.extend(properties_changed(&Audience::Everyone, &DEVICE, values));
        }
        if now.reloads != self.reloads {
            outbox.extend(send_event(&Audience::Everyone, &DEVICE, "Reloaded", &()).ok());
        }
        *self = now;
    }
}
