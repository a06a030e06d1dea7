//! The config file becomes a checked panel of fields, icons, bars, lights and keys.

mod behaviour;
mod checked;
mod chips;
mod config;
mod content;
mod element;
mod error;
mod glass;
mod inputs;
mod key;
mod keys;
mod lights;
mod line_claims;
mod pi_pins;

mod places;
mod real_pins;
mod request_error;
mod start_stop;
mod wiring;

pub use behaviour::{Activity, KeyTiming, PowerPolicy};
pub use checked::{Panel, Source};
pub use config::UNVERIFIED;
pub use content::{Blink, Content, Rendered, Value};
pub use element::{Element, ElementId, ElementType, Field, Kind};
pub use glass::MAX_CELLS;
pub use inputs::{Input, InputKind};
pub use key::KeyCode;
pub use key::{Key, KeyId};
pub use lights::{Light, LightOutput, Mode, duty_of_lightness, lightness_of_duty};
pub use pi_pins::{Generation, Pi, header_pin};
pub use places::{Segment, pin_ranges};
pub use real_pins::{refuse_real_pins, unwired};
pub use request_error::{Reason, RequestError};
pub use start_stop::read_value;

#[cfg(test)]
pub use tests::test_panel;
#[cfg(test)]
mod tests;
