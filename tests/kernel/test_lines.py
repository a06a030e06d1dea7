"""Buttons, knobs and lamps on GPIO lines, and the packaged screens that use them."""

import re
import subprocess
from pathlib import Path

from guest import CONFIG, DISPLAY_CHIP, PATIENCE, SCREENS, Installed, as_user, attempt, board, run, wait_until, wire

LINES = """
[key]
eject = { line = "GPIO17" }
[knob.volume]
lines = ["GPIO5", "GPIO6"]
[light.lamp]
line = "GPIO18"
[keypad]
repeat-ms = 0
hold-ms = 0
"""
EXAMPLES = Path("/usr/share/doc/segmentd/examples")


def pressed(signals):
    return re.findall(r'member=KeyPressed\s+string "(.+)"', signals.read_text())


class Lines(Installed):
    busy_display = True

    def test_a_button_with_no_interrupt_is_polled_and_a_knob_there_is_refused(self):
        self.start(DISPLAY_CHIP + '[key]\nlid = { line = "expander:3" }\n')
        signals = self.hear_signals("member")
        self.addCleanup(board, "expander", 0xFF)
        for levels, signal in ((0xF7, "KeyPressed"), (0xFF, "KeyReleased")):
            board("expander", levels)
            wait_until(lambda signal=signal: signal in signals.read_text())
        self.assertEqual(pressed(signals), ["lid"])

        run("systemctl stop segmentd")
        CONFIG.write_text(DISPLAY_CHIP + '[knob.volume]\nlines = ["expander:0", "expander:1"]\n')
        for command in ("segmentd", "segmentctl doctor"):
            self.assertIn("no interrupt, and a knob moves too fast", attempt(command).stdout)

    def test_a_header_pins_number_drives_no_line(self):
        CONFIG.write_text(DISPLAY_CHIP.replace('"GPIO25"', "37"))
        for command, status in (("segmentd", 2), ("segmentctl doctor", 1), ("segmentctl check", 0)):
            result = attempt(command)
            self.assertEqual(result.returncode, status)
            self.assertIn("header pin 37 is GPIO26", result.stdout)
        self.assertEqual([event for event in wire() if event[0] != "request"], [])

    def test_a_button_a_knob_and_a_lamp(self):
        self.start(DISPLAY_CHIP + LINES)
        events = wire()
        self.assertEqual([event for event in events if event[:2] == ["gpio", "18"]][0], ["gpio", "18", "0"])
        self.assertEqual({event[1] for event in events if event[0] == "pull-up"}, {"5", "6", "17"})
        signals = self.hear_signals("member")
        board("contact", "17 0")
        wait_until(lambda: pressed(signals))
        board("contact", "17 1")
        wait_until(lambda: "KeyReleased" in signals.read_text())

        flips = 150 if self.busy_display else 0
        writer = subprocess.Popen(f"seq {flips} | sed 's/.*/on\\noff/' | segmentctl icon corners --stdin", shell=True)
        expected = ["eject"]
        for clicks in (40, -25, 1) if self.busy_display else (1, -1):
            board("turn", clicks)
            expected += ["volume-up" if clicks > 0 else "volume-down"] * abs(clicks)
            wait_until(lambda expected=expected: len(pressed(signals)) >= len(expected))
        self.assertEqual(pressed(signals), expected)
        self.assertEqual(writer.wait(PATIENCE), 0)
        self.assertIn("knob volume: GPIO5", run("segmentctl doctor"))

        run("segmentctl light lamp on && systemctl stop segmentd")
        self.assertRegex("".join(event[2] for event in wire() if event[:2] == ["gpio", "18"]), "^0*10+$")


class LinesWithoutV1(Lines):
    hidden_gpio_version = 1


class LinesWithoutV2(Lines):
    hidden_gpio_version = 2
    # Version 1 queues too few edges for an emulated guest's stalls.
    busy_display = False


class Screens(Installed):
    def test_two_files_give_a_clock_that_follows_the_system_and_a_key_that_powers_off(self):
        run("date --utc --set '2030-01-01 10:20:00'")
        run("install -D /dev/null /run/systemd/timesync/synchronized")
        self.addCleanup(run, "rm /run/systemd/timesync/synchronized")
        CONFIG.write_text((EXAMPLES / "clock-radio.toml").read_text())
        SCREENS.write_text((EXAMPLES / "screens/clock-radio.toml").read_text())
        wait_until(lambda: run("systemctl is-active segmentd segmentd-screens; true").split() == ["active"] * 2)
        for time, shown in (("2030-01-01 10:20", "10:2"), ("2029-06-01 08:40", "08:4"), ("1980-01-01 12:00", "----")):
            run(f"date --utc --set '{time}'")
            wait_until(lambda shown=shown: f'"clock":"{shown}' in run("segmentctl status --json"))
        run("date --utc --set '2030-01-01 11:00'; ln -sfn /usr/share/zoneinfo/Asia/Tokyo /etc/localtime")
        self.addCleanup(run, "ln -sfn /usr/share/zoneinfo/UTC /etc/localtime")
        wait_until(lambda: '"clock":"20:0' in run("segmentctl status --json"))
        score = re.search(r"exposure level for \S+ ([\d.]+)", run("systemd-analyze security segmentd-screens"))[1]
        print(f"exposure {score}", end=" ", flush=True)
        self.assertLessEqual(float(score), 2.0)

        # With this in its place, the guest lives through its power-off.
        target = Path("/run/systemd/system/poweroff.target")
        target.write_text("[Unit]\nDefaultDependencies=no\nAllowIsolate=yes\n")
        self.addCleanup(run, f"rm {target}; systemctl daemon-reload; systemctl restart systemd-logind")
        run("systemctl daemon-reload")
        board("contact", "26 0")
        self.addCleanup(board, "contact", "26 1")
        wait_until(lambda: run("systemctl is-active poweroff.target; true") == "active")

    def test_the_servers_commands_and_files_work_in_the_sandbox(self):
        self.start((EXAMPLES / "clock-radio.toml").read_text())
        SCREENS.write_text((EXAMPLES / "screens/server.toml").read_text())
        wait_until(lambda: f'"main":"{run("hostname")}"' in run("segmentctl status --json"))
        self.assertIn('"clock":"----"', run("segmentctl status --json"))

    def test_only_root_and_the_group_reach_the_values_under_either_unit(self):
        self.start((EXAMPLES / "clock-radio.toml").read_text())
        self.show("value.n = { number = 1, min = 0, max = 9 }\nshow.main = { value = 'n' }", '1"')
        self.check_who_reaches_the_values()
        run("systemctl stop segmentd-screens")
        # The user unit's own command line, as a member. The guest has no login sessions.
        unit = Path("/usr/lib/systemd/user/segmentd-screens.service").read_text()
        command = re.search("ExecStart=(.*)", unit)[1].replace("%E", "/etc")
        run(f"systemd-run --unit members-screens --uid member {command}")
        self.addCleanup(run, "systemctl stop members-screens")
        wait_until(lambda: attempt("segmentctl value n").returncode == 0)
        self.check_who_reaches_the_values()

    def check_who_reaches_the_values(self):
        member, outsider = self.hear_signals("member"), self.hear_signals("outsider")
        run(as_user("member", "segmentctl value n 2"))
        run("segmentctl value n 3")
        self.assertEqual(attempt(as_user("outsider", "segmentctl value n 4")).returncode, 4)
        self.assertEqual(run("segmentctl value n"), "3")
        wait_until(lambda: "io.segmentd1.Values" in member.read_text())
        run("dbus-send --system /test test.Later.Signal")
        wait_until(lambda: "test.Later" in outsider.read_text())
        self.assertNotIn("io.segmentd1.Values", outsider.read_text())

    def show(self, screens, expected):
        SCREENS.write_text(screens)
        run("systemctl daemon-reload; systemctl restart segmentd-screens")
        wait_until(lambda: expected in run("segmentctl status --json"))

    def test_node_and_hostname_work_and_the_drop_ins_allow_their_programs(self):
        self.start((EXAMPLES / "clock-radio.toml").read_text())
        self.show("show.main = { command = ['node', '-p', '6 * 7'], timeout-ms = 60000 }", '"main":"42"')
        self.show("show.main = { command = ['hostname'], every-ms = 1000 }", f'"main":"{run("hostname")}"')
        self.addCleanup(run, f"hostname {run('hostname')}")
        run("hostname renamed")
        wait_until(lambda: '"main":"renamed"' in run("segmentctl status --json"))

        folder = "/etc/systemd/system/segmentd-screens.service.d"
        self.addCleanup(run, f"rm -r {folder} /dev/vcio*; systemctl daemon-reload")
        # No firmware is here, so uinput stands in for its device.
        run(f"mkdir {folder}; modprobe uinput; mknod -m 660 /dev/vcio_gencmd c 10 223")
        run("chgrp video /dev/vcio_gencmd")
        for name, command in (
            ("ping", ["ping", "-c1", "127.0.0.1"]),
            ("vcgencmd", ["sh", "-c", ": <> /dev/vcio_gencmd"]),
            ("processes", ["pidof", "segmentd"]),
            ("sound", ["sh", "-c", "id | grep audio"]),
        ):
            screens = f"show.main = {{ command = {command}, fails = true, then = 'NO', else = 'YES' }}"
            self.show(screens, '"main":"NO"')
            run(f"cp /usr/share/segmentd/drop-ins/{name}.conf {folder}")
            self.show(screens, '"main":"YES"')
        score = re.search(r"exposure level for \S+ ([\d.]+)", run("systemd-analyze security segmentd-screens"))[1]
        print(f"exposure with all {score}", end=" ", flush=True)

    def test_systemctl_reload_takes_a_good_file_and_fails_on_a_bad_one(self):
        self.start((EXAMPLES / "clock-radio.toml").read_text())
        self.show("show.main = 'ONE'", '"main":"ONE"')
        pid = run("systemctl show -P MainPID segmentd-screens")
        SCREENS.write_text("show.mian = 'TWO'")
        run("! systemctl reload segmentd-screens")
        SCREENS.write_text("show.main = 'TWO'")
        run("systemctl reload segmentd-screens")
        wait_until(lambda: '"main":"TWO"' in run("segmentctl status --json"))
        self.assertEqual(run("systemctl show -P MainPID segmentd-screens"), pid)

    def test_systemd_restarts_screens_that_hang(self):
        self.start((EXAMPLES / "clock-radio.toml").read_text())
        self.show("show.main = { command = ['echo', 'UP'] }", '"main":"UP"')
        self.assertEqual(run("systemctl show -P WatchdogUSec segmentd-screens"), "45s")
        # A shorter limit spares the wait.
        folder = Path("/run/systemd/system/segmentd-screens.service.d")
        folder.mkdir()
        self.addCleanup(run, f"rm -r {folder}; systemctl daemon-reload")
        (folder / "short.conf").write_text("[Service]\nWatchdogSec=9\n")
        self.show("show.main = 'ON'", '"main":"ON"')
        run("systemctl kill --signal=STOP segmentd-screens")
        wait_until(lambda: run("systemctl show -P NRestarts segmentd-screens") == "1")
