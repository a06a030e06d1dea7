#!/usr/bin/python3
"""Puts the values of `segmentctl screens`, the keys and a notice into Home Assistant, through MQTT discovery.

Usage: home-assistant.py HOST[:PORT], with the login in MQTT_USER and MQTT_PASSWORD.
Needs python3-dbus, python3-gi and python3-paho-mqtt.
"""

import json
import os
import re
import socket
import sys
import tomllib
from typing import Any

import dbus
import paho.mqtt.client as mqtt
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib

DAEMON, SCREENS = "io.segmentd1", "io.segmentd1.Screens"
NODE = "segmentd_" + re.sub(r"\W", "_", socket.gethostname(), flags=re.ASCII)
NOTICE_PRIORITY, NOTICE_MS = 10, 10_000


def entity_of(facts: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The component that suits a value, and its settings."""
    if facts["kind"] == "number":
        return "number", {"min": facts["min"], "max": facts["max"], "step": max(facts["step"], 0.001)}
    if facts["kind"] == "choice":
        return "select", {"options": facts["choices"]}
    if facts["kind"] == "time":
        return "text", {"pattern": r"^\d\d?:\d\d$"}
    on, off = ("start", "cancel") if facts["kind"] == "timer" else ("true", "false")
    return "switch", {"payload_on": on, "payload_off": off, "state_on": "true", "state_off": "false"}


class Bridge:
    """All of it runs in GLib's loop. MQTT's thread only hands its news over."""

    def __init__(self, host: str, port: int) -> None:
        self.bus = dbus.SystemBus(mainloop=DBusGMainLoop())
        self.announced: set[str] = set()
        self.described: set[str] = set()
        self.field = "main"
        # paho 2 wants to be told the form of the callbacks. Ours suit both.
        version = [mqtt.CallbackAPIVersion.VERSION2] if hasattr(mqtt, "CallbackAPIVersion") else []
        self.mqtt = mqtt.Client(*version)
        if "MQTT_USER" in os.environ:
            self.mqtt.username_pw_set(os.environ["MQTT_USER"], os.environ.get("MQTT_PASSWORD"))
        self.mqtt.will_set(f"{NODE}/status", "offline", retain=True)
        self.mqtt.reconnect_delay_set(1, 15)
        self.mqtt.on_connect = lambda _client, _data, _flags, code, *_: GLib.idle_add(self.connected, code)
        self.mqtt.on_connect_fail = lambda *_: print(f"cannot reach {host}:{port}; trying again", file=sys.stderr)
        self.mqtt.on_message = lambda _client, _data, message: GLib.idle_add(self.received, message)
        self.mqtt.connect_async(host, port)
        self.mqtt.loop_start()
        self.bus.add_signal_receiver(self.publish_values, "Changed", f"{DAEMON}.Values", SCREENS)
        self.bus.add_signal_receiver(lambda key, _: self.key(key, "tapped"), "KeyTapped", f"{DAEMON}.Keypad", DAEMON)
        self.bus.add_signal_receiver(lambda key, _: self.key(key, "held"), "KeyHeld", f"{DAEMON}.Keypad", DAEMON)
        self.bus.add_signal_receiver(self.announce, "Reloaded", f"{DAEMON}.Device", DAEMON)
        for name in (DAEMON, SCREENS):
            self.bus.watch_name_owner(name, lambda _owner: self.announce())

    def values(self, method: str, signature: str = "", *arguments: str) -> Any:
        path = "/io/segmentd1/Screens"
        return self.bus.call_blocking(SCREENS, path, f"{DAEMON}.Values", method, signature, arguments)

    def connected(self, code: Any) -> None:
        if code != 0:
            print(f"the broker refused us ({code}); check MQTT_USER and MQTT_PASSWORD", file=sys.stderr)
            return
        self.mqtt.subscribe([(f"{NODE}/value/+/set", 0), (f"{NODE}/notice", 0), ("homeassistant/status", 0)])
        self.announce()

    def announce(self) -> None:
        """Tells everything afresh, since the broker or Home Assistant may have forgotten it."""
        try:
            described = self.values("Describe")
            self.bus.get_name_owner(DAEMON)
            config = self.bus.call_blocking(DAEMON, "/io/segmentd1", f"{DAEMON}.Monitor", "GetConfig", "", ())
        except dbus.DBusException:
            self.mqtt.publish(f"{NODE}/status", "offline", retain=True)
            return
        panel = tomllib.loads(config[1])
        self.field = "main" if "main" in panel.get("field", {}) else next(iter(panel.get("field", {})), "")
        turns = [f"{knob}-{way}" for knob in panel.get("knob", {}) for way in ("up", "down")]
        entities: list[tuple[str, str, dict[str, Any]]] = [("notify", "notice", {"command_topic": f"{NODE}/notice"})]
        for name, facts in described.items():
            component, settings = entity_of(facts)
            topics = {"state_topic": f"{NODE}/value/{name}", "command_topic": f"{NODE}/value/{name}/set"}
            entities.append((component, name, settings | topics))
        for key in [*panel.get("key", {}), *turns]:
            entities.append(("event", key, {"state_topic": f"{NODE}/key/{key}", "event_types": ["tapped", "held"]}))
        device = {"identifiers": [NODE], "name": socket.gethostname(), "model": "segmentd"}
        before, self.announced = self.announced, set()
        for component, name, settings in entities:
            slug = re.sub(r"[^\w-]", lambda letter: f"_{ord(letter[0]):x}", name, flags=re.ASCII)
            topic = f"homeassistant/{component}/{NODE}/{slug}/config"
            common = {"name": name, "unique_id": topic, "device": device, "availability_topic": f"{NODE}/status"}
            self.mqtt.publish(topic, json.dumps(common | settings), retain=True)
            self.announced.add(topic)
        for topic in before - self.announced:
            self.mqtt.publish(topic, "", retain=True)
        self.described = set(described)
        self.publish_values()
        self.mqtt.publish(f"{NODE}/status", "online", retain=True)

    def publish_values(self, changed: str | None = None, _value: str = "") -> None:
        described = self.values("Describe")
        # A reload of screens may bring other values.
        if set(described) != self.described:
            return self.announce()
        for name, facts in described.items():
            state = str(bool(facts["running"])).lower() if facts["kind"] == "timer" else str(facts["value"])
            if changed in (None, name):
                self.mqtt.publish(f"{NODE}/value/{name}", state, retain=True)

    def key(self, key: str, gesture: str) -> None:
        self.mqtt.publish(f"{NODE}/key/{key}", json.dumps({"event_type": gesture}))

    def received(self, message: Any) -> None:
        text = message.payload.decode(errors="replace")
        try:
            if message.topic == "homeassistant/status":
                self.announce()
            elif message.retain:
                print(f"{message.topic}: an old, retained order is not carried out", file=sys.stderr)
            elif message.topic == f"{NODE}/notice":
                notice = ({self.field: text}, NOTICE_PRIORITY, NOTICE_MS)
                self.bus.call_blocking(DAEMON, "/io/segmentd1", f"{DAEMON}.Layers", "Flash", "a{sv}iu", notice)
            else:
                self.values("Set", "ss", message.topic.split("/")[2], text)
        except (dbus.DBusException, ValueError) as error:
            print(f"{message.topic}: {error}", file=sys.stderr)


if len(sys.argv) != 2:
    sys.exit(__doc__)
host, _, port = sys.argv[1].partition(":")
Bridge(host, int(port or 1883))
GLib.MainLoop().run()
