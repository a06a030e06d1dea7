//! One proxy for each interface of the daemon.

use std::collections::BTreeMap;

use zbus::{OwnedObjectPath, OwnedVariant, Variant, proxy};

use super::error::Error;

/// The D-Bus type `a{sv}`.
pub type Variants = BTreeMap<String, OwnedVariant>;

/// The glass: fields, icons and bars, by their names in the config.
#[proxy(
    interface = "io.segmentd1.Display",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Display {
    /// Shows a text where it reads as it was sent.
    fn set_text(&self, field: &str, text: &str) -> Result<(), Error>;
    /// Shows a number with as many of these decimals as fit, or else dashes.
    fn set_number(&self, field: &str, value: f64, decimals: u8) -> Result<(), Error>;
    /// Lights raw strokes: one text such as `"a g dp"` for each cell.
    fn set_strokes(&self, field: &str, cells: &[String]) -> Result<(), Error>;
    /// Turns an icon on or off.
    fn set_icon(&self, icon: &str, on: bool) -> Result<(), Error>;
    /// Fills a bar, from 0 to 1.
    fn set_bar(&self, bar: &str, fraction: f64) -> Result<(), Error>;
    /// Makes any element blink.
    fn set_blink(&self, name: &str, blink: bool) -> Result<(), Error>;
    /// Blinks only these strokes of each cell.
    fn set_blink_strokes(&self, field: &str, cells: &[String]) -> Result<(), Error>;
    /// Sets all of these texts, numbers and truth values in one write, or none.
    fn update(&self, values: BTreeMap<&str, Variant<'_>>) -> Result<(), Error>;
    /// Blanks the fields, icons and bars. A layer lets go of all that it set.
    fn clear(&self) -> Result<(), Error>;
    /// What is set here, in the types of `update`.
    fn get_state(&self) -> Result<Variants, Error>;
    /// A text has scrolled through once more.
    #[zbus(signal)]
    fn scroll_finished(&self, field: String) -> zbus::Result<()>;
}

/// Backlights and other lamps.
#[proxy(
    interface = "io.segmentd1.Lights",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Lights {
    /// From 0 to 1. It returns as the fade starts.
    fn set_brightness(&self, light: &str, level: f64, fade_ms: u32) -> Result<(), Error>;
    /// A light has been given a new level here.
    #[zbus(signal)]
    fn brightness_changed(&self, light: String, level: f64) -> zbus::Result<()>;
}

/// Keys, and the clicks of knobs. Times are on `CLOCK_MONOTONIC`.
#[proxy(
    interface = "io.segmentd1.Keypad",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Keypad {
    /// A key went down.
    #[zbus(signal)]
    fn key_pressed(&self, key: String, monotonic_usec: u64) -> zbus::Result<()>;
    /// A key is being released after a short press.
    #[zbus(signal)]
    fn key_tapped(&self, key: String, monotonic_usec: u64) -> zbus::Result<()>;
    /// A key has been down for its `hold-ms`.
    #[zbus(signal)]
    fn key_held(&self, key: String, monotonic_usec: u64) -> zbus::Result<()>;
    /// A key is still down.
    #[zbus(signal)]
    fn key_repeated(&self, key: String, monotonic_usec: u64) -> zbus::Result<()>;
    /// The release that follows was made by a fault, a reload or a stop.
    #[zbus(signal)]
    fn key_cancelled(&self, key: String) -> zbus::Result<()>;
    /// It follows each press exactly once.
    #[zbus(signal)]
    fn key_released(&self, key: String, monotonic_usec: u64) -> zbus::Result<()>;
    /// The keys that are down.
    #[zbus(property(emits_changed_signal = "false"))]
    fn pressed(&self) -> zbus::Result<Vec<String>>;
}

/// The panel as a whole.
#[proxy(
    interface = "io.segmentd1.Device",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Device {
    /// Reads the config again. If that is refused, the old one keeps running.
    fn reload(&self) -> Result<(), Error>;
    /// A new config is in force.
    #[zbus(signal)]
    fn reloaded(&self) -> zbus::Result<()>;
    /// `"on"`, `"blank"` or `"sleep"`.
    #[zbus(property(emits_changed_signal = "false"))]
    fn power(&self) -> zbus::Result<String>;
    /// What is set on the glass survives each of the three.
    #[zbus(property)]
    fn set_power(&self, power: &str) -> zbus::Result<()>;
    /// From 0 to 1.
    #[zbus(property(emits_changed_signal = "false"))]
    fn contrast(&self) -> zbus::Result<f64>;
    /// It takes the nearest step that the chip's supply allows.
    #[zbus(property)]
    fn set_contrast(&self, contrast: f64) -> zbus::Result<()>;
    /// `"ok"`, or the name of a fault.
    #[zbus(property(emits_changed_signal = "false"))]
    fn health(&self) -> zbus::Result<String>;
    /// The cause of a fault and its fix, for people.
    #[zbus(property(emits_changed_signal = "false"))]
    fn health_detail(&self) -> zbus::Result<String>;
    /// Frames written since the start.
    #[zbus(property(emits_changed_signal = "false"))]
    fn frames_sent(&self) -> zbus::Result<u64>;
    /// Key reads since the start.
    #[zbus(property(emits_changed_signal = "false"))]
    fn key_reads(&self) -> zbus::Result<u64>;
    /// Failed uses of the devices since the start.
    #[zbus(property(emits_changed_signal = "false"))]
    fn faults(&self) -> zbus::Result<u64>;
    /// The daemon's version.
    #[zbus(property(emits_changed_signal = "false"))]
    fn version(&self) -> zbus::Result<String>;
}

/// Layers and notices, which lie over the base. The highest priority wins.
#[proxy(
    interface = "io.segmentd1.Layers",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Layers {
    /// Gives the path of a new layer. It goes with its client, or `timeout_ms` after its last write; 0 is never.
    fn open(&self, priority: i32, timeout_ms: u32) -> Result<OwnedObjectPath, Error>;
    /// Shows these values for so long, whether or not the caller stays.
    fn flash(
        &self,
        values: BTreeMap<&str, Variant<'_>>,
        priority: i32,
        ms: u32,
    ) -> Result<(), Error>;
}

/// One layer, at the path that [`LayersProxy::open`] gave.
#[proxy(
    interface = "io.segmentd1.Layer",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Layer {
    /// Ends the layer.
    fn close(&self) -> Result<(), Error>;
    /// Keeps new presses from all other programs.
    fn take_keys(&self, take: bool) -> Result<(), Error>;
    /// Lets what lies below show for one element.
    fn unset(&self, name: &str) -> Result<(), Error>;
    /// The layer has gone: `"closed"`, `"timeout"` or `"owner-left"`.
    #[zbus(signal)]
    fn closed(&self, reason: String) -> zbus::Result<()>;
}
