//! `org.freedesktop.LogControl1`, which `systemctl service-log-level` speaks.

use zbus::Variant;

use super::interface::{Interface, Property};
use super::values::keyword;
use crate::util::{Keyword, logging};

pub const LOG_CONTROL: Interface = Interface {
    name: "org.freedesktop.LogControl1",
    methods: &[],
    signals: &[],
    properties: &[
        Property::quiet("LogLevel", "s", |_, _| {
            Variant::new(logging::severity().word())
        })
        .writable(|_, value, _| keyword(value).map(logging::set_severity)),
        Property::quiet("LogTarget", "s", |_, _| Variant::new(logging::target())),
        Property::quiet("SyslogIdentifier", "s", |_, _| Variant::new("segmentd")),
    ],
};
