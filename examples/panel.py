#!/usr/bin/python3
"""Shows a frequency, dims the backlight, then shows the name of each key. Needs python3-dbus and python3-gi."""

import dbus
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib

bus = dbus.SystemBus(mainloop=DBusGMainLoop())
# Following the name keeps this working when the daemon restarts.
panel = bus.get_object("io.segmentd1", "/io/segmentd1", follow_name_owner_changes=True)
display = dbus.Interface(panel, "io.segmentd1.Display")
lights = dbus.Interface(panel, "io.segmentd1.Lights")
keypad = dbus.Interface(panel, "io.segmentd1.Keypad")


def show_key(key: str, _monotonic_usec: int) -> None:
    display.SetText("main", key)


keypad.connect_to_signal("KeyPressed", show_key)
display.SetText("main", "87.9")
lights.SetBrightness("backlight", 0.25, dbus.UInt32(300))
GLib.MainLoop().run()
