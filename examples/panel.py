#!/usr/bin/python3
"""Shows a frequency, dims the backlight, then shows the name of each key. Needs python3-dbus and python3-gi."""

import dbus
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib

NAME, ROOT = "io.segmentd1", "/io/segmentd1"
bus = dbus.SystemBus(mainloop=DBusGMainLoop())


def interface(name: str) -> dbus.Interface:
    """A proxy that is kept stays bound to one daemon, or to none. So take a new one each time."""
    return dbus.Interface(bus.get_object(NAME, ROOT), f"{NAME}.{name}")


def start(owner: str) -> None:
    if owner:
        interface("Display").SetText("main", "87.9")
        interface("Lights").SetBrightness("backlight", 0.25, 300)


def show_key(key: str, _monotonic_usec: int) -> None:
    interface("Display").SetText("main", key)


bus.add_signal_receiver(show_key, "KeyTapped", f"{NAME}.Keypad", NAME)
# This calls back at once, and whenever a daemon comes or goes.
bus.watch_name_owner(NAME, start)
GLib.MainLoop().run()
