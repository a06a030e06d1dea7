#!/usr/bin/python3
"""Counts key presses on a layer of its own, and comes back by itself when the daemon restarts."""

import dbus
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib

NAME, ROOT = "io.segmentd1", "/io/segmentd1"
PRIORITY = 10


class Counter:
    def __init__(self, bus: dbus.Bus) -> None:
        self.bus = bus
        self.presses = 0
        self.display: dbus.Interface | None = None
        bus.add_signal_receiver(self.count, "KeyPressed", f"{NAME}.Keypad", NAME)
        # This calls back at once, and whenever a daemon comes or goes.
        bus.watch_name_owner(NAME, self.follow)

    def follow(self, owner: str) -> None:
        """A layer ends with the daemon that made it, so each daemon gets a new one."""
        self.display = None
        if owner:
            path = self.bus.get_object(owner, ROOT).Open(PRIORITY, dbus.UInt32(0), dbus_interface=f"{NAME}.Layers")
            self.display = dbus.Interface(self.bus.get_object(owner, path), f"{NAME}.Display")
            self.show()

    def count(self, _key: str, _monotonic_usec: int) -> None:
        self.presses += 1
        self.show()

    def show(self) -> None:
        if self.display is not None:
            self.display.SetNumber("main", float(self.presses), dbus.Byte(0))


Counter(dbus.SystemBus(mainloop=DBusGMainLoop()))
GLib.MainLoop().run()
