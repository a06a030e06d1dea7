//! Which interfaces each object has.

use super::device::DEVICE;
use super::display::{DISPLAY, KEYPAD, LIGHTS};
use super::interface::Interface;
use super::layers::{LAYER, LAYERS};
use super::monitor::MONITOR;
use super::object::Object;
use super::probe::PROBE;
use super::simulator::SIMULATOR;
use super::standard::{INTROSPECTABLE, LOG_CONTROL, PEER, PROPERTIES};

/// The simulator comes last, so that it can be left out.
const ON_THE_ROOT: &[&Interface] = &[
    &PEER,
    &INTROSPECTABLE,
    &DISPLAY,
    &LIGHTS,
    &KEYPAD,
    &DEVICE,
    &LAYERS,
    &MONITOR,
    &PROBE,
    &PROPERTIES,
    &SIMULATOR,
];

pub fn interfaces_of(object: Object, is_simulated: bool) -> &'static [&'static Interface] {
    match object {
        Object::Root if is_simulated => ON_THE_ROOT,
        Object::Root => &ON_THE_ROOT[..ON_THE_ROOT.len() - 1],
        Object::Layer(_) => &[
            &PEER,
            &INTROSPECTABLE,
            &DISPLAY,
            &LIGHTS,
            &KEYPAD,
            &LAYER,
            &PROPERTIES,
        ],
        Object::LogControl => &[&PEER, &INTROSPECTABLE, &LOG_CONTROL, &PROPERTIES],
        Object::Bare => &[&PEER, &INTROSPECTABLE],
    }
}
