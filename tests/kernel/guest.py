"""What the guest's tests share: commands, the test board and the installed service."""

import json
import subprocess
import time
import unittest
from collections.abc import Callable
from pathlib import Path

CONFIG = Path("/etc/segmentd/segmentd.toml")
SCREENS = Path("/etc/segmentd/screens.toml")
PANEL = "io.segmentd1 /io/segmentd1"
PATIENCE = 60

DISPLAY_CHIP = """
refresh-ms = 0
[[chip]]
model = "BU91510"
spi = "/dev/spidev0.0"
sce = "GPIO25"
inhb = "pinctrl-bcm2711:23"
[icon]
corners = ["D5", "D216"]
[light.backlight]
port = 1
curve = "linear"
[start]
corners = true
backlight = 0.5
"""

# The slow clock keeps an emulated guest's stalls from looking like a release.
KEY_CHIP = """
[[chip]]
model = "BU91520"
external-clock-hz = 30000
spi = "/dev/spidev0.0"
sce = 25
sdo = "GPIO24"
frames = [
  "D1-72 0*5 KM0-2 P0-2 FL DR DT FC0-2 OC SC BU0-2 00",
  "D73-156 PG1-6 PF0-3 01",
  "D157-216 0*10 W10-17 W20-27 W30-37 10",
  "D217-276 0*10 W40-47 W50-57 W60-67 11",
]
[icon]
corners = "D5"
[key]
pin-seven = { at = "KD25", code = "KEY_VOLUMEUP" }
[keypad]
repeat-ms = 0
hold-ms = 0
"""
# A dummy bit, then KD1 to KD30.
KD25 = f"{1 << (31 - 25):08x}"


def attempt(command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command, shell=True, check=False, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=180
    )


def run(command: str) -> str:
    result = attempt(command)
    if result.returncode != 0:
        raise AssertionError(f"{command}\n{result.stdout}")
    return result.stdout.strip()


def as_user(user: str, command: str) -> str:
    return f"setpriv --reuid {user} --regid {user} --init-groups {command}"


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain\n{run('journalctl -u segmentd -u segmentd-screens -n 16')}")
        time.sleep(0.2)


def board(control: str, value: object) -> None:
    Path("/sys/module/testboard/parameters", control).write_text(str(value))


def wire() -> list[list[str]]:
    """The board's events since the last call, as words."""
    trace = Path("/sys/kernel/tracing/trace")
    lines = trace.read_text().splitlines()
    trace.write_text("")
    return [line.rpartition(": ")[2].split() for line in lines if not line.startswith("#")]


def unit(name: str) -> str:
    return run(f"systemctl show segmentd --value --property {name}")


def health() -> str:
    return run(f"busctl get-property {PANEL} io.segmentd1.Device Health")


def journal() -> list[dict[str, str]]:
    """The entries of the service's latest run."""
    text = run(f"journalctl --sync; journalctl --output json _SYSTEMD_INVOCATION_ID={unit('InvocationID')}")
    return [json.loads(line) for line in text.splitlines()]


class Installed(unittest.TestCase):
    """Each test starts with the package installed, no config, and the service stopped."""

    hidden_gpio_version = 0

    def setUp(self) -> None:
        if not Path("/sys/module/testboard").exists():
            run("insmod testboard.ko")
        board("spidev", 1)
        board("hide", self.hidden_gpio_version)
        if not Path("/usr/bin/segmentd").exists():
            run("dpkg --install segmentd.deb")
            run("id member || (useradd --groups segmentd member && useradd outsider)")
        run("udevadm settle")
        self.addCleanup(run, "systemctl stop segmentd-screens segmentd; systemctl reset-failed")
        self.addCleanup(run, f"rm -f {CONFIG} {SCREENS}")
        self.addCleanup(board, "keys", 0)
        wire()

    def start(self, config: str) -> None:
        CONFIG.write_text(config)
        run("systemctl restart segmentd || ! journalctl -u segmentd -n 12")

    def listen(self, command: str, is_ready: Callable[[str], object]) -> Path:
        """Runs a command until the test ends, and gives the file of its output."""
        output = Path(run("mktemp"))
        with output.open("w") as file:
            process = subprocess.Popen(f"exec {command}", shell=True, stdout=file, stderr=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        wait_until(lambda: is_ready(output.read_text()))
        return output

    def hear_signals(self, user: str) -> Path:
        monitor = as_user(user, "dbus-monitor --system \"type='signal'\"")
        return self.listen(monitor, lambda text: "NameAcquired" in text)
