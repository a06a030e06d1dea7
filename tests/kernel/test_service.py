"""The package, the unit and the bus policy."""

import re
from pathlib import Path

from guest import (
    CONFIG,
    DISPLAY_CHIP,
    KD25,
    KEY_CHIP,
    PANEL,
    Installed,
    as_user,
    attempt,
    board,
    journal,
    run,
    unit,
    wait_until,
    wire,
)


class Service(Installed):
    def test_install_upgrade_and_purge(self):
        run("dpkg --purge segmentd && dpkg --install segmentd.deb")
        self.assertEqual(run("systemctl --failed --quiet"), "")
        self.assertEqual((unit("ActiveState"), unit("UnitFileState")), ("inactive", "enabled"))
        self.assertEqual([event for event in wire() if event[0] != "request"], [])
        self.assertIn("there is no /etc/segmentd/segmentd.toml", attempt("segmentctl status").stdout)

        # The first call starts it.
        CONFIG.write_text(DISPLAY_CHIP)
        run(as_user("member", "segmentctl icon corners off"))
        first = unit("MainPID")
        run("dpkg --install segmentd.deb")
        self.assertEqual((CONFIG.read_text(), unit("ActiveState")), (DISPLAY_CHIP, "active"))
        self.assertNotEqual(unit("MainPID"), first)
        self.assertIn('"corners":false', run("segmentctl status --json"))

        run("dpkg --purge segmentd")
        self.assertEqual(run("find /etc /lib/ /usr /run /var/lib -name '*segmentd*' -not -path '*/journal/*'"), "")
        self.assertEqual(run("systemctl --failed --quiet"), "")
        run("dpkg --install segmentd.deb")

    def test_it_runs_unprivileged_in_a_tight_sandbox(self):
        self.start(DISPLAY_CHIP)
        self.assertEqual(Path("/proc", unit("MainPID")).owner(), "segmentd")
        score = re.search(r"exposure level for \S+ ([\d.]+)", run("systemd-analyze security segmentd"))[1]
        print(f"exposure {score}", end=" ", flush=True)
        self.assertLessEqual(float(score), 2.0)
        self.assertEqual(run("systemd-analyze verify --man=no segmentd.service segmentd-screens.service"), "")

    def test_only_root_and_the_group_change_the_panel_or_hear_its_keys(self):
        self.start(KEY_CHIP)
        for command in (
            f"busctl call {PANEL} io.segmentd1.Display SetIcon sb corners true",
            f"busctl set-property {PANEL} io.segmentd1.Device Power s on",
            f"busctl get-property {PANEL} io.segmentd1.Keypad Pressed",
            f"busctl call {PANEL} io.segmentd1.Monitor GetPicture",
            f"busctl call {PANEL} org.freedesktop.DBus.Peer Ping",
            f"busctl call {PANEL} org.freedesktop.DBus.Introspectable Introspect",
        ):
            run(as_user("member", command))
            self.assertIn("Access denied", attempt(as_user("outsider", command)).stdout)
        self.assertEqual(attempt(as_user("outsider", "segmentctl keys")).returncode, 4)

        self.assertNotIn("denied", run(as_user("member", "busctl tree io.segmentd1")))

        member, outsider = self.hear_signals("member"), self.hear_signals("outsider")
        board("keys", KD25)
        wait_until(lambda: "KeyPressed" in member.read_text())
        # Signals keep their order, so once this one is heard the key's would have been.
        run("dbus-send --system /test test.Later.Signal")
        wait_until(lambda: "test.Later" in outsider.read_text())
        self.assertNotIn("pin-seven", outsider.read_text())
        self.assertNotIn("pin-seven", str(journal()))

    def test_only_root_decides_that_it_stays_stopped(self):
        bus = Path("bus").read_text().strip()
        self.assertIn(bus, run("systemctl show dbus --property ExecStart"))
        ping = f"busctl call {PANEL} org.freedesktop.DBus.Peer Ping"
        start = "busctl call org.freedesktop.DBus / org.freedesktop.DBus StartServiceByName su io.segmentd1 0"
        CONFIG.write_text(DISPLAY_CHIP)

        self.assertIn("Access denied", attempt(as_user("outsider", ping)).stdout)
        # dbus-broker starts a service before it reads the policy.
        if bus == "dbus-daemon":
            self.assertEqual(unit("ActiveState"), "inactive")
        run(as_user("outsider", start))

        self.addCleanup(run, "systemctl unmask segmentd")
        run("systemctl mask --now segmentd")
        for command in (ping, as_user("outsider", ping), as_user("outsider", start)):
            self.assertEqual(attempt(command).returncode, 1)
        self.assertEqual(unit("ActiveState"), "inactive")

        run("systemctl unmask segmentd")
        run(as_user("member", ping))

    def test_doctor_and_clients_judge_the_config_as_the_service_would(self):
        self.start(DISPLAY_CHIP)
        self.assertNotIn("FAIL", run(as_user("member", "segmentctl doctor")))
        run("systemctl stop segmentd")
        for spoil, fix in (
            (f"chmod 600 {CONFIG}", "chmod a+r"),
            (f"chmod 644 {CONFIG}; mv {CONFIG} /root/p.toml; ln -s /root/p.toml {CONFIG}", "the unit hides /root"),
            (f"rm {CONFIG}; echo 'chip = 1' > {CONFIG}", "segmentd.toml:1"),
        ):
            run(spoil)
            for command in ("segmentctl doctor", "segmentctl clear"):
                self.assertIn(fix, attempt(command).stdout)

    def test_key_names_reach_the_journal_only_when_root_asks(self):
        self.start(KEY_CHIP)
        raise_level = "systemctl service-log-level segmentd debug"
        self.assertNotEqual(attempt(as_user("member", raise_level)).returncode, 0)
        self.assertEqual(run("systemctl service-log-level segmentd"), "info")
        run(raise_level)
        board("keys", KD25)
        wait_until(lambda: ("pin-seven", "7") in [(entry.get("KEY"), entry["PRIORITY"]) for entry in journal()])

    def test_a_reload_does_not_blank_and_a_bad_one_changes_nothing(self):
        self.start(DISPLAY_CHIP)
        first = unit("MainPID")
        wire()
        CONFIG.write_text(DISPLAY_CHIP.replace("[icon]", '[icon]\nextra = "D6"'))
        run("systemctl reload segmentd && segmentctl icon extra on")
        events = wire()
        self.assertNotIn(["gpio", "23", "0"], events)
        first_frames = [event[3] for event in events if event[0] == "spi" and event[3].endswith("0460")]
        self.assertEqual([frame[:2] for frame in first_frames], ["08", "0c"])

        CONFIG.write_text("[[chip]]\nmodle = 1")
        self.assertNotEqual(attempt("systemctl reload segmentd").returncode, 0)
        run("segmentctl icon extra off")
        self.assertEqual(unit("MainPID"), first)

    def test_it_waits_for_a_late_spidev(self):
        board("spidev", 0)
        CONFIG.write_text(DISPLAY_CHIP)
        run("systemctl start --no-block segmentd")
        wait_until(lambda: unit("InvocationID") and "waiting up to" in str(journal()))
        self.assertEqual(unit("ActiveState"), "activating")
        board("spidev", 1)
        wait_until(lambda: unit("ActiveState") == "active")
        self.assertEqual(wire()[-1], ["gpio", "23", "1"])

    def test_after_a_kill_it_shows_what_it_showed(self):
        self.start(DISPLAY_CHIP)
        run("segmentctl icon corners off")
        wait_until(Path("/run/segmentd/state.json").exists)
        run(f"kill -KILL {unit('MainPID')}")
        wait_until(lambda: unit("NRestarts") == "1" and unit("ActiveState") == "active")
        self.assertIn('"corners":false', run("segmentctl status --json"))
