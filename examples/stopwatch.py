#!/usr/bin/python3
"""A stopwatch: a tap starts and stops it, and a long press resets it. It computes, so it is a client."""

import time

import dbus
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib

bus = dbus.SystemBus(mainloop=DBusGMainLoop())
taps: list[float] = []  # start, stop, start, ...


def show() -> bool:
    times = [*taps, time.monotonic()]
    seconds = sum(stop - start for start, stop in zip(times[::2], times[1::2], strict=False))
    # No reply is awaited, so this outlasts a daemon that is away.
    bus.call_async("io.segmentd1", "/io/segmentd1", "io.segmentd1.Display", "SetNumber", "sdy",
                   ("main", seconds, 1), None, None)
    return True


bus.add_signal_receiver(lambda _key, usec: taps.append(usec / 1e6), "KeyTapped", "io.segmentd1.Keypad", "io.segmentd1")
bus.add_signal_receiver(lambda _key, _usec: taps.clear(), "KeyHeld", "io.segmentd1.Keypad", "io.segmentd1")
GLib.timeout_add(100, show)
GLib.MainLoop().run()
