#!/usr/bin/python3
"""Puts the values of `segmentctl screens`, the keys and a notice into Home Assistant, through MQTT discovery.

The login is in MQTT_USER and MQTT_PASSWORD.
Needs python3-dbus, python3-gi and python3-paho-mqtt.
"""

import argparse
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

    def __init__(self, host: str, port: int, name: str) -> None:
        self.name = name
        self.node = "segmentd_" + re.sub(r"\W", "_", name, flags=re.ASCII)
        self.bus = dbus.SystemBus(mainloop=DBusGMainLoop())
        self.announced: set[str] = set()
        self.field = "main"
        # paho 2 wants to be told the form of the callbacks. Ours suit both.
        version = [mqtt.CallbackAPIVersion.VERSION2] if hasattr(mqtt, "CallbackAPIVersion") else []
        self.mqtt = mqtt.Client(*version)
        if "MQTT_USER" in os.environ:
            self.mqtt.username_pw_set(os.environ["MQTT_USER"], os.environ.get("MQTT_PASSWORD"))
        self.mqtt.will_set(f"{self.node}/status", "offline", retain=True)
        self.mqtt.reconnect_delay_set(1, 15)
        self.mqtt.on_connect = lambda _client, _data, _flags, code, *_: GLib.idle_add(self.connected, code)
        self.mqtt.on_connect_fail = lambda *_: print(f"cannot reach {host}:{port}; trying again", file=sys.stderr)
        self.mqtt.on_message = lambda _client, _data, message: GLib.idle_add(self.received, message)
        self.mqtt.connect_async(host, port)
        self.mqtt.loop_start()
        self.bus.add_signal_receiver(self.publish_values, "Changed", f"{DAEMON}.Values", SCREENS)
        self.bus.add_signal_receiver(lambda key, _: self.key(key, "tapped"), "KeyTapped", f"{DAEMON}.Keypad", DAEMON)
        self.bus.add_signal_receiver(lambda key, _: self.key(key, "held"), "KeyHeld", f"{DAEMON}.Keypad", DAEMON)
        for service, interface in ((DAEMON, "Device"), (SCREENS, "Values")):
            self.bus.add_signal_receiver(self.announce, "Reloaded", f"{DAEMON}.{interface}", service)
            self.bus.watch_name_owner(service, lambda _owner: self.announce())

    def values(self, method: str, signature: str = "", *arguments: str) -> Any:
        path = "/io/segmentd1/Screens"
        return self.bus.call_blocking(SCREENS, path, f"{DAEMON}.Values", method, signature, arguments)

    def connected(self, code: Any) -> None:
        if code != 0:
            print(f"the broker refused us ({code}); check MQTT_USER and MQTT_PASSWORD", file=sys.stderr)
            return
        orders = [f"{self.node}/value/+/set", f"{self.node}/notice", "homeassistant/status"]
        self.mqtt.subscribe([(topic, 0) for topic in orders])
        self.announce()

    def announce(self) -> None:
        """Tells everything afresh, since the broker or Home Assistant may have forgotten it."""
        try:
            described = self.values("Describe")
            self.bus.get_name_owner(DAEMON)
            config = self.bus.call_blocking(DAEMON, "/io/segmentd1", f"{DAEMON}.Monitor", "GetConfig", "", ())
        except dbus.DBusException:
            self.mqtt.publish(f"{self.node}/status", "offline", retain=True)
            return
        panel = tomllib.loads(config[1])
        self.field = "main" if "main" in panel.get("field", {}) else next(iter(panel.get("field", {})), "")
        turns = [f"{knob}-{way}" for knob in panel.get("knob", {}) for way in ("up", "down")]
        entities: list[tuple[str, str, dict[str, Any]]] = []
        entities.append(("notify", "notice", {"command_topic": f"{self.node}/notice"}))
        for name, facts in described.items():
            component, settings = entity_of(facts)
            topic = f"{self.node}/value/{name}"
            entities.append((component, name, settings | {"state_topic": topic, "command_topic": f"{topic}/set"}))
        for key in [*panel.get("key", {}), *turns]:
            topic = f"{self.node}/key/{key}"
            entities.append(("event", key, {"state_topic": topic, "event_types": ["tapped", "held"]}))
        device = {"identifiers": [self.node], "name": self.name, "model": "segmentd"}
        self.announced = set()
        for component, name, settings in entities:
            slug = re.sub(r"[^\w-]", lambda letter: f"_{ord(letter[0]):x}", name, flags=re.ASCII)
            topic = f"homeassistant/{component}/{self.node}/{slug}/config"
            common = {"name": name, "unique_id": topic, "device": device, "availability_topic": f"{self.node}/status"}
            self.mqtt.publish(topic, json.dumps(common | settings), retain=True)
            self.announced.add(topic)
        # The broker answers with all that it has retained, also from an earlier run.
        self.mqtt.subscribe(f"homeassistant/+/{self.node}/+/config")
        self.publish_values()
        self.mqtt.publish(f"{self.node}/status", "online", retain=True)

    def publish_values(self, changed: str | None = None, _value: str = "") -> None:
        for name, facts in self.values("Describe").items():
            state = str(bool(facts["running"])).lower() if facts["kind"] == "timer" else str(facts["value"])
            if changed in (None, name):
                self.mqtt.publish(f"{self.node}/value/{name}", state, retain=True)

    def key(self, key: str, gesture: str) -> None:
        self.mqtt.publish(f"{self.node}/key/{key}", json.dumps({"event_type": gesture}))

    def received(self, message: Any) -> None:
        text = message.payload.decode(errors="replace")
        try:
            if message.topic == "homeassistant/status":
                self.announce()
            elif message.topic.endswith("/config"):
                if text and message.retain and message.topic not in self.announced:
                    self.mqtt.publish(message.topic, "", retain=True)
            elif message.retain:
                print(f"{message.topic}: an old, retained order is not carried out", file=sys.stderr)
            elif message.topic == f"{self.node}/notice":
                notice = ({self.field: text}, NOTICE_PRIORITY, NOTICE_MS)
                self.bus.call_blocking(DAEMON, "/io/segmentd1", f"{DAEMON}.Layers", "Flash", "a{sv}iu", notice)
            else:
                self.values("Set", "ss", message.topic.split("/")[2], text)
        except (dbus.DBusException, ValueError) as error:
            print(f"{message.topic}: {error}", file=sys.stderr)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("broker", metavar="HOST[:PORT]")
parser.add_argument(
    "--name",
    default=socket.gethostname(),
    help="the device's name, by default the host's. Two devices of one name obey each other's orders",
)
options = parser.parse_args()
host, _, port = options.broker.partition(":")
if port and not port.isdecimal():
    parser.error(f"{port} is no port; write as in broker.local:1883")
Bridge(host, int(port or 1883), options.name)
GLib.MainLoop().run()
