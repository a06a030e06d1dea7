"""The daemon's use of spidev, gpiochip and uinput."""

import fcntl
import grp
import os
import re
import struct
from pathlib import Path

from guest import (
    CONFIG,
    DISPLAY_CHIP,
    KD25,
    KEY_CHIP,
    Installed,
    as_user,
    attempt,
    board,
    health,
    journal,
    run,
    wait_until,
    wire,
)

# The BU91510's frames for DISPLAY_CHIP, from its datasheet's Figure 7, with the first bit on the wire highest.
FRAMES = ["080000000000000460", "000000000000000001", "0000000000000f8002", "000000000000100003"]
DOINGS = ("Pressed", "Tapped", "Released")
INPUT_EVENT = struct.Struct("llHHi")
EV_KEY, KEY_VOLUMEUP, EVIOCGRAB = 1, 115, 0x40044590


def key_node():
    names = Path("/sys/class/input").glob("event*/device/name")
    return next((Path("/dev/input", name.parts[4]) for name in names if name.read_text() == "segmentd keys\n"), None)


class Devices(Installed):
    def test_an_ht1621_gets_its_commands_while_its_select_is_low(self):
        module = Path("/usr/share/doc/segmentd/examples/boards/ht1621-six-digit.toml").read_text()
        self.start(f"refresh-ms = 0\n{module}\n[start]\nmain = '123456'")
        self.assertNotIn("FAIL", run("segmentctl doctor"))
        run("systemctl stop segmentd")
        events = wire()
        self.assertEqual({tuple(event[1:3]) for event in events if event[0] == "spi"}, {("0", "100000")})
        seen = [event[3] if event[0] == "spi" else "=".join(event[1:]) for event in events]

        def commands(*codes):
            bits = "100" + "".join(f"{code:08b}0" for code in codes)
            bits += "0" * (-len(bits) % 8)
            return f"{int(bits, 2):x}"

        # NORMAL, RC 256K, TONE OFF, BIAS, SYS EN. Then another driver's bytes for 123456, and their start again.
        start = [commands(0xE3, 0x18, 0x08, 0x29, 0x01), "a02fadb1bd1f30" + "00" * 10 + "2f", commands(0x01, 0x03)]
        self.assertEqual(seen[:11], ["5=1", "00", *(step for frame in start for step in ("5=0", frame, "5=1"))])
        self.assertEqual(seen[-3:], ["5=0", commands(0x02, 0x00), "5=1"])

    def test_frames_go_out_in_order_and_inhb_rises_last(self):
        self.start(DISPLAY_CHIP)
        events = wire()
        transfers = [event for event in events if event[0] == "spi"]
        self.assertTrue(all(mode == "0" and int(hertz) <= 3_125_000 for _, mode, hertz, _ in transfers), transfers)
        seen = [event[3] if event[0] == "spi" else "=".join(event[1:]) for event in events]
        frames = [step for frame in FRAMES for step in ("82", "25=1", frame, "25=0")]
        self.assertEqual([step for step in seen[: seen.index("82")] if step not in ("23=0", "25=0")], ["00"])
        self.assertEqual(seen[seen.index("82") :], [*frames, "23=1"])

        run("systemctl stop segmentd")
        self.assertEqual(wire()[-2:], [["gpio", "25", "0"], ["gpio", "23", "0"]])

    def test_an_update_takes_sixteen_kernel_calls_and_no_change_none(self):
        self.start(DISPLAY_CHIP)
        for expected in (16, 0):
            wire()
            run("segmentctl icon corners off")
            self.assertEqual(len(wire()), expected)

    def press_a_key(self, config):
        self.start(config)
        wait_until(key_node)
        run("udevadm settle")
        self.assertEqual(grp.getgrgid(key_node().stat().st_gid).gr_name, "segmentd")
        node = os.open(key_node(), os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, node)
        fcntl.ioctl(node, EVIOCGRAB, 1)
        signals = self.hear_signals("member")
        wire()
        for keys, signal in ((KD25, "KeyPressed"), (0, "KeyReleased")):
            board("keys", keys)
            wait_until(lambda signal=signal: f"member={signal}" in signals.read_text())

        heard = re.findall(r'member=(Key\w+)\s+string "(.+)"\s+uint64 (\d+)', signals.read_text())
        self.assertEqual([event[:2] for event in heard], [(f"Key{did}", "pin-seven") for did in DOINGS])
        inputs = [event[2:] for event in INPUT_EVENT.iter_unpack(os.read(node, 4096)) if event[2] == EV_KEY]
        self.assertEqual(inputs, [(EV_KEY, KEY_VOLUMEUP, 1), (EV_KEY, KEY_VOLUMEUP, 0)])
        events = wire()
        self.assertNotIn(["invalid-read"], events)
        read_clocks = [int(event[2]) for event in events if event[0] == "spi" and event[3] == "00000000"]
        self.assertTrue(0 < max(read_clocks) <= 312_000, read_clocks)
        requested = next(int(event[2]) // 1000 for event in events if event[:2] == ["request", KD25])
        self.assertTrue(requested <= int(heard[0][2]) < int(heard[1][2]))

    def test_a_key_arrives_by_the_sdo_line(self):
        self.press_a_key(KEY_CHIP)

    def test_a_key_arrives_by_polling(self):
        self.press_a_key(KEY_CHIP.replace('sdo = "GPIO24"', ""))

    def test_each_device_fault_names_its_cause_and_fix(self):
        for user, old, new, expected in (
            ("root", "spidev0.0", "spidev1.0", "spidev1.0: No such file.*dtparam=spi=on"),
            ("root", "GPIO25", "GPIO8", 'GPIO8: busy, held by "spi0 CS0"; stop that program or overlay'),
            ("root", "GPIO25", "LED0", "LED0: not found on .*gpioinfo"),
            ("outsider", "", "", "permission denied on /dev/gpiochip0; add the daemon's user to its group"),
        ):
            with self.subTest(expected):
                CONFIG.write_text(DISPLAY_CHIP.replace(old, new))
                for command in ("segmentd", "segmentctl doctor")[: 2 if user == "root" else 1]:
                    result = attempt(as_user(user, command))
                    self.assertEqual(result.returncode, 1)
                    self.assertRegex(result.stdout, expected)

    def test_doctor_finds_a_denied_spidev_and_a_stuck_sdo(self):
        CONFIG.write_text(KEY_CHIP)
        board("keys", KD25)
        run("chgrp root /dev/spidev0.0")
        self.addCleanup(run, "chgrp spi /dev/spidev0.0")
        self.assertRegex(attempt("segmentctl doctor").stdout, r"(?s)FAIL .* spi: .*udevadm trigger.*SDO stays low")
        self.assertRegex(attempt(as_user("segmentd", "segmentd")).stdout, "Permission denied.*usually spi")

        run("chgrp spi /dev/spidev0.0")
        board("keys", 0)
        self.start(KEY_CHIP)
        self.assertIn("running and healthy", run("segmentctl doctor"))

    def test_a_reload_respells_a_line_and_swaps_two(self):
        self.start(DISPLAY_CHIP)
        for sce, inhb in ((25, 23), (23, 25)):
            CONFIG.write_text(DISPLAY_CHIP.replace('"GPIO25"', f'"BCM{sce}"').replace(":23", f":{inhb}"))
            wire()
            run("segmentctl reload")
            self.assertEqual(wire()[-2:], [["gpio", str(sce), "0"], ["gpio", str(inhb), "1"]])

    def test_a_provisional_layout_drives_no_line(self):
        CONFIG.write_text(re.sub(r"(?s)frames = \[.*?\]", "", KEY_CHIP))
        self.assertNotEqual(attempt("systemctl start segmentd").returncode, 0)
        self.assertRegex(str(journal()), "provisional.*Figure 7")
        self.assertEqual([event for event in wire() if event[0] != "request"], [])

    def test_a_device_that_vanishes_is_logged_once_and_the_picture_returns_with_it(self):
        self.start(DISPLAY_CHIP)
        board("spidev", 0)
        wire()
        self.assertEqual(attempt("segmentctl icon corners off").returncode, 1)
        self.assertEqual(health(), 's "hardware-error"')
        wait_until(lambda: re.search(r"\b([4-9]|\d\d+) faults", run("segmentctl status")))
        self.assertNotIn(["gpio", "25", "1"], wire())

        board("spidev", 1)
        wait_until(lambda: health() == 's "ok"')
        self.assertEqual([event[3] for event in wire() if event[0] == "spi" and len(event[3]) > 2], FRAMES)
        logged = [(entry["SEGMENTD_EVENT"], entry["PRIORITY"]) for entry in journal() if "HEALTH" in entry]
        self.assertEqual(logged, [("fault", "3"), ("recovered", "6")])


class DevicesWithoutV1(Devices):
    hidden_gpio_version = 1
